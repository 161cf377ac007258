"""Measures by which a preset picks a noise to stand in for the one that a paper used."""

import numpy as np

from noisescope.analysis.framing import Framing
from noisescope.analysis.mel import band_centres_hz, safe_log
from noisescope.analysis.plane import Cells
from noisescope.analysis.spectra import Spectra
from noisescope.audio.signal import Recording, Samples
from noisescope.methods.layer import DB_PER_NEPER
from noisescope.training.clips import RATE_HZ

_STRETCH_FRAMES = 10


def fluctuation_db(noise: Samples) -> float:
    """How much a band's level moves from one tenth of a second to another."""
    power = _mel_power(noise)
    stretches = np.add.reduceat(power, np.arange(0, len(power), _STRETCH_FRAMES))[:-1]
    return float(DB_PER_NEPER * safe_log(stretches).std(axis=0).mean()) if len(stretches) else 0.0


def centroid_hz(noise: Samples) -> float:
    return float(np.average(band_centres_hz(RATE_HZ), weights=_mel_power(noise).mean(axis=0)))


def _mel_power(noise: Samples) -> Cells:
    return Spectra(Recording(noise, RATE_HZ), Framing(RATE_HZ, pre_emphasis=0)).mel_power.whole()
