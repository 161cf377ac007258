"""Noise estimators, one a file."""
