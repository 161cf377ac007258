"""Trains the network of the `tandem` method: its material, its scenes and its optimiser."""
