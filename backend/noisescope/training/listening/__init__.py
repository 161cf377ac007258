"""Fits the gain rule of `two-way`. Run it as `python -m noisescope.training.listening`."""
