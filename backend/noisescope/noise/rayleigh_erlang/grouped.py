"""EM on any number of samples in bounded time.

Where there is little speech EM runs all its 500 iterations, and each ML step scores every sample
some twenty times. But neighbours in sorted order get all but the same responsibility, so equal
groups of them can stand in by their means, with an error of second order in a group's width.
"""

from dataclasses import replace

import numpy as np

from noisescope.noise.rayleigh_erlang.em import EmRun, MStep, em
from noisescope.noise.rayleigh_erlang.mixture import Floats, Mixture

# About a second for 500 iterations of either.
MOST_SAMPLES: dict[MStep, int] = {"moment": 30_000, "ml": 4000}


def bounded_em(samples: Floats, m_step: MStep, start: Mixture | None = None) -> EmRun:
    """Fit ascending positive magnitudes, (n,). Up to `MOST_SAMPLES`, this is `em` itself."""
    if len(samples) <= MOST_SAMPLES[m_step]:
        return em(samples, m_step, start)
    run = em(_group_means(samples, MOST_SAMPLES[m_step]), m_step, start)
    # What grouping costs the likelihood hardly depends on the parameters, so it is measured once.
    loss = run.path[-1].log_likelihood(samples) - run.log_likelihoods[-1]
    return replace(run, log_likelihoods=[value + loss for value in run.log_likelihoods])


def _group_means(samples: Floats, n_groups: int) -> Floats:
    """A sample on the edge between two groups is shared between them."""
    n = len(samples)
    totals = np.interp(
        np.linspace(0, n, n_groups + 1), np.arange(n + 1), np.r_[0, samples.cumsum()]
    )
    return np.diff(totals) * (n_groups / n)
