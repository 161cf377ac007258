"""A figure that the page hands to a report. Importing this does not load Plotly."""

from pydantic import Field, JsonValue

from noisescope.record import Record


class Chart(Record):
    """A ready Plotly figure, for what the page draws and no layer holds."""

    data: list[dict[str, JsonValue]] = Field(min_length=1, max_length=100)
    layout: dict[str, JsonValue] = Field(default_factory=dict)
