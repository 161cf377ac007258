"""The best path through a graph, given state scores that any scorer may have made."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from noisescope.analysis.plane import Cells
from noisescope.compiled import kernel
from noisescope.recognition.topology import (
    SILENCE,
    STATES_PER_WORD,
    WORDS,
    Graph,
    Indices,
    LogProbabilities,
)


@dataclass(frozen=True, eq=False)
class Path:
    states: Indices  # (n_frames,)
    log_likelihood: float  # -inf where the frames are too few for the grammar

    @property
    def spans(self) -> NDArray[np.intp]:
        """(n_words, 2): each word's first frame, and the frame after its last."""
        changes = np.diff(self.states, prepend=-1, append=-1) != 0
        position = np.where(self.states < SILENCE.start, self.states % STATES_PER_WORD, -1)
        starts = np.flatnonzero(changes[:-1] & (position == 0))
        stops = np.flatnonzero(changes[1:] & (position == STATES_PER_WORD - 1)) + 1
        return np.stack([starts, stops], axis=1)

    @property
    def words(self) -> tuple[str, ...]:
        return tuple(WORDS[state // STATES_PER_WORD] for state in self.states[self.spans[:, 0]])


def best_path(graph: Graph, scores: Iterable[Cells], columns: Indices | None = None) -> Path:
    """Viterbi over successive pieces of log-likelihoods, each (frames, n_states).

    Only one byte a node and frame is kept, so an hour needs 44 MB. Where just some states were
    scored, `columns` gives each node's column.
    """
    columns = graph.states if columns is None else columns
    best = graph.start.copy()
    choices: list[NDArray[np.uint8]] = []
    for piece in scores:
        chosen = np.zeros((len(piece), len(best)), np.uint8)
        _advance(
            best, piece, not choices, columns, graph.first_arc, graph.sources, graph.weights, chosen
        )
        choices.append(chosen)
    best += graph.end
    node = int(np.argmax(best))
    log_likelihood = float(best[node])
    pieces = []
    for chosen in reversed(choices):
        nodes = np.empty(len(chosen), np.int32)
        node = _trace_back(node, chosen, graph.first_arc, graph.sources, nodes)
        pieces.append(nodes)
    return Path(graph.states[np.concatenate(pieces[::-1])], log_likelihood)


@kernel
def _advance(
    best: LogProbabilities,
    scores: Cells,
    at_start: bool,
    columns: Indices,
    first_arc: Indices,
    sources: Indices,
    weights: LogProbabilities,
    chosen: NDArray[np.uint8],
) -> None:
    """Carry `best` through the frames in place, noting which of its arcs each node came by."""
    arrived = best.copy()
    for frame in range(len(scores)):
        if frame > 0 or not at_start:
            for node in range(len(best)):
                winner, top = 0, -np.inf
                for arc in range(first_arc[node], first_arc[node + 1]):
                    candidate = best[sources[arc]] + weights[arc]
                    if candidate > top:
                        winner, top = arc - first_arc[node], candidate
                arrived[node], chosen[frame, node] = top, winner
        for node in range(len(best)):
            best[node] = arrived[node] + scores[frame, columns[node]]


@kernel
def _trace_back(
    node: int, chosen: NDArray[np.uint8], first_arc: Indices, sources: Indices, nodes: Indices
) -> int:
    """Fill `nodes` from its last frame, which is at `node`. Returns the node before the first."""
    for frame in range(len(chosen) - 1, -1, -1):
        nodes[frame] = node
        node = sources[first_arc[node] + chosen[frame, node]]
    return node
