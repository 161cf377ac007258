"""A cache that is bounded in entries and in bytes, and computes each value once at a time."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Generic, TypeVar

from noisescope import progress

Value = TypeVar("Value")

_CANCEL_POLL_S = 0.1


class Memo(Generic[Value]):
    def __init__(self, max_entries: int, budget_bytes: int, weigh: Callable[[Value], int]) -> None:
        self._max_entries = max_entries
        self._budget_bytes = budget_bytes
        self._weigh = weigh
        self._entries: OrderedDict[Hashable, tuple[Value, int]] = OrderedDict()
        self._held_bytes = 0
        self._computing: set[Hashable] = set()
        self._changed = threading.Condition()

    def __len__(self) -> int:
        return len(self._entries)

    def get(self, key: Hashable, compute: Callable[[], Value]) -> Value:
        """If the thread that is computing `key` fails or is cancelled, a waiting one takes over."""
        with self._changed:
            while key in self._computing:
                self._changed.wait(_CANCEL_POLL_S)
                progress.checkpoint()
            if key in self._entries:
                self._entries.move_to_end(key)
                return self._entries[key][0]
            self._computing.add(key)
        try:
            value = compute()
            self._keep(key, value)
            return value
        finally:
            with self._changed:
                self._computing.remove(key)
                self._changed.notify_all()

    def _keep(self, key: Hashable, value: Value) -> None:
        size = self._weigh(value)
        with self._changed:
            self._entries[key] = value, size
            self._held_bytes += size
            while len(self._entries) > 1 and (
                len(self._entries) > self._max_entries or self._held_bytes > self._budget_bytes
            ):
                self._held_bytes -= self._entries.popitem(last=False)[1][1]
