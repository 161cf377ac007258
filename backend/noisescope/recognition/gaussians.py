"""The diagonal Gaussian mixtures of a set of states, laid out for fast scoring."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from noisescope.analysis.plane import Cells


@dataclass(frozen=True, eq=False)
class Gaussians:
    log_weights: Cells  # (n_states, n_mixtures)
    means: Cells  # (n_states, n_mixtures, n_features)
    variances: Cells  # (n_states, n_mixtures, n_features)

    def of_states(self, states: ArrayLike) -> Gaussians:
        rows = np.asarray(states)
        return Gaussians(self.log_weights[rows], self.means[rows], self.variances[rows])

    @cached_property
    def flat(self) -> Flat:
        means, variances = (
            np.ascontiguousarray(values.T, np.float32).reshape(values.shape[2], -1)
            for values in (self.means, self.variances)
        )
        log_weights = self.log_weights.T.ravel().astype(np.float32)
        precisions = np.reciprocal(variances)
        log_peaks = -0.5 * np.log(2 * np.pi * variances)
        constants = log_peaks - 0.5 * means**2 * precisions
        powers = np.vstack([-0.5 * precisions, means * precisions])
        return Flat(
            log_weights=log_weights,
            log_peaks=log_weights + log_peaks.sum(axis=0),
            means=means,
            precisions=precisions,
            inverse_deviations=np.sqrt(precisions),
            plain=np.vstack([powers, log_weights + constants.sum(axis=0)]),
            marginal=np.vstack([powers, constants, log_weights]),
        )


@dataclass(frozen=True, eq=False)
class Flat:
    """One column a Gaussian: every state's first, then every state's second, and so on.

    A log density is a polynomial in the features, so scoring is one matrix product.
    """

    log_weights: Cells  # (n_gaussians,)
    log_peaks: Cells  # (n_gaussians,): the weighted density at the mean
    means: Cells  # (n_features, n_gaussians), as are the next two
    precisions: Cells
    inverse_deviations: Cells
    plain: Cells  # the coefficients of (x², x, 1)
    marginal: Cells  # the coefficients of (x² if present, x if present, present, 1)
