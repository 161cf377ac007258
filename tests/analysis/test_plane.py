import numpy as np
import pytest
from scipy.ndimage import uniform_filter1d

from noisescope import progress
from noisescope.analysis.piece_cache import PIECES
from noisescope.analysis.plane import Grid, Plane, pointwise, scanned, windowed

CELLS = np.random.default_rng(0).random((100, 3), np.float32)


@pytest.fixture(params=[7, 1000], ids=["pieces", "whole"])
def plane(request):
    return Plane(Grid(100, request.param), 3, lambda start, stop: CELLS[start:stop])


def running_sum(total, cells):
    sums = total + np.cumsum(cells, axis=0)
    return sums, sums[-1]


def test_any_stretch_reads_as_the_array_does(plane):
    np.testing.assert_array_equal(pointwise(np.sqrt, plane).read(5, 31), np.sqrt(CELLS[5:31]))
    np.testing.assert_array_equal(plane.columns(1, 3).whole(), CELLS[:, 1:])


def test_a_window_sees_across_the_cuts(plane):
    def smooth(cells):
        return uniform_filter1d(cells, 21, axis=0)

    np.testing.assert_allclose(windowed(smooth, plane, margin=10).whole(), smooth(CELLS), rtol=1e-5)


@pytest.mark.parametrize("step", [1, -1])
def test_a_recursion_survives_eviction_and_any_order_of_reading(plane, step, monkeypatch):
    monkeypatch.setattr(PIECES, "budget_bytes", 0)
    sums = scanned(running_sum, 0.0, plane, reverse=step < 0)
    expected = np.cumsum(CELLS[::step], axis=0)[::step]
    for start in (50, 90, 0):
        np.testing.assert_allclose(sums.read(start, start + 10), expected[start:][:10], rtol=1e-5)


def test_cached_pieces_cannot_be_changed(plane):
    with pytest.raises(ValueError, match="read-only"):
        plane.read(0, 5)[0, 0] = 1


def test_memory_stays_within_the_budget(monkeypatch):
    monkeypatch.setattr(PIECES, "budget_bytes", 50_000)
    large = Plane(Grid(10_000, 100), 10, lambda start, stop: np.ones((stop - start, 10)))
    assert sum(cells.sum() for _, cells in large.pieces()) == 100_000
    assert PIECES.held_bytes <= 50_000


def test_a_pass_reports_progress_and_stops_when_cancelled():
    class StopsHalfway:
        done = 0

        def advance(self, stage, done, total):
            self.done = done

        def is_cancelled(self):
            return self.done >= 50

    observer = StopsHalfway()
    with progress.watching(observer), pytest.raises(progress.Cancelled):
        Plane(Grid(100, 10), 3, lambda start, stop: CELLS[start:stop]).whole()
    assert observer.done == 50
