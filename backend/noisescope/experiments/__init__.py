"""Word errors over a grid of methods, noises, SNRs and training, and the papers' claims."""
