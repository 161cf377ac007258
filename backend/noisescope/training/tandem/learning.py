"""The `tandem` network in PyTorch, and its loss. A test holds the served network to this one."""

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from noisescope.analysis.mel import N_BANDS
from noisescope.analysis.plane import Cells
from noisescope.methods.tandem import network
from noisescope.methods.tandem.network import BOTTLENECK, DILATIONS, GAIN, KIND, MARGIN, STRIDE
from noisescope.models import store
from noisescope.recognition.topology import STATES_PER_WORD
from noisescope.training.checkpoint import Checkpoint
from noisescope.training.tandem.examples import Example, draw_example
from noisescope.training.tandem.material import FIRST_UNIT, N_CLASSES, PAUSE, Material
from noisescope.training.tandem.teacher import N_UNITS
from noisescope.training.trainer import Schedule, has_bfloat16, train

Weights = dict[str, Cells]

FIRST_LEARNING_RATE = 5e-3
_BATCH_FRAMES = 3000
_WEIGHT_DECAY = 0.03
_STEPS_A_CHECKPOINT = 200
_SMOOTHING = 0.03  # of each frame's label, spread over all classes
_WORD_WEIGHT, _GAIN_WEIGHT, _KIND_WEIGHT = 1.5, 0.12, 0.5  # against the states' cross-entropy
_UNIT_WEIGHT = 1.0
_BATCHES_TO_DECORRELATE = 40
_STEPS_FOR_THE_CLASSES = 300
_TAPS = 3
_GATE_PARTS = ("value", "gate", "output")


class Gate(nn.Module):
    """It adds nothing at first, so a trained network can be given one and lose nothing."""

    def __init__(self, width: int) -> None:
        super().__init__()
        self.value, self.gate, self.output = (nn.Linear(width, width) for _ in range(3))
        nn.init.zeros_(self.output.weight)
        nn.init.zeros_(self.output.bias)

    def forward(self, stream: Tensor) -> Tensor:
        even = stream * (stream.square().mean(1, keepdim=True) + network.LEAST_POWER).rsqrt()
        added: Tensor = self.output(self.value(even) * self.gate(even).relu_())
        return added


class Network(nn.Module):
    """`methods.tandem.network.forward`, with layers that read off the states and the units."""

    def __init__(self, width: int, gated: bool = False) -> None:
        super().__init__()
        self.input = nn.Linear(network.N_INPUTS, width)
        # A matrix for each tap keeps the optimiser's own matrices small.
        self.taps = nn.ModuleList(
            nn.Linear(width, width, bias=tap == 0) for _ in DILATIONS for tap in range(_TAPS)
        )
        self.output = nn.Linear(width, STRIDE * network.N_OUTPUTS)
        self.classes = nn.Linear(BOTTLENECK.stop, N_CLASSES)
        self.gates = nn.ModuleList(Gate(width) for _ in DILATIONS if gated)
        if gated:
            self.units = nn.Linear(width, N_UNITS)
            nn.init.zeros_(self.units.weight)

    def forward(self, inputs: Tensor) -> Tensor:
        return self.outputs(self.last_layer(inputs))

    def outputs(self, last_layer: Tensor) -> Tensor:
        outputs: Tensor = self.output(last_layer)
        return outputs.reshape(-1, network.N_OUTPUTS).float()

    def last_layer(self, inputs: Tensor) -> Tensor:
        windows = inputs[:, :N_BANDS].unfold(0, network.WINDOW, STRIDE).transpose(1, 2).flatten(1)
        context = inputs[network.WINDOW // 2 :: STRIDE, N_BANDS:][: len(windows)]
        stream: Tensor = self.input(torch.hstack([windows, context]))
        for layer, dilation in enumerate(DILATIONS):
            active, stream = stream.relu(), stream[dilation:-dilation]
            for tap in range(_TAPS):
                frames = active[tap * dilation : tap * dilation + len(stream)]
                stream = stream + self.taps[_TAPS * layer + tap](frames)
            if self.gates:
                stream = stream + self.gates[layer](stream)
        return stream.relu()

    def take(self, weights: store.Arrays) -> None:
        """The inverse of `served`. Gates that `weights` lack stay as they are."""
        own = self.state_dict()
        for name in ("input", "output"):
            own[f"{name}.weight"].copy_(torch.tensor(weights[name].T))
            own[f"{name}.bias"].copy_(torch.tensor(weights[f"{name}_bias"]))
        for layer in range(len(DILATIONS)):
            own[f"taps.{_TAPS * layer}.bias"].copy_(torch.tensor(weights[f"layer{layer}_bias"]))
            for tap, matrix in enumerate(weights[f"layer{layer}"], _TAPS * layer):
                own[f"taps.{tap}.weight"].copy_(torch.tensor(matrix.T))
            for index, part in enumerate(_GATE_PARTS if f"gate{layer}" in weights else ()):
                matrix, bias = weights[f"gate{layer}"][index], weights[f"gate{layer}_bias"][index]
                own[f"gates.{layer}.{part}.weight"].copy_(torch.tensor(matrix.T))
                own[f"gates.{layer}.{part}.bias"].copy_(torch.tensor(bias))

    def served(self) -> Weights:
        """The weights as `methods.tandem.network.forward` takes them."""
        own = {name: values.numpy().T.copy() for name, values in self.state_dict().items()}
        weights: Weights = {}
        for name in ("input", "output"):
            weights |= {name: own[f"{name}.weight"], f"{name}_bias": own[f"{name}.bias"]}
        for layer in range(len(DILATIONS)):
            taps = range(_TAPS * layer, _TAPS * (layer + 1))
            weights[f"layer{layer}"] = np.stack([own[f"taps.{tap}.weight"] for tap in taps])
            weights[f"layer{layer}_bias"] = own[f"taps.{taps[0]}.bias"]
        for layer in range(len(self.gates)):
            parts = [f"gates.{layer}.{part}" for part in _GATE_PARTS]
            weights[f"gate{layer}"] = np.stack([own[f"{part}.weight"] for part in parts])
            weights[f"gate{layer}_bias"] = np.stack([own[f"{part}.bias"] for part in parts])
        return weights


def train_network(
    material: Material,
    width: int,
    n_steps: int,
    seed: int,
    checkpoint: Checkpoint,
    start: store.Arrays | None = None,
    learning_rate: float = FIRST_LEARNING_RATE,
) -> Weights:
    """Weights as `network.forward` takes them, the same whether or not the run was stopped."""
    torch.default_generator.manual_seed(seed)
    learner = Network(width, gated=start is not None)
    if start:
        learner.take(start)
        _fit_classes(learner, _batches(material, seed, n_steps))
    schedule = Schedule(
        n_steps,
        learning_rate,
        _WEIGHT_DECAY,
        warm_up_steps=min(100, n_steps // 10),
        decay_share=0.6,
        steps_a_checkpoint=_STEPS_A_CHECKPOINT,
        bfloat16=has_bfloat16(),
    )
    train(learner, lambda step: loss(learner, _batch(material, seed, step)), schedule, checkpoint)
    weights = learner.served()
    _decorrelate(weights, _batches(material, seed, n_steps))
    return weights


def loss(learner: Network, batch: Example) -> Tensor:
    """Cross-entropies of a frame's state, word, gains and kind of sound, and of its unit."""
    last_layer = learner.last_layer(torch.as_tensor(batch.inputs, dtype=torch.float32))
    outputs = learner.outputs(last_layer)
    classes = torch.as_tensor(batch.classes[MARGIN:-MARGIN], dtype=torch.int64)
    gains = torch.as_tensor(batch.gains[MARGIN:-MARGIN], dtype=torch.float32)
    labelled = classes >= 0
    kinds = torch.where(labelled, network.DIGITS, network.OTHER_SPEECH)
    kinds[classes == PAUSE] = network.NO_SPEECH

    states = classes[labelled, None]
    log_states = learner.classes(outputs[labelled, BOTTLENECK]).float().log_softmax(1)
    in_word = (states - states % STATES_PER_WORD + torch.arange(STATES_PER_WORD)).clamp(max=PAUSE)
    # The pause's one class is thus counted twelve times, which only adds a constant.
    log_word = log_states.gather(1, in_word).logsumexp(1)
    total: Tensor = (
        -(1 - _SMOOTHING) * log_states.gather(1, states).sum()
        - _SMOOTHING * log_states.mean(1).sum()
        - _WORD_WEIGHT * log_word.sum()
        + _KIND_WEIGHT * functional.cross_entropy(outputs[:, KIND], kinds, reduction="sum")
        + _GAIN_WEIGHT
        * functional.binary_cross_entropy_with_logits(outputs[:, GAIN], gains, reduction="sum")
    )
    units = FIRST_UNIT - classes[::STRIDE]
    if (taught := units >= 0).any():
        logits = learner.units(last_layer[taught]).float()
        missed = functional.cross_entropy(logits, units[taught], reduction="sum")
        total = total + _UNIT_WEIGHT * STRIDE * missed
    return total / len(outputs)


def _batch(material: Material, seed: int, step: int) -> Example:
    """Examples end to end, cut to one even length."""
    rng = np.random.default_rng([seed, step])
    examples: list[Example] = []
    while sum(len(example.classes) for example in examples) < _BATCH_FRAMES:
        examples.append(draw_example(material, rng))
    return Example(
        np.concatenate([example.inputs for example in examples])[:_BATCH_FRAMES],
        np.concatenate([example.classes for example in examples])[:_BATCH_FRAMES],
        np.concatenate([example.gains for example in examples])[:_BATCH_FRAMES],
    )


def _batches(material: Material, seed: int, n_steps: int) -> list[Example]:
    """A few more than training has seen."""
    count = min(_BATCHES_TO_DECORRELATE, n_steps)
    return [_batch(material, seed, n_steps + step) for step in range(count)]


def _fit_classes(learner: Network, batches: list[Example]) -> None:
    """A served network lacks its layer of states, and a random one would undo what it knows."""
    with torch.no_grad():
        outputs = torch.cat([learner(torch.tensor(batch.inputs).float()) for batch in batches])
    classes = torch.tensor(np.concatenate([batch.classes[MARGIN:-MARGIN] for batch in batches]))
    features, classes = outputs[classes >= 0][:, BOTTLENECK], classes[classes >= 0].long()
    optimiser = torch.optim.Adam(learner.classes.parameters(), 0.02)
    for rows in torch.randint(len(classes), (_STEPS_FOR_THE_CLASSES, 1000)):
        optimiser.zero_grad()
        logits = learner.classes(features[rows])
        torch.autograd.backward(
            functional.cross_entropy(logits, classes[rows], label_smoothing=_SMOOTHING)
        )
        optimiser.step()


def _decorrelate(weights: Weights, batches: list[Example]) -> None:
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
