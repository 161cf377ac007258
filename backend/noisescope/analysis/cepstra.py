"""From log mel bands to a recogniser's features (Lathoud 2005, section 4.1)."""

from typing import Literal

import numpy as np
from numpy.typing import NDArray

from noisescope.analysis.mel import N_BANDS
from noisescope.analysis.plane import Cells

Normalisation = Literal["mean-variance", "mean", "none"]
Frames = NDArray[np.bool_]

N_CEPSTRA = 13
N_FEATURES = 3 * N_CEPSTRA
# The regression of the HTK Book over two frames to either side.
DELTA_TAPS = np.array([-0.2, -0.1, 0.0, 0.1, 0.2], np.float32)
# A coefficient that moves less than this is rounding noise, which scaling must not inflate.
_LEAST_DEVIATION = 1e-3


def _dct_matrix() -> Cells:
    angles = np.pi * np.outer(np.arange(N_BANDS) + 0.5, np.arange(N_CEPSTRA)) / N_BANDS
    matrix = np.sqrt(2 / N_BANDS) * np.cos(angles)
    matrix[:, 0] /= np.sqrt(2)
    return matrix.astype(np.float32)


DCT = _dct_matrix()  # (N_BANDS, N_CEPSTRA), orthonormal: log_mel @ DCT, and back with DCT.T


def mfcc(log_mel: Cells, usable: Frames, normalisation: Normalisation) -> Cells:
    """c0 to c12, normalised, with deltas and delta-deltas: (n_frames, N_FEATURES)."""
    return with_deltas(normalise(fill_silence(log_mel, usable) @ DCT, usable, normalisation))


def fill_silence(log_mel: Cells, usable: Frames) -> Cells:
    """Raise digital silence to the clip's own background, which a recogniser knows as a pause."""
    if usable.all():
        return log_mel
    frames = log_mel[usable]
    loudness = frames.sum(axis=1)
    background = frames[loudness <= np.quantile(loudness, 0.2)].mean(axis=0)
    return np.where(usable[:, None], log_mel, np.maximum(log_mel, background))


def offset_and_scale(
    cepstra: Cells, usable: Frames, normalisation: Normalisation
) -> tuple[Cells, Cells]:
    """What `normalise` subtracts and divides by, each (n_coefficients,)."""
    frames = cepstra if usable.all() else cepstra[usable]
    offset = np.zeros(cepstra.shape[1], np.float32)
    scale = np.ones(cepstra.shape[1], np.float32)
    if normalisation != "none":
        offset[:] = frames.mean(axis=0, dtype=np.float64)
    if normalisation == "mean-variance":
        scale[:] = np.maximum(frames.std(axis=0, dtype=np.float64), _LEAST_DEVIATION)
    return offset, scale


def normalise(cepstra: Cells, usable: Frames, normalisation: Normalisation) -> Cells:
    offset, scale = offset_and_scale(cepstra, usable, normalisation)
    return (cepstra - offset) / scale


def deltas(features: Cells, taps: Cells = DELTA_TAPS) -> Cells:
    """Filter each column over time, repeating the first and last frames."""
    reach = len(taps) // 2
    padded = np.concatenate([features[:1]] * reach + [features] + [features[-1:]] * reach)
    output = np.zeros_like(features)
    for shift in np.flatnonzero(taps):
        output += taps[shift] * padded[shift : shift + len(features)]
    return output


def with_deltas(features: Cells) -> Cells:
    velocity = deltas(features)
    return np.hstack([features, velocity, deltas(velocity)])
