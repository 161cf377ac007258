"""What a collection and `noisescope compare` measure on each file, and how they rank by it."""

import errno
from collections.abc import Callable, Collection, Container, Iterator, Mapping, Sequence
from typing import Self

from pydantic import Field

from noisescope.errors import InputError
from noisescope.evaluation.dnsmos import Dnsmos
from noisescope.evaluation.groups import Unit, unnamed_speakers
from noisescope.evaluation.items import AnyItem
from noisescope.evaluation.metrics import (
    ESTIMATES,
    RANKABLE,
    WER,
    WIDE_BAND_HZ,
    Metric,
    Noted,
    Scores,
    get_metric,
)
from noisescope.evaluation.quality import Quality, quality_of_result
from noisescope.evaluation.ranking import BASELINE, Sample, Standing, conclusion
from noisescope.evaluation.scoring import score_result
from noisescope.framework.method import Method
from noisescope.framework.result import Result
from noisescope.methods.registry import METHODS, get_method
from noisescope.notices import NOTICES
from noisescope.progress import Cancelled
from noisescope.record import Notice, Record

# Few, since DNSMOS costs far more than any method does.
DEFAULT_METHODS = (BASELINE, "two-way", "log-mmse")
DELAY_KEY = "delay_ms"  # among the scores of another tool's output
_NOTABLE_DELAY_MS = 0.05


class Scored(Noted):
    """One method on one file, under the keys of `METRICS`. A score that was not taken is absent."""

    scores: dict[str, float | None] = Field(default_factory=dict)
    error: Notice | None = None
    sample_rate: int | None = Field(default=None, description="The file's own.")
    heard: str | None = Field(default=None, description="With `wer`, the recogniser's words.")

    @classmethod
    def of(cls, measured: Scores | None = None, estimated: Quality | None = None) -> Self:
        found: list[tuple[str, float | None, Noted, str]] = []  # key, value, and its note's place
        if measured:
            values = measured.model_dump(exclude=set(Noted.model_fields))
            found += [(key, value, measured, key) for key, value in values.items()]
        if estimated:
            found.append(("estimated_snr_db", estimated.snr_db, estimated, "snr_db"))
        if estimated and estimated.note_codes.get("dnsmos") != "not-asked":
            for part in Dnsmos.model_fields:
                rating = estimated.dnsmos[part] if estimated.dnsmos else None
                found.append((f"dnsmos_{part}", rating, estimated, "dnsmos"))
        noted = [(key, source, own) for key, _, source, own in found if own in source.notes]
        return cls(
            scores={key: value for key, value, *_ in found},
            notes={key: source.notes[own] for key, source, own in noted},
            note_codes={key: source.note_codes[own] for key, source, own in noted},
        )

    def only(self, keys: Container[str]) -> Self:
        by_key = {name: self[name] for name in ("scores", *Noted.model_fields)}
        kept = {name: {k: v for k, v in each.items() if k in keys} for name, each in by_key.items()}
        return self.model_copy(update={**kept, "heard": self.heard if WER.key in keys else None})

    def __or__(self, other: Self) -> Self:
        joined = {name: self[name] | other[name] for name in ("scores", *Noted.model_fields)}
        heard = self.heard if other.heard is None else other.heard
        rate = other.sample_rate or self.sample_rate
        return self.model_copy(update={**joined, "heard": heard, "sample_rate": rate})

    def suffices(self, estimates: bool) -> bool:
        """Whether measuring again would add nothing, where `estimates` are or are not wanted."""
        return self.error is not None or not estimates or ESTIMATES[0].key in self.scores


class Comparison(Record):
    metric: Metric
    metrics: list[Metric] = Field(description="Those that these files can be ranked by.")
    ranking: list[Standing] = Field(description="Best first.")
    conclusion: str
    notes: list[str]
    note_codes: list[str] = Field(description="A code for each of the notes.")
    unit: Unit = Field(default="file", description="What the intervals take as independent.")


def audible_methods(ids: Sequence[str]) -> list[Method]:
    methods = [get_method(method_id) for method_id in dict.fromkeys(ids)]
    for method in methods:
        if not method.audio:
            others = ", ".join(each.id for each in METHODS.values() if each.audio)
            message = f"{method.id} gives no sound to score. Choose from: {others}."
            raise InputError(message, "no-audio")
    return methods


def choose_metric(key: str | None, n_references: int, n_files: int) -> Metric:
    """By default SI-SDR where every file has a reference, else DNSMOS, which needs none."""
    return get_metric(key or ("si_sdr_db" if 0 < n_references == n_files else "dnsmos_overall"))


def score_method(
    run: Callable[[], Result], estimates: bool = True, keys: Container[str] = RANKABLE
) -> Scored:
    """The scores of what `run` gives: against the reference if there is one, and the estimates."""
    try:
        result = run()
        measured = score_result(result, keys) if result.spectra.has_reference else None
        estimated = quality_of_result(result) if estimates else None
    except (Cancelled, OSError, MemoryError):
        raise
    except Exception as error:  # one method's fault must not cost the others' scores
        return Scored(error=_shortage_behind(error) or Notice.of_error(error))
    scored = Scored.of(measured, estimated).only(keys)
    return scored.model_copy(update={"sample_rate": result.spectra.recording.sample_rate})


def _shortage_behind(error: Exception) -> Notice | None:
    """A plug-in that has run out of room is not at fault, and nor is the file."""
    cause = error.__cause__
    if isinstance(cause, OSError) and cause.errno in (errno.ENOSPC, errno.EDQUOT):
        return Notice.of("storage-full", "The disk is full. Make room, and try again.")
    return Notice.of("out-of-memory") if isinstance(cause, MemoryError) else None


def name_of(label: str, outside: Container[str] = ()) -> str:
    """A method with settings, and another tool, go by their labels."""
    return METHODS[label].name if label in METHODS and label not in outside else label


def sample_of(
    files: Sequence[Mapping[str, Scored]],
    methods: Sequence[str],
    metric: Metric,
    items: Sequence[AnyItem] = (),
    outside: Container[str] = (),
) -> Sample:
    """Word errors are pooled over words, so there a file weighs as much as it has."""
    table = [{method: file[method].scores.get(metric.key) for method in methods} for file in files]
    n_words = [max(file[m].scores.get("n_words") or 0 for m in methods) for file in files]
    return Sample.of(table, methods, metric, items, outside, n_words if metric == WER else None)


def compare_methods(
    files: Sequence[Mapping[str, Scored]],
    methods: Sequence[str],
    metric: Metric,
    has_references: bool,
    items: Sequence[AnyItem] = (),
    outside: Collection[str] = (),
    baseline: str = BASELINE,
) -> Comparison:
    """Rank `methods` on `files`, and say what the ranking leaves out.

    `items` tell which files share a speaker or a sentence, and `outside` names the other tools.
    """
    sample = sample_of(files, methods, metric, items, outside)
    ranking = sample.standings(baseline)
    names = {method: name_of(method, outside) for method in methods}
    notes = [bias_of(metric)] if ranking and metric.favours else []
    notes += [
        *_gaps(files, ranking, metric, names, outside),
        *_notes_on_score(files, metric, names, items),
        *unnamed_speakers(items),
    ]
    notes += filter(None, (_delays(files, name) for name in outside))
    notes += _two_scales(files) if metric.key == "pesq" else []
    offered = [
        each
        for each in RANKABLE.values()
        if each == metric or (not each.on_request and (has_references or each in ESTIMATES))
    ]
    return Comparison(
        metric=metric,
        metrics=offered,
        unit=sample.units()[0],
        ranking=ranking,
        conclusion=conclusion(ranking, metric, names) if files else "",
        notes=[notice.message for notice in notes],
        note_codes=[notice.code for notice in notes],
    )


def bias_of(metric: Metric) -> Notice:
    """For a score that is made from one method's output."""
    name = get_method(str(metric.favours)).name
    message = f"{metric.title} is made from the output of {name}, so it favours that method."
    return Notice.of("favours-method", message)


def _gaps(
    files: Sequence[Mapping[str, Scored]],
    ranking: Sequence[Standing],
    metric: Metric,
    names: Mapping[str, str],
    outside: Container[str],
) -> Iterator[Notice]:
    if ranking and ranking[0].files < len(files):
        cause = {"sound": "enough speech", "text": "a text with words"}.get(
            metric.needs, "a clean reference and enough speech"
        )
        yield Notice.of(
            "fewer-files",
            f"{len(files) - ranking[0].files} of {len(files)} files are left out: "
            f"{metric.title} needs {cause}.",
        )
    failures = {each.method: each.failures for each in ranking}
    for method, name in names.items():
        error = next(filter(None, (file[method].error for file in files)), None)
        cause = f" {error.message}" if error else ""
        if failures.get(method):
            yield Notice.of(
                "not-scored",
                f"{name} has no score on {failures[method]} of the files, and gets the worst of "
                f"the others there{', or less' * (method in outside)}.{cause}",
            )
        elif method not in failures and (ranking or error):
            yield Notice.of("not-scored", f"{name} has no score on any file.{cause}")


def _two_scales(files: Sequence[Mapping[str, Scored]]) -> Iterator[Notice]:
    rates = [
        {each.sample_rate for each in file.values() if each.scores.get("pesq") is not None}
        for file in files
    ]
    narrow = [rate < WIDE_BAND_HZ for own in rates for rate in own if rate]
    if any(narrow) and not all(narrow):
        yield Notice.of(
            "two-scales",
            f"PESQ is narrow-band on {sum(narrow)} of {len(narrow)} files and wide-band on the "
            "others, so its means mix two scales. Rank each sample rate by itself.",
        )


def _delays(files: Sequence[Mapping[str, Scored]], name: str) -> Notice | None:
    delays = [file[name].scores.get(DELAY_KEY) or 0 for file in files]
    if not (moved := [delay for delay in delays if abs(delay) > _NOTABLE_DELAY_MS]):
        return None
    size = " to ".join(dict.fromkeys(f"{delay:z.1f}" for delay in (min(moved), max(moved))))
    message = f"{name}: a delay of {size} ms was taken out of {len(moved)} of {len(files)} files."
    return Notice.of("delay-removed", message)


def _notes_on_score(
    files: Sequence[Mapping[str, Scored]],
    metric: Metric,
    names: Mapping[str, str],
    items: Sequence[AnyItem],
) -> Iterator[Notice]:
    """What the files' own scores say of themselves, each kind of note once."""
    found: dict[tuple[str, str], list[tuple[int, str, str]]] = {}  # file, method and message
    for at, file in enumerate(files):
        for method in names:
            code = file[method].note_codes.get(metric.key, "")
            for place, line in enumerate(file[method].notes.get(metric.key, "").splitlines()):
                found.setdefault((code, line if place else ""), []).append((at, method, line))
    for (code, _), cases in found.items():
        if code == "too-little-speech":  # `_gaps` says so
            continue
        places, methods, messages = (dict.fromkeys(each) for each in zip(*cases, strict=True))
        about = metric.title
        if len(methods) < len(names):
            about += f" of {', '.join(names[method] for method in methods)}"
        if len(places) < len(files):
            about += f", on {len(places)} of {len(files)} files"
            if items:
                about += f" ({'such as ' * (len(places) > 1)}{items[min(places)].name})"
        message = next(iter(messages)) if len(messages) == 1 else NOTICES[code].meaning
        is_named = about == metric.title and message.startswith(about.split()[0])
        yield Notice.of(code, message if is_named else f"{about}: {message}")
