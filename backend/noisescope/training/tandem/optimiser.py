"""Gradient descent with orthogonalised momentum for the inner layers, and Adam for the rest."""

import numpy as np

from noisescope.analysis.plane import Cells
from noisescope.models.store import Arrays

Weights = dict[str, Cells]

_MATRIX_RATE, _ADAM_RATE = 0.025, 0.005
_WEIGHT_DECAY = 0.02
_MOMENTUM, _SQUARES_MEMORY = 0.9, 0.99
_WARM_UP_SHARE, _COOL_DOWN_SHARE = 0.02, 0.8


class Optimiser:
    """Changes `weights` in place, at a rate that rises briefly and then falls to nothing."""

    def __init__(self, weights: Weights, n_steps: int) -> None:
        self._weights, self._n_steps, self.steps_taken = weights, n_steps, 0
        self._means = {name: np.zeros_like(values) for name, values in weights.items()}
        self._squares = {name: np.zeros_like(values) for name, values in weights.items()}

    def state(self) -> Arrays:
        return {"steps_taken": np.array(self.steps_taken), **self._arrays()}

    def restore(self, state: Arrays) -> None:
        self.steps_taken = int(state["steps_taken"])
        for name, values in self._arrays().items():
            values[...] = state[name]

    def _arrays(self) -> Weights:
        parts = {"weights": self._weights, "means": self._means, "squares": self._squares}
        return {f"{kind}.{name}": part[name] for kind, part in parts.items() for name in part}

    def step(self, gradient: Weights) -> None:
        self.steps_taken += 1
        share = self.steps_taken / (self._n_steps + 1)
        pace = min(share / _WARM_UP_SHARE, 1, (1 - share) / _COOL_DOWN_SHARE)
        for name, slope in gradient.items():
            values, mean, squares = self._weights[name], self._means[name], self._squares[name]
            mean += (1 - _MOMENTUM) * (slope - mean)
            if values.ndim > 1 and name != "classes":
                ahead = _MOMENTUM * mean + (1 - _MOMENTUM) * slope
                values *= 1 - pace * _MATRIX_RATE * _WEIGHT_DECAY
                values -= pace * _MATRIX_RATE * _orthogonalised(ahead)
            else:
                squares += (1 - _SQUARES_MEMORY) * (slope * slope + 1e-16 - squares)
                unbiased = (1 - _SQUARES_MEMORY**self.steps_taken) ** 0.5 / (
                    1 - _MOMENTUM**self.steps_taken
                )
                values -= pace * _ADAM_RATE * unbiased * mean / np.sqrt(squares)


def _orthogonalised(direction: Cells) -> Cells:
    """The same singular vectors, with values near 1: the Newton–Schulz iteration of Muon.

    Neighbouring bands and frames are so alike that a raw gradient has few strong directions.
    """
    matrix = direction.reshape(-1, direction.shape[-1])
    matrix = matrix / (np.linalg.norm(matrix) + np.float32(1e-12))
    for _ in range(4):
        gram = matrix.T @ matrix
        matrix = 3.4445 * matrix + matrix @ (2.0315 * gram @ gram - 4.775 * gram)
    return matrix.reshape(direction.shape)
