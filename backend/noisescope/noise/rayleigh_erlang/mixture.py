"""Rayleigh noise (Lathoud 2005, Eq. 1) mixed with a shifted Erlang for speech (Eq. 2)."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.floating[Any]]

# Keeps logarithms finite: where a density is zero, and where a prior reaches 0 or 1.
LOG_ZERO = -1e30
LEAST_PRIOR = 1e-12
_LOUDEST = 1e9  # in σ: far past any doubt, and its square fits in float32


def log_densities(m: Floats, p_silence: Any, sigma: Any, rate: Any) -> tuple[Floats, Floats]:
    """ln of each component, weighted by its prior. The parameters broadcast against `m`."""
    above = np.maximum(m - sigma, 0)
    with np.errstate(divide="ignore"):
        silence = np.log(p_silence / sigma**2) + np.log(m) - 0.5 * (m / sigma) ** 2
        activity = np.log((1 - p_silence) * rate**2) + np.log(above) - rate * above
    return np.maximum(silence, LOG_ZERO), np.maximum(activity, LOG_ZERO)


def posterior(m: Floats, p_silence: Any, sigma: Any, rate: Any) -> Floats:
    """P(activity | m), Eq. 3, through the log odds: both densities underflow on loud cells."""
    z = np.minimum(np.maximum(m / sigma, 1), _LOUDEST)
    slope = rate * sigma
    prior_odds = np.maximum(1 - p_silence, LEAST_PRIOR) / p_silence * slope**2
    exponent = 0.5 * z * z - slope * (z - 1) + np.log(prior_odds).astype(z.dtype)
    odds = (1 - 1 / z) * np.exp(np.minimum(np.maximum(exponent, -80), 80))
    return odds / (1 + odds)


def cdf(m: Floats, p_silence: Any, sigma: Any, rate: Any) -> Floats:
    above = rate * np.maximum(m - sigma, 0)
    rayleigh = -np.expm1(-0.5 * (m / sigma) ** 2)
    return p_silence * rayleigh + (1 - p_silence) * (1 - (1 + above) * np.exp(-above))


@dataclass(frozen=True)
class Mixture:
    p_silence: float
    sigma: float
    rate: float  # the paper's λ

    def log_densities(self, m: ArrayLike) -> tuple[Floats, Floats]:
        return log_densities(np.asarray(m, float), self.p_silence, self.sigma, self.rate)

    def posterior(self, m: ArrayLike) -> Floats:
        return posterior(np.asarray(m, float), self.p_silence, self.sigma, self.rate)

    def log_likelihood(self, m: ArrayLike) -> float:
        """The mean over the magnitudes, so that fits to different numbers of them compare."""
        return float(np.logaddexp(*self.log_densities(m)).mean())

    def cdf(self, m: ArrayLike) -> Floats:
        return cdf(np.asarray(m, float), self.p_silence, self.sigma, self.rate)

    def quantile(self, q: ArrayLike) -> Floats:
        """The inverse of `cdf`, by Newton steps from a table."""
        wanted = np.asarray(q, float)
        grid = np.geomspace(1e-4 * self.sigma, 8 * self.sigma + 30 / self.rate, 600)
        m = np.interp(wanted, self.cdf(grid), grid)
        for _ in range(3):
            density = np.exp(np.logaddexp(*self.log_densities(m)))
            step = (wanted - self.cdf(m)) / np.maximum(density, 1e-200)
            m = m + np.clip(step, -0.02 * m, 0.02 * m)
        return m

    def draw(self, n: int, rng: np.random.Generator) -> Floats:
        noise = rng.rayleigh(self.sigma, n)
        speech = self.sigma + rng.gamma(2, 1 / self.rate, n)
        return np.where(rng.random(n) < self.p_silence, noise, speech)
