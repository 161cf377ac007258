"""Keeps a long clip's spectrogram in a temporary file, since the piece cache cannot hold it.

A fit passes over it several times, and reading a piece back costs a tenth of computing it. The
file has no name, so it goes when the process does. Without room, pieces are computed again.
"""

import shutil
import tempfile
import threading
import weakref
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from noisescope.analysis.piece_cache import PIECES, Cells

BUDGET_BYTES = 1536 * 2**20  # for all files together

Compute = Callable[[int, int], Cells]


def spilled(compute: Compute, n_frames: int, n_bins: int) -> Compute:
    """`compute` for a `Plane`, which calls it with the same spans, and one at a time."""
    n_bytes = 4 * n_frames * n_bins
    if not PIECES.budget_bytes // 4 < n_bytes <= BUDGET_BYTES:
        return compute
    return _Spill(compute, n_bins, n_bytes)


class _Shelf:
    def __init__(self, n_bytes: int) -> None:
        self.n_bytes = n_bytes
        self.starts: set[int] = set()
        self.file = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
        weakref.finalize(self, self.file.close)


class _Spill:
    def __init__(self, compute: Compute, n_bins: int, n_bytes: int) -> None:
        self._compute = compute
        self._n_bins = n_bins
        self._n_bytes = n_bytes
        self._has_asked = False

    def __call__(self, start: int, stop: int) -> Cells:
        if not self._has_asked:
            self._has_asked = True
            _make_shelf(self, self._n_bytes)
        shelf = _shelves.get(self)
        if shelf is None:
            return self._compute(start, stop)
        shelf.file.seek(4 * start * self._n_bins)
        if start in shelf.starts:
            cells = np.empty((stop - start, self._n_bins), np.float32)
            shelf.file.readinto(cells.data)
            return cells
        cells = self._compute(start, stop)
        try:
            if shelf.file.write(cells.data) == cells.nbytes:
                shelf.starts.add(start)
        except OSError:
            with _lock:
                _shelves.pop(self, None)
        return cells


_shelves: weakref.WeakKeyDictionary[_Spill, _Shelf] = weakref.WeakKeyDictionary()
_lock = threading.Lock()


def _make_shelf(owner: _Spill, n_bytes: int) -> None:
    """The oldest make way. Half of the disk's free room is always left to others."""
    with _lock, suppress(OSError):
        held = list(_shelves.items())
        while sum(shelf.n_bytes for _, shelf in held) + n_bytes > BUDGET_BYTES:
            _shelves.pop(held.pop(0)[0], None)
        if shutil.disk_usage(tempfile.gettempdir()).free > 2 * n_bytes:
            _shelves[owner] = _Shelf(n_bytes)
