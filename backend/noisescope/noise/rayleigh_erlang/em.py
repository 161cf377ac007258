"""Expectation-maximisation for the mixture (Lathoud 2005, section 3.2).

With 100 samples, the cost lies in the number of NumPy calls. So one fit keeps its state in plain
numbers, and many fits advance together, one a row. Their state is (n_fits, 3): P_I, σ and λ.
"""

from collections.abc import Sequence
from dataclasses import astuple, dataclass
from functools import partial
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from noisescope import progress
from noisescope.noise.rayleigh_erlang import simplex
from noisescope.noise.rayleigh_erlang.mixture import (
    LEAST_PRIOR,
    Floats,
    Mixture,
    log_densities,
    posterior,
)

MStep = Literal["moment", "ml"]
OTHER_STEP: dict[MStep, MStep] = {"moment": "ml", "ml": "moment"}

TOLERANCE = 1e-6
MAX_ITERATIONS = 500
_START_P_SILENCE = 0.9
# σ and λ stay within this factor of the data's scale, where one component has lost its data.
_REACH = 1e12
# The old value's weight in a moment. It counts only where a component has no samples left.
_INERTIA = 1e-200


@dataclass(frozen=True)
class EmRun:
    path: list[Mixture]  # the start, then one for each iteration
    log_likelihoods: list[float]  # one for each of `path`
    converged: bool


@dataclass(frozen=True)
class EmBatch:
    """Where each of many fits ended."""

    state: Floats  # (n_fits, 3)
    log_likelihood: Floats
    iterations: NDArray[np.int64]
    converged: NDArray[np.bool_]


def default_start(samples: ArrayLike) -> Mixture:
    return Mixture(*_start(np.asarray(samples, float)[None])[0].tolist())


def em(samples: ArrayLike, m_step: MStep = "moment", start: Mixture | None = None) -> EmRun:
    """Fit positive magnitudes, (n,), keeping every iteration."""
    m = np.asarray(samples, float)
    bounds = np.concatenate(_bounds(m[None])).T.tolist()
    states, change = [list(astuple(start or default_start(m)))], 1.0
    while change >= TOLERANCE and len(states) <= MAX_ITERATIONS:
        progress.checkpoint()
        old = states[-1]
        if m_step == "moment":
            step = _moment_step(m, *old)
        else:
            step = _ml_step(m[None], np.array([old]), np.array([change]))[0]
        new = [min(max(float(x), low), high) for x, (low, high) in zip(step, bounds, strict=True)]
        change = max(abs(after / before - 1) for after, before in zip(new, old, strict=True))
        states.append(new)
    path = np.array(states)
    rows = max(1, 2**18 // m.size)
    likelihoods = [_log_likelihood(m, path[row : row + rows]) for row in range(0, len(path), rows)]
    return EmRun(
        [Mixture(*state) for state in states],
        np.concatenate(likelihoods).tolist(),
        converged=change < TOLERANCE,
    )


def em_batch(samples: Floats, m_step: MStep) -> EmBatch:
    """Fit each row of (n_fits, n) on its own, as `em` would."""
    state, (least, most) = _start(samples), _bounds(samples)
    change = np.ones(len(samples))
    iterations = np.zeros(len(samples), np.int64)
    for _ in range(MAX_ITERATIONS):
        rows = np.flatnonzero(change >= TOLERANCE)
        if not len(rows):
            break
        progress.checkpoint()
        old = state[rows]
        if m_step == "moment":
            step = np.hstack(_moment_step(samples[rows], *_columns(old)))
        else:
            step = _ml_step(samples[rows], old, change[rows])
        state[rows] = new = np.minimum(np.maximum(step, least[rows]), most[rows])
        change[rows] = np.abs(new / old - 1).max(axis=1)
        iterations[rows] += 1
    return EmBatch(state, _log_likelihood(samples, state), iterations, change < TOLERANCE)


def _bounds(m: Floats) -> tuple[Floats, Floats]:
    """The least and the greatest state."""
    scale = m.mean(axis=1, keepdims=True)
    least = np.hstack([np.full_like(scale, LEAST_PRIOR), scale / _REACH, 1 / scale / _REACH])
    most = np.hstack([np.full_like(scale, 1 - LEAST_PRIOR), scale * _REACH, _REACH / scale])
    return least, most


def _moment_step(m: Floats, p_silence: Any, sigma: Any, rate: Any) -> Sequence[Any]:
    """For m of (n,) with plain numbers, or of (n_fits, n) with columns."""
    total = partial(np.add.reduce, axis=-1, keepdims=m.ndim > 1)
    silence = 1 - posterior(m, p_silence, sigma, rate)
    n_silent = total(silence)
    sigma = ((total(silence * m * m) / 2 + _INERTIA * sigma**2) / (n_silent + _INERTIA)) ** 0.5
    # Departure: the posteriors are taken again at the new σ. With the old ones, a sample just
    # above it would make 1 / (m - σ) explode.
    activity = posterior(m, p_silence, sigma, rate)
    closeness = total(activity / np.maximum(m - sigma, 1e-15 * sigma))
    rate = (closeness + _INERTIA * rate) / (total(activity) + _INERTIA)
    return n_silent / m.shape[-1], sigma, rate


def _ml_step(m: Floats, old: Floats, last_change: Floats) -> Floats:
    activity = posterior(m, *_columns(old))
    p_silence = np.clip(1 - activity.mean(axis=1), LEAST_PRIOR, 1 - LEAST_PRIOR)
    points = np.log(old[:, 1:])
    sizes = np.clip(last_change, 10 * TOLERANCE, 0.1)
    simplex.maximise(np.require(m, requirements=("C", "W")), p_silence, points, sizes)
    return np.column_stack([p_silence, np.exp(np.clip(points, -300, 300))])


def _start(m: Floats) -> Floats:
    """Not in the paper: σ as if the median were noise, and λ from what lies above σ."""
    sigma = np.median(m, axis=1) / np.sqrt(2 * np.log(2))
    above = np.maximum(m - sigma[:, None], 0)
    rate = 2 * np.count_nonzero(above, axis=1) / above.sum(axis=1)
    return np.column_stack([np.full(len(m), _START_P_SILENCE), sigma, rate])


def _log_likelihood(m: Floats, state: Floats) -> Floats:
    return np.logaddexp(*log_densities(m, *_columns(state))).mean(axis=1)


def _columns(state: Floats) -> tuple[Floats, Floats, Floats]:
    return state[:, 0:1], state[:, 1:2], state[:, 2:3]
