"""Band-limited resampling without delay, of a whole array or of any slice on demand."""

import math
from dataclasses import dataclass

import numpy as np
import soxr

from noisescope.audio.signal import Samples, Signal

# Samples at the lower rate after which the filter's response is below float32 precision.
_FILTER_REACH = 512


def resampled_length(n_samples: int, from_rate: int, to_rate: int) -> int:
    return (2 * n_samples * to_rate + from_rate) // (2 * from_rate)


def resample(samples: Samples, from_rate: int, to_rate: int) -> Samples:
    """Resample (n,) or (n, channels) to exactly `resampled_length` samples."""
    if from_rate == to_rate:
        return samples
    length = resampled_length(len(samples), from_rate, to_rate)
    output = soxr.resample(np.ascontiguousarray(samples, np.float32), from_rate, to_rate)
    if len(output) < length:
        output = np.pad(output, [(0, length - len(output))] + [(0, 0)] * (output.ndim - 1))
    return output[:length]


def resampled(signal: Signal, from_rate: int, to_rate: int) -> Signal:
    """The same samples as `resample`, computed only for the slices that are read."""
    return signal if from_rate == to_rate else _Resampled(signal, from_rate, to_rate)


@dataclass(frozen=True, eq=False)
class _Resampled:
    source: Signal
    from_rate: int
    to_rate: int

    def __len__(self) -> int:
        return resampled_length(len(self.source), self.from_rate, self.to_rate)

    def __getitem__(self, span: slice, /) -> Samples:
        start, stop, _ = span.indices(len(self))
        if stop <= start:
            return np.zeros(0, np.float32)
        # The two sample grids meet once a period; starting there keeps the filter's phase.
        common = math.gcd(self.from_rate, self.to_rate)
        period_in, period_out = self.from_rate // common, self.to_rate // common
        margin = math.ceil(_FILTER_REACH / min(period_in, period_out))
        first = max(0, start // period_out - margin)
        last = math.ceil(stop / period_out) + margin
        stretch = self.source[first * period_in : last * period_in]
        offset = first * period_out
        return resample(stretch, self.from_rate, self.to_rate)[start - offset : stop - offset]
