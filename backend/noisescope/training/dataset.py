"""All that one training run learns from: its recordings, and the strings that are made of them."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Self

import numpy as np

from noisescope.audio.signal import Samples
from noisescope.recognition.model import AcousticModel
from noisescope.recognition.topology import Indices
from noisescope.training.alignment import align, train_aligner
from noisescope.training.babble import babble
from noisescope.training.clips import (
    Clip,
    Noises,
    read_clips,
    read_noises,
    split_clips,
    split_noises,
)
from noisescope.training.corpus import Utterance, make_strings, multi_condition
from noisescope.training.generated import generated_noises


@dataclass(frozen=True)
class Recipe:
    seed: int = 0
    n_strings: int = 1200
    n_dev_strings: int = 240
    n_mixtures: int = 16
    network_strings: int = 8000
    network_steps: int = 5000
    network_width: int = 192


# Enough to check a corpus, or a new method, from end to end.
QUICK = Recipe(
    n_strings=120,
    n_dev_strings=24,
    n_mixtures=2,
    network_strings=120,
    network_steps=150,
    network_width=48,
)


@dataclass(frozen=True, eq=False)
class Sources:
    """Test recordings are not among these."""

    train: Sequence[Clip]
    dev: Sequence[Clip]
    noises: Noises
    other_speech: Sequence[Samples] = field(default=())

    @classmethod
    def read(
        cls, digits: Path, noises: Path, other_speech: Path | None, exclude: Sequence[str]
    ) -> Self:
        sounds = read_noises(noises, exclude)
        others = list(read_noises(other_speech, exclude).values()) if other_speech else []
        splits = split_clips(read_clips(digits, exclude))
        return cls(splits.train, splits.dev, sounds, others)

    def with_voices(self, folder: Path) -> Self:
        """These, and the synthetic phrases that `voices.synthesise` wrote."""
        return replace(
            self,
            train=[*self.train, *read_clips(folder / "train")],
            dev=[*self.dev, *read_clips(folder / "dev")],
            other_speech=[*self.other_speech, *read_noises(folder / "other").values()],
        )


@dataclass(frozen=True, eq=False)
class Dataset:
    """Each part is made when first needed, so a resumed run does only what is left."""

    sources: Sources
    recipe: Recipe

    @cached_property
    def digest(self) -> str:
        """Differs between any two runs that should give different models."""
        sources, digest = self.sources, hashlib.sha256(repr(self.recipe).encode())
        for clip in (*sources.train, *sources.dev):
            digest.update(repr((clip.words, clip.speaker)).encode() + clip.samples.tobytes())
        for sound in (*sources.noises.values(), *sources.other_speech):
            digest.update(sound.tobytes())
        return digest.hexdigest()[:16]

    @cached_property
    def noises(self) -> tuple[Noises, Noises]:
        """For training and for development: the user's, and some that are generated."""
        seed = self.recipe.seed
        generated = generated_noises(("white", "pink", "brown"), seed)
        voices = [clip.samples for clip in self.sources.train]
        generated["babble"] = babble(voices, 10, 40, np.random.default_rng(seed))
        renamed = {f"generated/{name}": sound for name, sound in generated.items()}
        return split_noises({**self.sources.noises, **renamed})

    @cached_property
    def clean(self) -> list[Utterance]:
        return make_strings(self.sources.train, self.recipe.n_strings, self.recipe.seed, vary=True)

    @cached_property
    def multi(self) -> list[Utterance]:
        return multi_condition(self.clean, self.noises[0], self.recipe.seed)

    @cached_property
    def dev(self) -> list[Utterance]:
        seed = self.recipe.seed + 1
        strings = make_strings(self.sources.dev, self.recipe.n_dev_strings, seed)
        return multi_condition(strings, self.noises[1], seed)

    @cached_property
    def aligner(self) -> AcousticModel:
        return train_aligner(self.clean)

    @cached_property
    def alignments(self) -> list[Indices]:
        return align(self.clean, self.aligner)
