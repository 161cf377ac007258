"""`noisescope enhance`: the sound after a method, at each file's own rate and channels."""

import os
from collections.abc import Sequence
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import Annotated

import numpy as np
import soundfile
import typer

from noisescope.audio.decode import Decoded, decode_channels
from noisescope.audio.limits import Limits
from noisescope.audio.resample import resampled
from noisescope.audio.signal import Recording, Signal
from noisescope.audio.stored import PIECE_SAMPLES, StoredSignal, padded
from noisescope.cli.batch import Jobs, finish, run_batch
from noisescope.cli.inputs import Files, NoLimits, find_inputs, limits_for, scratch_folder
from noisescope.cli.method_options import Values, values_for, with_method_options
from noisescope.cli.outputs import plan_outputs, replacing
from noisescope.errors import InputError
from noisescope.methods.registry import METHODS, get_method
from noisescope.record import Notice

MAX_ANALYSIS_RATE_HZ = 48_000
_AUDIBLE = [method for method in METHODS.values() if method.audio]
_IDS = ", ".join(method.id for method in _AUDIBLE)
_DEFAULT = next((method.id for method in _AUDIBLE if "listening" in method.recommended), "log-mmse")
_MAX_WAV_SAMPLES = 2**30 - 1024
_MAX_FLAC_CHANNELS = 8


class Encoding(StrEnum):
    FLOAT = "float"
    PCM_16 = "16"
    PCM_24 = "24"


@with_method_options(_AUDIBLE)
def enhance(
    files: Files,
    output: Annotated[
        Path,
        typer.Option("--output", "-o", help="A folder, or for one input a .wav or .flac file."),
    ],
    method: Annotated[str, typer.Option("--method", "-m", help=f"One of: {_IDS}.")] = _DEFAULT,
    bits: Annotated[
        Encoding, typer.Option(help="Float cannot clip. FLAC has none, and takes 24 for it.")
    ] = Encoding.FLOAT,
    jobs: Jobs = None,
    no_limits: NoLimits = False,
    **options: str | None,
) -> None:
    """Remove noise from each file, keeping its rate, channels, length and level.

    Here the analysis rate is by default the file's own up to 48 kHz, or a trained model's.
    """
    if not get_method(method).audio:
        raise InputError(f"{method} gives features, not sound. Choose from: {_IDS}.", "no-audio")
    [values] = values_for([get_method(method)], options)
    inputs = find_inputs(files, output)
    targets = plan_outputs(inputs, output, (".wav", ".flac"))
    work = partial(_enhance_file, method, values, bits, limits_for(no_limits))
    batch = [(i.path, partial(work, i.path, to)) for i, to in zip(inputs, targets, strict=True)]
    finish(sum(not done.error for done in run_batch(batch, jobs)), len(batch), output)


def _enhance_file(
    method_id: str, values: Values, bits: Encoding, limits: Limits, source: Path, target: Path
) -> tuple[None, list[Notice]]:
    method = get_method(method_id)
    with scratch_folder() as folder:
        channels, decoded = decode_channels(source, folder, limits=limits)
        if "rate" not in method.fixed:
            values = {"rate": min(decoded.sample_rate, MAX_ANALYSIS_RATE_HZ)} | values
        notices, enhanced = list(decoded.warnings), []
        for index, channel in enumerate(channels):
            result = method.run(Recording(channel, decoded.sample_rate), **values)
            stored = StoredSignal(folder / f"enhanced-{index}.f32", len(result.spectra.signal))
            with stored.path.open("wb") as file:
                file.writelines(piece.astype("<f4").tobytes() for piece in result.audio_pieces())
            enhanced.append(resampled(stored, result.sample_rate, decoded.sample_rate))
            notices += result.warnings
        if result.sample_rate < decoded.sample_rate:
            message = f"It was analysed at {result.sample_rate} Hz, so the output holds nothing "
            message += f"above {result.sample_rate // 2} Hz."
            notices.append(Notice(code="narrowed", message=message, level="info"))
        return None, notices + _write(enhanced, decoded, bits, target)


def _write(channels: Sequence[Signal], like: Decoded, bits: Encoding, target: Path) -> list[Notice]:
    container = "RF64" if like.n_samples * like.channels > _MAX_WAV_SAMPLES else "WAV"
    if target.suffix.lower() == ".flac":
        if like.channels > _MAX_FLAC_CHANNELS:
            raise InputError(f"FLAC holds at most {_MAX_FLAC_CHANNELS} channels. Write a .wav.")
        container, bits = "FLAC", Encoding.PCM_24 if bits is Encoding.FLOAT else bits
    n_over, size = 0, PIECE_SAMPLES // like.channels
    with (
        replacing(target) as draft,
        soundfile.SoundFile(
            os.fsencode(draft), "w", like.sample_rate, like.channels, bits.name, format=container
        ) as file,
    ):
        for start in range(0, like.n_samples, size):
            stop = min(start + size, like.n_samples)
            block = np.column_stack([padded(channel, start, stop) for channel in channels])
            n_over += int(np.count_nonzero(np.abs(block) > 1))
            file.write(block)
    if bits is Encoding.FLOAT or not n_over:
        return []
    message = f"{n_over:,} samples passed full scale and were clipped. A float WAV would keep them."
    return [Notice(code="output-clipped", message=message)]
