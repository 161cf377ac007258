import itertools
import math

import pytest

CASE = {"y": 1, "speech_mean": 0, "speech_var": 4, "noise_mean": 0, "noise_var": 0.5}
CASE |= {"alpha_var": 0.1}


def test_reference_values(client):
    answer = client.get("/api/phase/posterior", params=CASE).json()
    expected = {"log_evidence": -0.9264, "mean": -0.3206, "variance": 1.3739}
    assert answer == pytest.approx(expected, abs=1e-4)


def test_every_corner_of_the_range_is_finite(client):
    level = (-100, 100)
    for corner in itertools.product(level, level, (1e-4, 1000), level, (0, 1000), (0, 1)):
        response = client.get("/api/phase/posterior", params=dict(zip(CASE, corner, strict=True)))
        assert response.status_code == 200, corner
        assert all(math.isfinite(value) for value in response.json().values()), corner
        assert response.json()["variance"] >= 0


@pytest.mark.parametrize(
    "change", [{"speech_var": 0}, {"noise_var": -1}, {"alpha_var": 2}, {"y": "nan"}, {"z": 1}]
)
def test_a_value_out_of_range_is_named(client, change):
    response = client.get("/api/phase/posterior", params=CASE | change)
    assert response.status_code == 422
    assert next(iter(change)) in response.json()["detail"]
