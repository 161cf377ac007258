"""Fits every state's Gaussian mixture to the frames aligned with it: EM with mixture splitting."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from noisescope import progress
from noisescope.analysis.plane import Cells
from noisescope.recognition.gaussians import Gaussians
from noisescope.recognition.topology import Indices

# A split moves the two halves this many deviations apart, each way, as HTK does.
_SPLIT_DEVIATIONS = 0.2
# Each Gaussian is drawn towards its whole state as by this many frames, so none is left empty.
_PRIOR_FRAMES = 1.0
# Silence takes half of all frames, and needs far fewer.
_MOST_FRAMES = 12_000


@dataclass(frozen=True, eq=False)
class AlignedFrames:
    """Each state's frames as (x², x, 1), with x standardised over the whole corpus."""

    by_state: list[Cells]
    centre: Cells  # (n_features,)
    deviation: Cells  # (n_features,)

    @classmethod
    def gather(cls, features: Sequence[Cells], states: Sequence[Indices], n_states: int) -> Self:
        frames, labels = np.concatenate(features), np.concatenate(states)
        if len(frames) != len(labels):
            raise ValueError(f"{len(frames)} frames have {len(labels)} labels")
        centre = frames.mean(axis=0, dtype=np.float64).astype(np.float32)
        deviation = np.maximum(frames.std(axis=0, dtype=np.float64), 1e-3).astype(np.float32)
        by_state = []
        for state in range(n_states):
            rows = np.flatnonzero(labels == state)
            x = (frames[rows[:: 1 + len(rows) // _MOST_FRAMES]] - centre) / deviation
            by_state.append(np.hstack([x * x, x, np.ones((len(x), 1), np.float32)]))
        return cls(by_state, centre, deviation)

    def in_feature_units(self, standard: Gaussians) -> Gaussians:
        means = self.centre + self.deviation * standard.means
        return Gaussians(standard.log_weights, means, self.deviation**2 * standard.variances)


def grow(frames: AlignedFrames, n_mixtures: int, floor: float, n_steps: int = 3) -> Gaussians:
    """Standardised mixtures, from one Gaussian a state by splitting the heaviest."""
    shape = (len(frames.by_state), 1, len(frames.centre))
    zeros = np.zeros(shape, np.float32)
    gaussians = reestimate(Gaussians(zeros[..., 0], zeros, zeros + 1), frames, floor, 1)
    while (size := gaussians.log_weights.shape[1]) < n_mixtures:
        gaussians = _split(gaussians, min(size, n_mixtures - size))
        gaussians = reestimate(gaussians, frames, floor, n_steps)
    return gaussians


def reestimate(start: Gaussians, frames: AlignedFrames, floor: float, n_steps: int) -> Gaussians:
    """EM steps. `floor` is the least variance, as a share of the feature's overall variance."""
    gaussians = start
    for _ in range(n_steps):
        progress.checkpoint()
        gaussians = _maximise(_expect(gaussians, frames), floor)
    return gaussians


def _expect(gaussians: Gaussians, frames: AlignedFrames) -> Cells:
    """Each Gaussian's sums of (x², x, 1) under its responsibilities."""
    n_states, n_mixtures = gaussians.log_weights.shape
    coefficients = gaussians.flat.plain.reshape(-1, n_mixtures, n_states).T.copy()
    sums = np.empty_like(coefficients)
    for state, powers in enumerate(frames.by_state):
        scores = coefficients[state] @ powers.T
        responsibilities = np.exp(np.maximum(scores - scores.max(axis=0), -30))
        sums[state] = (responsibilities / responsibilities.sum(axis=0)) @ powers
    return sums


def _maximise(sums: Cells, floor: float) -> Gaussians:
    n_features = sums.shape[2] // 2
    # A state with no frames falls back on the whole corpus, whose moments are 1 and 0.
    corpus = np.r_[np.ones(n_features), np.zeros(n_features), 1].astype(np.float32)
    state = sums.sum(axis=1, keepdims=True) + corpus
    sums = sums + _PRIOR_FRAMES * state / state[..., -1:]
    counts = sums[..., -1]
    squares, means = np.split(sums[..., :-1] / counts[..., None], 2, axis=2)
    log_weights = np.log(counts / counts.sum(axis=1, keepdims=True))
    return Gaussians(log_weights, means, np.maximum(squares - means**2, floor))


def _split(gaussians: Gaussians, n_splits: int) -> Gaussians:
    order = np.argsort(-gaussians.log_weights, axis=1, kind="stable")
    rows = np.arange(len(order))[:, None]
    order = np.hstack([order[:, :n_splits], order])
    log_weights, means = gaussians.log_weights[rows, order], gaussians.means[rows, order]
    variances = gaussians.variances[rows, order]
    shift = _SPLIT_DEVIATIONS * np.sqrt(variances[:, :n_splits])
    means[:, :n_splits] += shift
    means[:, n_splits : 2 * n_splits] -= shift
    log_weights[:, : 2 * n_splits] -= np.log(2)
    return Gaussians(log_weights, means, variances)
