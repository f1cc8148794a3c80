"""How a sample was made, and so which amplitudes describe it."""
