"""Trains `two-way` and `one-way`, from folders of speech, noise and room responses."""

import zlib
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor

from noisescope.corpus.scenes import Place, Sources, read_sources
from noisescope.methods import one_way
from noisescope.methods.two_way import MODEL
from noisescope.methods.two_way.old_models import is_old_model
from noisescope.models import store
from noisescope.training.checkpoint import Checkpoint, read_current
from noisescope.training.listening.examples import Batches
from noisescope.training.listening.loss import loss
from noisescope.training.listening.model import GainNetwork, gain_of, looking_back
from noisescope.training.trainer import Schedule, arrays_of, has_bfloat16, train

STEPS, ONE_WAY_STEPS = 35100, 4500
# Kinds of noise that are kept for choosing between recipes, and one that is a held voice.
HELD_OUT = ("heavy-rain", "typing", "piano", "freesound-573577", "man-miaowing")
_WEIGHT_DECAY, _ONE_WAY_LEARNING_RATE = 0.03, 2.5e-3

Watch = Callable[[int, float], None]


class _Stage(NamedTuple):
    place: Place
    last_step: int  # of STEPS
    learning_rate: float
    decay_share: float
    deep: bool = False
    keeps_syllables: bool = False


# Distant talkers come late, since at first they would be taken for babble.
_STAGES = (
    _Stage("near", 12000, 4e-3, 0.4),
    _Stage("far", 14400, 1e-3, 0.8),
    _Stage("indoors", 32400, 2.5e-3, 0.7, deep=True),
    _Stage("halls", STEPS, 5e-4, 0.8, deep=True, keeps_syllables=True),
)


def train_two_way(
    speech: Sequence[Path],
    noises: Sequence[Path],
    rooms: Sequence[Path],
    folder: Path,
    steps: int = STEPS,
    seed: int = 0,
    watch: Watch | None = None,
) -> bool:
    """Write the model into `folder`, going on from a stopped run. False if it was up to date.

    Each stage leaves a model, so one that the folder has from fewer stages is taken up.
    """
    sources = _sources(speech, noises, rooms)
    made_from = {"design": "patches", "data": _fingerprint(sources), "seed": seed}
    made_from["noise"] = sorted(sources.noises)
    ends = [0, *(steps * stage.last_step // STEPS for stage in _STAGES)]
    kept = [Checkpoint(folder, MODEL, {**made_from, "steps": end}) for end in ends]
    first = max((index for index, each in enumerate(kept) if each.read()), default=0)
    for index, stage in list(enumerate(_STAGES))[first:]:
        torch.default_generator.manual_seed(seed)
        network = GainNetwork(deep=stage.deep)
        if index:
            network.take(kept[index].read() or {})
        _learn(
            network,
            Batches(sources, seed + index, stage.place),
            Schedule(
                ends[index + 1] - ends[index], stage.learning_rate, decay_share=stage.decay_share
            ),
            kept[index + 1],
            watch and partial(_watched_after, ends[index], watch),
            keeps_syllables=stage.keeps_syllables,
        )
    return first < len(_STAGES)


def _watched_after(earlier: int, watch: Watch, done: int, mean_loss: float) -> None:
    watch(earlier + done, mean_loss)


def train_one_way(
    speech: Sequence[Path],
    noises: Sequence[Path],
    rooms: Sequence[Path],
    folder: Path,
    steps: int = ONE_WAY_STEPS,
    seed: int = 0,
    watch: Watch | None = None,
) -> bool:
    """As `train_two_way`. It starts from the `two-way` in `folder`, or else from the app's."""
    sources, start = _sources(speech, noises, rooms), store.read(folder, MODEL)
    if start is None or is_old_model(start.arrays):
        start = store.read(store.SHIPPED_DIR, MODEL)
    assert start is not None
    notes = {"data": _fingerprint(sources), "seed": seed, "start": start.notes, "steps": steps}
    if read_current(folder, one_way.MODEL, notes):
        return False
    torch.default_generator.manual_seed(seed)
    _learn(
        looking_back(start.arrays),
        Batches(sources, seed + 3, "indoors", causal=True),
        Schedule(steps, _ONE_WAY_LEARNING_RATE, warm_up_steps=30, decay_share=0.7),
        Checkpoint(folder, one_way.MODEL, notes),
        watch,
    )
    return True


def _sources(speech: Sequence[Path], noises: Sequence[Path], rooms: Sequence[Path]) -> Sources:
    named = {path.stem for path in noises if path.is_file()}
    return read_sources(speech, noises, rooms, set(HELD_OUT) - named)


def _learn(
    network: GainNetwork,
    batches: Batches,
    schedule: Schedule,
    model: Checkpoint,
    watch: Watch | None,
    *,
    keeps_syllables: bool = False,
) -> None:
    def loss_at(step: int) -> Tensor:
        batch = batches.at(step)
        logits = network(batch.features)
        with torch.autocast("cpu", enabled=False):
            return loss(gain_of(logits), batch, keeps_syllables=keeps_syllables)

    unfinished = replace(model, name=f"{model.name}-unfinished")
    schedule = replace(schedule, weight_decay=_WEIGHT_DECAY, bfloat16=has_bfloat16())
    train(network, loss_at, schedule, unfinished, watch)
    model.write({name: values.astype(np.float16) for name, values in arrays_of(network).items()})
    unfinished.remove()


def _fingerprint(sources: Sources) -> int:
    checksum = 0
    for samples in (sources.speech, *sources.noises.values(), *sources.rooms):
        checksum = zlib.crc32(samples.tobytes(), checksum)
    return checksum


# Each method's training, and its number of steps.
RECIPES = {"two-way": (train_two_way, STEPS), "one-way": (train_one_way, ONE_WAY_STEPS)}
