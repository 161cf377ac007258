"""What `compare` prints: rows, the table of means, the ranking, and how to repeat the run."""

import json
import platform
import shlex
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import typer
from rich.console import Console
from rich.text import Text

from noisescope import __version__
from noisescope.cli.batch import Done
from noisescope.cli.inputs import shown
from noisescope.cli.kept_scores import versions
from noisescope.cli.manifests import MIX_SETTINGS
from noisescope.cli.outputs import replacing
from noisescope.cli.scoring import FileScores, Scoring
from noisescope.csv_text import to_csv
from noisescope.evaluation.comparison import Comparison, Scored
from noisescope.evaluation.items import Item
from noisescope.evaluation.metrics import RANKABLE
from noisescope.evaluation.systems import Sweep
from noisescope.framework.parameters import parse
from noisescope.methods.registry import get_method
from noisescope.record import Record
from noisescope.reports.means import MeansTable, plain_value
from noisescope.reports.printing.style import PrintStyle, format_of
from noisescope.reports.standings import standings_table

_LIBRARY_OF = {"pesq": "pesq", "dnsmos_overall": "speechmos"}


class Provenance(Record):
    command: str
    versions: dict[str, str]
    settings: dict[str, dict[str, Any]]  # each method's, with the defaults filled in
    recogniser: str | None
    seed: int | None  # that `mix` made the test set with. Scoring draws nothing at random

    @classmethod
    def of(
        cls, words: Sequence[object], files: Sequence[Path], scoring: Scoring, keys: Sequence[str]
    ) -> "Provenance":
        libraries = ["numpy", "scipy", "soxr", *(_LIBRARY_OF[k] for k in keys if k in _LIBRARY_OF)]
        name = None
        if listener := scoring.recogniser:
            name, folder = listener.name, listener.folder
            libraries += ["jiwer", "whisper-normalizer", *["transformers", "torch"] * bool(folder)]
            if folder and folder.parent.name == "snapshots":
                name += f" at revision {folder.name}"
        own = {"noisescope": __version__, "python": platform.python_version()}
        return cls(
            command=shown(shlex.join(["noisescope", "compare", *map(str, words)])),
            versions=own | versions(libraries),
            settings={
                label: parse(get_method(each.method).parameters, each.values).model_dump(
                    mode="json"
                )
                for label, each in scoring.systems.items()
                if each.method
            },
            recogniser=name and shown(name),
            seed=next((seed for path in files if (seed := _seed_beside(path)) is not None), None),
        )

    @property
    def lines(self) -> list[str]:
        listed = ", ".join(f"{name} {version}" for name, version in self.versions.items())
        seed = "none, as scoring draws nothing at random"
        return [
            f"To repeat: {self.command}",
            f"Versions: {listed}. Settings that are not named are this version's defaults.",
            *([f"Recogniser: {self.recogniser}."] if self.recogniser else []),
            f"Seed: {seed if self.seed is None else f'{self.seed}, of the test set'}.",
        ]


def file_rows(
    items: Sequence[Item[Path]], outcomes: Sequence[Done[FileScores]], methods: Sequence[str]
) -> Iterator[dict[str, Any]]:
    for item, done in zip(items, outcomes, strict=True):
        for method in methods:
            scored = done.value.methods[method] if done.value else Scored(error=done.error)
            yield {
                "file": item.name,
                "method": method,
                **scored.model_dump(include={"scores", "notes", "note_codes"}),
                "error": scored.error and scored.error.model_dump(include={"code", "message"}),
                **({"conditions": dict(item.conditions)} if item.conditions else {}),
                **({"speaker": item.speaker} if item.speaker else {}),
                **({} if scored.heard is None else {"heard": scored.heard}),
            }


def rows_as_csv(rows: Sequence[Mapping[str, Any]]) -> str:
    """The released columns keep their places, and the newer ones follow."""
    fixed = ["file", "method", *(key for key in RANKABLE if key != "estoi"), "error"]
    lines = [
        {
            **row["scores"],
            **{key: row[key] for key in ("file", "method", "speaker", "heard") if key in row},
            "error": row["error"] and row["error"]["message"],
            **({"score_notes": _once_each(row["notes"])} if row["notes"] else {}),
        }
        for row in rows
    ]
    taken = {*fixed, *(key for line in lines for key in line)}
    for line, row in zip(lines, rows, strict=True):
        for name, value in row.get("conditions", {}).items():
            line[f"condition_{name}" if name in taken else name] = plain_value(value)
    return to_csv(list(dict.fromkeys([*fixed, *(key for line in lines for key in line)])), lines)


def _once_each(notes: Mapping[str, str]) -> str:
    return " ".join(dict.fromkeys(line for note in notes.values() for line in note.splitlines()))


def print_json(
    rows: Sequence[object], comparison: Comparison, table: MeansTable, provenance: Provenance
) -> None:
    answer = {
        "rows": rows,
        **comparison.model_dump(include={"ranking", "conclusion", "notes", "note_codes"}),
        "table": [each.model_dump() for each in table.means],
        "provenance": provenance.model_dump(),
    }
    typer.echo(json.dumps(answer, indent=1, allow_nan=False))


def print_ranking(comparison: Comparison, *, with_table: bool, aside: bool) -> None:
    console, table = Console(stderr=aside, highlight=False), standings_table(comparison, by_id=True)
    if table.rows and with_table:
        console.print(Text(table.as_text() + "\n"), soft_wrap=True)
    console.print(
        Text(
            comparison.conclusion
            or "No file could be scored. See each file's message for the cause.",
            "bold",
        ),
        soft_wrap=True,
    )
    for note in table.notes if with_table else comparison.notes:
        console.print(Text(note, "yellow" if note in comparison.notes else "dim"), soft_wrap=True)


def write_plots(
    target: Path,
    table: MeansTable,
    sweeps: Sequence[Sweep],
    provenance: Provenance,
    style: PrintStyle,
) -> None:
    if target.suffix.lower() != ".html":
        from noisescope.reports.printing.parts import Part
        from noisescope.reports.printing.sheet import PrintedFigure

        figure = PrintedFigure([*map(Part.of_chart, table.charts(sweeps))], style)
        with replacing(target) as draft:
            draft.write_bytes(figure.to_bytes(format_of(target)))
        return
    from noisescope.reports.markup import tag
    from noisescope.reports.page import standalone_page
    from noisescope.reports.plots import still_plot

    parts = [(chart.title, still_plot(chart, legend=True)) for chart in table.charts(sweeps)]
    parts.append(("The table", table.table().as_html("means")))
    cards = (tag("section", tag("h2", title), part, class_="card") for title, part in parts)
    footer = (tag("p", line, class_="table-note") for line in provenance.lines)
    page = standalone_page("Comparison", tag("main", tag("h1", "Comparison"), *cards, *footer))
    with replacing(target) as draft:
        draft.write_text(page, "utf-8")


def _seed_beside(manifest: Path) -> int | None:
    with suppress(OSError, ValueError, KeyError, TypeError):
        folder = manifest if manifest.is_dir() else manifest.parent
        return int(json.loads((folder / MIX_SETTINGS).read_bytes())["seed"])
    return None
