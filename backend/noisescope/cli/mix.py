"""`noisescope mix`: a test set of every sentence in every noise at every SNR."""

import glob
import hashlib
import json
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache, partial
from itertools import product
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer
from typer.core import TyperCommand

from noisescope import __version__
from noisescope.audio import mixing
from noisescope.audio.decode import read_recording
from noisescope.audio.encode import Shape, write_audio
from noisescope.audio.generators import GENERATORS
from noisescope.audio.labels import Labels
from noisescope.audio.limits import Limits
from noisescope.audio.resample import resampled
from noisescope.audio.samples import get_sample, samples
from noisescope.audio.signal import Recording, Signal
from noisescope.audio.stored import pieces
from noisescope.audio.wav import FLOAT_BITS
from noisescope.cli.batch import Jobs, run_batch
from noisescope.cli.inputs import Channel, Input, NoLimits, find_inputs, limits_for, opened, shown
from noisescope.cli.items import with_text
from noisescope.cli.manifests import MIX_SETTINGS, located
from noisescope.cli.outputs import (
    Overwrite,
    distinct_names,
    protect_foreign_files,
    protect_inputs,
    replacing,
)
from noisescope.csv_text import to_csv
from noisescope.errors import InputError
from noisescope.evaluation import metrics
from noisescope.evaluation.items import Item
from noisescope.evaluation.manifest import as_number
from noisescope.framework.parameters import Parameters
from noisescope.record import Notice

MANIFEST = "manifest.csv"
_HIGHEST_PEAK = 0.99


@dataclass(frozen=True)
class Noise:
    name: str
    source: Path | str  # a file, or the id of a generator or of a bundled recording


@dataclass(frozen=True)
class Mixture:
    noise: Noise
    snr_db: float
    seed: int
    target: Path


class Command(TyperCommand):
    """A shell turns `--noise noise/*.wav` into many words, which must not be taken for speech."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        words: list[str] = []
        has_speech, option, has_value = False, "", False
        for at, word in enumerate(args):
            if word == "--":
                return super().parse_args(ctx, [*words, *args[at:]])
            is_number = as_number(word) is not None
            if word.startswith("-") and not is_number:
                option, joint, _ = word.partition("=")
                has_value = bool(joint) or option in ("--overwrite", "--no-limits")
            elif option and not has_value:
                has_value = True
            elif (option == "--snr" and is_number) or (option == "--noise" and has_speech):
                words.append(option)
            else:
                has_speech = True
                option = ""
            words.append(word)
        return super().parse_args(ctx, words)


def mix(
    clean: Annotated[
        list[Path],
        typer.Argument(
            metavar="CLEAN",
            help="Clean speech: files, folders, or a manifest with a column `clean`.",
            show_default=False,
            readable=False,
        ),
    ],
    noise: Annotated[
        list[str],
        typer.Option(
            metavar="PATH_OR_NAME",
            help=f"Files, folders, or any of: {', '.join(GENERATORS)}, noise-babble, noise-crowd, "
            "noise-train, noise-pump. Repeatable.",
        ),
    ],
    snr: Annotated[list[float], typer.Option(metavar="DB", help="Over active speech. Repeatable.")],
    output: Annotated[Path, typer.Option("--output", "-o", help="The test set's folder.")],
    seed: Annotated[int, typer.Option(min=0, help="Chooses each stretch of noise.")] = 0,
    channel: Channel = None,
    jobs: Jobs = None,
    no_limits: NoLimits = False,
    overwrite: Overwrite = False,
) -> None:
    """Make a test set: each sentence in each noise at each SNR, with references and a manifest."""
    if not all(abs(each) <= mixing.MAX_SNR_DB for each in snr):
        raise InputError(f"--snr must lie within ±{mixing.MAX_SNR_DB:g} dB.", "invalid-parameter")
    limits, noises = limits_for(no_limits), _noises(noise, limits_for(no_limits))
    snrs = list(dict.fromkeys(float(f"{each:zg}") for each in snr))
    files = [each.source for each in noises if isinstance(each.source, Path)]
    inputs = _speech(clean, output, files)
    if output.is_file():
        raise InputError(f"{shown(output)} is a file. Give -o a folder.")
    names = distinct_names(inputs)
    plan = {
        output / "clean" / f"{name}.wav": [
            Mixture(
                each,
                snr_db,
                _seed_of(seed, name, each.name),
                output / "noisy" / f"{name}_{each.name}_snr{snr_db:g}.wav",
            )
            for each, snr_db in product(noises, snrs)
        ]
        for name in names
    }
    targets = [*plan, *(each.target for mixes in plan.values() for each in mixes)]
    if len({str(target).casefold() for target in targets}) < len(targets):
        raise InputError("Two mixtures would get one name. Rename a sentence or a noise.")
    targets += [output / MANIFEST, output / MIX_SETTINGS]
    protect_inputs(targets, [*clean, *files, *(each.path for each in inputs)])
    if not overwrite:
        protect_foreign_files(targets)
    items = [with_text(each.item) for each in inputs]
    batch = [
        (item.name, partial(_mix_sentence, item, channel, limits, *planned))
        for item, planned in zip(items, plan.items(), strict=True)
    ]
    rows = [
        _row(item, reference, each, output)
        for item, (reference, mixes), done in zip(
            items, plan.items(), run_batch(batch, jobs), strict=True
        )
        for each in mixes
        if not done.error
    ]
    if rows:
        settings = {"noisescope": __version__, "numpy": np.__version__, "seed": seed}
        _write_lists(output, rows, settings | {"noise": [n.name for n in noises], "snr_db": snrs})
    n_mixes = len(items) * len(noises) * len(snrs)
    typer.echo(f"Wrote {len(rows)} of {n_mixes} to {shown(output)}, with seed {seed}.", err=True)
    if len(rows) < n_mixes:
        raise typer.Exit(1)


def _speech(paths: Sequence[Path], output: Path, noises: Sequence[Path]) -> list[Input]:
    taken = {path.resolve() for path in noises}
    found = find_inputs(paths, output, columns=("clean", "noisy"))
    return [each for each in found if each.path.resolve() not in taken] or found


def _noises(asked: Sequence[str], limits: Limits) -> list[Noise]:
    known = [*GENERATORS, *(sample.id for sample in samples() if sample.kind == "noise")]
    sources: dict[Path | str, Input] = {}
    for word in asked:
        # A folder called `car` or `white` is often at hand. As `./car` it is the noise.
        if word in known and not Path(word).is_file():
            sources[word] = Input(Path(word), Path(word))
            continue
        paths = [word] if Path(word).exists() else sorted(glob.glob(word))  # noqa: PTH207
        if not paths:
            message = f"There is no noise {shown(word)}. Give a path, or: {', '.join(known)}."
            raise InputError(message, "unknown-noise")
        sources |= {each.path.resolve(): each for each in find_inputs([*map(Path, paths)])}
    stems = [re.sub(r"[\s/]+", "-", shown(i.relative.with_suffix(""))) for i in sources.values()]
    noises = [*map(Noise, distinct_names([*sources.values()], stems), sources)]
    for each in noises:
        try:
            _sound(each.source, limits)
        except InputError as error:
            raise InputError(f"The noise {shown(each.source)}: {error}", error.code) from None
    return noises


def _sound(source: Path | str, limits: Limits) -> Recording | str:
    if isinstance(source, Path):
        return _decoded(source, source.stat().st_ctime_ns if source.exists() else 0, limits)
    return source if source in GENERATORS else get_sample(source).recording()


@lru_cache(maxsize=32)
def _decoded(path: Path, _stamp: int, limits: Limits) -> Recording:
    return read_recording(path, limits=limits)


def _seed_of(seed: int, sentence: str, noise: str) -> int:
    """From names alone, so that neither the order nor the other files change a mixture."""
    digest = hashlib.sha256(json.dumps([seed, sentence, noise]).encode()).digest()
    return int.from_bytes(digest[:8], "big")


def _mix_sentence(
    item: Item[Path], channel: int | None, limits: Limits, target: Path, mixes: Sequence[Mixture]
) -> tuple[None, list[Notice]]:
    """One gain serves the sentence and all its mixtures, so that they share a reference."""
    with located(item) as whole, opened(whole.recording, channel, limits) as (speech, decoded):
        sounds = {each.target: _mixed(speech, each, limits) for each in mixes}
        sounds[target] = speech.samples
        peak = max(float(np.abs(part).max()) for each in sounds.values() for part in pieces(each))
        gain = np.float32(min(1, _HIGHEST_PEAK / peak))
        shape = Shape(len(speech.samples), speech.sample_rate, 1, FLOAT_BITS)
        for path, sound in sounds.items():
            with replacing(path) as draft:
                write_audio(
                    draft, (gain * part[:, None] for part in pieces(sound)), shape, Labels()
                )
    notices = list(decoded.notices)
    if gain < 1:
        message = (
            f"It and its mixtures were turned {20 * np.log10(1 / gain):.2g} dB down, so as not to "
            "clip. The SNR is unchanged."
        )
        notices.append(Notice.of("turned-down", message))
    return None, notices


def _mixed(speech: Recording, mixture: Mixture, limits: Limits) -> Signal:
    at = partial(mixing.mix, speech, _sound(mixture.noise.source, limits), seed=mixture.seed)
    noisy, rate = at(mixture.snr_db).samples, Parameters().framing(speech.sample_rate).rate
    if rate == speech.sample_rate:
        return noisy
    # Scores are taken at this lower rate, where a part of the noise is gone.
    clean, heard = (resampled(each, speech.sample_rate, rate) for each in (speech.samples, noisy))
    scored_db = metrics.snr_db(clean, heard, rate)
    return noisy if scored_db is None else at(2 * mixture.snr_db - scored_db).samples


def _row(item: Item[Path], reference: Path, mixture: Mixture, output: Path) -> dict[str, object]:
    known = {"text": item.text, "speaker": item.speaker, **item.conditions}
    return {
        "noisy": mixture.target.relative_to(output).as_posix(),
        "clean": reference.relative_to(output).as_posix(),
        **{name: value for name, value in known.items() if value},
        "noise": mixture.noise.name,
        "snr_db": int(mixture.snr_db) if mixture.snr_db.is_integer() else mixture.snr_db,
    }


def _write_lists(output: Path, rows: list[dict[str, object]], settings: object) -> None:
    columns = list(dict.fromkeys(name for row in rows for name in row))
    texts = {MANIFEST: to_csv(columns, rows), MIX_SETTINGS: json.dumps(settings) + "\n"}
    for name, text in texts.items():
        with replacing(output / name) as draft:
            draft.write_bytes(text.encode(errors="replace"))
