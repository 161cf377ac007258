from dataclasses import astuple

import numpy as np
import pytest

from noisescope.noise.rayleigh_erlang import grouped
from noisescope.noise.rayleigh_erlang.em import em
from noisescope.noise.rayleigh_erlang.grouped import MOST_SAMPLES
from noisescope.noise.rayleigh_erlang.mixture import Mixture

QUANTILES = Mixture(0.6, 1.0, 0.3).quantile((np.arange(100) + 0.5) / 100).tolist()


def parameters(fit):
    return fit["p_silence"], fit["sigma"], fit["lambda"]


def post_fit(client, **body):
    response = client.post("/api/fit", json={"magnitudes": QUANTILES} | body)
    assert response.status_code == 200, response.text
    return response.json()


@pytest.mark.parametrize(
    ("m_step", "expected"), [("moment", (0.601, 1.002, 0.297)), ("ml", (0.599, 0.999, 0.302))]
)
def test_quantiles_of_a_known_mixture_give_the_check_values(client, m_step, expected):
    fit = post_fit(client, m_step=m_step)
    assert parameters(fit) == pytest.approx(expected, abs=1e-3)
    assert fit["converged"]
    assert len(fit["trace"]) == fit["iterations"]
    assert len(fit["histogram"]["edges"]) == len(fit["histogram"]["density"]) + 1
    assert {"m", "rayleigh", "erlang", "mixture"} <= set(fit["curves"])


@pytest.mark.parametrize(("n_samples", "expected"), [(0, 300), (20, 20), (100, 100)])
def test_n_samples_sets_what_em_sees_and_zeros_are_left_out(client, n_samples, expected):
    fit = post_fit(client, magnitudes=[0.0] * 50 + QUANTILES * 3, n_samples=n_samples)
    assert len(fit["samples"]) == expected
    assert fit["n_cells"] == 300


def test_em_resumes_from_an_entry_of_its_trace(client):
    trace = post_fit(client)["trace"]
    resumed = post_fit(client, start=trace[2])
    assert parameters(resumed["trace"][0]) == pytest.approx(parameters(trace[3]))


@pytest.mark.parametrize("m_step", ["moment", "ml"])
@pytest.mark.parametrize("sigma", [1e-30, 1e30])
@pytest.mark.parametrize("rate", [1e-30, 1e30])
@pytest.mark.parametrize("p_silence", [1e-12, 0.5])
def test_a_hopeless_start_still_gives_finite_numbers(client, m_step, sigma, rate, p_silence):
    start = {"p_silence": p_silence, "sigma": sigma, "lambda": rate}
    fit = post_fit(client, m_step=m_step, start=start)
    numbers = [*parameters(fit), fit["ks"], fit["start"]["log_likelihood"], *fit["qq"]]
    assert np.isfinite(np.array(numbers + fit["curves"]["mixture"], float)).all()


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ({"magnitudes": []}, "two different"),
        ({"magnitudes": [0, 0, 0]}, "digital silence"),
        ({"magnitudes": [2, 2, 2]}, "two different"),
        ({"magnitudes": [-40, -35, -20]}, "not dB"),
        ({"magnitudes": [1, 1e300]}, "Rescale"),
        ({"magnitudes": [1, "loud"]}, "magnitudes"),
        ({"magnitudes": [[1, 2], [3, 4]]}, "magnitudes"),
        ({"magnitudes": [1, 2, 3, False]}, "magnitudes cannot hold true or false"),
        ({"n_samples": False}, "n_samples cannot hold"),
        ({"start": {"p_silence": 0.5, "sigma": True, "lambda": 1}}, "start.sigma cannot hold"),
        ({"n_samples": 1}, "n_samples"),
        ({"n_samples": -1}, "n_samples"),
        ({"m_step": "map"}, "m_step"),
        ({"start": {"p_silence": 1, "sigma": 1, "lambda": 1}}, "p_silence"),
        ({"start": {"p_silence": 0.5, "sigma": 0, "lambda": 1}}, "sigma"),
        ({"tolerance": 1}, "tolerance"),
    ],
)
def test_odd_requests_are_refused_with_the_cause(client, body, cause):
    response = client.post("/api/fit", json={"magnitudes": QUANTILES} | body)
    assert response.status_code == 422
    assert cause in response.json()["detail"]


def test_nan_is_refused(client):
    response = client.post(
        "/api/fit",
        content='{"magnitudes": [1, 2, NaN]}',
        headers={"content-type": "application/json"},
    )
    assert response.status_code == 422
    assert "finite" in response.json()["detail"]


@pytest.mark.parametrize("samples", [QUANTILES, [1, 1], [1e-30, 1e30]])
def test_surface_is_a_finite_grid(client, samples):
    surface = client.post("/api/fit/surface", json={"samples": samples}).json()
    heights = np.array(surface["log_likelihood"], float)
    assert heights.shape == (len(surface["lambda"]), len(surface["sigma"]))
    assert np.isfinite(heights).all()


def test_planted_routes_follow_the_given_truth(client):
    truth = {"p_silence": 0.8, "sigma": 2, "lambda": 0.1}
    fit = client.get("/api/fit/planted", params=truth | {"size": 50_000}).json()
    assert parameters(fit) == pytest.approx(parameters(truth), rel=0.05)
    scatter = client.get("/api/fit/recovery", params=truth).json()
    assert scatter["lambda"]["median"][-1] == pytest.approx(0.1, rel=0.05)


@pytest.mark.parametrize("m_step", ["moment", "ml"])
def test_a_large_input_fits_as_if_em_saw_every_magnitude(client, m_step):
    magnitudes = Mixture(0.6, 1.0, 0.3).draw(MOST_SAMPLES[m_step] + 7001, np.random.default_rng(0))
    exact = em(magnitudes, m_step)
    fit = post_fit(client, magnitudes=magnitudes.tolist(), m_step=m_step, n_samples=0)
    assert parameters(fit) == pytest.approx(astuple(exact.path[-1]), rel=1e-4)
    assert fit["log_likelihood"] == pytest.approx(exact.log_likelihoods[-1], abs=1e-6)
    assert fit["converged"]
    assert len(fit["samples"]) == len(magnitudes)


def test_pure_noise_costs_bounded_work_and_still_fits(client, monkeypatch):
    sizes = []

    def counted(samples, *rest):
        sizes.append(len(samples))
        return em(samples, *rest)

    monkeypatch.setattr(grouped, "em", counted)
    magnitudes = np.random.default_rng(0).rayleigh(2.0, 30_000)
    fit = post_fit(client, magnitudes=magnitudes.tolist(), m_step="ml", n_samples=0)
    assert sizes == [4000]
    assert fit["p_silence"] > 0.98
    assert fit["sigma"] == pytest.approx(2.0, rel=0.01)
    assert np.diff([point["log_likelihood"] for point in fit["trace"]]).min() > -1e-12
