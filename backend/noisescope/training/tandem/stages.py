"""The network's stages of training. Synthetic voices or a teacher bring the later two."""

from dataclasses import replace
from functools import partial

import numpy as np

from noisescope.corpus import scenes
from noisescope.corpus.clips import RATE_HZ
from noisescope.methods import tandem
from noisescope.methods.tandem.second_view import STRENGTH
from noisescope.models.store import Arrays
from noisescope.training.checkpoint import Checkpoint
from noisescope.training.dataset import Dataset
from noisescope.training.tandem.learning import FIRST_LEARNING_RATE, train_network
from noisescope.training.tandem.material import gather_material
from noisescope.training.tandem.mixtures import TWO_WAY_STRENGTH, mixtures

_LEARNING_RATES = (FIRST_LEARNING_RATE, 3e-3, 1e-3)
_STRINGS_A_MIXTURE, _SYNTHETIC_SHARE = 0.3, 0.1  # in the third stage


def train_stages(dataset: Dataset, sounds: scenes.Sources, unfinished: Checkpoint) -> Arrays:
    """Each stage leaves a network in the folder, so a stopped run takes up the latest."""
    stage = partial(_stage, dataset, sounds)
    if not dataset.sources.has_second_stage:
        return stage(0, unfinished, None)
    plain = {name: value for name, value in unfinished.notes.items() if "widening" not in name}
    notes = plain, {**unfinished.notes, "stage": 2}
    kept = [Checkpoint(unfinished.folder, tandem.MODEL, each) for each in notes]
    n_done = max((count for count, each in enumerate(kept, 1) if each.read()), default=0)
    weights = kept[n_done - 1].read() if n_done else None
    for index in range(n_done, len(kept)):
        weights = stage(index, replace(unfinished, notes=notes[index]), weights)
        kept[index].write(weights)
    return {**stage(2, unfinished, weights), STRENGTH: np.array(TWO_WAY_STRENGTH)}


def _stage(
    dataset: Dataset,
    sounds: scenes.Sources,
    index: int,
    unfinished: Checkpoint,
    start: Arrays | None,
) -> Arrays:
    sources, first, later = dataset.sources, dataset.recipe.network, dataset.recipe.widening
    n_strings, n_steps = (
        (first.n_strings, first.n_steps),
        (later.n_strings, later.n_steps),
        (round(_STRINGS_A_MIXTURE * later.n_mixtures), later.n_last_steps),
    )[index]
    seed = dataset.recipe.seed + index
    rng, clips = np.random.default_rng(seed), sources.network_train or sources.train
    maker = scenes.SceneMaker(sounds, RATE_HZ, rng)
    material = gather_material(
        clips,
        sources.other_speech,
        maker,
        dataset.aligner,
        n_strings,
        rng,
        wide=index > 0,
        phrases=sources.phrases if index else (),
        sentences=sources.sentences if index == 1 else (),
    )
    if index == 2:
        mixed = mixtures(clips, later.n_mixtures, dataset.aligner, maker, rng)
        if sources.phrases:
            count = round(_SYNTHETIC_SHARE * later.n_mixtures)
            mixed += mixtures(sources.phrases, count, dataset.aligner, maker, rng)
        material = replace(material, mixtures=mixed)
    rate = _LEARNING_RATES[index]
    weights = train_network(material, first.width, n_steps, seed, unfinished, start, rate)
    return {name: values.astype(np.float16) for name, values in weights.items()}
