"""Soft-gluon radiation of a Born point: its pattern on the sky, exact and in a shower."""
