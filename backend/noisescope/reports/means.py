"""The table of means as people read it: on the page, in a terminal, in Markdown and in LaTeX."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from noisescope.csv_text import to_csv
from noisescope.evaluation.groups import unnamed_speakers
from noisescope.evaluation.items import AnyItem
from noisescope.evaluation.manifest import as_number, column_name
from noisescope.evaluation.means import SIGNIFICANCE, Condition, Mean
from noisescope.evaluation.metrics import WORD_ERRORS, Metric
from noisescope.evaluation.ranking import BASELINE
from noisescope.evaluation.systems import Sweep
from noisescope.figures.drawing import Chart
from noisescope.reports.latex import as_latex
from noisescope.reports.means_chart import Line, means_chart
from noisescope.reports.table import (
    BEST,
    NO_FIGURE,
    Badge,
    ResultTable,
    TableCell,
    TableColumn,
    TableRow,
    number,
)

Format = Literal["text", "markdown", "latex", "csv"]

_DIFFERS, _INCOMPLETE = "*", "†"
_BLOCK = "block"
_N_COLOURS = 8
_CSV_COLUMNS = ("method", "metric", "mean", "low", "high", "n", "p_value", "p_uncorrected")


@dataclass(frozen=True)
class MeansTable:
    means: Sequence[Mean]
    names: Mapping[str, str]  # of each row, in their order
    metrics: Sequence[Metric]
    by: Sequence[str] = ()
    baseline: str = BASELINE
    cautions: Sequence[str] = ()  # what else a reader of the table must know

    def written(self, form: Format, remarks: Sequence[str] = ()) -> str:
        """`remarks` go where each format can hold them unharmed. CSV has no such place."""
        if form == "csv":
            return self._as_csv()
        table = self.table("Bold" if form != "text" else BEST)
        if form == "latex":
            label = "-".join([*(each.key for each in self.metrics), *self.by])
            return as_latex(table, remarks, label, has_blocks=bool(self.by))
        if form == "markdown":
            return _as_markdown(table, remarks)
        return "\n".join([_compact(table).as_text(), "", *table.notes, *remarks]) + "\n"

    def unsaid(self, notes: Sequence[str]) -> list[str]:
        """Those of a ranking's notes that its own do not give."""
        return [note for note in notes if note not in self.cautions]

    def table(self, best: str = BEST) -> ResultTable:
        """A row for each system. With conditions, the last goes across, in a block a score."""
        found = {(e.metric, e.method, *e.condition.items()): e for e in self.means}
        counted = [metric for metric in self.metrics if metric.needs == "text"]
        columns = [TableColumn(key="method", title="System")]
        blocks: list[tuple[str, list[tuple[Metric, Condition]]]]
        if self.by:
            across = [*self._values(self.by[-1:]), {}]
            down = [*self._values(self.by[:-1]), {}]
            columns.insert(0, TableColumn(key=_BLOCK, title="Score"))
            columns += [_column(f"at-{at}", _title(c) or "All") for at, c in enumerate(across)]
            blocks = [
                (
                    ", ".join([metric.heading, _title(outer) or "all"][: 1 + (len(down) > 1)]),
                    [(metric, outer | inner) for inner in across],
                )
                for metric in self.metrics
                for outer in down
            ]
        else:
            columns += [_column(each.key, each.heading, each.meaning) for each in self.metrics]
            blocks = [("", [(metric, {}) for metric in self.metrics])]
        columns += [_column(key, f"{key[:3].title()}. (%)", key) for key in WORD_ERRORS if counted]
        rows: list[TableRow] = []
        for title, places in blocks:
            grid = [
                [found.get((metric.key, method, *at.items())) for method in self.names]
                for metric, at in places
            ]
            for row, (method, name) in enumerate(self.names.items()):
                cells = [TableCell(text="" if row else title)] * bool(self.by)
                cells.append(TableCell(text=name))
                cells += [_cell(own[row], own, m) for own, (m, _) in zip(grid, places, strict=True)]
                if counted:
                    cells += _shares(next((own[row] for own in grid[::-1] if _counts(own)), None))
                rows.append(TableRow(key=f"{len(rows)} {method}", cells=cells))
        return ResultTable(columns=columns, rows=rows, notes=[*self._key(best), *self.cautions])

    def charts(self, sweeps: Sequence[Sweep] = ()) -> Iterator[Chart]:
        """Each score against each swept value, and each condition that has means of its own."""
        others = [name for name in self.names if name != self.baseline]
        colours = {name: at % _N_COLOURS + 1 for at, name in enumerate(others)} | {self.baseline: 0}
        swept = {each.label for sweep in sweeps for each in sweep.systems}
        for metric in self.metrics:
            own = [each for each in self.means if each.metric == metric.key]
            whole = {each.method: each for each in own if not each.condition}
            names = {key: _in_legend(self.names[key], [each]) for key, each in whole.items()}
            for sweep in sweeps:
                points = {
                    str(each.values[sweep.name]): whole[each.label]
                    for each in sweep.systems
                    if each.label in whole
                }
                line = Line(_in_legend(sweep.method, points.values()), None, points)
                levels = [
                    (names[name], colours[name], each.mean)
                    for name, each in whole.items()
                    if name not in swept
                ]
                y_title = metric.heading + ", all files" * bool(self.by)
                yield means_chart(
                    metric, f"{sweep.name} of {sweep.method}", y_title, [line], levels
                )
            for column in self.by:
                lines: dict[str, dict[str, Mean]] = {}
                for each in own:
                    if [*each.condition] == [column] and each.condition[column]:
                        lines.setdefault(each.method, {})[each.condition[column]] = each
                if drawn := [Line(names[key], colours[key], lines[key]) for key in lines]:
                    x_title = "SNR (dB)" if _is_snr(column) else column
                    yield means_chart(metric, x_title, metric.heading, drawn)

    def _values(self, names: Sequence[str]) -> list[Condition]:
        seen = (tuple(e.condition.items()) for e in self.means if [*e.condition] == [*names])
        return [dict(each) for each in dict.fromkeys(seen) if each]

    def _key(self, best: str) -> Iterator[str]:
        if not self.means:
            return
        whole = max(self.means, key=lambda each: (each.n, not each.condition))
        kinds = [*dict.fromkeys(f"{each.unit}s" for each in [whole, *self.means] if each.n > 1)]
        units = "".join(kinds[:1])
        if kinds[1:]:
            units += f", or over {' or '.join(kinds[1:])} in a mean that cannot be grouped so"
        of_units = f" of {whole.n_units} {whole.unit}s" * (whole.unit != "file")
        marked = f" {best} marks the best." * (len(self.names) > 1)
        yield f"Means over {whole.n} file{'s' * (whole.n > 1)}{of_units}.{marked}"
        if units and len(self.names) > 1:
            yield f"± is a 95% interval for comparing systems (Cousineau–Morey), over {units}."
        elif units:
            yield f"± is a 95% interval, over {units}."
        if n_tests := sum(each.p_value is not None for each in self.means):
            corrected = f", with Holm's correction for {n_tests} tests" * (n_tests > 1)
            yield (
                f"{_DIFFERS} differs from “{self.names[self.baseline]}” in a paired t test "
                f"(p < {SIGNIFICANCE}{corrected})."
            )
        failures: dict[str, int] = {}
        for each in filter(lambda each: each.failures, self.means):
            failures[each.method] = max(each.failures, failures.get(each.method, 0))
        if failures:
            listed = ", ".join(f"{self.names[name]} on {n}" for name, n in failures.items())
            yield (
                f"{_INCOMPLETE} has files with no score, where it gets the other rows' worst score "
                f"or a worse one: {listed}."
            )
        for metric in self.metrics:
            if metric.favours:
                yield f"{metric.title} is made from the output of {metric.favours}, and favours it."

    def _as_csv(self) -> str:
        """A line for each mean. An empty condition stands for all of its values."""
        counts = (*WORD_ERRORS, "n_words") * any(each.n_words for each in self.means)
        own = (*_CSV_COLUMNS, "failures", *counts)
        titles = {name: f"condition_{name}" if name in own else name for name in self.by}
        lines = (
            {key: each[key] for key in own}
            | {titles[name]: plain_value(value) for name, value in each.condition.items()}
            for each in self.means
        )
        return to_csv([*titles.values(), *own], lines)


def cautions_of(items: Sequence[AnyItem], n_unusable: int) -> list[str]:
    """What a table's own figures do not show of the files behind them."""
    left_out = f"Left out: {n_unusable} unusable {'entries' if n_unusable > 1 else 'entry'}."
    return [left_out] * bool(n_unusable) + [each.message for each in unnamed_speakers(items)]


def _in_legend(name: str, means: Iterable[Mean]) -> str:
    """A plot travels without the table's footnote on what stands in for a missing score."""
    count = max((each.failures for each in means), default=0)
    return name + f" (failed on {count} file{'s' * (count > 1)})" * bool(count)


def _column(key: str, title: str, hint: str = "") -> TableColumn:
    return TableColumn(key=key, title=title, numeric=True, hint=hint)


def _is_snr(column: str) -> bool:
    return column_name(column) == "snr_db"


def _title(condition: Condition) -> str:
    def named(column: str, value: str) -> str:
        if not value or as_number(value) is None:
            return value or f"no {column}"
        return f"{value.replace('-', '−')} dB" if _is_snr(column) else f"{column} {value}"

    return ", ".join(named(*each) for each in condition.items())


def plain_value(value: str) -> object:
    """As text, a negative number would be guarded like a formula."""
    if re.fullmatch(r"-\d+(\.\d+)?", value):
        return float(value) if "." in value else int(value)
    return value or "(none)"


def _cell(own: Mean | None, rivals: Sequence[Mean | None], metric: Metric) -> TableCell:
    if own is None:
        return TableCell(text=NO_FIGURE, tone="muted", hint="It has no score here.")
    means = [each.mean for each in rivals if each]
    text, top = number(own.mean, metric.decimals), (max if metric.higher_is_better else min)(means)
    p_value = "" if own.p_value is None else f", p = {own.p_value:.2g}"
    badges = [Badge(text=_DIFFERS)] * (own.p_value is not None and own.p_value < SIGNIFICANCE)
    if own.failures:
        badges.append(Badge(text=_INCOMPLETE, tone="warn", hint=f"No score on {own.failures}."))
    return TableCell(
        text=text,
        value=own.mean,
        best=len(means) > 1 and not metric.favours and text == number(top, metric.decimals),
        detail="" if own.high is None else f"±{number(own.high - own.mean, metric.decimals)}",
        badges=badges,
        hint=f"{own.n} file{'s' * (own.n > 1)}{p_value}",
    )


def _counts(means: Sequence[Mean | None]) -> bool:
    return any(each and each.n_words for each in means)


def _shares(own: Mean | None) -> list[TableCell]:
    if not (own and own.n_words):
        return [TableCell()] * len(WORD_ERRORS)
    shares = (100 * own[key] / own.n_words for key in WORD_ERRORS)
    return [TableCell(text=number(share, 1), value=share) for share in shares]


def _compact(table: ResultTable) -> ResultTable:
    """For a terminal. Marks get a fixed room, so that the figures of a column stay in line."""
    room = max(len(cell.badges) for row in table.rows for cell in row.cells)

    def joined(cell: TableCell, column: TableColumn) -> TableCell:
        marks = "".join(badge.text for badge in cell.badges).ljust(room * column.numeric)
        return TableCell(text=f"{cell.text} {cell.detail}".strip() + marks, best=cell.best)

    rows = [TableRow(key=r.key, cells=[*map(joined, r.cells, table.columns)]) for r in table.rows]
    return table.model_copy(update={"rows": rows})


def _as_markdown(table: ResultTable, remarks: Sequence[str]) -> str:
    def escaped(text: str) -> str:
        return re.sub(r"[\\`*\[\]<>|~$&]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", text)

    def written(cell: TableCell, column: TableColumn) -> str:
        text = cell.text.replace("−", "-") if column.numeric else escaped(cell.text)
        marks = escaped("".join(badge.text for badge in cell.badges))
        return " ".join(filter(None, [f"**{text}**" if cell.best else text, cell.detail, marks]))

    lines = [
        [escaped(column.title) for column in table.columns],
        ["---:" if column.numeric else ":---" for column in table.columns],
        *([*map(written, row.cells, table.columns)] for row in table.rows),
    ]
    parts = ["\n".join(f"| {' | '.join(line)} |" for line in lines), escaped(" ".join(table.notes))]
    parts += ["\n".join(f"    {remark}" for remark in remarks)]
    return "\n\n".join(filter(None, parts)) + "\n"
