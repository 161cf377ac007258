"""Long signals: kept on disk, and walked a piece at a time."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from noisescope import progress
from noisescope.audio.signal import Samples, Signal

PIECE_SAMPLES = 1 << 20


@dataclass(frozen=True, eq=False)
class StoredSignal:
    """Raw little-endian float32 in a file. Unlike a memory map, it keeps nothing resident."""

    path: Path
    n_samples: int
    offset_bytes: int = 0

    def __len__(self) -> int:
        return self.n_samples

    def __getitem__(self, span: slice, /) -> Samples:
        start, stop, _ = span.indices(self.n_samples)
        return np.fromfile(
            self.path, "<f4", max(0, stop - start), "", self.offset_bytes + 4 * start
        )


@dataclass(frozen=True, eq=False)
class ComputedSignal:
    """A signal whose samples start..stop are worked out when they are read."""

    n_samples: int
    compute: Callable[[int, int], Samples]

    def __len__(self) -> int:
        return self.n_samples

    def __getitem__(self, span: slice, /) -> Samples:
        start, stop, _ = span.indices(self.n_samples)
        if stop <= start:
            return np.zeros(0, np.float32)
        return self.compute(start, stop).astype(np.float32, copy=False)


def pieces(
    signal: Signal, start: int = 0, stop: int | None = None, size: int = PIECE_SAMPLES
) -> Iterator[Samples]:
    stop = len(signal) if stop is None else min(stop, len(signal))
    for first in range(start, stop, size):
        progress.checkpoint()
        yield signal[first : min(first + size, stop)]


def padded(signal: Signal, start: int, stop: int) -> Samples:
    """Samples start..stop, with zeros where that runs past either end."""
    samples = np.zeros(stop - start, np.float32)
    first, last = max(start, 0), min(stop, len(signal))
    if first < last:
        samples[first - start : last - start] = signal[first:last]
    return samples
