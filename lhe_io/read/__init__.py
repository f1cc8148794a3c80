"""From bytes to batches of events, mending what can be mended."""
