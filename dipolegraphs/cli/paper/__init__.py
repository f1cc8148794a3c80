"""The commands that print and draw what the paper defines."""
