"""Lays parts out as one figure of an exact size, with shared axes, colour bars and legend."""

import io
import textwrap
import threading
import warnings
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from os import PathLike
from pathlib import Path
from string import ascii_lowercase
from typing import Any

import matplotlib
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from noisescope.errors import InputError
from noisescope.figures.drawing import Chart, Series
from noisescope.reports.figure import Picture, on_shared_colours
from noisescope.reports.marks import Marks, Selection
from noisescope.reports.printing.charts import draw_chart, ink
from noisescope.reports.printing.parts import Part
from noisescope.reports.printing.pictures import draw_marks, draw_picture, label_bar
from noisescope.reports.printing.style import Format, PrintStyle, format_of

_MM_PER_INCH, _MM_PER_POINT = 25.4, 25.4 / 72
_MOST_PIXELS = 40e6
# In ems of the font: the width that earns a column, the least for a plot, and a mean letter's.
_COLUMN_EM, _LEAST_EM, _LETTER_EM = 26, 2.5, 0.56
_LINE_EM, _BAR_EM = 1.35, 0.8  # a line of a legend; the width of a colour bar
_METADATA: dict[str, dict[str, Any]] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}
# Matplotlib's settings are the process's own.
_DRAWING = threading.Lock()


@dataclass(frozen=True, eq=False)
class PrintedFigure:
    """A figure of an exact size. A notebook shows it."""

    parts: Sequence[Part]
    style: PrintStyle
    box: Selection | None = None
    marks: Marks | None = None

    def __post_init__(self) -> None:
        if not 0 < len(self.parts) <= len(ascii_lowercase):
            raise InputError(f"A figure takes 1 to 26 plots, and got {len(self.parts)}.")

    def save(self, path: str | PathLike[str]) -> None:
        """As SVG, PNG or PDF, by the name's ending."""
        Path(path).write_bytes(self.to_bytes(format_of(Path(path))))

    def to_bytes(self, format: Format = "svg") -> bytes:
        file = io.BytesIO()
        with _DRAWING, matplotlib.rc_context(), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "constrained_layout not applied")  # refused below
            matplotlib.rcdefaults()
            matplotlib.rcParams.update(_settings(self.style))
            try:
                sheet = _Sheet(self.parts, self.style, self.box)
                if self.marks:
                    sheet.add_marks(self.marks)
                sheet.figure.savefig(file, format=format, metadata=_METADATA.get(format))
            except InputError:
                raise
            except (ValueError, TypeError, IndexError, OverflowError) as error:  # a caller's chart
                raise InputError(f"A chart cannot be drawn: {error}. Check its values.") from error
            sheet.check_room()
        return file.getvalue()

    def _repr_svg_(self) -> str:
        return self.to_bytes().decode()


def _settings(style: PrintStyle) -> dict[Any, Any]:
    return {
        "font.size": style.font_size,
        "font.sans-serif": ["DejaVu Sans", "Arial", "Helvetica"],
        "text.parse_math": False,
        "svg.fonttype": "none",
        "svg.hashsalt": "noisescope",
        "pdf.fonttype": 42,
        "axes.titlesize": "medium",
        "axes.titlelocation": "left",
        "axes.titlepad": 0.45 * style.font_size,
        "axes.labelpad": 2,
        "axes.linewidth": 0.5,
        "axes.axisbelow": True,
        "axes.formatter.useoffset": False,
        "legend.frameon": False,
        "legend.handlelength": 1.6,
        "legend.handletextpad": 0.5,
        "legend.columnspacing": 1.2,
        "legend.labelspacing": 0.25,
        "legend.borderaxespad": 0.1,
        **{
            f"{axis}tick.{name}": value
            for axis in "xy"
            for name, value in {"major.size": 2, "major.width": 0.5, "major.pad": 1.5}.items()
        },
    }


def _printable(text: str) -> str:
    return "".join(filter(str.isprintable, text))


class _Sheet:
    def __init__(self, parts: Sequence[Part], style: PrintStyle, box: Selection | None) -> None:
        self.style, self.em = style, style.font_size * _MM_PER_POINT
        pictures = iter(on_shared_colours([p.drawn for p in parts if isinstance(p.drawn, Picture)]))
        self.parts = [
            replace(part, drawn=next(pictures)) if isinstance(part.drawn, Picture) else part
            for part in parts
        ]
        to_suit = min(3, max(1, int(style.width / self.em / _COLUMN_EM)))
        to_suit = 2 if (len(parts), to_suit) == (4, 3) else to_suit
        if all(isinstance(part.drawn, Picture) for part in parts) and len(parts) % to_suit:
            to_suit = 1
        self.columns = min(len(parts), style.columns or to_suit)
        self.cell_mm = style.width / self.columns
        self.rows = [
            range(first, min(first + self.columns, len(parts)))
            for first in range(0, len(parts), self.columns)
        ]
        heights = [max(self._plot_height(self.parts[at]) for at in row) for row in self.rows]
        has_keys = any(isinstance(part.drawn, Chart) for part in parts)
        around = self.em * (len(heights) * (5 if has_keys else 2.5) + 3)
        size = [mm / _MM_PER_INCH for mm in (style.width, style.height or sum(heights) + around)]
        if size[0] * size[1] * style.dpi**2 > _MOST_PIXELS:
            raise InputError("The figure would be too large. Lower its size, or its dpi.")
        self.figure = Figure((size[0], size[1]), style.dpi, layout="constrained")
        self.figure.set_layout_engine("constrained", w_pad=0.02, h_pad=0.02, wspace=0.03)
        grid = self.figure.add_gridspec(len(heights), self.columns, height_ratios=heights)
        self.axes = [self.figure.add_subplot(grid[at]) for at in range(len(parts))]
        keys = []
        for at, (part, axes) in enumerate(zip(self.parts, self.axes, strict=True)):
            if isinstance(part.drawn, Picture):
                most_ticks = max(2, int(heights[at // self.columns] / self.em / 2))
                draw_picture(axes, part.drawn, box, most_ticks)
            else:
                keys.append((axes, draw_chart(axes, part.drawn)))
            axes.set_title(self._title(at))
        self._share_axes()
        self._add_colour_bars(heights)
        self._add_legends(keys)

    def _plot_height(self, part: Part) -> float:
        chart = part.drawn if isinstance(part.drawn, Chart) else None
        if chart and chart.square:
            return min(self.cell_mm - 5 * self.em, 20 * self.em)
        share = 0.28 if chart is None else 0.2 if chart.strip else 0.42
        return max(
            share * min(self.cell_mm, 45 * self.em), (5 if chart and chart.strip else 9) * self.em
        )

    def _title(self, at: int) -> str:
        letter = f"({ascii_lowercase[at]})" * (len(self.parts) > 1)
        words = _printable(self.parts[at].title) * self.style.titles
        letters = max(8, int((self.cell_mm / self.em - 5) / _LETTER_EM))
        return textwrap.fill(f"{letter} {words}".strip(), letters, max_lines=4, placeholder="…")

    def _share_axes(self) -> None:
        """An axis is labelled once, under or left of the plots that have it alike."""

        def upright(axes: Axes) -> Hashable:
            return (
                axes.get_ylabel(),
                axes.get_ylim(),
                *(t.get_text() for t in axes.get_yticklabels()),
            )

        timed = [axes for axes in self.axes if axes.get_xlabel() == "Time (s)"]
        if shown := [axes.get_xlim() for axes in timed if axes.images]:
            for axes in timed:
                axes.set_xlim(min(low for low, _ in shown), max(high for _, high in shown))
        free = [
            axes
            for axes, part in zip(self.axes, self.parts, strict=True)
            if isinstance(part.drawn, Chart) and part.drawn.y.range is None
        ]
        for title in {axes.get_ylabel() for axes in free}:
            alike = [axes for axes in free if axes.get_ylabel() == title]
            lows, highs = zip(*(axes.get_ylim() for axes in alike), strict=True)
            for axes in alike:
                axes.set_ylim(min(lows), max(highs))
        across = [(axes.get_xlabel(), axes.get_xlim()) for axes in self.axes]
        down = [upright(axes) for axes in self.axes]
        for at, axes in enumerate(self.axes):
            if across[at : at + 1] == across[at + self.columns : at + self.columns + 1]:
                axes.set_xlabel("")
                axes.tick_params(labelbottom=False)
            if at % self.columns and down[at] == down[at - 1]:
                axes.set_ylabel("")
                axes.tick_params(labelleft=False)

    def _add_colour_bars(self, heights: list[float]) -> None:
        """One for each block of neighbours that have the same colours."""

        def colours(at: int) -> Hashable:
            drawn = self.parts[at].drawn
            return (drawn.scale, drawn.unit) if isinstance(drawn, Picture) else None

        every = range(len(self.parts))
        blocks: list[list[int]] = []
        if len({*map(colours, every)}) == 1:
            blocks = [[*every]] if colours(0) else []
        else:
            for key, group in (run for row in self.rows for run in groupby(row, colours)):
                run = [*group]
                over = [at - self.columns for at in run]
                above = (b for b in blocks if colours(b[0]) == key and b[-len(run) :] == over)
                block = next(
                    (b for b in above if b[0] % self.columns == run[0] % self.columns), None
                )
                if block:
                    block += run
                elif key:
                    blocks.append(run)
        for block in blocks:
            tall = sum(heights[row] + 2 * self.em for row in {at // self.columns for at in block})
            n_columns = len({at % self.columns for at in block})
            first, picture = self.axes[block[0]], self.parts[block[0]].drawn
            assert isinstance(picture, Picture)
            bar = self.figure.colorbar(
                first.images[0],
                ax=[self.axes[at] for at in block],
                aspect=(tall / self.em - 2) / _BAR_EM,
                pad=0.02 / n_columns,
            )
            label_bar(bar, picture)

    def _add_legends(self, keys: list[tuple[Axes, list[tuple[Series, Artist]]]]) -> None:
        """One under the figure, if it holds for every plot. Else each has its own."""
        entries = {
            (each.name, (each.shape, ink(each))): artist for _, own in keys for each, artist in own
        }
        names = [_printable(name) for name, _ in entries]
        is_plain = all(len(own) >= len(entries) for _, own in keys if own) and len(keys) == len(
            self.parts
        )
        if entries and is_plain:
            n_rows, n_columns = self._legend_grid(names, self.style.width)
            self.figure.legend(
                [*entries.values()], names, loc="outside lower center", ncols=n_columns
            )
            self._grow(n_rows - 1)
            return
        lines = dict.fromkeys(self.axes, 0)
        for axes, own in keys:
            if names := [_printable(each.name) for each, _ in own]:
                lines[axes], n_columns = self._legend_grid(names, self.cell_mm - 8 * self.em)
                axes.legend(
                    [artist for _, artist in own],
                    names,
                    ncols=n_columns,
                    loc="lower left",
                    bbox_to_anchor=(0, 1),
                    borderpad=0.1,
                )
        for row in self.rows:
            for at in row:
                pad = (0.45 + _LINE_EM * lines[self.axes[at]]) * self.style.font_size
                self.axes[at].set_title(self._title(at), pad=pad)
            self._grow(max(1, *(lines[self.axes[at]] for at in row)) - 1)

    def _legend_grid(self, names: list[str], room_mm: float) -> tuple[int, int]:
        """Its rows and its columns."""
        most = max(1, int(room_mm / self.em / (3 + _LETTER_EM * max(map(len, names)))))
        n_rows = -(-len(names) // most)
        return n_rows, -(-len(names) // n_rows)

    def _grow(self, lines: int) -> None:
        if self.style.height is None:
            more = _LINE_EM * lines * self.em / _MM_PER_INCH
            self.figure.set_figheight(self.figure.get_figheight() + more)

    def add_marks(self, marks: Marks) -> None:
        """On paper a band is too thin to hold its name, so a key stands over the figure."""
        key: dict[str, Artist] = {}
        for part, axes in zip(self.parts, self.axes, strict=True):
            if isinstance(part.drawn, Picture):
                key = draw_marks(axes, marks)
        if key:
            n_rows, n_columns = self._legend_grid([*key], self.style.width)
            self.figure.legend([*key.values()], [*key], loc="outside upper right", ncols=n_columns)
            self._grow(n_rows)

    def check_room(self) -> None:
        """Once it has been drawn."""
        width, height = self.figure.get_size_inches() * _MM_PER_INCH
        boxes = [axes.get_position(original=True) for axes in self.axes]
        least = min(min(box.width * width, box.height * height) for box in boxes)
        is_laid_out = boxes[0].x0 != self.figure.subplotpars.left
        if not is_laid_out or least < _LEAST_EM * self.em:
            raise InputError(
                f"{len(boxes)} plot{'s do' if len(boxes) > 1 else ' does'} not fit in {width:.0f} "
                f"by {height:.0f} mm at {self.style.font_size:g} pt. Choose a larger figure, a "
                "smaller font or fewer columns."
            )
