"""The states of the ten words and of silence, and the two grammars that are built from them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

WORDS = ("zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine")
STATES_PER_WORD = 12
SILENCE = range(len(WORDS) * STATES_PER_WORD, len(WORDS) * STATES_PER_WORD + 3)
N_STATES = SILENCE.stop

Indices = NDArray[np.int32]
LogProbabilities = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Graph:
    """Nodes that each emit from one state. Node n's arcs are first_arc[n]..first_arc[n + 1]."""

    states: Indices  # (n_nodes,)
    first_arc: Indices  # (n_nodes + 1,)
    sources: Indices  # (n_arcs,)
    weights: LogProbabilities  # (n_arcs,)
    start: LogProbabilities  # (n_nodes,)
    end: LogProbabilities  # (n_nodes,)


def states_of(word: str) -> range:
    first = WORDS.index(word) * STATES_PER_WORD
    return range(first, first + STATES_PER_WORD)


def state_name(state: int) -> str:
    word, position = divmod(state, STATES_PER_WORD)
    return f"{(*WORDS, 'silence')[word]}, state {position + 1}"


def digit_loop(stay: NDArray[np.float64], penalty: float) -> Graph:
    """Any number of digits, with optional silence. Each costs `penalty`, in log-likelihood.

    `stay` is each state's self-loop probability, (N_STATES,).
    """
    units = [*map(states_of, WORDS), SILENCE]
    everything = range(len(units))
    costs = [penalty] * len(WORDS) + [0.0]
    return _graph(units, [everything] * len(units), everything, everything, costs, stay)


def word_sequence(stay: NDArray[np.float64], words: Sequence[str]) -> Graph:
    """Exactly these words, with optional silence before, between and after them."""
    units = [SILENCE]
    follows: list[Sequence[int]] = [[0]]
    for word in words:
        position = len(units)
        units += [states_of(word), SILENCE]
        follows += [range(max(0, position - 2), position), [position, position + 1]]
    everything = range(len(units))
    return _graph(units, follows, everything[:2], everything[-2:], [0.0] * len(units), stay)


def _graph(
    units: Sequence[range],
    follows: Sequence[Sequence[int]],
    openers: Sequence[int],
    closers: Sequence[int],
    costs: Sequence[float],
    stay: NDArray[np.float64],
) -> Graph:
    """Join left-to-right units: unit u may follow the units `follows[u]`, at `costs[u]`."""
    states = np.concatenate(units).astype(np.int32)
    log_stay, log_leave = np.log(stay[states]).tolist(), np.log1p(-stay[states]).tolist()
    edges = np.cumsum([0, *map(len, units)]).tolist()
    first_arc, arcs = [0], list[tuple[int, float]]()
    start, end = np.full((2, len(states)), -np.inf)
    for index, unit in enumerate(units):
        first, stop = edges[index : index + 2]
        exits = [edges[earlier + 1] - 1 for earlier in follows[index]]
        for node in range(first, stop):
            arcs.append((node, log_stay[node]))
            if node == first:
                arcs += [(source, log_leave[source] - costs[index]) for source in exits]
            else:
                arcs.append((node - 1, log_leave[node - 1]))
            first_arc.append(len(arcs))
        # A recording may begin or end anywhere in a silence, so even one frame has a path.
        is_silence = unit == SILENCE
        if index in openers:
            start[first : stop if is_silence else first + 1] = -costs[index]
        if index in closers:
            end[first if is_silence else stop - 1 : stop] = 0
    sources, weights = zip(*arcs, strict=True)
    return Graph(
        states,
        np.array(first_arc, np.int32),
        np.array(sources, np.int32),
        np.array(weights),
        start,
        end,
    )
