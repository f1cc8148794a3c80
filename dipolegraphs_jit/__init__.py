"""What `lhe_io` and `dipolegraphs` share: the decorator of their kernels, and array types."""
