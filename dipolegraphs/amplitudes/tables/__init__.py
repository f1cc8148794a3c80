"""The recursion on symbols, carried out once for each process."""
