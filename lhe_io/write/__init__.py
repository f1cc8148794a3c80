"""From events to bytes, in files that appear whole or not at all."""
