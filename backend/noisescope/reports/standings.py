"""A ranking's table and chart, for the page, the terminal and a report."""

from collections.abc import Sequence
from typing import Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from noisescope.evaluation.comparison import Comparison, name_of
from noisescope.evaluation.file_summary import FileRow
from noisescope.evaluation.metrics import Metric
from noisescope.evaluation.ranking import BASELINE, Interval, Standing
from noisescope.figures.drawing import Axis, Chart, Mark, Series, series
from noisescope.reports.table import ResultTable, TableCell, TableColumn, TableRow, number

_N_COLOURS = 8
_MOST_GROUPS = 8
_LEAST_SNR_SPAN_DB = 1.0
_LEAST_IN_GROUP = 3
_GAP_DB = 2.0  # SNRs that are nearer than this count as similar
# More dots than this make the chart slow, and show no more.
_MOST_DOTS = 1200


class Ranking(Comparison):
    table: ResultTable = Field(description="The ranking and its notes, as the page shows them.")
    chart: Chart | None = Field(description="Each file's score against its SNR.")

    @classmethod
    def of(cls, comparison: Comparison, rows: Sequence[FileRow], methods: Sequence[str]) -> Self:
        """The order of `methods` gives them their colours, which so outlast a change of rank."""
        chart = against_snr(rows, methods, comparison.metric) if comparison.ranking else None
        return cls(**dict(comparison), table=standings_table(comparison, methods), chart=chart)


def standings_table(
    comparison: Comparison, methods: Sequence[str] = (), *, by_id: bool = False
) -> ResultTable:
    metric, ranking = comparison.metric, comparison.ranking

    def figure(interval: Interval | Standing | None, sign: str = "") -> TableCell:
        if interval is None:
            return TableCell()
        ends = [end for end in (interval.low, interval.high) if end is not None]
        return TableCell(
            text=number(interval.mean, metric.decimals, sign),
            value=interval.mean,
            detail=" to ".join(number(end, metric.decimals, sign) for end in ends),
        )

    has_gains = any(each.gain for each in ranking)
    gap = ("gain", "Gain") if has_gains else ("versus_best", "Against the best")
    columns = [
        TableColumn(key="method", title="Method"),
        TableColumn(key="mean", title=metric.heading, numeric=True, hint=metric.meaning),
        TableColumn(key=gap[0], title=gap[1], numeric=True),
        TableColumn(key="wins", title="Wins", numeric=True),
    ]
    rows = [
        TableRow(
            key=each.method,
            cells=[
                TableCell(
                    text=each.method if by_id else name_of(each.method),
                    swatch=_colour(each.method, methods) if methods else None,
                ),
                figure(each),
                figure(each[gap[0]], "+"),
                TableCell(text=str(each.wins), value=each.wins, share=each.wins / each.files),
            ],
        )
        for each in ranking
    ]
    ranges = f"Ranges are 95% intervals, paired by {comparison.unit}. "
    ranges *= any(each.low is not None for each in ranking)
    key = [f"{ranges}A win is a file on which it beats all others."] if ranking else []
    return ResultTable(columns=columns, rows=rows, notes=[*comparison.notes, *key])


def against_snr(rows: Sequence[FileRow], methods: Sequence[str], metric: Metric) -> Chart:
    """Where the unprocessed sound is among the methods, the others are drawn as gains over it."""
    as_gain = BASELINE in methods and len(methods) > 1
    drawn = [method for method in methods if not (as_gain and method == BASELINE)]
    rows = [row for row in rows if row.snr_db is not None and set(methods) <= set(row.methods)]
    stride = max(1, -(-len(rows) * len(drawn) // _MOST_DOTS))

    def scores(method: str) -> NDArray[np.float64]:
        return np.array([row.methods[method].scores.get(metric.key) for row in rows], float)

    snrs, drawings = np.array([row.snr_db for row in rows], float), list[Series]()
    for method in drawn:
        values, name = scores(method) - (scores(BASELINE) if as_gain else 0), name_of(method)
        known = np.flatnonzero(np.isfinite(values))
        dots, colour = known[::stride], _colour(method, methods)
        figures = (number(values[at], metric.decimals, "+" * as_gain) for at in dots)
        said = {
            "labels": [
                f"{rows[at].name}\n{name}: {y}" for at, y in zip(dots, figures, strict=True)
            ],
            "ids": [rows[at].clip for at in dots],
        }
        points = series(name, "dots", "other", snrs[dots], values[dots])
        line = series("", "line", "other", *trend(snrs[known], values[known]))
        drawings += [
            points.model_copy(update={"colour": colour, **said}),
            line.model_copy(update={"colour": colour}),
        ]
    n_true = sum(row.survey is not None and row.survey.true_snr_db is not None for row in rows)
    kind = "" if n_true == len(rows) else ", true or estimated" if n_true else ", estimated"
    caption = f"A dot is a file{f'; 1 in {stride} is drawn' if stride > 1 else ''}."
    if any(each.shape == "line" and each.x for each in drawings):
        caption += " Lines join the means of files of similar SNR."
    return Chart(
        title="Each method's score against the file's SNR",
        caption=caption,
        x=Axis(title=f"The file's overall SNR{kind} (dB)"),
        y=Axis(title="Gain in " * as_gain + metric.heading),
        series=drawings,
        marks=[Mark(axis="y", at=0, role="data")] if as_gain else [],
    )


def trend(x: NDArray[np.float64], y: NDArray[np.float64]) -> tuple[list[float], list[float]]:
    """The means of equal shares of the points, from low x to high. No share spans a gap in x.

    Too few points give none, and so do files that all have much the same SNR.
    """
    count = min(_MOST_GROUPS, len(x) // _LEAST_IN_GROUP)
    if count < 2 or np.ptp(x) < _LEAST_SNR_SPAN_DB:
        return [], []
    order, cuts = np.argsort(x, kind="stable"), [0, len(x)]
    gaps = np.diff(x[order])
    for at in sorted(np.flatnonzero(gaps >= _GAP_DB) + 1, key=lambda at: -gaps[at - 1]):
        if min(abs(at - cut) for cut in cuts) >= _LEAST_IN_GROUP:
            cuts.append(int(at))
    groups = []
    for run in np.split(order, sorted(cuts[2:])):
        n_shares = min(count * len(run) // len(x), int(np.ptp(x[run]) / _GAP_DB))
        groups += np.array_split(run, max(n_shares, 1 if cuts[2:] else 2))
    return [float(x[each].mean()) for each in groups], [float(y[each].mean()) for each in groups]


def _colour(method: str, methods: Sequence[str]) -> int:
    others = [each for each in methods if each != BASELINE]
    return 0 if method == BASELINE else others.index(method) % _N_COLOURS + 1
