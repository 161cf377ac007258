"""Finds the band that the noise fills, in telephone, MP3 and upsampled audio.

An edge is a cliff: beyond it the noise floor lies far under the straight line, in dB against
log frequency, that it follows inside. Coloured noise stays on its line, however steep.
"""

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from noisescope.analysis.spectra import Spectra
from noisescope.noise.rayleigh_erlang.mixture import Floats

_FRAME_S = 0.032
_MAX_FRAMES = 160
_PAUSE_SHARE = 0.3
_CLIFF_DB = 12  # every bin past the transition lies this far under the line
_DEPTH_DB = 20  # and half of them this far
_EDGE_DB = 4
_STEEP_DB_PER_OCTAVE = 14  # noise that already falls this fast needs a sharper cliff
# No channel meant for speech ends below the first of these, or starts above the second.
_LOWEST_TOP_HZ = 1800
_HIGHEST_BOTTOM_HZ = 500


def occupied_band_hz(spectra: Spectra) -> tuple[float, float]:
    nyquist = spectra.framing.rate / 2
    size = 2 * round(_FRAME_S * nyquist)
    if len(spectra.signal) < size:
        return 0.0, nyquist
    hz = np.arange(1, size // 2) * spectra.framing.rate / size
    floor_db = _floor_db(spectra, size)
    top = _top_hz(hz, floor_db) or nyquist
    return _bottom_hz(hz[hz <= top], floor_db[hz <= top]) or 0.0, top


def _floor_db(spectra: Spectra, size: int) -> Floats:
    """The pauses' spectrum, through a Hann window: Hamming's leakage would fill an empty band."""
    frames = np.flatnonzero(spectra.usable)
    centres = frames[:: -(-len(frames) // _MAX_FRAMES)] * spectra.framing.hop
    starts = np.clip(centres - size // 2, 0, len(spectra.signal) - size).tolist()
    stretches = np.stack([spectra.signal[start : start + size] for start in starts])
    cells = np.abs(fft.rfft(stretches * np.hanning(size).astype(np.float32)))[:, 1:-1]
    pauses = np.argsort(np.square(cells).sum(axis=1))[: max(8, round(_PAUSE_SHARE * len(cells)))]
    floor = cells[pauses].mean(axis=0)
    # A running median drops hum and whistles, and keeps edges where they are.
    padded = np.pad(20 * np.log10(floor.astype(float) + 1e-30), 2, mode="edge")
    return np.sort(np.lib.stride_tricks.sliding_window_view(padded, 5), axis=1)[:, 2]


def _top_hz(hz: Floats, floor_db: Floats) -> float | None:
    knee = min(_LOWEST_TOP_HZ, 0.45 * hz[-1])
    if floor_db[hz >= knee / 2.5].max() - floor_db[-2] < _DEPTH_DB:
        return None
    while knee < 0.97 * hz[-1]:
        under, slope = _under_line(hz, floor_db, (hz >= knee / 2.5) & (hz <= knee), knee, side=1)
        # Even a gentle digital low-pass plunges near Nyquist, so the cliff must come well before.
        steep = slope < -_STEEP_DB_PER_OCTAVE
        if steep and knee > 0.9 * hz[-1]:
            return None
        room = min(0.6 * knee, (hz[-1] - knee) / 2)
        beyond = hz >= knee + (room / 2 if steep else room)
        if _is_cliff(under[beyond]):
            return float(hz[(under < _EDGE_DB) & ~beyond][-1])
        knee *= 1.05
    return None


def _bottom_hz(hz: Floats, floor_db: Floats) -> float | None:
    knee = _HIGHEST_BOTTOM_HZ
    if hz[-1] < 2 * knee:
        return None
    under, slope = _under_line(hz, floor_db, (hz >= knee) & (hz <= 3 * knee), knee, side=-1)
    if slope < -_STEEP_DB_PER_OCTAVE or not _is_cliff(under[hz <= 80]):
        return None
    return float(min(knee, hz[np.argmax(under < _EDGE_DB)]))


def _under_line(
    hz: Floats, floor_db: Floats, inside: NDArray[np.bool_], knee: float, side: int
) -> tuple[Floats, float]:
    """How far each bin lies under the line through `inside`, and the line's slope outwards."""
    octaves_out = side * np.log2(hz / knee)
    x, y = octaves_out[inside], floor_db[inside]
    slope = float((x - x.mean()) @ y / ((x - x.mean()) ** 2).sum())
    at_knee = y.mean() - slope * x.mean()
    # A rising line is held level: noise that stops rising has not fallen off a cliff.
    return at_knee + min(slope, 0) * octaves_out - floor_db, slope


def _is_cliff(under_db: Floats) -> bool:
    return bool(under_db.min() >= _CLIFF_DB and np.mean(under_db >= _DEPTH_DB) >= 0.5)
