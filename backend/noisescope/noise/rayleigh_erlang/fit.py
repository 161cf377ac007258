"""A fit as reported: the parameters, how EM reached them, and how well they describe the data."""

from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field

from noisescope.errors import InputError
from noisescope.noise.rayleigh_erlang import distribution as distributions
from noisescope.noise.rayleigh_erlang.distribution import N_SAMPLES, Distribution
from noisescope.noise.rayleigh_erlang.em import MStep
from noisescope.noise.rayleigh_erlang.grouped import bounded_em
from noisescope.noise.rayleigh_erlang.mixture import Floats, Mixture
from noisescope.record import Record

MIN_MAGNITUDES = 2
MAGNITUDE_RANGE = (1e-30, 1e30)
_N_BARS = 80
_N_CURVE_POINTS = 240
_DB_PER_NEPER = 20 / np.log(10)


class Point(Record):
    p_silence: float
    sigma: float
    rate: float = Field(alias="lambda")
    log_likelihood: float = Field(description="The mean over the samples, in nats.")

    @property
    def mixture(self) -> Mixture:
        return Mixture(self.p_silence, self.sigma, self.rate)


class Estimate(Point):
    iterations: int
    converged: bool
    ks: float = Field(description="The Kolmogorov-Smirnov distance from the data to the model.")
    band_hz: tuple[float, float] | None = None
    samples: list[float]


class Part(Estimate):
    """The fit of one block of time, one band, or one band in one block."""

    kind: Literal["block", "band"]
    start_s: float
    end_s: float


class Histogram(Record):
    edges: list[float]
    density: list[float]


class Curves(Record):
    """Densities at each `m`, the components weighted by their priors, and P(activity | m)."""

    m: list[float]
    rayleigh: list[float]
    erlang: list[float]
    mixture: list[float]
    posterior: list[float]


class Fit(Estimate):
    m_step: MStep
    n_cells: int
    start: Point
    trace: list[Point]
    histogram: Histogram
    curves: Curves
    histogram_db: Histogram = Field(description="Over 20 log10 m, as a density per dB.")
    curves_db: Curves
    qq: list[float] = Field(description="The model's quantile for each of `samples`.")
    fitted_layer: str = "input"
    parts: list[Part] = Field(default_factory=list)


def fit_magnitudes(
    magnitudes: ArrayLike,
    m_step: MStep = "moment",
    n_samples: int = N_SAMPLES,
    start: Mixture | None = None,
) -> Fit:
    """Fit any magnitudes, through `n_samples` of their percentiles, or all of them if that is 0."""
    values = np.asarray(magnitudes, float)
    if not np.isfinite(values).all() or (values < 0).any():
        raise InputError("Magnitudes must be finite and not negative. Send |X|, not dB.")
    values = distributions.sorted_positive(values)
    if len(values) < MIN_MAGNITUDES or values[0] == values[-1]:
        raise InputError(
            "A fit needs at least two different magnitudes above zero; zeros count as digital "
            "silence and are left out. Send more data."
        )
    if values[0] < MAGNITUDE_RANGE[0] or values[-1] > MAGNITUDE_RANGE[1]:
        raise InputError("Magnitudes must be 0 or lie between 1e-30 and 1e30. Rescale them.")
    return fit_distribution(distributions.of_sorted(values, n_samples), m_step, start)


def fit_distribution(data: Distribution, m_step: MStep, start: Mixture | None = None) -> Fit:
    run = bounded_em(data.samples, m_step, start)
    model = run.path[-1]
    points = [_fields(*step) for step in zip(run.path, run.log_likelihoods, strict=True)]
    edges = _linear_edges(data, model)
    edges_db = _db_edges(data, model)
    m = np.union1d(
        np.linspace(0, edges[-1], _N_CURVE_POINTS),
        # However long the tail, the noise peak keeps its shape.
        np.linspace(0, min(5 * model.sigma, edges[-1]), _N_CURVE_POINTS // 3),
    )
    m_db = np.linspace(edges_db[0], edges_db[-1], _N_CURVE_POINTS)
    n_samples = len(data.samples)
    return Fit(
        **points[-1],
        iterations=len(points) - 1,
        converged=run.converged,
        ks=float(np.abs(model.cdf(data.knots) - data.below).max()),
        samples=data.samples.tolist(),
        m_step=m_step,
        n_cells=data.count,
        start=Point(**points[0]),
        trace=[Point(**point) for point in points[1:]],
        histogram=_histogram(edges, data.cdf(edges)),
        curves=_curves(model, m, m, 1.0),
        histogram_db=_histogram(edges_db, data.cdf(_from_db(edges_db))),
        curves_db=_curves(model, m_db, _from_db(m_db), _from_db(m_db) / _DB_PER_NEPER),
        qq=model.quantile((np.arange(n_samples) + 0.5) / n_samples).tolist(),
    )


def _fields(model: Mixture, log_likelihood: float) -> dict[str, Any]:
    return {**vars(model), "log_likelihood": log_likelihood}


def _linear_edges(data: Distribution, model: Mixture) -> Floats:
    """Even bars across the noise peak, then widening ones out to the end of the tail."""
    n_bars = min(_N_BARS, max(10, round(2 * data.count**0.5)))
    top = float(data.knots[-1]) if data.count < 1000 else data.quantile(0.999)
    knee = 6 * model.sigma
    if top <= 2 * knee:
        return np.linspace(0, top, n_bars + 1)
    peak = np.linspace(0, knee, n_bars // 2 + 1)
    growth = np.geomspace(1, max(1.0, 2 * (top - knee) / knee), n_bars // 2).cumsum()
    return np.r_[peak, knee + (top - knee) * growth / growth[-1]]


def _db_edges(data: Distribution, model: Mixture) -> Floats:
    n_bars = min(_N_BARS, max(10, round(data.count**0.5)))
    low = max(data.quantile(0.001), model.sigma / 100, float(data.knots[0]))
    high = max(data.quantile(0.9999), 2 * low)
    return _DB_PER_NEPER * np.linspace(np.log(low), np.log(high), n_bars + 1)


def _from_db(levels: Floats) -> Floats:
    return np.exp(levels / _DB_PER_NEPER)


def _histogram(edges: Floats, below: Floats) -> Histogram:
    return Histogram(edges=edges.tolist(), density=(np.diff(below) / np.diff(edges)).tolist())


def _curves(model: Mixture, axis: Floats, m: Floats, jacobian: Floats | float) -> Curves:
    rayleigh, erlang = (np.exp(part) * jacobian for part in model.log_densities(m))
    return Curves(
        m=axis.tolist(),
        rayleigh=rayleigh.tolist(),
        erlang=erlang.tolist(),
        mixture=(rayleigh + erlang).tolist(),
        posterior=model.posterior(m).tolist(),
    )
