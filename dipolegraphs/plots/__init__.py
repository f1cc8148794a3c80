"""All drawing. Needs the extra `plot`."""
