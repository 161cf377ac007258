"""Decoding, resampling and mixing."""
