"""Takes the recording's level out of the network's input, and tells it of noise and channel."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from noisescope.analysis.cepstra import Frames
from noisescope.analysis.mel import N_BANDS
from noisescope.analysis.plane import Cells

# A clip up to this long is summarised once. A longer one is followed by overlapping windows.
_WINDOW_FRAMES, _STEP_FRAMES = 800, 200
# The level is that of the tenth loudest frame: a click cannot set it, and pauses do not dilute it.
_LEVEL_RANK = 10
_LOUD_RANGE = 3.0  # in ln power: 13 dB
_LOWEST, _HIGHEST = -16.0, 3.0  # in ln power, against the level


def summary(log_mel: Cells) -> Cells:
    """Each band's noise floor, each band's mean in loud frames, and the level: ln powers."""
    top = log_mel.max()
    loudness = top + np.log(np.exp(np.maximum(log_mel - top, -60)).sum(axis=1))
    level = np.sort(loudness)[-min(_LEVEL_RANK, len(loudness))]
    rank = len(log_mel) // 7
    floor = np.partition(np.ascontiguousarray(log_mel.T), rank)[:, rank]
    loud = log_mel[loudness >= level - _LOUD_RANGE].mean(axis=0)
    return np.concatenate([floor, loud, [level]], dtype=np.float32)


def inputs(log_mel: Cells, summaries: Cells, heard: Frames) -> Cells:
    """(n_frames, 3 * N_BANDS), of about unit size. Frames not `heard` become the noise floor."""
    summaries = np.broadcast_to(summaries, (len(log_mel), summaries.shape[-1]))
    bands = np.where(heard[:, None], log_mel, summaries[:, :N_BANDS])
    relative = np.hstack([bands, summaries[:, :-1]]) - summaries[:, -1:]
    return (relative.clip(_LOWEST, _HIGHEST) + np.float32(6)) / np.float32(3)


@dataclass(frozen=True, eq=False)
class Summaries:
    """A recording's summaries, at evenly spaced frames."""

    frames: NDArray[np.intp]
    rows: Cells  # (n_windows, 2 * N_BANDS + 1)

    @classmethod
    def of(cls, log_mel: Cells, usable: Frames) -> Self:
        sounding = np.flatnonzero(usable)
        spare = max(0, len(sounding) - _WINDOW_FRAMES)
        starts = np.linspace(0, spare, 1 - -spare // _STEP_FRAMES).astype(int)
        windows = [sounding[start : start + _WINDOW_FRAMES] for start in starts]
        return cls(
            np.array([window[len(window) // 2] for window in windows]),
            np.stack([summary(log_mel[window]) for window in windows]),
        )

    def at(self, frames: NDArray[np.intp]) -> Cells:
        position = np.interp(frames, self.frames, np.arange(len(self.frames)))
        below = position.astype(int)
        above = np.minimum(below + 1, len(self.frames) - 1)
        share = (position - below).astype(np.float32)[:, None]
        return self.rows[below] + share * (self.rows[above] - self.rows[below])
