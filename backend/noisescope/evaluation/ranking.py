"""Ranks methods by one score over many files. Every interval is paired, and holds 95%."""

import math
from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field
from scipy.special import stdtr, stdtrit

from noisescope.evaluation.groups import Grouping, Unit, groupings_of
from noisescope.evaluation.items import AnyItem
from noisescope.evaluation.metrics import WER, Metric
from noisescope.record import Record

Floats = NDArray[np.float64]

BASELINE = "none"
_NO_DIFFERENCE = 1e-9  # rounding, as between a sound and its copy
_UPPER_TAIL = 0.975


class Interval(Record):
    """One file gives no interval."""

    mean: float
    low: float | None
    high: float | None


class Standing(Record):
    method: str
    metric: str
    mean: float
    low: float | None = Field(description="Of the mean, with each file's own level taken out.")
    high: float | None
    wins: int = Field(description="Files on which it beats every other method.")
    files: int = Field(description="Files in the mean: the same ones for every method.")
    failures: int = Field(description="Files on which it has no score, and is given the worst.")
    gain: Interval | None = Field(description="Its score less the unprocessed one, if ranked.")
    versus_best: Interval | None = Field(description="Its score less the first method's.")
    p_uncorrected: float | None = Field(default=None, description="Of the paired test of `gain`.")


@dataclass(frozen=True, eq=False)
class Sample:
    """The scores that a ranking rests on: of the files and the methods that have any."""

    metric: Metric
    methods: Sequence[str]
    groupings: Sequence[Grouping]  # of all the files, from the coarsest
    places: NDArray[np.intp]  # of these files among all
    scores: Floats  # (n_files, n_methods), with failures filled in
    failed: NDArray[np.bool_]
    weights: Floats

    @classmethod
    def of(
        cls,
        files: Sequence[Mapping[str, float | None]],
        methods: Sequence[str],
        metric: Metric,
        items: Sequence[AnyItem] = (),
        outside: Container[str] = (),
        weights: Sequence[float] | None = None,
    ) -> Self:
        """A method with no score on a file gets the worst that another has there.

        An `outside` system's missing file also falls as far below that as the system ever does,
        so that even the worst system cannot gain by leaving files out.
        """
        table = np.array([[file.get(method) for method in methods] for file in files], dtype=float)
        table = table.reshape(len(files), len(methods))
        known = np.isfinite(table)
        places, columns = np.flatnonzero(known.any(axis=1)), np.flatnonzero(known.any(axis=0))
        sign = 1 if metric.higher_is_better else -1
        failed = ~known[np.ix_(places, columns)]
        merit = np.where(failed, np.inf, sign * table[np.ix_(places, columns)])
        filled = np.where(failed, merit.min(axis=1, keepdims=True, initial=np.inf), merit)
        ranked = [methods[column] for column in columns.tolist()]
        for at in (at for at, method in enumerate(ranked) if method in outside):
            others = np.delete(merit, at, axis=1).min(axis=1, initial=np.inf)
            both = ~failed[:, at] & np.isfinite(others)
            lowered = others[failed[:, at]] + (merit[both, at] - others[both]).min(initial=0)
            floor = -np.inf if metric.lowest is None else metric.lowest
            filled[failed[:, at], at] = np.minimum(lowered.clip(floor), others[failed[:, at]])
        if metric == WER:
            filled = np.where(failed, np.minimum(filled, -100), filled)
        counts = np.ones(len(files)) if weights is None else np.array(weights, float)
        scores = sign * filled + 0.0
        return cls(metric, ranked, groupings_of(items), places, scores, failed, counts[places])

    def within(self, holds: NDArray[np.bool_]) -> Self:
        """`holds` says of each of all the files whether it stays."""
        kept = holds[self.places]
        names = ("places", "scores", "failed", "weights")
        return replace(self, **{name: getattr(self, name)[kept] for name in names})

    def units(self) -> tuple[Unit, list[str]]:
        """What counts as independent, and which of those each file belongs to."""
        for unit, names in self.groupings:
            labels = [names[at] or f"\0{at}" for at in self.places]
            if 1 < len(set(labels)) < len(labels):
                return unit, labels
        return "file", [str(at) for at in self.places]

    def standings(self, baseline: str = BASELINE) -> list[Standing]:
        """Best first. Equal means keep the methods' order."""
        if not self.scores.size:
            return []
        sign = 1 if self.metric.higher_is_better else -1
        merit = np.where(self.failed, -np.inf, sign * self.scores)
        is_top = merit == merit.max(axis=1, keepdims=True)
        wins = (is_top & (is_top.sum(axis=1, keepdims=True) == 1)).sum(axis=0)
        scores = _by_unit(self.scores, self.weights, self.units()[1])
        order = np.argsort(-sign * scores.mean(axis=0), kind="stable")
        centred = _without_file_levels(scores)

        def difference(column: int, other: int | None) -> Interval | None:
            is_void = other in (None, column)
            return None if is_void else _interval(scores[:, column] - scores[:, other])

        base = self.methods.index(baseline) if baseline in self.methods else None
        return [
            Standing(
                method=self.methods[column],
                metric=self.metric.key,
                **_interval(centred[:, column], 0 if self.metric == WER else -np.inf).model_dump(),
                wins=int(wins[column]),
                files=len(self.scores),
                failures=int(self.failed[:, column].sum()),
                gain=difference(column, base),
                versus_best=difference(column, order[0]),
                p_uncorrected=(
                    None if base in (None, column) else _p(scores[:, column] - scores[:, base])
                ),
            )
            for column in order
        ]


def rank(
    files: Sequence[Mapping[str, float | None]], methods: Sequence[str], metric: Metric
) -> list[Standing]:
    """The methods that have any score, best first. `files` has each method's score on each."""
    return Sample.of(files, methods, metric).standings()


def conclusion(ranking: Sequence[Standing], metric: Metric, names: Mapping[str, str]) -> str:
    """What the ranking allows one to say, in a sentence. `names` has each method's."""
    if not ranking:
        return f"No file has a score for {metric.title}."
    best, n_files = names[ranking[0].method], ranking[0].files
    files = "on 1 file" if n_files == 1 else f"on average over {n_files} files"
    basis = f"by {metric.title} {files}"
    if len(ranking) == 1:
        return f"Only {best} is scored, {basis}."
    if n_files == 1:
        return f"{best} leads {basis}, which is too few to be sure."
    close = [names[each.method] for each in ranking[1:] if _may_be_zero(each.versus_best)]
    if close:
        rivals = listed(close)
        return f"{best} leads {basis}, but is too close to call against {rivals}."
    if ranking[0].method == metric.favours:
        return f"{best} leads {basis}, but that score is made from its own output."
    return f"{best} is best {basis}."


def _may_be_zero(gap: Interval | None) -> bool:
    return gap is None or gap.low is None or gap.high is None or gap.low <= 0 <= gap.high


def _without_file_levels(scores: NDArray[np.float64]) -> NDArray[np.float64]:
    """(n_files, n_methods) with the same means, as in Cousineau's method with Morey's factor."""
    n_methods = scores.shape[1]
    if n_methods == 1:
        return scores
    means = scores.mean(axis=0)
    residuals = scores - means - (scores - means).mean(axis=1, keepdims=True)
    return means + residuals * math.sqrt(n_methods / (n_methods - 1))


def _interval(values: NDArray[np.float64], least: float = -np.inf) -> Interval:
    """Student's t, which unlike a bootstrap is not too narrow on a handful of files."""
    mean, count = float(values.mean()), len(values)
    if count < 2:
        return Interval(mean=mean, low=None, high=None)
    reach = float(stdtrit(count - 1, _UPPER_TAIL) * values.std(ddof=1) / math.sqrt(count))
    return Interval(mean=mean, low=max(mean - reach, least), high=mean + reach)


def _p(differences: Floats) -> float | None:
    """Of the two-sided paired t test, which agrees with `_interval`."""
    if len(differences) < 2:
        return None
    mean, error = abs(differences.mean()), differences.std(ddof=1) / math.sqrt(len(differences))
    if mean < _NO_DIFFERENCE:
        return 1.0
    return float(2 * stdtr(len(differences) - 1, -mean / error)) if error else 0.0


def _by_unit(scores: Floats, weights: Floats, labels: Sequence[str]) -> Floats:
    """(n_units, n_methods), whose mean is the files' weighted one: the jackknife's pseudo-values.

    Where the units weigh the same, these are simply their means.
    """
    _, unit_of = np.unique(labels, return_inverse=True)
    shares = np.bincount(unit_of, weights)[:, None]
    if len(shares) == len(scores) and not np.ptp(weights):
        return scores
    mean = np.average(scores, axis=0, weights=weights)
    if len(shares) == 1:
        return mean[None]
    excess = np.zeros((len(shares), scores.shape[1]))
    np.add.at(excess, unit_of, weights[:, None] * (scores - mean))
    pulls = (len(shares) - 1) * excess / (shares.sum() - shares)
    return mean + pulls - pulls.mean(axis=0)


def listed(names: Sequence[str]) -> str:
    """As "a, b and c"."""
    return " and ".join(filter(None, (", ".join(names[:-1]), *names[-1:])))
