from dataclasses import replace

import numpy as np
import pytest

from noisescope import progress
from noisescope.training.checkpoint import Checkpoint
from noisescope.training.tandem import learning, scenes
from noisescope.training.tandem.learning import initial_weights, slope, train_network
from noisescope.training.tandem.material import (
    N_CLASSES,
    NOT_A_DIGIT,
    PAUSE,
    Material,
    Speech,
    raised_pitch,
)
from noisescope.training.tandem.noises import effects
from noisescope.training.tandem.optimiser import Optimiser
from noisescope.training.tandem.scenes import Scene

RNG = np.random.default_rng(0)
CLASSES = np.resize([NOT_A_DIGIT, PAUSE, *RNG.integers(N_CLASSES, size=9)], 90)
BATCH = Scene(RNG.normal(size=(90, 78)), CLASSES, RNG.random((90, 26)))
WEIGHTS = {name: values.astype(float) for name, values in initial_weights(8, RNG).items()}


@pytest.mark.parametrize("name", WEIGHTS)
def test_the_gradient_agrees_with_finite_differences(name):
    step = 1e-7 * np.random.default_rng(1).normal(size=WEIGHTS[name].shape)
    above, below = (
        slope(WEIGHTS | {name: WEIGHTS[name] + sign * step}, BATCH).loss for sign in (1, -1)
    )
    predicted = np.sum(slope(WEIGHTS, BATCH).gradient[name] * step)
    assert (above - below) / 2 == pytest.approx(predicted, rel=1e-4, abs=0)


def test_the_optimiser_learns_one_batch():
    weights = {name: values.copy() for name, values in WEIGHTS.items()}
    optimiser = Optimiser(weights, 150)
    for _ in range(150):
        optimiser.step(slope(weights, BATCH).gradient)
    assert slope(weights, BATCH).loss < 0.4 * slope(WEIGHTS, BATCH).loss


class Watcher:
    def __init__(self, stop_at=None):
        self.stop_at, self.steps = stop_at, []

    def advance(self, _stage, done, _total):
        self.steps.append(done)

    def is_cancelled(self):
        return len(self.steps) == self.stop_at


def test_a_stopped_training_goes_on_from_its_checkpoint_to_the_same_weights(monkeypatch, tmp_path):
    monkeypatch.setattr(learning, "_STEPS_A_CHECKPOINT", 2)
    power = np.random.default_rng(2).exponential(size=(600, 26)).astype("f4")
    material = Material([Speech(power, np.arange(600) // 5)], [power], [power], power)
    unbroken = train_network(material, 8, 5, 0, Checkpoint(tmp_path, "unbroken", {}))
    checkpoint = Checkpoint(tmp_path, "stopped", {"data": "a"})
    with progress.watching(Watcher(stop_at=3)), pytest.raises(progress.Cancelled):
        train_network(material, 8, 5, 0, checkpoint)
    assert Checkpoint(tmp_path, "stopped", {"data": "b"}).read() is None
    watcher = Watcher()
    with progress.watching(watcher):
        resumed = train_network(material, 8, 5, 0, checkpoint)
    assert watcher.steps == [2, 3, 4]
    for name, values in unbroken.items():
        np.testing.assert_array_equal(resumed[name], values)


def test_effects_of_any_level_and_length_are_heard_as_noise(monkeypatch):
    power = np.random.default_rng(2).exponential(size=(600, 26)).astype("f4")
    plain = Material([Speech(power[:100], np.arange(100) // 5)], [power], [power], power)
    faint, loud = (replace(plain, effects=[k * power[:3], k * power]) for k in (1e-9, 1e6))
    heard = [effects(material, 80, np.random.default_rng(0)) for material in (faint, loud)]
    assert heard[0].shape == (80, 26) and heard[0].max() > 0
    np.testing.assert_allclose(*heard, rtol=1e-4)

    asked = []
    monkeypatch.setattr(scenes, "effects", lambda *given: asked.append(given) or effects(*given))
    for material in (plain, faint):
        rng = np.random.default_rng(0)
        assert all(np.isfinite(scenes.draw_scene(material, rng).inputs).all() for _ in range(60))
    assert 10 < len(asked) < 30 and all(given[0] is faint for given in asked)


def test_a_raised_pitch_moves_the_harmonics_and_leaves_the_formant():
    bins = np.arange(129)
    formant = 4 * np.exp(-(((bins - 40) / 20) ** 2))
    low, high = (formant + 2 * np.cos(2 * np.pi * bins / spacing) for spacing in (4, 8))
    raised = np.log(raised_pitch(np.exp(low)[None].astype("f4"), 2)[0])
    assert np.corrcoef(raised - formant, high - formant)[0, 1] > 0.85
    assert np.argmax(raised) == pytest.approx(40, abs=1)
