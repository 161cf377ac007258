"""The Rayleigh-Erlang mixture of Lathoud et al. (2005), fitted to spectral magnitudes."""
