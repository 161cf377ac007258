"""The means of a table against a swept value or a condition, with their intervals."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from noisescope.evaluation.manifest import as_number
from noisescope.evaluation.means import Mean
from noisescope.evaluation.metrics import Metric
from noisescope.figures.drawing import Axis, Chart, Series, series

# Systems stand apart within a category. On a scale, that would shift their sloping lines.
_APART, _MOST_SPREAD = 0.1, 0.6
_MOST_TICKS = 10


class Line(NamedTuple):
    name: str
    colour: int | None  # none for a sweep, which stands for several rows
    means: Mapping[str, Mean]  # by their value on the axis


def means_chart(
    metric: Metric,
    x_title: str,
    y_title: str,
    lines: Sequence[Line],
    levels: Sequence[tuple[str, int, float]] = (),
) -> Chart:
    """`levels` are the name, colour and mean of the rows that the axis does not change."""
    values = list(dict.fromkeys(value for line in lines for value in line.means))
    numbers = {value: read for value in values if (read := as_number(value)) is not None}
    is_numeric = len(numbers) == len(values)
    places = numbers if is_numeric else {value: float(at) for at, value in enumerate(values)}
    ticks = sorted(set(places.values())) or [0.0]
    step = min(np.diff(ticks), default=1.0)
    apart = 0 if is_numeric else min(_APART, _MOST_SPREAD / len(lines))
    drawn: list[Series] = []
    for at, (name, colour, means) in enumerate(lines):
        shift = apart * (at - (len(lines) - 1) / 2)
        points = sorted(
            ((places[v] + shift, each) for v, each in means.items()), key=lambda p: p[0]
        )
        x, y = [place for place, _ in points], [each.mean for _, each in points]
        ends = np.array([(each.low, each.high, None) for _, each in points], float)
        parts = [
            series(name, "dots", "model", x, y),
            series("", "thin", "model", np.repeat(x, 3), ends),
            *[series("", "line", "model", x, y)] * is_numeric,
        ]
        drawn += [each.model_copy(update={"colour": colour}) for each in parts]
    for name, colour, mean in levels:
        level = series(name, "dashed", "other", [ticks[0], ticks[-1]], [mean, mean])
        drawn.append(level.model_copy(update={"colour": colour}))
    axis = Axis(title=x_title)
    if ticks[-1] - ticks[0] < _MOST_TICKS * step or not is_numeric:
        labels = [f"{tick:zg}".replace("-", "−") for tick in ticks] if is_numeric else values
        axis = Axis(title=x_title, labels=labels, places=ticks)
    return Chart(
        title=f"{metric.title} against {x_title}",
        caption="Bars are the table's 95% intervals.",
        x=axis,
        y=Axis(title=y_title),
        series=drawn,
    )
