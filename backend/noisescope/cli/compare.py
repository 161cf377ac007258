"""`noisescope compare`: which system is best for these recordings, and the table that shows it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from enum import StrEnum
from pathlib import Path
from typing import Annotated, cast

import typer

from noisescope.cli.batch import Done, Jobs
from noisescope.cli.compare_output import (
    Provenance,
    file_rows,
    print_json,
    print_ranking,
    rows_as_csv,
    write_plots,
)
from noisescope.cli.inputs import Channel, Files, NoLimits, find_inputs, limits_for, shown
from noisescope.cli.items import echo_unpaired, find_items, with_text
from noisescope.cli.kept_scores import plugin_files
from noisescope.cli.resuming import score_corpus
from noisescope.cli.scoring import FileScores, Scoring
from noisescope.errors import InputError
from noisescope.evaluation.comparison import (
    DEFAULT_METHODS,
    audible_methods,
    choose_metric,
    compare_methods,
)
from noisescope.evaluation.items import Item
from noisescope.evaluation.means import check_columns, table_of_means
from noisescope.evaluation.metrics import ESTIMATES, RANKABLE, WER, Metric, get_metric
from noisescope.evaluation.ranking import BASELINE
from noisescope.evaluation.systems import Sweep, System, pair_outputs, parse_method, parse_sweep
from noisescope.framework.parameters import DEFAULT_MAX_RATE_HZ
from noisescope.methods.registry import get_method
from noisescope.recognition.marking import parse_digits
from noisescope.recognition.recognisers import find_recogniser
from noisescope.record import Notice
from noisescope.reports import means
from noisescope.reports.printing.style import FORMATS, WIDTHS_MM, PrintStyle

_METRICS = {**RANKABLE, WER.key: WER}


class Format(StrEnum):
    TEXT = "text"
    MARKDOWN = "markdown"
    LATEX = "latex"
    CSV = "csv"
    JSON = "json"


def compare(
    files: Files,
    clean: Annotated[
        Path | None,
        typer.Option(help="The clean reference, or a folder of them. Else they are found by name."),
    ] = None,
    method: Annotated[
        list[str] | None,
        typer.Option(
            "--method",
            "-m",
            metavar="ID[:name=value,…]",
            help=f"Repeatable. Default: {', '.join(DEFAULT_METHODS)}.",
        ),
    ] = None,
    sweep: Annotated[
        list[str] | None,
        typer.Option(metavar="ID:name=v1,v2,…", help="A row for each value. Repeatable."),
    ] = None,
    noise: Annotated[
        str | None,
        typer.Option(
            metavar="ID",
            help="The noise estimator of each method that takes one and names none. With marks, "
            "a label file beside each recording gives its noise.",
        ),
    ] = None,
    system: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=DIR", help="Another tool's outputs, as a row. Repeatable."),
    ] = None,
    metric: Annotated[
        list[str] | None,
        typer.Option(
            help=f"Repeatable, and the last one ranks: {', '.join(_METRICS)}. By default si_sdr_db "
            "if every file has a reference, else dnsmos_overall."
        ),
    ] = None,
    by: Annotated[
        list[str] | None,
        typer.Option(metavar="COLUMN", help="A manifest's condition. The last goes across."),
    ] = None,
    baseline: Annotated[
        str | None, typer.Option(help="The row that the others are tested against. Default: none.")
    ] = None,
    recogniser: Annotated[
        str | None,
        typer.Option(
            help="For wer: digits (the default), whisper, a plug-in's id, or a Whisper or CTC "
            "model's folder or name on Hugging Face, which is then downloaded."
        ),
    ] = None,
    language: Annotated[
        str | None, typer.Option(help="Of the texts, such as de. Else Whisper detects it.")
    ] = None,
    table_format: Annotated[
        Format | None, typer.Option("--format", help="Print the table of means.")
    ] = None,
    plot: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="Plot the scores against each sweep and --by, as .html, .svg, .png or .pdf. Of "
            "three or more --by, only the last is plotted.",
        ),
    ] = None,
    width: Annotated[
        str | None,
        typer.Option(help=f"Of a plot for print: in mm, or {', '.join(WIDTHS_MM)}."),
    ] = None,
    font_size: Annotated[float | None, typer.Option(help="Of a plot for print, in points.")] = None,
    estimates: Annotated[
        bool, typer.Option(help="Take DNSMOS and the estimated SNR, which cost the most.")
    ] = True,
    as_json: Annotated[
        bool, typer.Option("--json", help="Print rows, ranking and table as JSON.")
    ] = False,
    as_csv: Annotated[bool, typer.Option("--csv", help="Print a row a file and method.")] = False,
    fresh: Annotated[
        bool, typer.Option("--fresh", help="Use none of the scores that earlier runs have kept.")
    ] = False,
    channel: Channel = None,
    jobs: Jobs = None,
    scheduler: Annotated[
        str | None, typer.Option(help="A Dask scheduler to run on, as tcp://HOST:PORT.")
    ] = None,
    no_limits: NoLimits = False,
) -> None:
    """Score methods and other tools on many recordings, rank them, and tabulate their means."""
    if as_csv + (as_json and table_format is not Format.JSON) + bool(table_format) > 1:
        raise InputError("Choose one of --json, --csv and --format.")
    if scheduler and jobs:
        raise InputError("--jobs starts local workers, so it cannot go with --scheduler.")
    if plot and (plot.suffix.lower()[1:] not in ("html", *FORMATS) or not (sweep or by)):
        raise InputError(
            "--plot takes a name that ends in .html, .svg, .png or .pdf, and needs --sweep or --by."
        )
    if (width or font_size) and (not plot or plot.suffix.lower() == ".html"):
        raise InputError(
            "--width and --font-size are for print. Add --plot with .svg, .png or .pdf."
        )
    style = PrintStyle.of(width=width, font_size=font_size)
    asked = [get_metric(key, _METRICS) for key in metric or ["wer"] * bool(recogniser)]
    if (recogniser or language) and WER not in asked:
        raise InputError("--recogniser and --language are for word errors. Add --metric wer.")
    sweeps, folders = [*map(parse_sweep, sweep or ())], _folders(system or ())
    systems = _systems(method or ([BASELINE] if sweeps else DEFAULT_METHODS), sweeps, folders)
    systems = _with_estimator(systems, noise) if noise else systems
    if baseline is not None and baseline not in systems:
        raise InputError(f"There is no row {baseline!r}. Choose from: {', '.join(systems)}.")
    is_digits = WER in asked and recogniser in (None, "digits")
    if not is_digits or any(each != WER for each in asked):
        audible_methods([each.method for each in systems.values() if each.method])

    items, left_out = find_items(files, clean, without=folders.values())
    echo_unpaired(items, left_out)
    items = [with_text(item) for item in items] if WER in asked else items
    columns = list(dict.fromkeys(by or ()))
    check_columns(items, columns)
    _check_needs(asked, estimates, items, is_digits)
    items = _with_outputs(items, folders)
    listener = find_recogniser(recogniser or "digits", language) if WER in asked else None
    scoring = Scoring(systems, listener, channel, limits_for(no_limits))

    def scored_by(keys: Sequence[str], resume: bool) -> list[Done[FileScores]]:
        return score_corpus(scoring, items, keys, resume, jobs, scheduler)

    has_all = all(item.reference or item.error for item in items) or not estimates
    first = asked or [choose_metric(None, int(has_all), 1)]
    keys = _keys(first, systems, every=as_json or as_csv, estimates=estimates)
    outcomes = scored_by(keys, not fresh)
    paired = [done.value.has_reference for done in outcomes if done.value]
    metrics = asked or [choose_metric(None, sum(paired), len(paired) if estimates else sum(paired))]
    if paired and estimates and metrics[-1].key not in keys:  # a reference has turned out wrong
        outcomes = scored_by(keys := [*keys, metrics[-1].key], not fresh)

    good = [item for item, done in zip(items, outcomes, strict=True) if done.value]
    scores, labels = [done.value.methods for done in outcomes if done.value], list(systems)
    base, shown_metrics = baseline or BASELINE, list({m.key: m for m in metrics}.values())
    comparison = compare_methods(scores, labels, metrics[-1], any(paired), good, folders, base)
    found = table_of_means(good, scores, labels, shown_metrics, columns, base, folders)
    names, cautions = (
        {name: name for name in labels},
        means.cautions_of(good, len(items) - len(good)),
    )
    table = means.MeansTable(found, names, shown_metrics, columns, base, cautions)
    options: dict[str, Sequence[object] | None] = {
        "plugin": plugin_files(),
        "clean": [clean],
        "method": method or ([] if sweeps else DEFAULT_METHODS),
        "sweep": sweep,
        "noise": [noise],
        "system": system,
        "metric": [each.key for each in metrics],
        "by": by,
        "baseline": [baseline],
        "recogniser": [listener and listener.name],
        "language": [language],
        "channel": [channel],
        "format": [table_format],
    }
    words = [
        w for k, vs in options.items() for v in vs or () if v is not None for w in (f"--{k}", v)
    ]
    flags = {"json": as_json, "csv": as_csv, "no-estimates": not estimates, "no-limits": no_limits}
    words += [f"--{name}" for name, is_set in flags.items() if is_set]
    provenance = Provenance.of([*files, *words], files, scoring, keys)
    rows = list(file_rows(items, outcomes, labels))

    if as_json or table_format is Format.JSON:
        print_json(rows, comparison, table, provenance)
    else:
        has_more = by or len(shown_metrics) > 1 or listener or baseline or sweeps or folders
        form = table_format or (Format.TEXT if has_more and not as_csv else None)
        is_for_a_file = as_csv or form not in (None, Format.TEXT)
        if as_csv:
            typer.echo(rows_as_csv(rows), nl=False)
        elif form and found:
            comparison = comparison.model_copy(update={"notes": table.unsaid(comparison.notes)})
            remarks = [*comparison.notes, *provenance.lines] if is_for_a_file else ()
            typer.echo(table.written(cast(means.Format, form), remarks), nl=not is_for_a_file)
        print_ranking(comparison, with_table=form is None, aside=is_for_a_file)
        typer.echo("\n".join(["", *provenance.lines]), err=is_for_a_file)
    if plot and found:
        write_plots(plot, table, sweeps, provenance, style)
    elif sweeps and not plot:
        typer.echo("To plot the sweep, add --plot sweep.html. Nothing is scored twice.", err=True)
    if any(row["error"] for row in rows):
        raise typer.Exit(1)


def _folders(given: Sequence[str]) -> dict[str, Path]:
    folders = {}
    for text in given:
        # A name may hold "=", as in gate:level=2=out/gate.
        cuts = [(text[:at], Path(text[at + 1 :])) for at, sign in enumerate(text) if sign == "="]
        cuts = [(name.strip(), path.expanduser()) for name, path in cuts if name.strip()]
        if not cuts or text.endswith("="):
            raise InputError(f"Write --system as NAME=DIR, as in mine=outputs/, not {text!r}.")
        name, folder = next((cut for cut in cuts if cut[1].exists()), cuts[0])
        if not folder.exists():
            message = f"There is no folder {shown(folder)}. Check --system's path."
            raise InputError(message, "no-file")
        if shown(name) in folders:
            raise InputError(f"Two systems are called {name!r}. Give one another name.")
        folders[shown(name)] = folder
    return folders


def _systems(
    methods: Sequence[str], sweeps: Sequence[Sweep], folders: Mapping[str, Path]
) -> dict[str, System]:
    ours = [*map(parse_method, methods), *(each for sweep in sweeps for each in sweep.systems)]
    systems = {each.label: each for each in ours}
    for name in systems.keys() & folders.keys():
        raise InputError(f"A method's row is called {name!r}. Give the system another name.")
    return systems | {name: System(name) for name in folders}


def _with_estimator(systems: Mapping[str, System], noise: str) -> dict[str, System]:
    changed = {}
    for label, each in systems.items():
        method = get_method(each.method or BASELINE)
        if "noise" in method.parameters.model_fields and "noise" not in each.values:
            changed[label] = replace(each, values={**each.values, "noise": noise})
            method.resolve(DEFAULT_MAX_RATE_HZ, changed[label].values)
    if not changed:
        raise InputError(
            "--noise is for a method that takes a noise estimator and names none, and there is no "
            "such row. Add one, as in -m wiener, or leave out --noise."
        )
    return {**systems, **changed}


def _check_needs(
    asked: Sequence[Metric], estimates: bool, items: Sequence[Item[Path]], is_digits: bool
) -> None:
    for each in asked:
        if each in ESTIMATES and not estimates:
            raise InputError(f"{each.key} is an estimate. Leave out --no-estimates.")
    if all(item.error for item in items):
        return
    causes = [each.key for each in asked if each.needs == "reference"]
    causes += ["--no-estimates"] * (not estimates and WER not in asked)
    if causes and not any(item.reference for item in items):
        raise InputError(f"{causes[0]} needs clean references, and no file has one. Give --clean.")
    if WER in asked and not any(item.text for item in items):
        raise InputError(
            "wer needs what is said, and no file has a text. Give a manifest with a column `text`, "
            "or put a .txt file of the same name beside each recording."
        )
    for item in items if is_digits else ():
        try:
            parse_digits(item.text or "")
        except InputError as error:
            raise InputError(
                f"The text of {item.name} has more than digits, which are all that the default "
                "recogniser knows. Add --recogniser whisper, or name another.",
                error.code,
            ) from None


def _with_outputs(items: Sequence[Item[Path]], folders: Mapping[str, Path]) -> list[Item[Path]]:
    paired: list[dict[str, Path | Notice]] = [{} for _ in items]
    paths = [item.recording.absolute().as_posix() for item in items]
    ids = [
        path if item.name == shown(item.recording) else f"{item.name.replace('/', '_')}.wav"
        for item, path in zip(items, paths, strict=True)
    ]
    for name, folder in folders.items():
        outputs = find_inputs([folder])
        theirs = [
            (each.path.with_name(each.relative.name)).absolute().as_posix() for each in outputs
        ]
        # An utterance's output may be named by its id or by its recording.
        by_id = pair_outputs(ids, theirs)
        by_path = by_id if ids == paths else pair_outputs(paths, theirs)
        for item, own, *found in zip(items, paired, by_id, by_path, strict=True):
            place = found[0] if isinstance(found[0], int) or item.span_s else found[1]
            own[name] = outputs[place].path if isinstance(place, int) else place
        if all(isinstance(own[name], Notice) for own in paired):
            raise InputError(
                f"No file in {shown(folder)} pairs with a recording. Give each output its "
                f"recording's name, such as {shown(Path(ids[0]).name)}.",
                "no-output",
            )
    whole = [
        replace(
            item,
            outputs={name: path for name, path in own.items() if isinstance(path, Path)},
            absent={name: why for name, why in own.items() if isinstance(why, Notice)},
        )
        for item, own in zip(items, paired, strict=True)
    ]
    for item in whole:
        for name, why in item.absent.items() if not item.error else ():
            typer.echo(f"Error: {item.name}: {name}: {why.message}", err=True)
    return whole


def _keys(
    metrics: Sequence[Metric], systems: Mapping[str, System], *, every: bool, estimates: bool
) -> list[str]:
    """A table needs only its own scores. The rows of --json and --csv hold `every` usual one."""
    keys = [each.key for each in metrics]
    if every and all(get_method(each.method or BASELINE).audio for each in systems.values()):
        keys += [
            k for k, m in RANKABLE.items() if k != "estoi" and (estimates or m not in ESTIMATES)
        ]
    if any(each.key in keys for each in ESTIMATES):  # they come together
        keys += [each.key for each in ESTIMATES]
    return list(dict.fromkeys(keys))
