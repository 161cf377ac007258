"""One module per paper or method, and the registry."""
