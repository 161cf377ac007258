"""Marks a transcript against the digits that were really said."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import Literal

from noisescope.errors import InputError
from noisescope.recognition.topology import WORDS
from noisescope.record import Record

Kind = Literal["correct", "substitution", "insertion", "deletion"]

_SPELLINGS = {"oh": "zero", "o": "zero"} | {word: word for word in WORDS}
_SPELLINGS |= {str(digit): word for digit, word in enumerate(WORDS)}
_KINDS: dict[str, Kind] = {
    "equal": "correct",
    "substitute": "substitution",
    "insert": "insertion",
    "delete": "deletion",
}


class Mark(Record):
    kind: Kind
    expected: str | None
    heard: str | None
    index: int | None  # of the heard word in the transcript


class Marking(Record):
    marks: list[Mark]
    substitutions: int
    deletions: int
    insertions: int
    n_words: int  # in the reference


def parse_digits(text: str) -> tuple[str, ...]:
    """Typed digits as words: "49 three" gives four, nine, three."""
    tokens = re.findall(r"\d|[^\W\d_]+", text.lower())
    for token in tokens:
        if token not in _SPELLINGS:
            raise InputError(
                f"{token[:40]!r} is not a digit. Type 0 to 9, or the words zero to nine.",
                code="not-digits",
            )
    return tuple(_SPELLINGS[token] for token in tokens)


def mark(reference: Sequence[str], heard: Sequence[str]) -> Marking:
    """The alignment with the fewest edits."""
    import jiwer

    aligned = jiwer.process_words(" ".join(reference), " ".join(heard))
    marks = []
    for chunk in aligned.alignments[0]:
        kind = _KINDS[chunk.type]
        length = max(
            chunk.ref_end_idx - chunk.ref_start_idx, chunk.hyp_end_idx - chunk.hyp_start_idx
        )
        for step in range(length):
            index = None if kind == "deletion" else chunk.hyp_start_idx + step
            expected = None if kind == "insertion" else reference[chunk.ref_start_idx + step]
            word = None if index is None else heard[index]
            marks.append(Mark(kind=kind, expected=expected, heard=word, index=index))
    kinds = [each.kind for each in marks]
    return Marking(
        marks=marks,
        substitutions=kinds.count("substitution"),
        deletions=kinds.count("deletion"),
        insertions=kinds.count("insertion"),
        n_words=len(reference),
    )


def count_errors(reference: Sequence[str], heard: Sequence[str]) -> tuple[int, int, int]:
    """Substitutions, deletions and insertions."""
    return _counted(tuple(reference), tuple(heard))


# Tuning meets the same few mistakes at every setting.
@lru_cache(maxsize=1 << 14)
def _counted(reference: tuple[str, ...], heard: tuple[str, ...]) -> tuple[int, int, int]:
    if reference == heard:
        return 0, 0, 0
    marking = mark(reference, heard)
    return marking.substitutions, marking.deletions, marking.insertions
