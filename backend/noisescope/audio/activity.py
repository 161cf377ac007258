"""Where clean speech is active, so that pauses do not dilute its level."""

import numpy as np
from numpy.typing import NDArray

from noisescope.audio.signal import Signal
from noisescope.audio.stored import PIECE_SAMPLES, pieces

Powers = NDArray[np.float64]

FRAME_S = 0.02
# ITU-T P.56 sets its threshold 15.9 dB under the active level and adds a 200 ms hangover. With no
# hangover, a wider margin is what keeps the weak consonants.
_MARGIN_DB = 25.0


def frame_powers(signal: Signal, sample_rate: int, *, with_offset: bool = False) -> Powers:
    """(n_frames,): the power of each 20 ms frame, by default without the signal's DC offset."""
    frame = max(1, min(len(signal), round(FRAME_S * sample_rate)))
    means, variances = [], []
    for piece in pieces(signal, 0, len(signal) // frame * frame, PIECE_SAMPLES // frame * frame):
        frames = piece.reshape(-1, frame)
        means.append(frames.mean(axis=1, dtype=np.float64))
        variances.append(frames.var(axis=1, dtype=np.float64))
    if not means:
        return np.zeros(0)
    if with_offset:
        return np.concatenate(variances) + np.concatenate(means) ** 2
    # Measured from the first frame's, so that a constant signal comes to exactly zero.
    drift = np.concatenate(means) - means[0][0]
    return np.concatenate(variances) + (drift - drift.mean()) ** 2


def active_frames(speech_powers: Powers) -> NDArray[np.bool_]:
    """Frames within the margin of the active level, which is the mean power of those frames."""
    active = speech_powers > 0
    while active.any():
        louder = speech_powers > speech_powers[active].mean() * 10 ** (-_MARGIN_DB / 10)
        if louder.sum() >= active.sum():
            break
        active = louder
    return active


def active_powers(speech: Signal, noise: Signal, sample_rate: int) -> tuple[float, float]:
    """The mean powers of speech and of noise, both over the frames where the speech is active."""
    speech_powers = frame_powers(speech, sample_rate)
    active = active_frames(speech_powers)
    if not active.any():
        return 0.0, 0.0
    noise_powers = frame_powers(noise, sample_rate)
    return float(speech_powers[active].mean()), float(noise_powers[active].mean())


def active_snr_db(speech: Signal, noise: Signal, sample_rate: int) -> float | None:
    """None where either is silent."""
    speech_power, noise_power = active_powers(speech, noise, sample_rate)
    return float(10 * np.log10(speech_power / noise_power)) if noise_power > 0 else None
