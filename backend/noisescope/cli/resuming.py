"""Scores a corpus by taking only what no earlier run has kept."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

import typer

from noisescope.cli.batch import Done, echo_notices, run_batch
from noisescope.cli.kept_scores import KeptScores, digest, folder_stamp, plugins_stamp, versions
from noisescope.cli.label_files import with_marks
from noisescope.cli.scoring import FileScores, Scoring
from noisescope.errors import InputError
from noisescope.evaluation.comparison import DELAY_KEY, Scored
from noisescope.evaluation.items import Item
from noisescope.evaluation.metrics import WAVEFORM_KEYS, WER, WORD_ERRORS
from noisescope.evaluation.systems import System
from noisescope.methods.registry import BUILT_IN, METHODS
from noisescope.record import Notice, Record

_WORD_KEYS = frozenset({WER.key, "n_words", *WORD_ERRORS})


class _Opened(Record):
    """What opening a file with its reference has shown."""

    has_reference: bool
    notices: list[Notice]


@dataclass
class _File:
    item: Item[Path]
    key: str | None = None
    opened: _Opened | None = None
    keys: dict[str, tuple[str, str]] = field(default_factory=dict)  # of a system's sound and words
    scored: dict[str, Scored] = field(default_factory=dict)
    wanted: dict[str, set[str]] = field(default_factory=dict)
    systems: dict[str, System] = field(default_factory=dict)  # with this file's own noise marks


def score_corpus(
    scoring: Scoring,
    items: Sequence[Item[Path]],
    keys: Collection[str],
    resume: bool,
    jobs: int | None,
    scheduler: str | None,
) -> list[Done[FileScores]]:
    with closing(KeptScores(resume)) as kept:
        files = list(_recalled(kept, scoring, items, keys))
        kept.close()
        pending = [file for file in files if file.wanted or not file.opened]
        n_kept = sum(
            not scored.error and label not in file.wanted
            for file in files
            for label, scored in file.scored.items()
        )
        if n_kept:
            whole = f"{n_kept} of {len(files) * len(scoring.systems)} results"
            typer.echo(f"{whole} are an earlier run's. --fresh takes them again.", err=True)
        for file in files:
            if file.opened and not file.wanted:
                echo_notices(file.item.name, file.opened.notices)
        work = [
            (partial(replace(scoring, systems=file.systems).score, file.wanted), file.item)
            for file in pending
        ]
        if scheduler and work:
            from noisescope.cli.remote import run_remotely

            outcomes = run_remotely(work, scheduler)
        else:
            outcomes = run_batch([(item.name, partial(job, item)) for job, item in work], jobs)
        errors = {}
        try:
            for file, done in zip(pending, outcomes, strict=True):
                if done.value:
                    _take_in(kept, file, done.value, done.warnings)
                errors[id(file)] = done.error
        except KeyboardInterrupt:
            again = "the same command" if resume else "it without --fresh"
            typer.echo(f"Stopped. To go on from here, run {again}.", err=True)
            raise
    shown = {*keys, DELAY_KEY, *(_WORD_KEYS if WER.key in keys else ())}
    return [_finished(file, errors.get(id(file)), scoring, shown) for file in files]


def _recalled(
    kept: KeptScores,
    scoring: Scoring,
    items: Sequence[Item[Path]],
    keys: Collection[str],
) -> Iterator[_File]:
    plugins, listener = plugins_stamp(), scoring.recogniser
    model = listener and listener.folder
    libraries = versions(("jiwer", "whisper-normalizer", "transformers"))
    of_listener = listener and listener.kind == "plug-in" and plugins
    hearing = digest(listener, model and folder_stamp(model), of_listener, libraries)
    for item in items:
        file = _File(item, scored={label: Scored(error=why) for label, why in item.absent.items()})
        sounds = [kept.content(path) for path in (item.recording, item.reference) if path]
        if all(sounds) and not item.error:
            file.key = digest(sounds, item.span_s, item.is_guessed, scoring.channel, scoring.limits)
            file.opened = kept.get(_Opened, file.key)
        needed = set(keys) - ({WER.key} if not item.text else set())
        if file.opened and not file.opened.has_reference:
            needed -= set(WAVEFORM_KEYS)
        _take_marks(file, scoring.systems)
        for label, system in file.systems.items():
            maker: object
            if system.method:
                is_ours = METHODS[system.method] is BUILT_IN.get(system.method)
                maker = system.method, sorted(system.values.items()), is_ours or plugins
            else:
                maker = kept.content(item.outputs[label])
            known = Scored()
            if file.key and maker:
                own = digest(file.key, maker)
                file.keys[label] = own, digest(own, hearing, item.text)
                for key in file.keys[label]:
                    known |= kept.get(Scored, key) or Scored()
            file.scored[label] = known
            if lacking := needed - known.scores.keys():
                file.wanted[label] = lacking
        yield file


def _take_marks(file: _File, systems: Mapping[str, System]) -> None:
    """They are read here, since a kept score depends on them, and a worker may have no disk."""
    item = file.item
    for label, system in systems.items():
        if label in item.absent:
            continue
        try:
            given = dict(system.values)
            values = given if item.error else with_marks(given, item.recording, item.span_s)
            file.systems[label] = replace(system, values=values)
        except InputError as error:
            file.scored[label] = Scored(error=Notice.of_error(error))
            typer.echo(f"Error: {item.name}: {label}: {error}", err=True)


def _take_in(kept: KeptScores, file: _File, news: FileScores, notices: Sequence[Notice]) -> None:
    """A failure is not kept, so the next run tries again."""
    file.opened = _Opened(has_reference=news.has_reference, notices=list(notices))
    for label, scored in news.methods.items():
        whole = file.scored[label] = scored if scored.error else file.scored[label] | scored
        if label in file.keys and not scored.error:
            sound = whole.only(whole.scores.keys() - _WORD_KEYS)
            kept.keep(file.keys[label][0], sound)
            if WER.key in scored.scores:
                kept.keep(file.keys[label][1], whole.only(_WORD_KEYS))
    if file.key:
        kept.keep(file.key, file.opened)


def _finished(
    file: _File, error: Notice | None, scoring: Scoring, keys: Collection[str]
) -> Done[FileScores]:
    if error or not file.opened:
        return Done(file.item.name, error=error)
    methods = {label: file.scored[label].only(keys) for label in scoring.systems}
    scores = FileScores(has_reference=file.opened.has_reference, methods=methods)
    return Done(file.item.name, scores)
