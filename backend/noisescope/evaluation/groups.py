"""Which files share a speaker or a sentence, and so are no independent trials."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

from noisescope.evaluation.items import AnyItem
from noisescope.record import Notice

Unit = Literal["file", "sentence", "speaker"]
Grouping = tuple[Unit, Sequence[str | None]]  # a file with no group stands alone

_UNNAMED = "\0"


def groupings_of(items: Sequence[AnyItem]) -> list[Grouping]:
    """From the coarsest."""
    if not items:
        return []
    recordings = _clean_recordings(items)
    # Mixtures of one recording are one sentence, however each row has typed its text.
    texts = _spread([item.text for item in items], recordings)
    return [
        ("speaker", _speakers(items)),
        ("sentence", [text or own for text, own in zip(texts, recordings, strict=True)]),
        ("sentence", recordings),
    ]


def unnamed_speakers(items: Sequence[AnyItem]) -> list[Notice]:
    if not 0 < (count := _speakers(items).count(_UNNAMED)) < len(items):
        return []
    message = f"No speaker is named for {count} of {len(items)} files, so one is assumed for them."
    return [Notice.of("unnamed-speakers", message)]


def with_speakers(items: Sequence[AnyItem]) -> list[AnyItem]:
    """A file with no speaker takes that of another mixture of its sentence."""
    shared = _spread([item.speaker for item in items], _clean_recordings(items))
    pairs = zip(items, shared, strict=True)
    return [item if item.speaker else replace(item, speaker=name) for item, name in pairs]


def _speakers(items: Sequence[AnyItem]) -> list[str]:
    """The unnamed count as one, since counting each would make the intervals too narrow."""
    return [item.speaker or _UNNAMED for item in with_speakers(items)]


def _clean_recordings(items: Sequence[AnyItem]) -> list[str | None]:
    """A file that the manifest has left out goes with those that have its reference."""
    references = [item.reference and str(item.reference) for item in items]
    shared = _spread([item.sentence for item in items], references)
    if not any(shared):
        return shared
    choices = zip(items, shared, references, strict=True)
    return [item.sentence or name or reference for item, name, reference in choices]


def _spread(values: Sequence[str | None], keys: Sequence[str | None]) -> list[str | None]:
    """Files with the same key take the same value, if any of them has one."""
    pairs = list(zip(keys, values, strict=True))
    known = {key: value for key, value in pairs if key and value}
    return [known.get(key or "", value) for key, value in pairs]
