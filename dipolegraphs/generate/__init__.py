"""Unweighted Born events at a fixed collision energy, so that a sample needs no other program."""
