"""MadGraph's process syntax, and the cards in a file's header."""
