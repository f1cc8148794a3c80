"""The hooks of `dipolegraphs shower` other than that of colour."""
