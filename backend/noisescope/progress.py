"""Lets whoever started long work watch and cancel it, without the numerics knowing who."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Protocol


class Cancelled(Exception):
    """Raised inside the work at its next checkpoint."""


class Observer(Protocol):
    def advance(self, stage: str, done: float, total: float) -> None: ...

    def is_cancelled(self) -> bool: ...


_observer: ContextVar[Observer | None] = ContextVar("observer", default=None)


@contextmanager
def watching(observer: Observer) -> Iterator[None]:
    token = _observer.set(observer)
    try:
        yield
    finally:
        _observer.reset(token)


def checkpoint() -> None:
    observer = _observer.get()
    if observer is not None and observer.is_cancelled():
        raise Cancelled


def report(stage: str, done: float, total: float) -> None:
    checkpoint()
    observer = _observer.get()
    if observer is not None:
        observer.advance(stage, done, total)
