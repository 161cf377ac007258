"""A connected-digit recogniser: whole-word GMM-HMMs, four state scorers and Viterbi."""
