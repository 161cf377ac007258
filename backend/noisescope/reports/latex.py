"""A table of results as LaTeX that needs only booktabs, and that fits its page."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple, TypeVar

from noisescope.reports.table import ResultTable, TableCell

T = TypeVar("T")

_SIGNS = {sign: f"\\{sign}" for sign in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "−": "$-$",
    "±": r"$\pm$",
    "†": r"\dag{}",
    "–": "--",
    "≤": r"$\leq$",
    "≥": r"$\geq$",
    "“": "``",
    "”": "''",
}
_GREEK = re.compile(r"GREEK SMALL LETTER (?!OMICRON)(\w+)")
# In points: the narrowest column of a journal, and the text of the class `article`.
_COLUMN_PT, _PAGE_PT = 227, 345
# Each size of type, with the room at each side of a column. The first that fits the page is taken.
_SETTINGS = (("footnotesize", 4), ("scriptsize", 4), ("scriptsize", 3), ("scriptsize", 2.5))
_MOST_LINES = 44  # under a long caption, on that class's page
# Computer Modern's widths, in points, rounded up: `\footnotesize` and `\scriptsize`, then `\tiny`.
_DIGIT_PT = {"footnotesize": 4.25, "scriptsize": 3.99}
_TINY_DIGIT_PT = 3.41
_BOLD = 1.15
_IN_DIGITS = dict.fromkeys(".,:;!'iljI", 0.6) | dict.fromkeys(" ()[]-/ftrs", 0.8)
_IN_DIGITS |= dict.fromkeys("−±=+<>%&#mw", 1.6) | dict.fromkeys("MW", 2.0)


class _Block(NamedTuple):
    title: str
    rows: list[Sequence[TableCell]]


def as_latex(table: ResultTable, remarks: Sequence[str], label: str, has_blocks: bool) -> str:
    """With `has_blocks`, the first column holds the titles of runs of rows.

    What is too wide or too long for a page goes on in further tables.
    """
    first, blocks = int(has_blocks), list[_Block]()
    for row in table.rows:
        if (title := row.cells[0].text * has_blocks) or not blocks:
            blocks.append(_Block(title, []))
        blocks[-1].rows.append(row.cells[first:])
    head = [TableCell(text=column.title) for column in table.columns[first:]]
    columns = list(zip(head, *(row for block in blocks for row in block.rows), strict=True))
    for size, padding in _SETTINGS:
        widths = [2 * padding + max(_width(cell, size) for cell in own) for own in columns]
        if sum(widths) <= _PAGE_PT:
            break
    kind = "table" if sum(widths) <= _COLUMN_PT else "table*"
    sides = "".join("r" if column.numeric else "l" for column in table.columns[first:])
    pieces = [
        _Block(block.title, rows)
        for block in blocks
        for rows in _runs(((row, 1) for row in block.rows), _MOST_LINES - 2)
    ]
    lines, caption = [r"% Needs \usepackage{booktabs}."], " ".join(table.notes)
    anchor = rf"\label{{tab:{re.sub('[^a-z0-9]+', '-', label.lower())}}}"
    for page in _runs(((each, len(each.rows) + 1.5) for each in pieces), _MOST_LINES):
        for figures in _runs(list(enumerate(widths))[1:], _PAGE_PT - widths[0]):
            kept = [0, *figures]
            lines += [
                rf"\begin{{{kind}}}",
                rf"\caption{{{_escaped(caption)}}}{anchor}",
                rf"\smallskip\centering\{size}\setlength{{\tabcolsep}}{{{padding}pt}}",
                rf"\begin{{tabular}}{{{''.join(sides[at] for at in kept)}}}",
                *_body(head, page, kept),
                r"\end{tabular}",
                rf"\end{{{kind}}}",
            ]
            caption, anchor = "Continued from the table before.", ""
    lines += [f"% {line}" for remark in remarks for line in remark.splitlines()]
    return "\n".join(lines) + "\n"


def _body(head: Sequence[TableCell], blocks: Sequence[_Block], kept: list[int]) -> Iterator[str]:
    def line(cells: Sequence[TableCell]) -> str:
        return " & ".join(_written(cells[at]) for at in kept) + r" \\"

    yield from (r"\toprule", line(head), r"\midrule")
    for at, (title, rows) in enumerate(blocks):
        if at:
            yield r"\addlinespace"
        if title:
            yield rf"\multicolumn{{{len(kept)}}}{{l}}{{\emph{{{_escaped(title)}}}}} \\"
        yield from map(line, rows)
    yield r"\bottomrule"


def _runs(sized: Iterable[tuple[T, float]], room: float) -> list[list[T]]:
    """In order, as many to a run as there is room for, and at least one."""
    runs, left = list[list[T]](), 0.0
    for each, size in sized:
        if size > left or not runs:
            runs.append([])
            left = room
        runs[-1].append(each)
        left -= size
    return runs


def _width(cell: TableCell, size: str) -> float:
    def digits(text: str) -> float:
        return sum(
            _IN_DIGITS.get(s, 1 if s.isdigit() else 1.1 if s.islower() else 1.5) for s in text
        )

    own = digits(cell.text) * _DIGIT_PT[size] * (_BOLD if cell.best else 1)
    return own + digits(cell.detail) * _TINY_DIGIT_PT


def _written(cell: TableCell) -> str:
    text = rf"\textbf{{{_escaped(cell.text)}}}" if cell.best else _escaped(cell.text)
    marks = "".join(badge.text for badge in cell.badges).replace("†", r"\dagger")
    detail = rf"{{\tiny{_escaped(cell.detail)}}}" if cell.detail else ""
    # Marks take no width, so that the figures of a column stay in line.
    return text + detail + (rf"\makebox[0pt][l]{{$^{{{marks}}}$}}" if marks else "")


def _escaped(text: str) -> str:
    def escaped(sign: str) -> str:
        if greek := _GREEK.fullmatch(unicodedata.name(sign, "")):
            return f"$\\{greek[1].lower().replace('lamda', 'lambda')}$"
        return _SIGNS.get(sign, sign)

    return "".join(map(escaped, " ".join(unicodedata.normalize("NFC", text).split())))
