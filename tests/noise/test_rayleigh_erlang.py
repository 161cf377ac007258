from dataclasses import astuple

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, optimize, stats

from noisescope import InputError
from noisescope.noise.rayleigh_erlang import distribution
from noisescope.noise.rayleigh_erlang.em import MAX_ITERATIONS, default_start, em, em_batch
from noisescope.noise.rayleigh_erlang.fit import fit_magnitudes
from noisescope.noise.rayleigh_erlang.mixture import Mixture

TRUTH = Mixture(0.6, 1.0, 0.3)
QUANTILES = TRUTH.quantile((np.arange(100) + 0.5) / 100)
M_STEPS = pytest.mark.parametrize("m_step", ["moment", "ml"])


def test_the_densities_are_a_rayleigh_and_a_shifted_erlang():
    m = np.linspace(0.01, 30, 200)
    rayleigh, erlang = np.exp(TRUTH.log_densities(m))
    np.testing.assert_allclose(rayleigh, 0.6 * stats.rayleigh.pdf(m))
    np.testing.assert_allclose(erlang, 0.4 * stats.erlang.pdf(m, 2, loc=1, scale=1 / 0.3))
    np.testing.assert_allclose(TRUTH.posterior(m), erlang / (rayleigh + erlang), atol=1e-12)
    np.testing.assert_allclose(TRUTH.cdf(QUANTILES), (np.arange(100) + 0.5) / 100, atol=1e-9)


def test_the_posterior_survives_where_both_densities_underflow():
    assert TRUTH.posterior([0, 1, 1e4, 1e30]).tolist() == [0, 0, 1, 1]


@pytest.mark.parametrize(
    ("m_step", "expected"), [("moment", (0.601, 1.002, 0.297)), ("ml", (0.599, 0.999, 0.302))]
)
def test_check_values(m_step, expected):
    fit = fit_magnitudes(QUANTILES, m_step)
    assert (fit.p_silence, fit.sigma, fit["lambda"]) == pytest.approx(expected, abs=6e-4)
    assert fit.converged
    assert len(fit.trace) == fit.iterations


@M_STEPS
def test_pure_noise_is_found_to_be_noise(m_step):
    fit = fit_magnitudes(np.random.default_rng(1).rayleigh(0.2, 30_000), m_step)
    assert fit.p_silence > 0.98
    assert fit.sigma == pytest.approx(0.2, rel=0.01)


@M_STEPS
def test_planted_parameters_come_back_from_all_the_magnitudes(m_step):
    truth = Mixture(0.75, 0.02, 12.0)
    fit = fit_magnitudes(truth.draw(8000, np.random.default_rng(0)), m_step, n_samples=0)
    assert len(fit.samples) == 8000
    assert astuple(fit.mixture) == pytest.approx(astuple(truth), rel=0.04)


def test_the_simplex_reaches_the_optimum_that_scipy_finds():
    samples = Mixture(0.4, 2.0, 0.1).draw(200, np.random.default_rng(3))
    best = optimize.minimize(
        lambda point: -Mixture(*point).log_likelihood(samples),
        [0.4, 2.0, 0.1],
        method="Nelder-Mead",
        options={"xatol": 1e-8, "fatol": 1e-12},
    )
    assert astuple(em(samples, "ml").path[-1]) == pytest.approx(best.x, rel=1e-4)


@given(st.integers(0, 10_000), st.floats(0.05, 0.99), st.floats(0.01, 3))
def test_the_ml_step_never_lowers_the_likelihood(seed, p_silence, rate):
    samples = Mixture(p_silence, 1.0, rate).draw(100, np.random.default_rng(seed))
    assert np.diff(em(samples, "ml").log_likelihoods).min() > -1e-10


@M_STEPS
def test_a_batch_gives_what_each_fit_gives_alone(m_step):
    rng = np.random.default_rng(0)
    rows = np.array([Mixture(p, 1.0, 0.4).draw(100, rng) for p in (0.3, 0.8, 1.0)])
    batch = em_batch(rows, m_step)
    for index, row in enumerate(rows):
        alone = em(row, m_step)
        assert batch.state[index] == pytest.approx(astuple(alone.path[-1]))
        assert batch.iterations[index] == len(alone.path) - 1
        assert batch.converged[index] == alone.converged


def test_the_iteration_cap_is_not_called_convergence():
    fit = fit_magnitudes(stats.rayleigh.ppf((np.arange(100) + 0.5) / 100), "ml")
    assert (fit.iterations, fit.converged) == (MAX_ITERATIONS, False)


def test_the_start_is_the_default_or_the_given_one():
    assert default_start([1.0, 2.0, 9.0]).sigma == pytest.approx(2 / np.sqrt(2 * np.log(2)))
    start = Mixture(0.2, 3.0, 1.0)
    assert fit_magnitudes(QUANTILES, start=start).start.mixture == start


def test_samples_are_percentiles_without_the_zeros():
    values = np.random.default_rng(0).rayleigh(1, 1234)
    expected = np.sort(values)[np.floor((np.arange(100) + 0.5) * 1234 / 100).astype(int)]
    assert fit_magnitudes(np.r_[values, np.zeros(500)]).samples == expected.tolist()


@given(st.integers(0, 1000), st.integers(2, 7), st.sampled_from([1, 2, 8]))
def test_percentiles_of_pieces_are_those_of_the_whole(seed, n_pieces, decimals):
    cells = np.random.default_rng(seed).rayleigh(1, (90, 11)).round(decimals).astype("f4")
    whole = distribution.of_pieces(lambda: [cells])
    pieces = distribution.of_pieces(lambda: np.array_split(cells, n_pieces))
    assert pieces.count == whole.count
    for field in ("samples", "knots", "below"):
        np.testing.assert_array_equal(getattr(pieces, field), getattr(whole, field))


def test_the_histogram_curves_and_distance_describe_the_data():
    values = TRUTH.draw(50_000, np.random.default_rng(0))
    fit = fit_magnitudes(values)
    assert fit.ks == pytest.approx(stats.kstest(values, fit.mixture.cdf).statistic, abs=1e-3)
    counts, _ = np.histogram(values, fit.histogram.edges)
    shares = fit.histogram.density * np.diff(fit.histogram.edges)
    np.testing.assert_allclose(shares, counts / len(values), atol=5e-4)
    for curves in (fit.curves, fit.curves_db):
        assert integrate.trapezoid(curves.mixture, curves.m) == pytest.approx(1, abs=0.01)
        assert integrate.trapezoid(curves.rayleigh, curves.m) == pytest.approx(0.6, abs=0.02)


@M_STEPS
@given(st.lists(st.floats(1e-30, 1e30), min_size=2, max_size=8, unique=True))
def test_odd_magnitudes_give_a_finite_fit(m_step, values):
    assert "null" not in fit_magnitudes(values, m_step).model_dump_json(exclude={"band_hz"})


@pytest.mark.parametrize("values", [[], [0, 0], [2, 2, 2], [1, -1], [1, np.nan], [1, 1e300]])
def test_unusable_magnitudes_are_refused(values):
    with pytest.raises(InputError, match=r"[Mm]agnitudes"):
        fit_magnitudes(values)
