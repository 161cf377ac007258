"""A collection's table, the ranking of methods on it, and its exports."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Annotated, Literal

from fastapi import APIRouter, Depends, Query, Response
from pydantic import Field
from starlette.concurrency import run_in_threadpool

from noisescope import __version__
from noisescope.evaluation.comparison import DEFAULT_METHODS, audible_methods
from noisescope.evaluation.file_summary import FileRow
from noisescope.evaluation.means import Mean
from noisescope.evaluation.metrics import ESTIMATES, Metric, get_metric
from noisescope.record import Notice, Record
from noisescope.reports.collection import (
    Overview,
    Remark,
    conditions_of,
    means_of,
    ranking_of,
    render_collection,
    scores_taken,
)
from noisescope.reports.files_table import SORTS, Contest, files_csv, files_table, orders_of
from noisescope.reports.standings import Ranking
from noisescope.reports.table import ResultTable
from noisescope.server.http.dependencies import CollectionOf, Context
from noisescope.server.http.downloads import Sound, Stream, disposition, file_name
from noisescope.server.http.openapi import binary
from noisescope.server.http.problems import Refusal
from noisescope.server.storage.collections import FileNote, StoredCollection
from noisescope.server.storage.files import system_key
from noisescope.server.storage.recipes import rests_on
from noisescope.server.work.archive import zip_of_sounds
from noisescope.server.work.measuring import Plan
from noisescope.server.work.native import native_sound
from noisescope.server.work.noise_profiles import Profiled, noise_marks, profile_note
from noisescope.server.work.request_context import RequestContext
from noisescope.server.work.rows import items_of, metric_for

router = APIRouter(prefix="/api/collections/{collection_id}", tags=["Collections"])

_NOT_UPLOADED = "It is not uploaded yet. If the upload has stopped, drop it here again."
_FILE_KINDS = {
    "text": ("txt", "text/plain"),
    "markdown": ("md", "text/markdown"),
    "latex": ("tex", "application/x-tex"),
    "csv": ("csv", "text/csv"),
}


class Table(Record):
    rows: list[FileRow]
    default_methods: tuple[str, ...] = DEFAULT_METHODS
    expires: float | None = Field(description="When its first clip does, in seconds since 1970.")


class CollectionPage(Overview):
    orders: dict[str, list[int]] = Field(description="The places of the rows, for each `sort`.")
    methods: list[str]
    systems: list[str] = Field(description="Other tools, which are ranked with the methods.")
    conditions: list[str] = Field(description="What its table of means can be split by.")
    expires: float | None = Field(description="When its first clip does, in seconds since 1970.")
    noise_marked: dict[str, str] = Field(description="The files with noise marks: names by clip.")
    noise_profile: str = Field(description="The one of those that serves the others, if any.")
    is_measuring: bool
    stopped: str | None = Field(description="Why measuring has broken off.")


class Means(Record):
    table: list[Mean] = Field(description="As in `noisescope compare --format json`.")
    shown: ResultTable
    scores: list[str]
    by: list[str]
    baseline: str
    metrics: list[Metric] = Field(description="The scores that can be chosen.")


async def _methods(
    method: Annotated[list[str] | None, Query(description="Repeat it for each method.")] = None,
) -> list[str]:
    return [each.id for each in audible_methods(method or ())]


Methods = Annotated[list[str], Depends(_methods)]
MetricKey = Annotated[str | None, Query(description="By default SI-SDR, or else DNSMOS.")]
Sort = Annotated[
    str | None,
    Query(pattern=f"^({'|'.join(SORTS)})$", description="A column, after - for the largest first."),
]
Scores = Annotated[
    list[str] | None,
    Query(description="Of the table of means. Repeat it. By default ESTOI and `metric`."),
]
By = Annotated[
    list[str] | None,
    Query(max_length=4, description="Conditions; the last goes across. Empty for none."),
]
Baseline = Annotated[str | None, Query(description="What the others are tested against.")]
Measure = Annotated[bool, Query(description="If false, use what has been measured.")]


@dataclass(frozen=True)
class _Sheet:
    """What the page and every export are made from, so that they cannot differ."""

    name: str
    rows: list[FileRow]  # in order, with the files that are not stored
    contest: Contest
    notes: list[tuple[str, FileNote]]
    sources: list[Remark]

    @classmethod
    def read(
        cls,
        context: RequestContext,
        collection: StoredCollection,
        methods: Sequence[str],
        metric: str | None = None,
        sort: str | None = None,
        measure: bool = False,
    ) -> "_Sheet":
        collection = context.references.settled(collection) if measure else collection
        rows = context.rows.all_known(collection)
        systems, items = collection.systems, {i.recording: i for i in items_of(collection)}
        everyone = [*(methods or DEFAULT_METHODS), *systems]
        profile = profile_note(context.clip_finder, collection, everyone)
        contest = Contest(everyone, metric_for(collection, rows, metric), systems, items, profile)
        if measure:
            estimates = contest.metric in ESTIMATES
            rows = context.rows.all_measured(collection, contest.methods, estimates)
        notes = list(context.references.notes(collection))
        rows += [
            FileRow(clip=key, name=n.name, error=Notice.of(n.kind, n.message or _NOT_UPLOADED))
            for key, n in notes
            if n.kind in ("failed", "waiting")
        ]
        if sort:
            rows = [rows[at] for at in orders_of(files_table(rows, contest))[sort]]
        return cls(collection.name, rows, contest, notes, list(_sources(collection)))

    def overview(self) -> Overview:
        remarks = self.remarks("unpaired"), self.remarks("passed-over")
        return Overview.of(self.name, self.rows, self.contest, *remarks, self.sources)

    def remarks(self, kind: str) -> list[Remark]:
        keys = {row.clip for row in self.rows}
        return [
            Remark(key=key, name=note.name, message=note.message, has_row=key in keys)
            for key, note in self.notes
            if note.kind == kind
        ]


@router.get("/overview", summary="All that its page shows", response_model=CollectionPage)
async def collection_overview(
    collection: CollectionOf,
    context: Context,
    methods: Methods,
    metric: MetricKey = None,
) -> Response:
    """As far as it has been measured."""

    def work() -> str:
        # Asked first, so that rows which are read after its end are never taken for unfinished.
        is_measuring = context.measuring.is_running(collection.id)
        sheet = _Sheet.read(context, collection, methods, metric)
        overview = sheet.overview()
        finder = context.clip_finder
        marked = {key: name for key, name in collection.clips.items() if noise_marks(finder, key)}
        return CollectionPage(
            **dict(overview),
            orders=orders_of(overview.files),
            methods=list(methods or DEFAULT_METHODS),
            systems=list(sheet.contest.systems),
            conditions=list(conditions_of(list(sheet.contest.items.values()))),
            expires=_first_expiry(context, collection),
            noise_marked=marked,
            noise_profile=collection.profile_id if collection.profile_id in marked else "",
            is_measuring=is_measuring,
            stopped=context.measuring.why_stopped(collection.id),
        ).model_dump_json()

    return Response(await context.run(work, shared=False), media_type="application/json")


@router.post("/measuring", status_code=202, summary="Measure it in the background")
async def measure_collection(
    collection: CollectionOf, context: Context, methods: Methods, metric: MetricKey = None
) -> None:
    """This goes on with no request open, and takes in the files that are handed in later.

    It replaces what was asked before. With no method, only the files' own figures are taken.
    """
    plan = Plan(methods=tuple(methods), metric=metric and get_metric(metric).key)
    await run_in_threadpool(context.measuring.want, collection.id, plan)
    context.measuring.go_on(collection.id, context.client)


@router.get(
    "/table",
    summary="Its rows, as far as they are measured",
    response_model=Table,
    responses={200: {"content": binary("text/csv")}},
)
async def collection_table(
    collection: CollectionOf,
    context: Context,
    methods: Methods,
    metric: MetricKey = None,
    sort: Sort = None,
    format: Literal["json", "csv"] = "json",
) -> Response:
    """With no method, the CSV has all that have been scored."""

    def work() -> Response:
        sheet = _Sheet.read(context, collection, methods, metric, sort)
        if format == "json":
            rows = [row for row in sheet.rows if row.clip in collection.clips]
            table = Table(rows=rows, expires=_first_expiry(context, collection))
            return Response(table.model_dump_json(), media_type="application/json")
        text = files_csv(sheet.rows, sheet.contest, every_method=not methods)
        headers = disposition(file_name(collection.name, "csv"))
        # The mark makes Excel read the names as UTF-8.
        return Response(text.encode("utf-8-sig"), headers=headers, media_type="text/csv")

    return await context.run(work, shared=False)


@router.get("/rows/{clip_id}", summary="Measure one of its files")
async def collection_row(
    collection: CollectionOf,
    clip_id: str,
    methods: Methods,
    context: Context,
    estimates: Annotated[
        bool, Query(description="Take each method's DNSMOS and estimated SNR.")
    ] = True,
) -> FileRow:
    """Its SNR, the verdict on its fit, and each method's scores. They are kept for later."""
    item = next((each for each in items_of(collection) if each.recording == clip_id), None)
    if item is None:
        detail = "This clip is not in the collection. Add it with PATCH first."
        raise Refusal(404, "not-in-collection", detail)
    with suppress(Refusal):
        context.clip(clip_id)  # so that work on another reference is not shared
    everyone = methods and [*methods, *collection.systems]
    work = partial(context.rows.measured, collection.id, item, everyone, estimates)
    return await context.run(work, shared=not collection.profile_id, background=True)


@router.get("/ranking", summary="Which method is best for its files")
async def collection_ranking(
    collection: CollectionOf,
    context: Context,
    methods: Methods,
    metric: MetricKey = None,
    measure: Measure = True,
) -> Ranking:
    """It first measures what is missing, one file at a time."""

    def work() -> Ranking:
        sheet = _Sheet.read(context, collection, methods, metric, measure=measure)
        return ranking_of(sheet.rows, sheet.contest)

    return await context.run(work, shared=False, background=measure)


@router.get(
    "/means",
    summary="Its table of means",
    response_model=Means,
    responses={200: {"content": {kind: {} for _, kind in _FILE_KINDS.values()}}},
)
async def collection_means(
    collection: CollectionOf,
    context: Context,
    methods: Methods,
    metric: MetricKey = None,
    score: Scores = None,
    by: By = None,
    baseline: Baseline = None,
    format: Literal["json", "text", "markdown", "latex", "csv"] = "json",
    measure: Measure = True,
) -> Response:
    """Methods and systems, by conditions, by scores: the table of `noisescope compare`."""

    def work() -> Response:
        sheet = _Sheet.read(context, collection, methods, metric, measure=measure)
        means = means_of(sheet.rows, sheet.contest, score or (), by, baseline)
        if format == "json":
            answer = Means(
                table=list(means.means),
                shown=means.table(),
                scores=[each.key for each in means.metrics],
                by=list(means.by),
                baseline=means.baseline,
                metrics=list(scores_taken(sheet.rows, sheet.contest).values()),
            )
            text, suffix, kind = answer.model_dump_json(), "json", "application/json"
        else:
            made = f"Made with Noisescope {__version__}. {sheet.contest.settings}"
            ranking = ranking_of(sheet.rows, sheet.contest)
            notes = ["", ranking.conclusion] * (format == "text") + means.unsaid(ranking.notes)
            text, (suffix, kind) = means.written(format, [*notes, made]), _FILE_KINDS[format]
        headers = disposition(file_name(collection.name, "means", suffix))
        content = text.encode("utf-8-sig" if format == "csv" else "utf-8")
        return Response(content, headers=headers, media_type=kind)

    return await context.run(work, shared=False, background=measure)


@router.get(
    "/report",
    summary="Export its ranking and its table as a report",
    response_class=Response,
    responses={200: {"content": binary("text/html")}},
)
async def collection_report(
    collection: CollectionOf,
    context: Context,
    methods: Methods,
    metric: MetricKey = None,
    sort: Sort = None,
    score: Scores = None,
    by: By = None,
    baseline: Baseline = None,
    measure: Measure = True,
) -> Response:
    """It has the table of means if there is a manifest or a system, or if `score` is given."""

    def work() -> str:
        sheet = _Sheet.read(context, collection, methods, metric, sort, measure)
        has_means = score or sheet.sources
        means = (
            means_of(sheet.rows, sheet.contest, score or (), by, baseline) if has_means else None
        )
        return render_collection(sheet.overview(), sheet.rows, sheet.contest, means)

    page = await context.run(work, shared=False, background=measure)
    headers = disposition(file_name(collection.name, "report", "html"))
    return Response(page, headers=headers, media_type="text/html")


@router.get(
    "/enhanced",
    summary="Its files after a method, as a zip",
    response_class=Response,
    responses={200: {"content": binary("application/zip")}},
)
async def collection_sounds(
    collection: CollectionOf, context: Context, method: str = "two-way"
) -> Response:
    """Float32 WAV at each file's own rate and channels. `notes.txt` says what is missing."""
    audible_methods([method])
    finder = context.clip_finder

    def sound_of(clip_id: str) -> tuple[Sound, Sequence[Notice]]:
        given = Profiled.of(finder, finder.clip(clip_id), collection.profile_id)
        clip, values = given.clip, given.values(method)
        made = native_sound(context.store, context.passing_result, clip, method, values)
        shape = (0, made.n_samples, made.n_channels, context.store.channel_mask(clip.info))
        return Sound(partial(made.pieces, "output"), made.sample_rate, *shape), made.notices

    sheet = await context.run(partial(_Sheet.read, context, collection, ()), shared=False)
    remarks = (*sheet.remarks("unpaired"), *sheet.remarks("passed-over"))
    left_out = [f"{each.name}: {each.message}" for each in remarks if not each.has_row]
    left_out += filter(None, [await run_in_threadpool(profile_note, finder, collection, [method])])
    headers = disposition(file_name(collection.name, method, "zip"))
    chunks = context.stream(zip_of_sounds(sheet.rows, sound_of, left_out), background=True)
    return Stream(chunks, headers=headers, media_type="application/zip")


def _sources(collection: StoredCollection) -> Iterator[Remark]:
    rows = [file for file in collection.files if file.name is not None]
    for file in collection.files:
        if file.faults is not None:
            yield Remark(key=file.key, name=file.path, message=file.message, has_row=False)
    for name in collection.systems:
        n_paired = sum(isinstance(row.outputs.get(name), str) for row in rows)
        message = f"It has outputs for {n_paired} of the {len(rows)} recordings."
        if n_paired < len(rows):
            message += " An output needs its recording's name."
        yield Remark(key=system_key(name), name=name, message=message, has_row=False)


def _first_expiry(context: RequestContext, collection: StoredCollection) -> float | None:
    times = []
    for file in collection.files if context.settings.limits.expiry_s is not None else ():
        for source_id in rests_on(file.key):
            with suppress(Refusal):
                times.append(context.store.expires(source_id))
    return min(filter(None, times), default=None)
