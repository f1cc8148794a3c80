"""Merged and NLO samples: which settings and vetoes Pythia needs for them."""
