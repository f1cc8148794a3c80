"""Particles, parameters and Feynman rules."""
