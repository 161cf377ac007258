"""The exact percentiles and the distribution of more magnitudes than memory holds.

Positive float32 values sort as their bit patterns do, so a rank can be found by counting. One pass
counts the high bits; a second counts the low bits, only of the groups that hold a wanted rank.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, islice

import numpy as np
from numpy.typing import NDArray

from noisescope.analysis.plane import Cells
from noisescope.noise.rayleigh_erlang.mixture import Floats

N_SAMPLES = 100
_SHIFT = 15  # leaves 256 buckets an octave, whose edges are the knots
_LOW_BITS = 12
_LOW_MASK = (1 << _LOW_BITS) - 1
_QUICKER_TO_SORT = 600_000
_BATCH = 1 << 16

Counts = NDArray[np.int64]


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
    if len(leading) == 1 and leading[0].size < _QUICKER_TO_SORT:
        values = sorted_positive(leading[0])
        return of_sorted(values) if len(values) else None
    counts = np.zeros(1 << (31 - _LOW_BITS), np.int64)
    for bits in _bit_patterns(chain(leading, pieces)):
        np.add.at(counts, np.right_shift(bits, _LOW_BITS, dtype=np.intp), 1)
    counts[0] = 0  # digital silence
    groups = np.flatnonzero(counts != 0)
    if not len(groups):
        return None
    totals = np.r_[0, np.cumsum(counts[groups])]
    samples = _select(read(), groups, totals).astype(float)
    knots = _knots(*groups[[0, -1]] >> (_SHIFT - _LOW_BITS))
    below = totals[np.searchsorted(groups, knots.view(np.int32) >> _LOW_BITS)] / totals[-1]
    return Distribution(int(totals[-1]), samples, knots.astype(float), below)


def _select(pieces: Iterable[Cells], groups: Counts, totals: Counts) -> Cells:
    """`groups` are the high bits that occur, ascending; `totals`, how many values precede each."""
    wanted_ranks = ranks(int(totals[-1]))
    places = np.searchsorted(totals, wanted_ranks, side="right") - 1
    wanted, rows = np.unique(groups[places], return_inverse=True)
    is_wanted = np.zeros(groups[-1] + 1, bool)
    is_wanted[wanted] = True
    row_of = np.cumsum(is_wanted[groups[0] :]) - 1
    counts = np.zeros(len(wanted) << _LOW_BITS, np.int64)
    for bits in _bit_patterns(pieces):
        found = bits[is_wanted.take(np.right_shift(bits, _LOW_BITS, dtype=np.intp), mode="clip")]
        row = row_of[(found >> _LOW_BITS) - groups[0]]
        np.add.at(counts, row << _LOW_BITS | found & _LOW_MASK, 1)
    seen = np.r_[0, np.cumsum(counts)]
    targets = seen[rows << _LOW_BITS] + wanted_ranks - totals[places]
    low_bits = (np.searchsorted(seen, targets, side="right") - 1) & _LOW_MASK
    return (groups[places] << _LOW_BITS | low_bits).astype(np.int32).view(np.float32)


def _bit_patterns(pieces: Iterable[Cells]) -> Iterator[NDArray[np.int32]]:
    """In batches that stay in the processor's cache."""
    for cells in pieces:
        step = max(1, _BATCH * len(cells) // max(1, cells.size))
        for start in range(0, len(cells), step):
            yield cells[start : start + step].ravel().view(np.int32)


def _buckets(values: Cells) -> NDArray[np.int32]:
    return values.view(np.int32) >> _SHIFT


def _knots(first_bucket: int, last_bucket: int) -> Cells:
    return (np.arange(first_bucket, last_bucket + 2, dtype=np.int32) << _SHIFT).view(np.float32)
