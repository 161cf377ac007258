"""Reads lists of recordings: a manifest as people save one, and the files of a Kaldi data folder.

Paths stay text. Nothing here opens a file, so the server can read what was dropped on it.
"""

import codecs
import csv
import io
import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace

from noisescope.csv_text import unguarded
from noisescope.errors import InputError
from noisescope.evaluation.items import Item
from noisescope.record import Notice

SUFFIXES = (".csv", ".tsv", ".tab")
KALDI_FILES = ("wav.scp", "text", "utt2spk", "segments")
_OWN_COLUMNS = frozenset({"noisy", "clean", "text", "speaker"})
_BLANKS = frozenset({"NA", "N/A", "#N/A", "<NA>", "NaN", "nan"})  # as R, Excel and pandas write one
_SEPARATORS = ",\t;| "
_HEADER_WITHIN = 50  # lines
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


class NoHeader(InputError):
    code = "bad-manifest"


def read_manifest(content: bytes, column: str = "noisy") -> list[Item[str]]:
    """An item for each row, whose recording is in `column`. A faulty row has an `error`."""
    lines = io.StringIO(decoded(content), newline=None).readlines()
    first, separator, header = _header(lines, column)
    if twice := [name for name in header if name and header.count(name) > 1]:
        raise _bad(f"It has two columns called {twice[0]!r:.60}. Rename or remove one.")
    items: dict[str, Item[str]] = {}
    for line, cells in _rows(lines, first + 1, separator):
        if not any(cells) or [*map(column_name, cells)] == header:
            continue
        if cells[0].startswith("#") and not re.search(r"\.\w+$", cells[0]):
            continue
        item = _item(dict(zip(header, cells, strict=False)), column)
        if any(cells[len(header) :]):
            fault = "has more cells than the header. Put quotes round a cell that holds a separator"
        elif not item.recording:
            fault = f"has nothing under {column}. Name its file, or remove the row"
        elif items.setdefault(item.recording, item) != item:
            fault = "lists this file again, with other values. Remove one of the two rows"
        else:
            continue
        error = Notice.of("bad-manifest", f"Line {line} of the manifest {fault}.")
        items[f"\0{line}"] = replace(item, name=item.name or f"line {line}", error=error)
    if not items:
        raise _bad("It has a header but no rows. List a recording on each line below it.")
    return _spelt_alike(list(items.values()))


def read_kaldi(files: Mapping[str, bytes]) -> list[Item[str]]:
    """An item for each utterance, named by its id. `files` are those of `KALDI_FILES` at hand."""
    paths, texts, speakers, segments = (_table(name, files.get(name, b"")) for name in KALDI_FILES)
    if "segments" in files and not segments:
        raise _bad("Its segments file is empty. Fill it, or remove it to use whole recordings.")
    items = []
    for key, place in (segments or paths).items():
        item = Item(key, place, text=texts.get(key) or None, speaker=speakers.get(key) or None)
        try:
            if segments:
                item = _segment(item, place, paths)
            _check_entry(item.recording)
        except InputError as error:
            item = replace(item, error=Notice.of_error(error))
        items.append(item)
    if not items:
        raise _bad("Its wav.scp is empty. List an id and a path on each line.")
    return items


def column_name(title: str) -> str:
    """`SNR (dB)` is `snr_db`."""
    return re.sub(r"\W+", "_", unicodedata.normalize("NFKC", title).casefold()).strip("_")


def as_number(value: str) -> float | None:
    """A condition's value as people write numbers: `−5`, `2,5` or `10 dB`."""
    plain = unicodedata.normalize("NFKC", value).casefold().removesuffix("db").strip()
    with suppress(ValueError):
        number = float(re.sub("[−–]", "-", plain).replace(",", "."))
        return number if math.isfinite(number) and "_" not in plain else None
    return None


def decoded(content: bytes) -> str:
    """In UTF-8, -16 or -32, or else as Excel saves it on a Western Windows."""
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), "utf-8")
    if encoding == "utf-8" and 4 * content[:64].count(0) > len(content[:64]):
        encoding = (
            "utf-16-be" if content[:64:2].count(0) > content[1:64:2].count(0) else "utf-16-le"
        )
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError:
        text = content.decode("cp1252", "replace")
    return re.sub("\x1b\\[[0-9;]*m|[\ufeff\u200b\0\x1a]", "", text)


def _header(lines: list[str], column: str) -> tuple[int, str, list[str]]:
    """The line and the separator that give the most of our own columns, and the columns."""
    found = []
    for at, line in enumerate(lines[:_HEADER_WITHIN]):
        for separator in _SEPARATORS:
            with suppress(csv.Error):
                [cells] = csv.reader([line], delimiter=separator, skipinitialspace=True)
                names = [column_name(cell) for cell in cells]
                n_own = len(_OWN_COLUMNS.intersection(names))
                # A title may well hold the word, but hardly two of them.
                if column in names and (separator != " " or n_own > 1):
                    found.append(((n_own, separator != " ", len(names), -at), separator, names))
    if not found:
        raise NoHeader(
            f"It has no column called {column}. A manifest's header names its columns: {column} "
            "for the recordings, then any of clean, text, speaker and your conditions."
        )
    (*_, place), separator, names = max(found, key=lambda each: each[0])
    return -place, separator if len(names) > 1 else "\t", names


def _rows(lines: list[str], first: int, separator: str) -> Iterator[tuple[int, list[str]]]:
    """With their line numbers. Scripts write TSV with no quoting, so a quote may be plain text."""
    at = first
    while at < len(lines):
        rest = (lines[index].rstrip(" \n") + "\n" for index in range(at, len(lines)))
        reader = csv.reader(rest, delimiter=separator, skipinitialspace=True, strict=True)
        try:
            cells, n_lines = next(reader), reader.line_num
        except csv.Error:
            cells, n_lines = [], 0
        swallows_rows = separator == "\t" and any("\t" in c and "\n" in c for c in cells)
        if swallows_rows or not n_lines:
            cells, n_lines = lines[at].split(separator), 1
            if separator != "\t" and lines[at].count('"') % 2 == 0:
                with suppress(csv.Error):
                    [cells] = csv.reader([lines[at]], delimiter=separator, skipinitialspace=True)
        yield at + 1, [unguarded(cell.strip()) for cell in cells]
        at += n_lines


def _spelt_alike(items: list[Item[str]]) -> list[Item[str]]:
    """`Car` and `car` are one condition or speaker, under the commonest spelling."""

    def key(name: str, value: str) -> tuple[str, str]:
        return name, unicodedata.normalize("NFKC", value).casefold()

    rows = [{**item.conditions, "speaker": item.speaker or ""} for item in items]
    counts = Counter(each for row in rows for each in row.items())
    usual = {key(*each): each[1] for each, _ in reversed(counts.most_common())}
    return [
        replace(
            item,
            speaker=item.speaker and usual[key("speaker", item.speaker)],
            conditions={n: usual[key(n, value)] for n, value in item.conditions.items()},
        )
        for item in items
    ]


def _item(row: Mapping[str, str], column: str) -> Item[str]:
    conditions = {
        name: _tidy(value)
        for name, value in row.items()
        if name and value and name not in _OWN_COLUMNS
    }
    if (snr_db := as_number(conditions.get("snr_db", ""))) is not None:
        conditions["snr_db"] = f"{snr_db:zg}"
    filled = {name: value for name, value in row.items() if value not in _BLANKS}
    path, clean = (filled.get(name, "").replace("\\", "/") for name in (column, "clean"))
    return Item(
        name=path,
        recording=path,
        reference=clean or None,
        text=_tidy(filled.get("text", "")) or None,
        conditions=conditions,
        speaker=_tidy(filled.get("speaker", "")) or None,
        sentence=clean or None,
    )


def _tidy(cell: str) -> str:
    """macOS may write an accent as a character of its own."""
    return " ".join(unicodedata.normalize("NFC", cell).split())


def _table(name: str, content: bytes) -> dict[str, str]:
    table: dict[str, str] = {}
    for line in io.StringIO(decoded(content), newline=None):
        if words := line.split(maxsplit=1):
            key, value = words[0], "".join(words[1:]).strip()
            if table.setdefault(key, value) != value:
                raise _bad(f"Its {name} lists {key!r:.60} twice. Remove one of the two lines.")
    return table


def _segment(item: Item[str], place: str, paths: Mapping[str, str]) -> Item[str]:
    """An end of −1 is the recording's own."""
    recording, *times = place.split() or [""]
    start, end = [*map(as_number, times), None, None][:2]
    if start is None or end is None or start < 0 or (end != -1 and end <= start):
        raise _bad("Its line in segments must hold a recording's id, a start and a later end.")
    if recording not in paths:
        raise _bad(f"Its recording {recording!r:.60} is not in wav.scp. Add it there.")
    return replace(item, recording=paths[recording], span_s=(start, math.inf if end < 0 else end))


def _check_entry(entry: str) -> None:
    if entry.endswith("|") or entry.startswith("|") or entry == "-":
        raise InputError(
            "Its entry in wav.scp is a command, and Noisescope never runs one. Put the file's own "
            "path there (FLAC, SPHERE and MP3 open as they are), or run the command yourself and "
            "list the file that it writes.",
            "kaldi-pipe",
        )
    if re.search(r"\.ark:\d+$", entry):
        raise _bad("Its sound is inside an archive. Write it to a file, and list that in wav.scp.")
    if not entry:
        raise _bad("Its line in wav.scp has no path. Add one after the id.")


def _bad(message: str) -> InputError:
    return InputError(message, "bad-manifest")
