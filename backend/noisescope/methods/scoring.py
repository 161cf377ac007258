"""A method's result against the clip's clean reference: its sound, and its mask."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from noisescope.analysis.metrics import WAVEFORM_KEYS, Scores, score
from noisescope.analysis.spectra import Spectra
from noisescope.audio.signal import Signal
from noisescope.audio.stored import PIECE_SAMPLES, StoredSignal
from noisescope.methods.result import Result

_MASK_KEYS = ("mask_hits", "mask_false_alarms")
_HELD_SAMPLES = 8 * PIECE_SAMPLES


def score_unprocessed(spectra: Spectra) -> Scores:
    """The noisy clip itself, at the analysis rate."""
    return score(spectra.clean.signal, spectra.signal, spectra.framing.rate)


def score_result(result: Result) -> Scores:
    clean = result.spectra.clean.signal
    if "gain" in result.described:
        with sound_of(result) as sound:
            scores = score(clean, sound, result.sample_rate)
    else:
        scores = Scores(notes=dict.fromkeys(WAVEFORM_KEYS, "This method gives no audio."))
    if "mask" in result.described:
        rates = dict(zip(_MASK_KEYS, mask_rates(result), strict=True))
        reason = "The clip has no cells of that kind."
    else:
        rates = dict.fromkeys(_MASK_KEYS)
        reason = "This method has no mask."
    notes = scores.notes | {key: reason for key, rate in rates.items() if rate is None}
    return scores.model_copy(update=rates | {"notes": notes})


def mask_rates(result: Result) -> tuple[float | None, float | None]:
    """The shares of the oracle's speech cells, and of its noise cells, that the mask keeps."""
    oracle = result.layer("oracle-mask").plane
    n_cells = n_speech = n_kept = n_hits = 0
    for first, cells in result.layer("mask").plane.pieces(stage="Scoring"):
        usable = result.spectra.usable[first : first + len(cells)]
        kept, speech = cells[usable] > 0.5, oracle.read(first, first + len(cells))[usable] > 0.5
        n_cells += kept.size
        n_speech += int(np.count_nonzero(speech))
        n_kept += int(np.count_nonzero(kept))
        n_hits += int(np.count_nonzero(kept & speech))
    n_noise = n_cells - n_speech
    return n_hits / n_speech if n_speech else None, (n_kept - n_hits) / n_noise if n_noise else None


@contextmanager
def sound_of(result: Result) -> Iterator[Signal]:
    """The result's audio, made once so that it can be read often. A long one goes to disk."""
    n_samples = len(result.spectra.signal)
    if n_samples <= _HELD_SAMPLES:
        yield result.audio()
        return
    with tempfile.TemporaryDirectory(prefix="noisescope-") as folder:
        path = Path(folder, "sound.f32")
        with path.open("wb") as file:
            file.writelines(piece.astype("<f4").tobytes() for piece in result.audio_pieces())
        yield StoredSignal(path, n_samples)
