"""Where results go. An input is never overwritten, and a failure leaves no half-written file."""

import itertools
import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import typer

from noisescope.cli.inputs import AUDIO_SUFFIXES, Input, shown
from noisescope.errors import InputError

# A name that ends so was meant as a file, though not of the kind being written.
_DATA_SUFFIXES = (".ark", ".csv", ".htk", ".json", ".mat", ".mfc", ".npy", ".npz", ".tsv", ".txt")


def plan_outputs(inputs: Sequence[Input], output: Path, suffixes: Sequence[str]) -> list[Path]:
    """`output` is a file if it ends in one of `suffixes`, else a folder, filled with the first."""
    if names_a_file(inputs, output, suffixes):
        if len(inputs) > 1:
            raise InputError(
                f"{len(inputs)} recordings cannot go into the one file {shown(output)}. "
                "Give -o a folder."
            )
        targets = [output]
    else:
        targets = [output / f"{name}{suffixes[0]}" for name in distinct_names(inputs)]
    protect_inputs(targets, [each.path for each in inputs])
    return targets


def names_a_file(inputs: Sequence[Input], output: Path, suffixes: Sequence[str]) -> bool:
    """Or else a folder. A file of another kind is refused."""
    suffix = "" if output.is_dir() else output.suffix.lower()
    if suffix in suffixes:
        return True
    if suffix in {*AUDIO_SUFFIXES, *_DATA_SUFFIXES} or output.is_file():
        protect_inputs([output], [each.path for each in inputs])
        raise InputError(
            f"Cannot write {shown(output)}. Give -o a folder, or a name that ends in "
            f"{' or '.join(suffixes)}."
        )
    return False


def distinct_names(inputs: Sequence[Input], stems: Sequence[str] | None = None) -> list[str]:
    """A name for each input, by default its own without the suffix. Repeats are numbered."""
    stems = stems or [each.relative.with_suffix("").as_posix() for each in inputs]
    reserved = {stem.casefold() for stem in stems}
    names: dict[str, str] = {}
    for each, stem in zip(inputs, stems, strict=True):
        name = stem
        if name.casefold() in names:
            numbered = (f"{stem}-{number}" for number in itertools.count(2))
            name = next(n for n in numbered if n.casefold() not in reserved)
            reserved.add(name.casefold())
            typer.echo(f"{shown(each.path)}: its name is taken, so it is {shown(name)}.", err=True)
        names[name.casefold()] = name
    return list(names.values())


def protect_inputs(targets: Iterable[Path], sources: Iterable[Path]) -> None:
    """Compares the files themselves, so that links and other spellings of a path are caught."""
    identities = {_identity(source) for source in sources} - {None}
    for target in targets:
        if _identity(target) in identities:
            raise InputError(
                f"That would overwrite the input {shown(target)}. Give -o another place.",
                code="would-overwrite",
            )


@contextmanager
def replacing(target: Path) -> Iterator[Path]:
    """A path to write to, which becomes `target` once the block has succeeded."""
    draft = target.with_name(f".noisescope-{os.getpid()}{target.suffix}.part")
    try:
        if target.exists() and not target.is_file():
            raise OSError(0, "it is not a regular file")
        target.parent.mkdir(parents=True, exist_ok=True)
        draft.touch()
        try:
            yield draft
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            f"Cannot write {shown(target)}: {error.strerror}. Give -o another place.",
            "cannot-write",
        ) from None


def _identity(path: Path) -> tuple[int, int] | None:
    try:
        # Resolved first, since "new/../a.wav" comes to exist when its folder is made.
        status = Path(os.path.realpath(path)).stat()
    except OSError:
        return None
    return status.st_dev, status.st_ino
