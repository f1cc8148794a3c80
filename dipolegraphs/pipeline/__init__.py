"""The passes over an input, and the threads, folders and clusters that run them."""
