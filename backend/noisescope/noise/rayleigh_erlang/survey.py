"""Measures what the mixture takes for granted: is the noise flat, steady and really there?"""

from dataclasses import dataclass

import numpy as np

from noisescope.analysis.framing import Framing
from noisescope.noise.rayleigh_erlang.mixture import Floats
from noisescope.noise.rayleigh_erlang.region import Region

_MAX_FRAMES = 750
_PAUSE_SHARE = 0.15
_LEAST_PAUSE_FRAMES = 8
_N_GROUPS = 24
_WINDOW_S = 1.0
_LEAST_WINDOW_FRAMES = 12
# A Rayleigh magnitude exceeds 5σ in four cells of a million.
_LOUD_SIGMAS = 5
_RAYLEIGH_MEDIAN = np.sqrt(2 * np.log(2))
_TINY = 1e-30


@dataclass(frozen=True)
class Survey:
    spectrum_db: Floats  # (bins of the region,): the mean power of the pauses
    pause_cells: Floats  # their magnitudes, in σ
    change_db: float  # between the noise's quiet seconds and its loud ones
    snr_db: float  # of the whole clip over its pauses
    loud_share: float  # of cells that noise alone would not reach
    has_pauses: bool  # whether the quietest frames share a level, as they do on a noise floor


def survey(region: Region, framing: Framing, sigma: float) -> Survey:
    frames, cells = region.scattered(_MAX_FRAMES)
    relative = cells[:, region.bins] / np.float32(sigma)
    power = np.square(np.minimum(relative, 1e12))
    loudness = power.mean(axis=1)
    order = np.argsort(loudness)
    pauses = order[: max(_LEAST_PAUSE_FRAMES, round(_PAUSE_SHARE * len(order)))]
    spectrum = power[pauses].mean(axis=0) + _TINY
    flat = np.sort(power / spectrum.clip(1e-12), axis=1)
    median = np.median(flat[:, flat.shape[1] // 2])
    loud_share = min(
        np.mean(relative > _LOUD_SIGMAS),
        np.mean(flat > median * (_LOUD_SIGMAS / _RAYLEIGH_MEDIAN) ** 2),
    )
    pause_levels = _db(loudness[pauses])
    return Survey(
        spectrum_db=_db(spectrum),
        pause_cells=relative[pauses],
        change_db=_change_db(frames * framing.hop_s, _db(flat[:, flat.shape[1] // 4])),
        snr_db=float(_db(loudness.mean()) - _db(spectrum.mean())),
        loud_share=float(loud_share),
        has_pauses=bool(pause_levels[-1] - pause_levels[len(pause_levels) // 5] < 6),
    )


def unevenness_db(spectrum_db: Floats) -> float:
    """The spread of the middle 70% of bands, or less a margin, how far one band stands out."""
    n_groups = min(_N_GROUPS, len(spectrum_db) // 4)
    if n_groups < 2:
        return 0.0
    edges = np.arange(n_groups + 1) * len(spectrum_db) // n_groups
    levels = _db(np.add.reduceat(10 ** (spectrum_db / 10), edges[:-1]) / np.diff(edges))
    low, middle, high = np.quantile(levels, [0.15, 0.5, 0.85])
    # Soft speech lingers in the pauses' lowest bands, so one band must stand out further.
    return float(max(high - low, levels.max() - middle - 6))


def _change_db(times_s: Floats, floors_db: Floats) -> float:
    """Speech only adds, so the quietest frames of each second show the noise."""
    if len(times_s) < 2 * _LEAST_WINDOW_FRAMES:
        return 0.0
    size = max(_LEAST_WINDOW_FRAMES, round(_WINDOW_S / float(np.median(np.diff(times_s)))))
    size = min(size, len(times_s) // 2) if len(times_s) > 1.5 * size else len(times_s)
    windows = np.lib.stride_tricks.sliding_window_view(floors_db, size)[:: max(1, size // 4)]
    levels = np.sort(np.sort(windows, axis=1)[:, size // 10])
    trimmed = len(levels) // 20
    return float(levels[-1 - trimmed] - levels[trimmed])


def _db(power: Floats) -> Floats:
    return 10 * np.log10(np.asarray(power, float) + _TINY)
