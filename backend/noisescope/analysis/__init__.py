"""Frames, the STFT and its inverse, mel bands, cepstra and their normalisation."""
