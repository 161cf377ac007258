"""Channels that colour a recording without delaying it."""

from functools import lru_cache
from typing import Literal, get_args

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from noisescope.audio.signal import Samples, Signal
from noisescope.audio.stored import ComputedSignal, padded
from noisescope.errors import InputError

ChannelFilter = Literal["none", "telephone", "sloping"]

TELEPHONE_BAND_HZ = (300.0, 3400.0)
SLOPE_DB_PER_OCTAVE = 6.0
_REACH_S = 0.02


def filtered(signal: Signal, sample_rate: int, name: ChannelFilter) -> Signal:
    """`telephone` keeps 300 to 3400 Hz. `sloping` falls 6 dB an octave above 500 Hz."""
    if name not in get_args(ChannelFilter):
        raise InputError(
            f"There is no channel filter {name!r}. "
            f"Choose from: {', '.join(get_args(ChannelFilter))}.",
            code="invalid-parameter",
        )
    if name == "none":
        return signal
    taps = _taps(name, sample_rate)
    reach = len(taps) // 2

    def compute(start: int, stop: int) -> Samples:
        stretch = padded(signal, start - reach, stop + reach).astype(np.float64)
        length = fft.next_fast_len(len(stretch), real=True)
        output = fft.irfft(fft.rfft(stretch, length) * fft.rfft(taps, length), length)
        # Rounding must not turn digital silence into a noise 300 dB down.
        output[np.abs(output) < 1e-12 * np.abs(stretch).max()] = 0
        return output[2 * reach : len(stretch)]

    return ComputedSignal(len(signal), compute)


@lru_cache(maxsize=16)
def _taps(name: ChannelFilter, sample_rate: int) -> NDArray[np.float64]:
    """A symmetric FIR filter, by windowing the ideal response."""
    reach = round(_REACH_S * sample_rate)
    hz = fft.rfftfreq(32 * reach, 1 / sample_rate)
    if name == "telephone":
        gain = ((hz >= TELEPHONE_BAND_HZ[0]) & (hz <= TELEPHONE_BAND_HZ[1])).astype(float)
    else:
        gain = np.hypot(1, hz / 500) ** (-SLOPE_DB_PER_OCTAVE / 6.0206)
    return np.roll(fft.irfft(gain), reach)[: 2 * reach + 1] * np.kaiser(2 * reach + 1, 7)
