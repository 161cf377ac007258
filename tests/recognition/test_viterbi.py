import itertools

import numpy as np
import pytest

from noisescope.recognition.topology import (
    N_STATES,
    SILENCE,
    Graph,
    digit_loop,
    states_of,
    word_sequence,
)
from noisescope.recognition.viterbi import best_path

STAY = np.full(N_STATES, 0.6)


def planted(*units):
    """Scores that favour two frames in each state of each unit."""
    states = np.concatenate(units).repeat(2)
    return states, np.where(np.arange(N_STATES) == states[:, None], 0, -9).astype("f4")


@pytest.mark.parametrize("seed", range(8))
def test_agrees_with_exhaustive_search(seed):
    rng = np.random.default_rng(seed)
    n_nodes, n_frames = 4, 6
    allowed = (rng.random((n_nodes, n_nodes)) < 0.6) | np.eye(n_nodes, dtype=bool)
    into = np.where(allowed, rng.normal(size=allowed.shape), -np.inf)
    start, end = rng.normal(size=(2, n_nodes))
    graph = Graph(
        np.arange(n_nodes, dtype="i4"),
        np.r_[0, allowed.sum(axis=1).cumsum()].astype("i4"),
        np.nonzero(allowed)[1].astype("i4"),
        into[allowed],
        start,
        end,
    )
    scores = rng.normal(size=(n_frames, n_nodes)).astype("f4")
    paths = np.array(list(itertools.product(range(n_nodes), repeat=n_frames)))
    totals = start[paths[:, 0]] + into[paths[:, 1:], paths[:, :-1]].sum(axis=1) + end[paths[:, -1]]
    totals += scores[np.arange(n_frames), paths].sum(axis=1)

    found = best_path(graph, np.split(scores, [1, 4]))
    assert found.states.tolist() == paths[totals.argmax()].tolist()
    assert found.log_likelihood == pytest.approx(totals.max(), abs=1e-5)


def test_finds_words_and_their_frames_with_and_without_silence_between():
    states, scores = planted(states_of("six"), states_of("six"), SILENCE, states_of("nine"))
    path = best_path(digit_loop(STAY, 5), [scores])
    assert path.states.tolist() == states.tolist()
    assert path.words == ("six", "six", "nine")
    assert path.spans.tolist() == [[0, 24], [24, 48], [54, 78]]


def test_each_word_costs_the_penalty_and_a_high_one_leaves_silence():
    _, scores = planted(states_of("one"), SILENCE, states_of("two"))
    free, taxed = (best_path(digit_loop(STAY, penalty), [scores]) for penalty in (0, 7))
    assert free.log_likelihood - taxed.log_likelihood == pytest.approx(14)
    assert best_path(digit_loop(STAY, 1000), [scores]).words == ()


def test_one_frame_is_silence():
    path = best_path(digit_loop(STAY, 0), [np.zeros((1, N_STATES), "f4")])
    assert path.words == ()
    assert np.isfinite(path.log_likelihood)


def test_a_forced_alignment_keeps_its_words_whatever_the_scores_say():
    _, scores = planted(SILENCE, states_of("one"), states_of("two"), SILENCE)
    assert best_path(word_sequence(STAY, ["one", "five"]), [scores]).words == ("one", "five")
    assert best_path(word_sequence(STAY, ["one"] * 6), [scores]).log_likelihood == -np.inf
