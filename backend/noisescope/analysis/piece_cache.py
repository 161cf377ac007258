"""The one place where computed pieces of planes are kept, within a budget of bytes."""

import threading
from collections import OrderedDict, deque

import numpy as np
from numpy.typing import NDArray

Cells = NDArray[np.float32]


class PieceCache:
    def __init__(self, budget_bytes: int) -> None:
        self.budget_bytes = budget_bytes
        self.held_bytes = 0
        self._pieces: OrderedDict[tuple[int, int], Cells] = OrderedDict()
        self._dead: deque[tuple[int, int]] = deque()
        self._lock = threading.Lock()

    def get(self, owner: int, index: int) -> Cells | None:
        with self._lock:
            piece = self._pieces.get((owner, index))
            if piece is not None:
                self._pieces.move_to_end((owner, index))
            return piece

    def put(self, owner: int, index: int, piece: Cells) -> None:
        with self._lock:
            while self._dead:
                dead_owner, n_pieces = self._dead.popleft()
                for dead_index in range(n_pieces):
                    self._drop((dead_owner, dead_index))
            self._drop((owner, index))
            self._pieces[owner, index] = piece
            self.held_bytes += piece.nbytes
            while self.held_bytes > self.budget_bytes and len(self._pieces) > 1:
                self._drop(next(iter(self._pieces)))

    def forget(self, owner: int, n_pieces: int) -> None:
        """Takes no lock, since the garbage collector may call it in the middle of `put`."""
        self._dead.append((owner, n_pieces))

    def _drop(self, key: tuple[int, int]) -> None:
        if (piece := self._pieces.pop(key, None)) is not None:
            self.held_bytes -= piece.nbytes


PIECES = PieceCache(budget_bytes=256 * 2**20)
