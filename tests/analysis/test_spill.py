import tempfile
from unittest.mock import Mock

import numpy as np
import pytest

from noisescope.analysis import spill
from noisescope.analysis.piece_cache import PIECES

CELLS = np.random.default_rng(0).random((25, 7), np.float32)
SPANS = [(20, 25), (0, 10), (10, 20)]


@pytest.fixture(autouse=True)
def small_budgets(monkeypatch):
    monkeypatch.setattr(PIECES, "budget_bytes", 0)
    monkeypatch.setattr(spill, "BUDGET_BYTES", 2 * CELLS.nbytes)


def counted():
    compute = Mock(side_effect=lambda start, stop: CELLS[start:stop])
    return spill.spilled(compute, *CELLS.shape), compute


def read_all(read):
    for start, stop in SPANS:
        np.testing.assert_array_equal(read(start, stop), CELLS[start:stop])


def test_only_the_oldest_is_computed_again_once_the_budget_is_spent():
    planes = [counted() for _ in range(3)]
    for _ in range(2):
        for read, _compute in planes:
            read_all(read)
    assert [compute.call_count for _, compute in planes] == [6, 3, 3]


def test_a_full_disk_costs_only_time(monkeypatch):
    full = Mock(**{"write.side_effect": OSError})
    monkeypatch.setattr(tempfile, "TemporaryFile", lambda **_: full)
    read, compute = counted()
    read_all(read)
    read_all(read)
    assert compute.call_count == 6
    full.close.assert_called_once()
