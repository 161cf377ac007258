import numpy as np

from noisescope.recognition.topology import N_STATES, digit_loop
from noisescope.recognition.viterbi import best_path
from noisescope.training.acoustic import PENALTIES, _heard_under_each


def test_bisecting_the_penalties_agrees_with_trying_them_all():
    graphs = [digit_loop(np.full(N_STATES, 0.6), penalty) for penalty in PENALTIES]
    variety = set()
    for seed, spread in enumerate([0.1, 1, 3, 10, 30, 300] * 4):
        scores = np.random.default_rng(seed).normal(0, spread, (90, N_STATES)).astype(np.float32)
        every = [best_path(graph, [scores]).words for graph in graphs]
        assert _heard_under_each(graphs, scores) == every
        variety.add(len(set(every)))
    assert len(variety) > 2
