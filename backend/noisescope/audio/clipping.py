"""Measures clipping: runs of samples pressed flat against the signal's own limit."""

import numpy as np

from noisescope.audio.signal import Signal

_CHUNK = 1 << 20
# Both limits of an integer format count, though they differ by one step.
_NEAR_PEAK = 0.999


def clipped_share(signal: Signal) -> float:
    """The share of samples at the peak that equal a neighbour. A smooth crest has none."""
    peaks, counts = [], []
    for start in range(0, len(signal), _CHUNK):
        chunk = signal[start : start + _CHUNK]
        peaks.append(max(chunk.max(), -chunk.min()))
        limit = _NEAR_PEAK * peaks[-1]
        at_peak = np.flatnonzero((chunk > limit) | (chunk < -limit))
        held = (np.diff(at_peak) == 1) & (np.diff(chunk[at_peak]) == 0)
        counts.append(np.count_nonzero(np.r_[held, False] | np.r_[False, held]))
    loudest = np.array(peaks) >= _NEAR_PEAK * max(peaks, default=0)
    return float(np.sum(counts, where=loudest) / max(1, len(signal)))
