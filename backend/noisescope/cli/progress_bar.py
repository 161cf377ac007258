"""Shows what long work reports, on standard error: a bar in a terminal, and lines in a log."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn

from noisescope import progress

_LOG_EVERY_S = 15


@contextmanager
def progress_bar(*stages: str) -> Iterator[None]:
    """Name `stages` to hide the steps within them, such as decoding one file of thousands."""
    console = Console(stderr=True, highlight=False)
    columns = ("{task.description:<16}", BarColumn(), MofNCompleteColumn(), TimeElapsedColumn())
    display = Progress(*columns, console=console, transient=True, disable=not console.is_terminal)
    with display, progress.watching(_Bar(display, stages)):
        yield


class _Bar:
    def __init__(self, display: Progress, stages: tuple[str, ...]) -> None:
        self._display = display
        self._stages = stages
        self._task = display.add_task("Starting")
        self._logged_at = time.monotonic()

    def advance(self, stage: str, done: float, total: float) -> None:
        if self._stages and stage not in self._stages:
            return
        self._display.update(self._task, description=stage, completed=done, total=total)
        if self._display.disable and time.monotonic() > self._logged_at + _LOG_EVERY_S:
            self._logged_at = time.monotonic()
            self._display.console.print(f"{stage}: {done:.0f} of {total:.0f}")

    def is_cancelled(self) -> bool:
        return False
