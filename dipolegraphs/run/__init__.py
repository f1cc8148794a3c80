"""The streaming pipeline, with its settings, summary and workers."""
