"""Adaptive phase space: the collision as a whole, and cascades of two-body splittings."""
