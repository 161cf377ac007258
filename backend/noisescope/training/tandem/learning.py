"""The network's loss, its gradient by backpropagation, and the descent."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from noisescope import progress
from noisescope.analysis.plane import Cells
from noisescope.methods.tandem import network
from noisescope.methods.tandem.network import BOTTLENECK, DILATIONS, GAIN, KIND, MARGIN, STRIDE
from noisescope.recognition.topology import STATES_PER_WORD
from noisescope.training.checkpoint import Checkpoint
from noisescope.training.tandem.material import N_CLASSES, NOT_A_DIGIT, PAUSE, Material
from noisescope.training.tandem.optimiser import Optimiser, Weights
from noisescope.training.tandem.scenes import Scene, draw_scene

_BATCH_FRAMES = 3600
_STEPS_A_CHECKPOINT = 250
_SMOOTHING = 0.03  # of each frame's label, spread over all classes
_WORD_WEIGHT, _GAIN_WEIGHT, _KIND_WEIGHT = 1.5, 0.12, 0.5  # against the states' cross-entropy


@dataclass(frozen=True, eq=False)
class Slope:
    loss: float
    gradient: Weights


def train_network(
    material: Material, width: int, n_steps: int, seed: int, checkpoint: Checkpoint
) -> Weights:
    """Weights as `network.forward` takes them, the same whether or not the run was stopped."""
    weights = initial_weights(width, np.random.default_rng(seed))
    optimiser = Optimiser(weights, n_steps)
    if state := checkpoint.read():
        optimiser.restore(state)
    for first in range(optimiser.steps_taken, n_steps, _STEPS_A_CHECKPOINT):
        batches = _batches(material, np.random.default_rng([seed, 1, first]))
        for step in range(first, min(first + _STEPS_A_CHECKPOINT, n_steps)):
            progress.report("Training the network", step, n_steps)
            optimiser.step(slope(weights, next(batches)).gradient)
        checkpoint.write(optimiser.state())
    batches = _batches(material, np.random.default_rng([seed, 2]))
    _decorrelate(weights, [next(batches) for _ in range(min(60, n_steps))])
    return {name: values for name, values in weights.items() if not name.startswith("classes")}


def initial_weights(width: int, rng: np.random.Generator) -> Weights:
    shapes: dict[str, tuple[int, ...]] = {
        "input": (network.N_INPUTS, width),
        **{f"layer{layer}": (3, width, width) for layer in range(len(DILATIONS))},
        "output": (width, STRIDE * network.N_OUTPUTS),
        "classes": (BOTTLENECK.stop, N_CLASSES),
    }
    weights = {}
    for name, shape in shapes.items():
        deviation = float(0.7 / np.sqrt(np.prod(shape[:-1])))
        weights[name] = deviation * rng.standard_normal(shape, np.float32)
        weights[f"{name}_bias"] = np.zeros(shape[-1], np.float32)
    return weights


def slope(weights: Weights, batch: Scene) -> Slope:
    """Four cross-entropies a frame: of its state, word, gains and kind of sound."""
    passed = network.forward(weights, batch.inputs)
    outputs, classes = passed.outputs, batch.classes[MARGIN:-MARGIN]
    labelled = (classes != NOT_A_DIGIT)[:, None]
    states = np.eye(N_CLASSES, dtype=outputs.dtype)[classes]
    states = (states * (1 - _SMOOTHING) + _SMOOTHING / N_CLASSES) * labelled
    kinds = np.stack([classes == PAUSE, (classes >= 0) & (classes < PAUSE), classes < 0], axis=1)
    gains = batch.gains[MARGIN:-MARGIN]

    state_odds = network.softmax(
        outputs[:, BOTTLENECK] @ weights["classes"] + weights["classes_bias"]
    )
    kind_odds, gain_logits = network.softmax(outputs[:, KIND]), outputs[:, GAIN]
    own_word = np.arange(N_CLASSES) // STATES_PER_WORD == classes[:, None] // STATES_PER_WORD
    word_odds = np.where(labelled, (state_odds * own_word).sum(axis=1, keepdims=True), 1)
    softplus = np.maximum(gain_logits, 0) + np.log1p(np.exp(-np.abs(gain_logits)))
    loss = (
        -np.sum(states * np.log(state_odds))
        - _WORD_WEIGHT * np.sum(np.log(word_odds))
        - _KIND_WEIGHT * np.sum(kinds * np.log(kind_odds))
        + _GAIN_WEIGHT * np.sum(softplus - gains * gain_logits)
    )

    word_error = _WORD_WEIGHT * state_odds * (1 - own_word / word_odds)
    state_error = ((state_odds + word_error) * labelled - states) / len(outputs)
    error = np.empty_like(outputs)
    error[:, BOTTLENECK] = state_error @ weights["classes"].T
    error[:, GAIN] = _GAIN_WEIGHT / len(outputs) * (network.sigmoid(gain_logits) - gains)
    error[:, KIND] = _KIND_WEIGHT / len(outputs) * (kind_odds - kinds)
    gradient = _backward(weights, passed.activations, error.reshape(len(outputs) // STRIDE, -1))
    gradient["classes"] = outputs[:, BOTTLENECK].T @ state_error
    gradient["classes_bias"] = state_error.sum(axis=0)
    return Slope(float(loss) / len(outputs), gradient)


def _backward(weights: Weights, activations: list[Cells], error: Cells) -> Weights:
    gradient = {"output": activations[-1].T @ error, "output_bias": error.sum(axis=0)}
    error = (error @ weights["output"].T) * (activations[-1] > 0)
    for layer, dilation in reversed(list(enumerate(DILATIONS))):
        active, matrices = activations[layer + 1], weights[f"layer{layer}"]
        taps = [slice(tap * dilation, tap * dilation + len(error)) for tap in range(len(matrices))]
        gradient[f"layer{layer}"] = np.stack([active[tap].T @ error for tap in taps])
        gradient[f"layer{layer}_bias"] = error.sum(axis=0)
        earlier = np.zeros_like(active)
        for tap, matrix in zip(taps, matrices, strict=True):
            earlier[tap] += error @ matrix.T
        earlier *= active > 0
        earlier[dilation:-dilation] += error
        error = earlier
    return gradient | {"input": activations[0].T @ error, "input_bias": error.sum(axis=0)}


def _batches(material: Material, rng: np.random.Generator) -> Iterator[Scene]:
    """Scenes end to end, cut to one even length. The remainder opens the next batch."""
    scenes: list[Scene] = []
    while True:
        while sum(len(scene.classes) for scene in scenes) < _BATCH_FRAMES:
            scenes.append(draw_scene(material, rng))
        inputs = np.concatenate([scene.inputs for scene in scenes])
        classes = np.concatenate([scene.classes for scene in scenes])
        gains = np.concatenate([scene.gains for scene in scenes])
        now, later = slice(_BATCH_FRAMES), slice(_BATCH_FRAMES - 2 * MARGIN, None)
        yield Scene(inputs[now], classes[now], gains[now])
        scenes = [Scene(inputs[later], classes[later], gains[later])]


def _decorrelate(weights: Weights, batches: list[Scene]) -> None:
    """Rotate the bottleneck by linear discriminant analysis, to suit diagonal Gaussians."""
    from scipy.linalg import eigh

    outputs = np.concatenate([network.forward(weights, batch.inputs).outputs for batch in batches])
    classes = np.concatenate([batch.classes[MARGIN:-MARGIN] for batch in batches])
    spoken = (classes >= 0) & (classes < PAUSE)
    features, classes = outputs[spoken, BOTTLENECK].astype(float), classes[spoken]
    residuals = features.copy()
    for label in np.unique(classes):
        residuals[classes == label] -= features[classes == label].mean(axis=0)
    within = np.cov(residuals.T) + 1e-6 * np.eye(features.shape[1])
    rotation = eigh(np.cov(features.T), within)[1][:, ::-1]
    for values in (weights["output"], weights["output_bias"]):
        columns = values.reshape(-1, network.N_OUTPUTS)
        columns[:, BOTTLENECK] = columns[:, BOTTLENECK] @ rotation
