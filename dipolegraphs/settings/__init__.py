"""What the user chose, from Python, flags or YAML."""
