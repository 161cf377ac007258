"""Endless made-up recordings: a few voices and noises, bent into many."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from scipy import fft

from noisescope.audio.generators import generate
from noisescope.audio.resample import resample
from noisescope.audio.signal import Samples

SOURCE_RATE = 16_000
SCENE_S = 3.0

T = TypeVar("T")


@dataclass(frozen=True)
class Voice:
    """One corpus of speech, joined end to end at SOURCE_RATE."""

    samples: Samples
    wideband: bool


class SceneMaker:
    def __init__(
        self,
        voices: Sequence[Voice],
        noises: Sequence[Samples],
        rate: int,
        rng: np.random.Generator,
    ) -> None:
        self._voices = voices
        self._noises = noises
        self._rate = rate
        self._n_samples = round(SCENE_S * rate)
        self._hz = fft.rfftfreq(self._n_samples, 1 / rate)
        self._rng = rng

    def scene(self) -> tuple[Samples, Samples]:
        """What to keep and what to remove. One in seven is all but clean; a few are all noise."""
        rng = self._rng
        noise = self._noise()
        if rng.random() < 0.4:
            noise = noise + self._noise() * 10 ** rng.uniform(-1, 0)
        snr_db = rng.uniform(25, 70) if rng.random() < 0.14 else rng.triangular(-7, 4, 25)
        if rng.random() < 0.03:
            snr_db = -60
        channel = self._channel()
        speech = _unit(self._filtered(self._speech(), channel))
        noise = _unit(self._filtered(noise, channel if rng.random() < 0.7 else 1.0))
        noise *= 10 ** (-snr_db / 20)
        # A faint background belongs to a clean recording, which should come out as it went in.
        kept = float(np.interp(snr_db, (25, 40), (0, 1)))
        return speech + kept * noise, (1 - kept) * noise

    def _speech(self) -> Samples:
        rng = self._rng
        wideband = [voice for voice in self._voices if voice.wideband]
        voices = wideband if wideband and self._rate > 8000 and rng.random() < 0.8 else self._voices
        speech = self._excerpt(_one_of(voices, rng).samples, 0.3)
        if rng.random() < 0.5:
            start = rng.integers(self._n_samples)
            pause = (np.arange(self._n_samples) - start) / self._rate
            gate = np.clip(np.abs(pause) - rng.uniform(0.1, 0.6), 0, 0.03) / 0.03
            speech = speech * np.maximum(gate, 1e-3).astype(np.float32)
        response = self._colour(4) * (self._room(-25, -5) if rng.random() < 0.25 else 1)
        return self._filtered(speech, response)

    def _noise(self) -> Samples:
        rng = self._rng
        kinds = (self._recorded, self._hiss, self._babble, self._tones, self._knocks)
        noise = kinds[rng.choice(len(kinds), p=(0.4, 0.27, 0.2, 0.07, 0.06))]()
        noise = _unit(self._filtered(noise, self._colour(6)))
        if rng.random() < 0.3:
            noise = noise * 10 ** (self._wander(rng.uniform(0.3, 8)) * rng.uniform(1, 5) / 20)
        if rng.random() < 0.05:
            noise[rng.integers(self._n_samples) :] *= 10 ** rng.uniform(-0.7, 0.7)
        return _unit(noise)

    def _recorded(self) -> Samples:
        noise = self._excerpt(_one_of(self._noises, self._rng), 0.5)
        return self._filtered(noise, (self._hz + 100) ** self._rng.uniform(0, 0.8))

    def _hiss(self) -> Samples:
        white = self._rng.standard_normal(self._n_samples, np.float32)
        return self._filtered(white, (self._hz + 100) ** self._rng.uniform(-1.1, 0.3))

    def _babble(self) -> Samples:
        rng, babble = self._rng, np.zeros(self._n_samples, np.float32)
        for _ in range(rng.integers(4, 16)):
            talker = self._excerpt(_one_of(self._voices, rng).samples, 0.2)
            babble += _unit(talker) * rng.uniform(0.4, 1)
        return self._filtered(babble, self._room(-10, 10))

    def _tones(self) -> Samples:
        """A hum, an engine or a siren, at some other speed than its own."""
        rng = self._rng
        name = ("hum", "car", "siren")[rng.integers(3)]
        rate = int(self._rate * 2 ** rng.uniform(-1.5, 0.7))
        return generate(name, self._n_samples, rate, int(rng.integers(1 << 30)))

    def _knocks(self) -> Samples:
        rng = self._rng
        time_s = np.arange(self._n_samples, dtype=np.float32) / self._rate
        envelope = np.full(self._n_samples, 10 ** rng.uniform(-1.5, -0.5), np.float32)
        for start in rng.integers(self._n_samples, size=rng.integers(2, 20)):
            decay = np.exp(-np.minimum(time_s[: -start or None] / 10 ** rng.uniform(-2.5, -1), 30))
            envelope[start:] += decay * rng.uniform(0.2, 1)
        return self._hiss() * envelope

    def _excerpt(self, source: Samples, octaves: float) -> Samples:
        """From a random place, played up to so many octaves faster or slower."""
        heard_rate = round(SOURCE_RATE * 2 ** self._rng.uniform(-octaves, octaves) / 500) * 500
        length = round(SCENE_S * heard_rate) + 16
        if len(source) <= length:
            source = np.resize(source, 2 * length)
        start = self._rng.integers(len(source) - length)
        return resample(source[start : start + length], heard_rate, self._rate)[: self._n_samples]

    def _colour(self, deviation_db: float) -> np.ndarray:
        """A smooth random frequency response."""
        n_knots = self._rng.integers(3, 12)
        gains = 10 ** (self._rng.normal(0, deviation_db, n_knots) / 20)
        return np.interp(self._hz, np.geomspace(300, 8300, n_knots) - 300, gains)

    def _channel(self) -> np.ndarray:
        """A microphone's or a telephone's band, sometimes rising as a handset's does."""
        rng, hz = self._rng, self._hz
        response = 1 / np.hypot(1, (rng.uniform(20, 100) / (hz + 1)) ** 2)
        if rng.random() < (0.5 if self._rate <= 8000 else 0.15):
            response /= np.hypot(1, (rng.uniform(150, 350) / (hz + 1)) ** 4)
            response /= np.hypot(1, (hz / rng.uniform(3300, 4000)) ** 24)
            response *= (hz + 100) ** rng.uniform(0, 0.7)
        return response

    def _room(self, least_db: float, most_db: float) -> np.ndarray:
        """The response of a direct path with a tail that is so much stronger."""
        rng = self._rng
        length = round(rng.uniform(0.1, 0.6) * self._rate)
        tail = rng.standard_normal(length) * np.logspace(0, -3, length)
        tail *= 10 ** (rng.uniform(least_db, most_db) / 20) / np.linalg.norm(tail)
        return 1 + fft.rfft(tail, self._n_samples)

    def _wander(self, knots_per_s: float) -> Samples:
        knots = self._rng.standard_normal(2 + int(knots_per_s * SCENE_S))
        positions = np.linspace(0, len(knots) - 1, self._n_samples)
        return np.interp(positions, np.arange(len(knots)), knots).astype(np.float32)

    def _filtered(self, samples: Samples, response: np.ndarray | float) -> Samples:
        spectrum = fft.rfft(samples)
        spectrum *= response
        return fft.irfft(spectrum, self._n_samples)


def _unit(samples: Samples) -> Samples:
    return (samples / max(float(samples.std()), 1e-9)).astype(np.float32)


def _one_of(choices: Sequence[T], rng: np.random.Generator) -> T:
    return choices[int(rng.integers(len(choices)))]
