"""A collection as its page shows it, and the same as one HTML file that opens offline."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Self

from pydantic import Field

from noisescope import __version__
from noisescope.errors import InputError
from noisescope.evaluation.comparison import compare_methods
from noisescope.evaluation.file_summary import FileRow, natural_order
from noisescope.evaluation.items import AnyItem
from noisescope.evaluation.means import check_columns, columns_of, table_of_means, value_of
from noisescope.evaluation.metrics import ESTIMATES, RANKABLE, Metric, get_metric
from noisescope.evaluation.ranking import BASELINE
from noisescope.record import Notice, Record
from noisescope.reports.files_table import Contest, files_table, scores_table
from noisescope.reports.markup import Html, notice_list, tag
from noisescope.reports.means import MeansTable, cautions_of
from noisescope.reports.standings import Ranking
from noisescope.reports.table import ResultTable
from noisescope.reports.triage import Triage

_MOST_NAMED = 10
_MOST_CAUSES = 6
_MOST_VALUES = 60  # of a condition, such as the speaker. More are hardly groups
_MOST_ACROSS = 8  # for a condition to be chosen unasked
_MOST_GROUPS = 400


class Remark(Record):
    key: str
    name: str
    message: str
    has_row: bool


class Overview(Record):
    name: str
    facts: str
    summary: Triage
    files: ResultTable
    ranking: Ranking
    unpaired: list[Remark]
    passed_over: list[Remark]
    sources: list[Remark] = Field(description="Its manifests, and other tools' outputs.")
    duration_s: float
    n_files: int = Field(description="Those that can be measured.")
    n_measured: int = Field(description="Those that have their own figures.")
    n_scored: int = Field(description="Those that every method has been tried on.")

    @classmethod
    def of(
        cls,
        name: str,
        rows: Sequence[FileRow],
        contest: Contest,
        unpaired: list[Remark],
        passed_over: list[Remark],
        sources: list[Remark],
    ) -> Self:
        good = [row for row in rows if not row.error]
        duration_s = sum(row.duration or 0 for row in good)
        n_references, n_lost = sum(row.has_reference for row in good), len(rows) - len(good)
        minutes, rest = divmod(round(duration_s), 60)
        length = f"{minutes} min {rest} s" if minutes else f"{rest} s"
        paired = f"{n_references} with a clean reference" if n_references else "no clean references"
        facts = [_files(len(rows)), *([length, paired] if good else [])]
        facts += [f"{n_lost} not measured"] if n_lost else []
        return cls(
            name=name,
            facts=" · ".join(facts),
            summary=Triage.of(rows),
            files=files_table(rows, contest),
            ranking=ranking_of(rows, contest),
            unpaired=unpaired,
            passed_over=passed_over,
            sources=sources,
            duration_s=duration_s,
            n_files=len(good),
            n_measured=sum(row.survey is not None for row in good),
            n_scored=sum(map(contest.is_scored, good)),
        )


def ranking_of(rows: Sequence[FileRow], contest: Contest) -> Ranking:
    """With the files that it leaves out, and why. The table's order makes no difference to it."""
    rows = sorted(rows, key=lambda row: natural_order(row.name))
    causes = [contest.why_left_out(row) for row in rows]
    ranked = [row for row, cause in zip(rows, causes, strict=True) if not cause]
    # Where no file has a score, those that were tried tell why.
    basis = ranked or list(filter(contest.is_scored, rows))
    has_references = any(row.has_reference for row in rows)
    scores = [row.methods for row in basis]
    items = [contest.item(row) for row in basis]
    comparison = compare_methods(
        scores, contest.methods, contest.metric, has_references, items, contest.systems
    )
    gaps = list(_gaps(rows, causes)) if basis and any(causes) else []
    profile = [Notice.of("noise-profile", contest.profile)] if contest.profile else []
    codes = [each.code for each in profile] + ["fewer-files"] * len(gaps)
    offered = {*(each.key for each in comparison.metrics), *["estoi"] * has_references}
    more = {
        "metrics": [metric for key, metric in RANKABLE.items() if key in offered],
        "notes": [*(each.message for each in profile), *gaps, *comparison.notes],
        "note_codes": codes + comparison.note_codes,
    }
    return Ranking.of(comparison.model_copy(update=more), ranked, contest.methods)


def scores_taken(rows: Sequence[FileRow], contest: Contest) -> dict[str, Metric]:
    """The estimates are taken only to rank by them."""
    is_taken = {True: contest.metric in ESTIMATES, False: any(row.has_reference for row in rows)}
    return {k: m for k, m in RANKABLE.items() if is_taken[m in ESTIMATES] or m == contest.metric}


def conditions_of(items: Sequence[AnyItem]) -> dict[str, int]:
    """With the number of their values."""
    counts = {name: len({value_of(item, name) for item in items}) for name in columns_of(items)}
    return {name: count for name, count in counts.items() if count <= _MOST_VALUES}


def means_of(
    rows: Sequence[FileRow],
    contest: Contest,
    scores: Sequence[str] = (),
    by: Sequence[str] | None = None,
    baseline: str | None = None,
) -> MeansTable:
    """The table that `noisescope compare` prints, of the files that have been scored."""
    taken, every = scores_taken(rows, contest), list(contest.items.values())
    usual = ["estoi"] * (contest.metric not in ESTIMATES) + [contest.metric.key]
    keys = dict.fromkeys(scores or (key for key in usual if key in taken))
    metrics = [get_metric(key, taken) for key in keys]
    if by is None:
        few = [name for name, count in conditions_of(every).items() if 1 < count <= _MOST_ACROSS]
        by = ["snr_db"] if "snr_db" in few else few[:1]
    check_columns(every, by := list(dict.fromkeys(filter(None, by))))
    if len({tuple(value_of(item, name) for name in by) for item in every}) > _MOST_GROUPS:
        message = f"That makes over {_MOST_GROUPS} groups of files. Choose fewer conditions."
        raise InputError(message, "unknown-condition")
    if baseline is not None and baseline not in contest.methods:
        message = f"There is no row {baseline!r:.60}. Choose from: {', '.join(contest.methods)}."
        raise InputError(message, "invalid-parameter")
    scored = sorted(filter(contest.is_scored, rows), key=lambda row: natural_order(row.name))
    items, files = [contest.item(row) for row in scored], [row.methods for row in scored]
    base, names = baseline or BASELINE, {name: name for name in contest.methods}
    means = table_of_means(items, files, contest.methods, metrics, by, base, contest.systems)
    n_left = sum(not row.error for row in rows) - len(scored)
    cautions = [f"Scoring is unfinished, with {_files(n_left)} to go."] * bool(n_left and means)
    cautions += cautions_of(items, sum(bool(row.error) for row in rows)) if means else []
    return MeansTable(means, names, metrics, by, base, cautions)


def render_collection(
    overview: Overview, rows: Sequence[FileRow], contest: Contest, means: MeansTable | None = None
) -> str:
    from noisescope.reports.page import standalone_page

    title = tag("h1", overview.name)
    header = tag("header", tag("p", "Noisescope report", class_="brand"), title)
    scores = scores_table(rows, contest)
    sections = {
        "How are these recordings?": tag(
            "div", overview.summary.as_html(), class_="card card-body"
        ),
        "Which method is best for these?": _ranking_card(overview),
        "Table of means": tag("div", means.table().as_html("means"), class_="card card-body")
        if means and means.means
        else Html(),
        "Files": tag("div", overview.files.as_html("files"), class_="card card-body"),
        "Manifests and other tools": _listed(overview.sources),
        "Did not pair": _listed(overview.unpaired),
        "Passed over": _listed(overview.passed_over),
    }
    if scores.rows:
        heading = f"{contest.metric.heading} of each method on each file"
        sections[heading] = tag("div", scores.as_html(), class_="card card-body")
    main = tag(
        "main",
        header,
        tag("p", overview.facts),
        *(tag("section", tag("h2", heading), body) for heading, body in sections.items() if body),
        tag("footer", f"Made with Noisescope {__version__}. {contest.settings}"),
    )
    return standalone_page(overview.name, main)


def _gaps(rows: Sequence[FileRow], causes: Sequence[str | None]) -> Iterator[str]:
    names: dict[str, list[str]] = defaultdict(list)
    for row, cause in zip(rows, causes, strict=True):
        if cause:
            names[cause].append(row.name)
    yield f"The ranking rests on {causes.count(None)} of {_files(len(rows))}."
    commonest = sorted(names, key=lambda cause: -len(names[cause]))
    for cause in commonest[:_MOST_CAUSES]:
        more = len(names[cause]) - _MOST_NAMED
        named = ", ".join(names[cause][:_MOST_NAMED]) + f" and {more} more" * (more > 0)
        each = "For each one: " if len(names[cause]) > 1 else ""
        yield f"Left out: {named}. {each}{cause}"
    if others := sum(len(names[cause]) for cause in commonest[_MOST_CAUSES:]):
        yield f"The table gives the cause for the other {_files(others)}."


def _ranking_card(overview: Overview) -> Html:
    from noisescope.reports.plots import still_plot

    ranking, parts = overview.ranking, []
    if overview.n_scored < overview.n_files:
        count = f"{overview.n_scored} of {_files(overview.n_files)} scored"
        parts.append(notice_list([Notice.of("not-scored", f"Scoring is unfinished: {count}.")]))
    parts += [tag("p", tag("strong", ranking.conclusion)), ranking.table.as_html("standings")]
    parts += [still_plot(ranking.chart)] if ranking.chart else []
    return tag("div", *parts, class_="card card-body stack")


def _listed(remarks: Sequence[Remark]) -> Html:
    items = (tag("li", tag("b", each.name), f": {each.message}") for each in remarks)
    return tag("ul", *items) if remarks else Html()


def _files(count: int) -> str:
    return "1 file" if count == 1 else f"{count} files"
