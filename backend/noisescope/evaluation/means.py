"""The table of means: each system's scores in each condition, tested against a baseline."""

from collections.abc import Container, Iterator, Mapping, Sequence
from itertools import compress

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from noisescope.errors import InputError
from noisescope.evaluation.comparison import Scored, sample_of
from noisescope.evaluation.groups import Unit, with_speakers
from noisescope.evaluation.items import AnyItem
from noisescope.evaluation.manifest import as_number, column_name
from noisescope.evaluation.metrics import WORD_ERRORS, Metric
from noisescope.evaluation.ranking import BASELINE, Interval
from noisescope.record import Record

SIGNIFICANCE = 0.05  # a corrected p-value under this counts as a difference
Condition = dict[str, str]


class Mean(Record):
    condition: Condition = Field(description="Empty for the whole set.")
    method: str
    metric: str
    mean: float
    low: float | None = Field(description="As in a ranking.")
    high: float | None
    n: int = Field(description="Files in the mean.")
    p_value: float | None = Field(description="Against the baseline, with Holm's correction.")
    p_uncorrected: float | None
    gain: Interval | None = Field(description="Its score less the baseline's.")
    failures: int = Field(description="Files on which it has no score, which count against it.")
    unit: Unit = Field(description="What the interval and the test take as independent.")
    n_units: int
    substitutions: int | None = Field(default=None, description="For `wer`, as the next three.")
    deletions: int | None = None
    insertions: int | None = None
    n_words: int | None = None


def table_of_means(
    items: Sequence[AnyItem],
    files: Sequence[Mapping[str, Scored]],
    methods: Sequence[str],
    metrics: Sequence[Metric],
    by: Sequence[str] = (),
    baseline: str = BASELINE,
    outside: Container[str] = (),
) -> list[Mean]:
    """`files` are the scores of `items`. The p-values of the whole table are one family."""
    conditions, means = list(_conditions(with_speakers(items), by)), []
    for metric in metrics:
        whole = sample_of(files, methods, metric, items, outside)
        whole_unit, whole_labels = whole.units()
        for condition, holds in conditions:
            sample = whole.within(holds)
            unit, labels = sample.units()
            # Where each speaker or sentence has one file, a mean over files is one over those.
            if unit == "file" and len({*compress(whole_labels, holds[whole.places])}) > 1:
                unit = whole_unit
            standings = {each.method: each for each in sample.standings(baseline)}
            for method in filter(standings.__contains__, methods):
                own = standings[method]
                scores = [files[at][method].scores for at in sample.places]
                means.append(
                    Mean(
                        condition=condition,
                        **{key: own[key] for key in Mean.model_fields.keys() & dict(own).keys()},
                        n=own.files,
                        p_value=None,
                        unit=unit,
                        n_units=len(set(labels)),
                        **(_counts(scores, sample.weights) if metric.needs == "text" else {}),
                    )
                )
    tested = [at for at, each in enumerate(means) if each.p_uncorrected is not None]
    corrected = holm(np.array([means[at].p_uncorrected for at in tested], float))
    for at, p_value in zip(tested, corrected.tolist(), strict=True):
        means[at] = means[at].model_copy(update={"p_value": p_value})
    return means


def holm(p_values: NDArray[np.float64]) -> NDArray[np.float64]:
    """Holm's (1979) correction, which holds however the tests depend on each other."""
    order, corrected = np.argsort(p_values), np.empty_like(p_values)
    corrected[order] = np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1))
    return np.minimum(corrected, 1)


def columns_of(items: Sequence[AnyItem]) -> list[str]:
    """What the items can be grouped by."""
    names = list(dict.fromkeys(name for item in items for name in item.conditions))
    return names + ["speaker"] * any(item.speaker for item in items)


def check_columns(items: Sequence[AnyItem], by: Sequence[str]) -> None:
    known = columns_of(items)
    for name in by:
        if column_name(name) not in known:
            remedy = f"Choose from: {', '.join(known)}." if known else "Give a manifest with one."
            raise InputError(f"There is no condition {name!r:.60}. {remedy}", "unknown-condition")


def value_of(item: AnyItem, name: str) -> str:
    column = column_name(name)
    return (item.speaker if column == "speaker" else item.conditions.get(column)) or ""


def _conditions(
    items: Sequence[AnyItem], by: Sequence[str]
) -> Iterator[tuple[Condition, NDArray[np.bool_]]]:
    """Every combination, and the margins of a table that has the last of `by` across it."""
    for names in dict.fromkeys(map(tuple, (by, by[:-1], by[-1:], ()))):
        values = [tuple(value_of(item, name) for name in names) for item in items]
        for chosen in sorted(set(values), key=lambda each: [*map(_order, each)]):
            holds = np.array([each == chosen for each in values])
            yield dict(zip(names, chosen, strict=True)), holds


def _order(value: str) -> tuple[bool, bool, float, str, str]:
    number = as_number(value)
    return not value, number is None, number or 0, value.casefold(), value


def _counts(
    scores: Sequence[Mapping[str, float | None]], n_words: NDArray[np.float64]
) -> dict[str, int]:
    """Where there is no transcript, every word is lost."""
    counts = {key: int(sum(each.get(key) or 0 for each in scores)) for key in WORD_ERRORS}
    counts["deletions"] += int(n_words[[each.get("wer") is None for each in scores]].sum())
    return counts | {"n_words": int(n_words.sum())}
