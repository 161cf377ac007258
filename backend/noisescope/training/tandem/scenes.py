"""Draws a new scene for each training example: pace, channel, noise, clicks and breaths.

All of it is done on mel powers, which costs a tenth of what the network's own step does.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from noisescope.analysis.cepstra import DCT
from noisescope.analysis.mel import N_BANDS, band_centres_hz, safe_log
from noisescope.analysis.plane import Cells
from noisescope.methods.phase_term import alpha_variance
from noisescope.methods.tandem.conditioning import inputs, summary
from noisescope.recognition.topology import STATES_PER_WORD, Indices
from noisescope.training.alignment import FRAMING
from noisescope.training.clips import RATE_HZ
from noisescope.training.tandem.material import NOT_A_DIGIT, PAUSE, Material, Speech

Rng = np.random.Generator

_NEPERS_PER_DB = np.float32(np.log(10) / 10)
_RIPPLES = np.sqrt(N_BANDS / 2) * DCT.T[:9]  # cosines of unit height across the bands
# Undoes pre-emphasis, so that an SNR means what it does on the waveform.
_PLAIN_POWER = (
    np.interp(band_centres_hz(RATE_HZ), FRAMING.frequencies_hz, FRAMING.emphasis_gain) ** -2
).astype(np.float32)
_EDGE_FRAMES = 6
_FEWEST_FRAMES_TO_JUMBLE = 60


@dataclass(frozen=True, eq=False)
class Scene:
    inputs: Cells  # (n_frames, 3 * N_BANDS)
    classes: Indices  # (n_frames,)
    gains: Cells  # (n_frames, N_BANDS): the amplitude gain that would leave the speech


def draw_scene(material: Material, rng: Rng) -> Scene:
    said = material.speech[rng.integers(len(material.speech))]
    said = _paced(_jumbled(said, rng) if rng.random() < 0.07 else _paused(said, rng), rng)
    speech, classes = _dimmed(_coloured(said.mel_power, rng), rng), said.classes
    level = _mean_power(speech[classes != PAUSE] if (classes != PAUSE).any() else speech)
    speech, n_frames = speech / level, len(speech)
    snr_db = rng.uniform(-4, 22) if rng.random() < 0.75 else rng.uniform(22, 55)
    noise = _background(material, n_frames, rng) * _from_db(-snr_db)
    noise += _events(material, n_frames, rng)
    if rng.random() < 0.08:
        speech, classes = np.zeros_like(speech), np.full_like(classes, PAUSE)
    log_mel = safe_log(_together(speech, noise, rng)) + _NEPERS_PER_DB * _channel_db(rng)
    kept, edges = _worth_learning(classes, rng), (_EDGE_FRAMES, _EDGE_FRAMES)
    heard = np.pad(np.ones(len(classes[kept]), bool), edges)
    return Scene(
        inputs(np.pad(log_mel[kept], (edges, (0, 0))), summary(log_mel), heard),
        np.pad(classes[kept], edges, constant_values=PAUSE),
        np.pad(np.sqrt(speech / (speech + noise))[kept], (edges, (0, 0))),
    )


def _together(first: Cells, second: Cells, rng: Rng) -> Cells:
    """Droppo et al. 2002, Eq. 3: powers add, but for a cross term that is close to Gaussian."""
    alpha = rng.standard_normal(first.shape, np.float32) * np.sqrt(alpha_variance(FRAMING))
    return first + second + 2 * alpha.clip(-0.9, 0.9).astype(np.float32) * np.sqrt(first * second)


def _jumbled(said: Speech, rng: Rng) -> Speech:
    """The same sounds in another order, so that a voice alone cannot tell digits from the rest."""
    spoken = np.flatnonzero(said.classes != PAUSE)
    if len(spoken) < _FEWEST_FRAMES_TO_JUMBLE:
        return said
    lengths = rng.integers(6, 15, len(spoken) // 8)
    pieces = [spoken[rng.integers(len(spoken) - length) :][:length] for length in lengths]
    frames = np.concatenate(
        [np.arange(spoken[0]), *pieces, np.arange(spoken[-1], len(said.classes))]
    )
    log_power = safe_log(said.mel_power[frames])
    # A joint is glided over, or its step would give the jumble away.
    for joint in spoken[0] + np.cumsum(lengths[:-1]):
        glide = slice(joint - 2, joint + 2)
        log_power[glide] = np.linspace(log_power[glide][0], log_power[glide][-1], 4)
    return Speech(np.exp(log_power), np.where(said.classes[frames] == PAUSE, PAUSE, NOT_A_DIGIT))


def _worth_learning(classes: Indices, rng: Rng) -> slice:
    """Most scenes lose their outer silence, which costs as much as speech and teaches less."""
    spoken = np.flatnonzero(classes != PAUSE)
    if not len(spoken) or rng.random() < 0.3:
        return slice(None)
    return slice(max(0, spoken[0] - rng.integers(5, 22)), spoken[-1] + rng.integers(5, 25))


def _paused(said: Speech, rng: Rng) -> Speech:
    """Sometimes break up words that ran on, or put long silence around them."""
    if rng.random() > 0.4:
        return said
    classes = said.classes
    word_ends = (classes[:-1] % STATES_PER_WORD == STATES_PER_WORD - 1) & (np.diff(classes) != 0)
    repeats = np.ones(len(classes), int)
    cuts = np.flatnonzero(word_ends)
    repeats[cuts] += rng.integers(0, 45, len(cuts))
    frames = np.repeat(np.arange(len(classes)), repeats)
    since_cut = np.arange(len(frames)) - np.repeat(np.cumsum(repeats) - repeats, repeats)
    fading = _from_db(-np.minimum(since_cut * rng.uniform(2, 8), 80))
    margins = rng.exponential(25, 2).astype(int).tolist()
    return Speech(
        np.pad(said.mel_power[frames] * fading[:, None], (margins, (0, 0))),
        np.pad(np.where(since_cut > 2, PAUSE, classes[frames]), margins, constant_values=PAUSE),
    )


def _paced(said: Speech, rng: Rng) -> Speech:
    """A tempo that wanders, slower more often than faster, at the same pitch."""
    last = len(said.classes) - 1
    steps = np.exp(rng.normal(-0.1, 0.19) + 0.25 * _drift(3 * last + 3, 12, rng)[:, 0])
    positions = np.cumsum(steps) - steps[0]
    positions = positions[positions < last]
    below = positions.astype(int)
    share = (positions - below).astype(np.float32)[:, None]
    power = (1 - share) * said.mel_power[below] + share * said.mel_power[below + 1]
    return Speech(power, said.classes[np.round(positions).astype(int)])


def _coloured(power: Cells, rng: Rng) -> Cells:
    """Another voice quality: a fixed tilt, a wandering one, and more or less contrast."""
    wandering_db = _drift(len(power), 18, rng, len(_RIPPLES)) @ _RIPPLES * rng.uniform(0.3, 1.8)
    loudness_db = _drift(len(power), 40, rng) * rng.uniform(0, 4)
    mean = power.mean(axis=0)
    contrasted = mean * (power / mean) ** np.float32(rng.uniform(0.85, 1.2))
    return contrasted * _from_db(_tilt_db(4, rng) + wandering_db + loudness_db)


def _dimmed(power: Cells, rng: Rng) -> Cells:
    """Patches made fainter or louder, so that no word is known by one cue alone."""
    for _ in range(rng.poisson(len(power) / 40)):
        frame, band = rng.integers(len(power)), rng.integers(-4, N_BANDS)
        patch = power[
            frame : frame + rng.integers(4, 20), max(band, 0) : band + rng.integers(5, 12)
        ]
        patch *= _from_db(rng.uniform(-16, 6))
    return power


def _background(material: Material, n_frames: int, rng: Rng) -> Cells:
    """One or two noises, recoloured and perhaps swelling or clattering, of unit power."""
    total = np.zeros((n_frames, N_BANDS), np.float32)
    for gain_db in (0, rng.uniform(-20, 0))[: rng.integers(1, 3)]:
        kind = rng.choice(3, p=[0.45, 0.35, 0.2])
        pool = (material.noises, material.babbles, [material.white])[kind]
        colour_db = _tilt_db((6, 3, 12)[kind], rng)
        if rng.random() < 0.15:
            colour_db[rng.integers(N_BANDS) :][: rng.integers(1, 4)] += rng.uniform(5, 20)
        noise = _varied(pool, n_frames, rng) * _from_db(colour_db)
        if rng.random() < 0.4:
            swell = _drift(n_frames, rng.integers(5, 80), rng, 4) @ _RIPPLES[:4]
            noise *= _from_db(swell * rng.uniform(0.5, 3))
        if rng.random() < (0.25, 0.08, 0.4)[kind]:
            noise *= 1 + _clatter(n_frames, rng)
        total += noise * _from_db(gain_db) / _mean_power(noise)
    return total / _mean_power(total)


def _clatter(n_frames: int, rng: Rng) -> Cells:
    """The added power of knocks that come in clusters, as from rails, dishes or steps."""
    density = rng.uniform(0.01, 0.06) * np.exp(_drift(n_frames, 30, rng)[:, 0])
    knocks = (rng.random(n_frames) < density) * _from_db(
        rng.normal(rng.uniform(3, 14), 4, n_frames)
    )
    time = np.arange(30)
    ring = np.exp(-time / rng.uniform(1.5, 7)) * (1 - np.exp(-(time + 1) / rng.uniform(0.3, 3)))
    envelope = np.convolve(knocks, ring / ring.max())[:n_frames, None].astype(np.float32)
    return envelope * _from_db(_tilt_db(4, rng) + _drift(n_frames, 12, rng, 4) @ _RIPPLES[:4] * 2)


def _varied(pool: list[Cells], n_frames: int, rng: Rng) -> Cells:
    """An excerpt, or two at once, moved up or down: a small pool would be learnt by heart."""
    noise = _excerpt(pool[rng.integers(len(pool))], n_frames, rng)
    if rng.random() < 0.4:
        second = _excerpt(pool[rng.integers(len(pool))], n_frames, rng)
        noise = _together(noise / _mean_power(noise), second / _mean_power(second), rng)
    return noise[:, (np.arange(N_BANDS) + round(rng.normal(0, 1))).clip(0, N_BANDS - 1)]


def _events(material: Material, n_frames: int, rng: Rng) -> Cells:
    """Clicks, breaths, stretches of room tone and squeals, against speech of unit power."""
    total = np.zeros((n_frames, N_BANDS), np.float32)
    for _ in range(rng.poisson(n_frames / 150)):
        kind = rng.integers(3)
        length = min(n_frames, int(rng.integers(*((2, 12), (12, 50), (40, 150))[kind])))
        time = (np.arange(length, dtype=np.float32)[:, None] + 0.5) / length
        shape = (np.exp(-8 * time), np.sin(np.pi * time) ** 2, 1)[kind]
        level_db = rng.uniform(*((-25, 5), (-40, -14), (-45, -12))[kind])
        sound = _excerpt(material.white, length, rng) * _from_db(_tilt_db(12, rng))
        if rng.random() < 0.15:
            sound[:, rng.integers(N_BANDS, size=rng.integers(1, 4))] += 10 * sound.mean()
        first = rng.integers(n_frames - length + 1)
        total[first : first + length] += shape * sound * _from_db(level_db) / _mean_power(sound)
    return total


def _channel_db(rng: Rng) -> Cells:
    """A microphone's response, at times without its lowest or highest bands."""
    response_db = _tilt_db(3, rng)
    bands = np.arange(N_BANDS)
    if rng.random() < 0.3:
        response_db -= rng.uniform(2, 9) * np.maximum(rng.uniform(0, 5) - bands, 0)
    if rng.random() < 0.25:
        response_db -= rng.uniform(4, 15) * np.maximum(bands - rng.uniform(21, 25), 0)
    return response_db


def _tilt_db(size_db: float, rng: Rng) -> Cells:
    heights_db = size_db * rng.standard_normal(len(_RIPPLES)) / np.arange(len(_RIPPLES)).clip(1)
    return (heights_db[1:] @ _RIPPLES[1:]).astype(np.float32)


def _drift(n_frames: int, spacing: int | np.integer, rng: Rng, n_tracks: int = 1) -> Cells:
    """(n_frames, n_tracks): straight lines between unit Gaussians that are `spacing` apart."""
    knot, offset = np.divmod(np.arange(n_frames) + rng.integers(spacing), spacing)
    knots = rng.standard_normal((knot[-1] + 2, n_tracks), np.float32)
    share = (offset / spacing).astype(np.float32)[:, None]
    return (1 - share) * knots[knot] + share * knots[knot + 1]


def _excerpt(noise: Cells, n_frames: int, rng: Rng) -> Cells:
    frames = rng.integers(len(noise)) + rng.choice([-1, 1, 1]) * np.arange(n_frames)
    return noise[frames % len(noise)] + np.float32(1e-12)


def _mean_power(mel_power: Cells) -> np.float32:
    return mel_power.mean(axis=0) @ _PLAIN_POWER


def _from_db(level_db: ArrayLike) -> Cells:
    return np.exp(_NEPERS_PER_DB * np.asarray(level_db, np.float32))
