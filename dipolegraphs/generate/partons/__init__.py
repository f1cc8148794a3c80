"""Parton densities: finding a set, reading its grid, and the running of its coupling."""
