"""The exact percentiles and the distribution of more magnitudes than memory holds.

Positive float32 values sort as their bit patterns do, so the leading bits put each value in one
of 256 buckets an octave. One pass counts the buckets; a second sorts only those that hold a
wanted rank.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import chain, islice

import numpy as np
from numpy.typing import NDArray

from noisescope.analysis.plane import Cells
from noisescope.noise.rayleigh_erlang.mixture import Floats

N_SAMPLES = 100
_SHIFT = 15
_N_BUCKETS = 1 << (31 - _SHIFT)


@dataclass(frozen=True)
class Distribution:
    count: int
    samples: Floats  # the paper's representative samples, ascending
    knots: Floats  # ascending magnitudes that span the data
    below: Floats  # the share of the data under each knot

    def cdf(self, m: Floats) -> Floats:
        return np.interp(m, self.knots, self.below)

    def quantile(self, share: float) -> float:
        return float(np.interp(share, self.below, self.knots))


def ranks(count: int, n_samples: int = N_SAMPLES) -> NDArray[np.int64]:
    """floor((i + 0.5) count / n_samples), in whole numbers."""
    return (2 * np.arange(n_samples) + 1) * count // (2 * n_samples)


def sorted_positive(cells: Floats) -> Floats:
    """Exact zeros are digital silence, which no Rayleigh explains."""
    values = np.sort(cells, axis=None)
    return values[np.searchsorted(values, values.dtype.type(0), side="right") :]


def of_sorted(values: Floats, n_samples: int = N_SAMPLES) -> Distribution:
    """Of ascending positive values. With `n_samples` 0, every value is a sample."""
    first, last = _buckets(values[[0, -1]].astype(np.float32))
    knots = _knots(first, last)
    samples = values[ranks(len(values), n_samples)] if n_samples else values
    below = np.searchsorted(values, knots) / len(values)
    return Distribution(len(values), samples.astype(float), knots.astype(float), below)


def of_pieces(read: Callable[[], Iterable[Cells]]) -> Distribution | None:
    """Of all that `read()` yields, which may be called twice. None where nothing is positive."""
    pieces = iter(read())
    leading = list(islice(pieces, 2))
    if len(leading) == 1:
        values = sorted_positive(leading[0])
        return of_sorted(values) if len(values) else None
    counts = np.zeros(_N_BUCKETS, np.int64)
    for cells in chain(leading, pieces):
        counts += np.bincount(_buckets(cells[cells > 0]), minlength=_N_BUCKETS)
    if not counts.any():
        return None
    first, last = np.flatnonzero(counts)[[0, -1]]
    below = np.r_[0, np.cumsum(counts[first : last + 1])] / counts.sum()
    samples = _select(read(), counts).astype(float)
    return Distribution(int(counts.sum()), samples, _knots(first, last).astype(float), below)


def _select(pieces: Iterable[Cells], counts: NDArray[np.int64]) -> Cells:
    wanted_ranks = ranks(int(counts.sum()))
    buckets = np.searchsorted(np.cumsum(counts), wanted_ranks, side="right")
    wanted = np.zeros(_N_BUCKETS, bool)
    wanted[buckets] = True
    # Distinct values with their counts: a bucket holds only so many, however long the clip.
    values, weights = np.zeros(0, np.float32), np.zeros(0)
    for cells in pieces:
        found, times = np.unique(cells[wanted[_buckets(cells)] & (cells > 0)], return_counts=True)
        values, places = np.unique(np.r_[values, found], return_inverse=True)
        weights = np.bincount(places, np.r_[weights, times])
    skipped = np.cumsum(np.where(wanted, 0, counts))[buckets]
    return values[np.searchsorted(np.cumsum(weights), wanted_ranks - skipped, side="right")]


def _buckets(values: Cells) -> NDArray[np.int32]:
    return values.view(np.int32) >> _SHIFT


def _knots(first_bucket: int, last_bucket: int) -> Cells:
    return (np.arange(first_bucket, last_bucket + 2, dtype=np.int32) << _SHIFT).view(np.float32)
