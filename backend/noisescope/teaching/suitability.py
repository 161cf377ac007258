"""Whether a clip can show what a step is about, and if not, why."""

from typing import Literal

import numpy as np

from noisescope.errors import InputError, MissingModel
from noisescope.teaching.excerpt import EXCERPT_S, Excerpt, pauses

# Every figure needs `sound`. The others are a figure's own, or its lesson's.
Need = Literal[
    "sound", "reference", "speech", "noise", "pause", "changing-noise", "empty-band", "digits"
]

SHORTEST_S = 1.0
LOWEST_RATE_HZ = 4000
_SHORTEST_PAUSE_S = 0.2
_NO_REFERENCE = (
    "This figure compares against the true speech and noise, and the clip has no clean "
    "reference. Mix a clean recording with a noise, or upload it with its clean twin."
)


def require(excerpt: Excerpt, needs: tuple[Need, ...]) -> None:
    """Refuse a clip on which a figure cannot even be computed."""
    reason = _lack_of_sound(excerpt)
    if reason is None and "reference" in needs and not _has_true_noise(excerpt):
        reason = _NO_REFERENCE
    if reason is not None:
        raise InputError(reason, code="unsuitable-clip")


def unmet_needs(excerpt: Excerpt, *, known_digits: bool = False) -> dict[Need, str]:
    """Each need that the clip does not meet, with the reason in a learner's words."""
    if reason := _lack_of_sound(excerpt):
        return {"sound": reason}
    result = excerpt.run("uss-whitened")
    found = {warning.code for warning in result.warnings}
    pause_s = pauses(result.spectra).sum() * result.spectra.framing.hop_s
    checks: dict[Need, tuple[bool, str]] = {
        "reference": (_has_true_noise(excerpt), _NO_REFERENCE),
        "speech": (
            "no-speech" not in found,
            "This figure sets speech against noise, and nothing in the clip rises above its noise.",
        ),
        "noise": (
            "no-noise" not in found,
            "This figure is about background noise, and the clip has next to none.",
        ),
        "pause": (
            pause_s >= _SHORTEST_PAUSE_S,
            "This figure studies the noise alone, and the clip has no pause to take it from.",
        ),
        "changing-noise": (
            "noise-changes" in found,
            "This step is about noise that changes, and the clip's noise holds steady.",
        ),
        "empty-band": (
            "band-limited" in found,
            "This step is about audio with an empty band, and the clip fills its whole spectrum.",
        ),
        "digits": (
            known_digits or _sounds_like_digits(excerpt),
            "The recogniser knows only the digits zero to nine, and the clip seems to hold none.",
        ),
    }
    return {need: reason for need, (met, reason) in checks.items() if not met}


def _lack_of_sound(excerpt: Excerpt) -> str | None:
    recording = excerpt.recording
    if recording.duration_s < SHORTEST_S:
        return (
            f"The clip lasts {recording.duration_s:.2f} s, and a figure needs at least "
            f"{SHORTEST_S:g} s of sound to draw from. Use a longer clip."
        )
    if recording.sample_rate < LOWEST_RATE_HZ:
        return (
            f"The clip is sampled at {recording.sample_rate} Hz, which leaves out most of speech. "
            f"Use one of {LOWEST_RATE_HZ} Hz or more."
        )
    spectra = excerpt.spectra()
    sound_s = np.count_nonzero(~spectra.silent) * spectra.framing.hop_s
    if sound_s < SHORTEST_S / 2 or np.ptp(recording.samples[:]) == 0:
        where = f" in its first {EXCERPT_S:g} s" if recording.duration_s >= EXCERPT_S else ""
        return f"The clip is silent{where}, or nearly so. Use one with speech in it."
    return None


def _has_true_noise(excerpt: Excerpt) -> bool:
    clean = excerpt.recording.clean
    return clean is not None and bool(
        clean[:].any() and (clean[:] != excerpt.recording.samples[:]).any()
    )


def _sounds_like_digits(excerpt: Excerpt) -> bool:
    from noisescope.recognition.transcript import transcribe

    try:
        transcript = transcribe("none", excerpt.recording)
    except MissingModel:
        return True  # The figure's own transcript then says what is missing.
    return all(warning.code != "no-digits" for warning in transcript.warnings)
