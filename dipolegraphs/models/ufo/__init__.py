"""Models in the UFO format (arXiv:1108.2040): their files, parameters and vertices."""
