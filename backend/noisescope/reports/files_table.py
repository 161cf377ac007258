"""A collection's files under one choice of methods and score: their table, and the same as CSV."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from noisescope.csv_text import to_csv
from noisescope.evaluation.comparison import name_of
from noisescope.evaluation.file_summary import FileRow, natural_order
from noisescope.evaluation.items import AnyItem, Item
from noisescope.evaluation.means import columns_of, value_of
from noisescope.evaluation.metrics import ESTIMATES, RANKABLE, Metric
from noisescope.reports.means import plain_value
from noisescope.reports.table import (
    NO_FIGURE,
    Badge,
    ResultTable,
    TableCell,
    TableColumn,
    TableRow,
    Tone,
    number,
)
from noisescope.reports.triage import TONES, finding_of

NOT_SCORED = "It has not been scored yet."
COLUMNS = [
    TableColumn(key="name", title="File"),
    TableColumn(key="length", title="Length", numeric=True),
    TableColumn(
        key="snr",
        title="Est. SNR",
        numeric=True,
        hint="The overall SNR, pauses included, as estimated. Under it, the true one",
    ),
    TableColumn(key="state", title="State"),
    TableColumn(
        key="error",
        title="Expected error",
        numeric=True,
        hint="How far off the fit's noise estimate probably is",
    ),
    TableColumn(key="diagnoses", title="Diagnoses"),
    TableColumn(key="best", title="Best method", hint="Under it, its score"),
]
SORTS = [sign + column.key for column in COLUMNS for sign in ("", "-")]
_CSV_COLUMNS = (
    *("file", "duration_s", "file_estimated_snr_db", "file_snr_db", "expected_error_db"),
    *("true_error_db", "diagnoses", "method", *RANKABLE, "error", "best_method", "left_out"),
    *("state", "events"),
)
_REFERENCE = Badge(
    text="has reference", hint="It has a clean reference, so its scores are true ones"
)


@dataclass(frozen=True)
class Contest:
    """What the files are judged by."""

    methods: Sequence[str]  # with the systems
    metric: Metric
    systems: Sequence[str] = ()  # other tools
    items: Mapping[str, AnyItem] = field(default_factory=dict)  # by clip
    profile: str = ""  # in words: whose noise marks which methods use

    @property
    def settings(self) -> str:
        if self.profile:
            return f"{self.profile} All other settings were the defaults."
        return "Methods ran at their defaults."

    def item(self, row: FileRow) -> AnyItem:
        return self.items.get(row.clip) or Item(row.name, row.clip)

    def is_scored(self, row: FileRow) -> bool:
        return not (row.error or row.lacking(self.methods, self.metric in ESTIMATES))

    def score(self, row: FileRow, method: str) -> float | None:
        return row.methods[method].scores.get(self.metric.key) if method in row.methods else None

    def best(self, row: FileRow) -> str | None:
        """None for a tie, or until every method is scored."""
        scores = {m: score for m in self.methods if (score := self.score(row, m)) is not None}
        top = (max if self.metric.higher_is_better else min)(scores.values(), default=None)
        leaders = [method for method, score in scores.items() if score == top]
        return leaders[0] if len(leaders) == 1 and self.is_scored(row) else None

    def why_left_out(self, row: FileRow) -> str | None:
        """Why the ranking does not rest on this file."""
        if row.error:
            return row.error.message
        if self.metric not in ESTIMATES and not row.has_reference:
            return f"{self.metric.title} needs a clean reference."
        if not self.is_scored(row):
            return NOT_SCORED
        if any(self.score(row, method) is not None for method in self.methods):
            return None
        first = row.methods[self.methods[0]]
        cause = first.error.message if first.error else first.notes.get(self.metric.key)
        return cause or f"No method has a score for {self.metric.title} there."


def orders_of(table: ResultTable) -> dict[str, list[int]]:
    """The places of its rows, for each of `SORTS`. Gaps always come last, and ties go by name."""
    rows = table.rows
    by_name = sorted(range(len(rows)), key=lambda at: natural_order(rows[at].cells[0].text))
    orders = {"name": by_name, "-name": by_name[::-1]}
    for place, column in enumerate(COLUMNS[1:], 1):
        values = {at: value for at in by_name if (value := _sort_value(rows[at], place))}
        gaps = [at for at in by_name if at not in values]
        orders[column.key] = sorted(values, key=values.__getitem__) + gaps
        orders[f"-{column.key}"] = sorted(values, key=values.__getitem__, reverse=True) + gaps
    return orders


def files_table(rows: Sequence[FileRow], contest: Contest) -> ResultTable:
    return ResultTable(columns=COLUMNS, rows=[_line(row, contest) for row in rows])


def scores_table(rows: Sequence[FileRow], contest: Contest) -> ResultTable:
    """Each method's score on each file that is ranked."""
    columns = [TableColumn(key=m, title=name_of(m), numeric=True) for m in contest.methods]

    def cells(row: FileRow) -> Iterator[TableCell]:
        yield TableCell(text=row.name)
        for method in contest.methods:
            text = number(score := contest.score(row, method), contest.metric.decimals)
            yield TableCell(text=text, value=score, best=method == contest.best(row))

    ranked = (row for row in rows if not contest.why_left_out(row))
    lines = [TableRow(key=row.clip, cells=list(cells(row))) for row in ranked]
    return ResultTable(columns=[COLUMNS[0], *columns], rows=lines)


def files_csv(rows: Sequence[FileRow], contest: Contest, *, every_method: bool = False) -> str:
    """The table unrounded, with a line for each file and method.

    With `every_method`, those are all that a file has been scored with, and not the contest's.
    """
    lines: list[dict[str, object]] = []
    conditions = columns_of(list(contest.items.values()))
    titles = {name: f"condition_{name}" if name in _CSV_COLUMNS else name for name in conditions}
    for row in rows:
        own: dict[str, object] = {"file": row.name, "duration_s": row.duration}
        own |= {"best_method": contest.best(row), "left_out": contest.why_left_out(row)}
        own |= {
            t: plain_value(v) for n, t in titles.items() if (v := value_of(contest.item(row), n))
        }
        if finding := finding_of(row):
            own["state"] = finding.state
        if survey := row.survey:
            own |= {
                "file_estimated_snr_db": survey.estimated_snr_db,
                "file_snr_db": survey.true_snr_db,
                "expected_error_db": survey.expected_error_db and survey.expected_error_db.value,
                "true_error_db": survey.true_error_db,
                "diagnoses": " ".join(_diagnoses(row)),
                "events": "; ".join(event.message for event in survey.events),
            }
        methods = row.methods if every_method else contest.methods
        if row.error or not methods:
            lines.append(own | {"error": row.error and row.error.message})
        for method in () if row.error else methods:
            lines.append(own | {"method": method})
            if scored := row.methods.get(method):
                lines[-1] |= {**scored.scores, "error": scored.error and scored.error.message}
    return to_csv([*_CSV_COLUMNS, *["delay_ms"] * bool(contest.systems), *titles.values()], lines)


def _line(row: FileRow, contest: Contest) -> TableRow:
    tone: Tone | None = "muted" if row.error and row.error.code == "waiting" else None
    cells = [TableCell(text=row.name, tone=tone, badges=[_REFERENCE] * row.has_reference)]
    if row.error:
        return TableRow(key=row.clip, cells=cells, message=row.error.message)
    cells.append(TableCell(text=_length(row.duration or 0), value=row.duration))
    if (survey := row.survey) is None or (finding := finding_of(row)) is None:
        waiting = TableCell(text="Not measured yet", tone="muted")
        blank = TableCell()
        return TableRow(key=row.clip, cells=[*cells, blank, waiting, blank, waiting, blank])
    error = survey.expected_error_db
    expected, beyond = (error.value, error.beyond) if error else (None, None)
    words = {"text": f"{beyond} dB"} if beyond else {}
    events = [event.message for event in survey.events]
    badges = [
        Badge(text=code.replace("-", " ").capitalize(), hint=message)
        for code, message in _diagnoses(row).items()
    ]
    cells += [
        _estimate(survey.estimated_snr_db, survey.true_snr_db),
        TableCell(
            text=finding.state.capitalize(),
            tone=TONES[finding.state],
            detail="; ".join([finding.why] * (finding.state == "broken") + _first(events)),
            hint="; ".join(events),
        ),
        _estimate(expected, survey.true_error_db, tone=survey.tone, hint=survey.headline, **words),
        TableCell(badges=badges),
        _best_cell(row, contest),
    ]
    return TableRow(key=row.clip, cells=cells)


def _first(events: list[str]) -> list[str]:
    return events if len(events) <= 3 else [*events[:2], f"{len(events) - 2} more events"]


def _best_cell(row: FileRow, contest: Contest) -> TableCell:
    if best := contest.best(row):
        metric = contest.metric
        score = f"{metric.title} {number(contest.score(row, best), metric.decimals)} {metric.unit}"
        return TableCell(text=name_of(best), value=best, detail=score.strip())
    cause = contest.why_left_out(row)
    text = "A tie" if cause is None else "Not scored yet" if cause == NOT_SCORED else "Left out"
    return TableCell(text=text, tone="muted", hint=cause or "")


def _estimate(value_db: float | None, true_db: float | None, **looks: str) -> TableCell:
    text = NO_FIGURE if value_db is None else f"{number(value_db, 1)} dB"
    detail = "" if true_db is None else f"true {number(true_db, 1)} dB"
    return TableCell.model_validate({"text": text, "value": value_db, "detail": detail, **looks})


def _length(duration_s: float) -> str:
    minutes, rest = divmod(round(duration_s, 1), 60)
    return f"{minutes:.0f}:{rest:04.1f}" if minutes else f"{rest:.1f} s"


def _diagnoses(row: FileRow) -> dict[str, str]:
    warnings = row.survey.warnings if row.survey else ()
    return {notice.code: notice.message for notice in warnings if notice.level == "warning"}


def _sort_value(line: TableRow, at: int) -> tuple[float, str] | None:
    if at >= len(line.cells) or line.cells[at].tone == "muted":
        return None
    cell = line.cells[at]
    if COLUMNS[at].numeric:
        return None if cell.value is None else (float(cell.value), "")
    return (0, cell.written) if cell.written else None
