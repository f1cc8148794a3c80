"""A sample on disk: its header block, the names of its files, and safe output paths."""
