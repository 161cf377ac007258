"""Where a long job keeps its unfinished work, so that a stopped run loses little of it."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from noisescope.errors import MissingModel
from noisescope.models import store


@dataclass(frozen=True)
class Checkpoint:
    folder: Path
    name: str
    notes: Mapping[str, Any]  # what the work is made from

    def read(self) -> store.Arrays | None:
        stored = read_current(self.folder, self.name, self.notes)
        return stored.arrays if stored else None

    def write(self, arrays: store.Arrays) -> None:
        store.save(self.folder, self.name, arrays, self.notes)

    def remove(self) -> None:
        (self.folder / f"{self.name}.npz").unlink(missing_ok=True)


def read_current(folder: Path, name: str, notes: Mapping[str, Any]) -> store.Stored | None:
    """The stored arrays, unless they are damaged or were made from something else."""
    try:
        stored = store.read(folder, name)
    except MissingModel:
        return None
    return stored if stored and stored.notes == {"format": store.FORMAT, **notes} else None
