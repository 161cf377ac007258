"""What a training scene hears besides the speech, as mel powers."""

import numpy as np

from noisescope.analysis.mel import N_BANDS
from noisescope.analysis.plane import Cells
from noisescope.training.tandem.material import Material
from noisescope.training.tandem.powers import (
    PLAIN_POWER,
    RIPPLES,
    Rng,
    drift,
    from_db,
    mean_power,
    tilt_db,
    together,
)


def background(material: Material, n_frames: int, rng: Rng) -> Cells:
    """One or two noises, recoloured and perhaps swelling, clattering or churning, of unit power."""
    total = np.zeros((n_frames, N_BANDS), np.float32)
    for gain_db in (0, rng.uniform(-20, 0))[: rng.integers(1, 3)]:
        kind = rng.choice(3, p=[0.45, 0.35, 0.2])
        pool = (material.noises, material.babbles, [material.white])[kind]
        colour_db = tilt_db((6, 3, 12)[kind], rng)
        if rng.random() < 0.15:
            colour_db[rng.integers(N_BANDS) :][: rng.integers(1, 4)] += rng.uniform(5, 20)
        noise = _varied(pool, n_frames, rng) * from_db(colour_db)
        if rng.random() < 0.4:
            swell = drift(n_frames, rng.integers(5, 80), rng, 4) @ RIPPLES[:4]
            noise *= from_db(swell * rng.uniform(0.5, 3))
        if rng.random() < (0.35, 0.08, 0.45)[kind]:
            noise *= 1 + _clatter(n_frames, rng)
        if rng.random() < (0.25, 0, 0.25)[kind]:
            noise *= _churning(n_frames, rng)
        total += noise * from_db(gain_db) / mean_power(noise)
    return total / mean_power(total)


def events(material: Material, n_frames: int, rng: Rng) -> Cells:
    """Clicks, breaths, stretches of room tone and squeals, against speech of unit power."""
    total = np.zeros((n_frames, N_BANDS), np.float32)
    for _ in range(rng.poisson(n_frames / 150)):
        kind = rng.integers(3)
        length = min(n_frames, int(rng.integers(*((2, 12), (12, 50), (40, 150))[kind])))
        time = (np.arange(length, dtype=np.float32)[:, None] + 0.5) / length
        shape = (np.exp(-8 * time), np.sin(np.pi * time) ** 2, 1)[kind]
        level_db = rng.uniform(*((-25, 5), (-40, -14), (-45, -12))[kind])
        sound = _excerpt(material.white, length, rng) * from_db(tilt_db(12, rng))
        if rng.random() < 0.15:
            sound[:, rng.integers(N_BANDS, size=rng.integers(1, 4))] += 10 * sound.mean()
        first = rng.integers(n_frames - length + 1)
        total[first : first + length] += shape * sound * from_db(level_db) / mean_power(sound)
    return total


def effects(material: Material, n_frames: int, rng: Rng) -> Cells:
    """Recorded doors, steps and knocks, of one kind or of many, each peaking near unit power."""
    total = np.zeros((n_frames, N_BANDS), np.float32)
    chosen = rng.integers(len(material.effects), size=rng.choice([1, 20]))
    colour = from_db(tilt_db(5, rng))
    for _ in range(1 + rng.poisson(n_frames / rng.uniform(25, 150))):
        sound, first = material.effects[rng.choice(chosen)] * colour, rng.integers(n_frames)
        sound *= from_db(rng.normal(0, 3)) / (sound @ PLAIN_POWER).max()
        total[first : first + len(sound)] += sound[: n_frames - first]
    return total


def _clatter(n_frames: int, rng: Rng) -> Cells:
    """The added power of knocks that come in clusters, as from rails, dishes or steps."""
    density = rng.uniform(0.01, 0.06) * np.exp(drift(n_frames, 30, rng)[:, 0])
    knocks = (rng.random(n_frames) < density) * from_db(rng.normal(rng.uniform(3, 14), 4, n_frames))
    time = np.arange(30)
    ring = np.exp(-time / rng.uniform(1.5, 7)) * (1 - np.exp(-(time + 1) / rng.uniform(0.3, 3)))
    if rng.random() < 0.4:
        ring = np.exp(-0.5 * ((time - 12) / rng.uniform(1, 5)) ** 2)  # a thud, with no sharp onset
    envelope = np.convolve(knocks, ring / ring.max())[:n_frames, None].astype(np.float32)
    return envelope * from_db(tilt_db(4, rng) + drift(n_frames, 12, rng, 4) @ RIPPLES[:4] * 2)


def _churning(n_frames: int, rng: Rng) -> Cells:
    """A filter whose edge moves at the pace of speech, often in a loop, as a machine's does."""
    period = int(rng.integers(8, 90)) if rng.random() < 0.6 else n_frames
    spacing = rng.integers(3, 14)
    edge = rng.uniform(2, N_BANDS - 2) + rng.uniform(0, 2.5) * drift(period, spacing, rng)
    above = np.arange(N_BANDS) - edge
    sides = (np.maximum(above, 0), np.maximum(-above, 0), np.abs(above))
    outside = sides[rng.choice(3, p=[0.5, 0.2, 0.3])]
    shape_db = -np.minimum(rng.uniform(2, 10) * outside, rng.uniform(8, 35))
    shape_db += drift(period, spacing, rng, 3) @ RIPPLES[:3] * rng.uniform(0, 3.5)
    return from_db(shape_db)[np.arange(n_frames) % period]


def _varied(pool: list[Cells], n_frames: int, rng: Rng) -> Cells:
    """An excerpt, or two at once, moved up or down: a small pool would be learnt by heart."""
    noise = _excerpt(pool[rng.integers(len(pool))], n_frames, rng)
    if rng.random() < 0.4:
        second = _excerpt(pool[rng.integers(len(pool))], n_frames, rng)
        noise = together(noise / mean_power(noise), second / mean_power(second), rng)
    return noise[:, (np.arange(N_BANDS) + round(rng.normal(0, 1))).clip(0, N_BANDS - 1)]


def _excerpt(noise: Cells, n_frames: int, rng: Rng) -> Cells:
    frames = rng.integers(len(noise)) + rng.choice([-1, 1, 1]) * np.arange(n_frames)
    return noise[frames % len(noise)] + np.float32(1e-12)
