"""Turns a file of any supported kind into blocks of samples."""
