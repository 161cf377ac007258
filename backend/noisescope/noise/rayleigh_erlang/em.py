"""Expectation-maximisation for the mixture (Lathoud 2005, section 3.2).

Many fits advance together, one a row, so that a clip in blocks costs little more than one fit.
A state is (n_fits, 3): P_I, σ and λ.
"""

from collections.abc import Iterator
from dataclasses import astuple, dataclass
from typing import Literal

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

TOLERANCE = 1e-6
MAX_ITERATIONS = 500
_START_P_SILENCE = 0.9
# σ and λ stay within this factor of the data's scale, where one component has lost its data.
_REACH = 1e12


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
    m = np.asarray(samples, float)[None]
    first = _start(m) if start is None else np.array([astuple(start)], float)
    states, converged = [first], False
    for state, moving in _iterations(m, first, m_step):
        states.append(state.copy())
        converged = not moving[0]
    path = np.concatenate(states)
    rows = max(1, 2**18 // m.size)
    likelihoods = [_log_likelihood(m, path[row : row + rows]) for row in range(0, len(path), rows)]
    return EmRun(
        [Mixture(*state) for state in path.tolist()],
        np.concatenate(likelihoods).tolist(),
        converged,
    )


def em_batch(samples: Floats, m_step: MStep) -> EmBatch:
    """Fit each row of (n_fits, n) on its own."""
    state = _start(samples)
    iterations = np.ones(len(samples), np.int64)
    moving = np.ones(len(samples), bool)
    for state, moving in _iterations(samples, state, m_step):  # noqa: B007, B020
        iterations += moving
    iterations = np.minimum(iterations, MAX_ITERATIONS)
    return EmBatch(state, _log_likelihood(samples, state), iterations, ~moving)


def _iterations(
    m: Floats, start: Floats, m_step: MStep
) -> Iterator[tuple[Floats, NDArray[np.bool_]]]:
    """After each iteration, the state and which rows have not yet converged."""
    state = start.copy()
    change = np.ones(len(m))
    scale = m.mean(axis=1, keepdims=True)
    least = np.hstack([np.full_like(scale, LEAST_PRIOR), scale / _REACH, 1 / scale / _REACH])
    most = np.hstack([np.full_like(scale, 1 - LEAST_PRIOR), scale * _REACH, _REACH / scale])
    moving = np.ones(len(m), bool)
    for _ in range(MAX_ITERATIONS):
        progress.checkpoint()
        rows = slice(None) if moving.all() else moving
        old = state[rows]
        activity = posterior(m[rows], *_columns(old))
        if m_step == "moment":
            new = _moment_step(m[rows], old, activity)
        else:
            new = _ml_step(m[rows], old, activity, change[rows])
        new = np.minimum(np.maximum(new, least[rows]), most[rows])
        change[rows] = np.abs(new / old - 1).max(axis=1)
        state[rows] = new
        moving = change >= TOLERANCE
        yield state, moving
        if not moving.any():
            return


def _moment_step(m: Floats, old: Floats, activity: Floats) -> Floats:
    p_silence, _, rate = _columns(old)
    silence = 1 - activity
    weight = silence.sum(axis=1)
    new = old.copy()
    new[:, 0] = weight / m.shape[1]
    energy = (silence * m * m).sum(axis=1)
    np.sqrt(energy / (2 * np.maximum(weight, 1e-300)), out=new[:, 1], where=weight > 0)
    # Departure: the posteriors are taken again at the new σ. With the old ones, a sample just
    # above it would make 1 / (m - σ) explode.
    sigma = new[:, 1:2]
    activity = posterior(m, p_silence, sigma, rate)
    weight = activity.sum(axis=1)
    closeness = (activity / np.maximum(m - sigma, 1e-15 * sigma)).sum(axis=1)
    np.divide(closeness, weight, out=new[:, 2], where=weight > 0)
    return new


def _ml_step(m: Floats, old: Floats, activity: Floats, last_change: Floats) -> Floats:
    p_silence = np.clip(1 - activity.mean(axis=1), LEAST_PRIOR, 1 - LEAST_PRIOR)
    points = np.log(old[:, 1:])
    sizes = np.clip(last_change, 10 * TOLERANCE, 0.1)
    simplex.maximise(np.require(m, requirements="CW"), p_silence, points, sizes)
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
