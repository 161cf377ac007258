"""Lessons, the glossary, and the figures that lessons draw on a clip."""

from collections.abc import Awaitable, Callable
from typing import Annotated, Any

from fastapi import APIRouter, Query

from noisescope.record import Record
from noisescope.server.dependencies import Bench, ClipOf
from noisescope.server.problems import Refusal
from noisescope.teaching.content.glossary import Entry
from noisescope.teaching.content.lesson import Lesson
from noisescope.teaching.content.library import Fault, Library, load_library, own_folder
from noisescope.teaching.content.node import Text
from noisescope.teaching.excerpt import EXCERPT_S, Excerpt
from noisescope.teaching.figures.drawing import Drawing
from noisescope.teaching.figures.kind import Kind
from noisescope.teaching.figures.registry import KINDS, draw
from noisescope.teaching.suitability import Need, unmet_needs

router = APIRouter(prefix="/api", tags=["Teaching"])


class Listing(Record):
    id: str
    title: str
    summary: Text
    paper: str | None
    minutes: int | None
    n_steps: int


class Contents(Record):
    lessons: list[Listing]
    faults: list[Fault]
    excerpt_s: float  # figures use this much of a clip's start


class Suitability(Record):
    unmet: dict[Need, str]


async def _library(bench: Bench) -> Library:
    return await bench.run(lambda: load_library(own_folder(bench.settings.data_dir)))


@router.get("/lessons", summary="The lessons, and the faults of any file that was left out")
async def lessons(bench: Bench) -> Contents:
    library = await _library(bench)
    listings = [
        Listing(n_steps=len(lesson.steps), **lesson.model_dump(exclude={"steps"}))
        for lesson in library.lessons.values()
    ]
    return Contents(lessons=listings, faults=library.faults, excerpt_s=EXCERPT_S)


@router.get("/lessons/{lesson_id}", summary="One lesson's steps")
async def lesson(lesson_id: str, bench: Bench) -> Lesson:
    library = await _library(bench)
    if lesson_id not in library.lessons:
        known = ", ".join(library.lessons)
        raise Refusal(404, "no-such-lesson", f"There is no such lesson. Choose from: {known}.")
    return library.lessons[lesson_id]


@router.get("/glossary", summary="Every entry of the glossary")
async def glossary(bench: Bench) -> list[Entry]:
    return (await _library(bench)).glossary


@router.get("/clips/{clip_id}/suitability", summary="Which needs of a lesson a clip does not meet")
async def suitability(clip: ClipOf, bench: Bench) -> Suitability:
    def work() -> Suitability:
        has_digits = bool(clip.info.digits) if clip.info.digits or clip.info.text else None
        return Suitability(unmet=unmet_needs(Excerpt(clip.recording), has_digits=has_digits))

    return await bench.run(work)


def _figure_route(kind: Kind) -> Callable[..., Awaitable[Drawing]]:
    async def figure(clip: ClipOf, bench: Bench, settings: Any) -> Drawing:
        return await bench.run(lambda: draw(kind, clip.recording, settings))

    figure.__annotations__["settings"] = Annotated[kind.settings, Query()]
    return figure


for _kind in KINDS.values():
    router.add_api_route(
        f"/clips/{{clip_id}}/figures/{_kind.name}",
        _figure_route(_kind),
        name=f"figure_{_kind.name.replace('-', '_')}",
        summary=_kind.summary,
    )
