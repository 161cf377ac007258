"""Every noise estimator, by id. To add one, write its module and name it in both lists here."""

from collections.abc import Mapping
from typing import Literal

from noisescope.analysis.spectra import Spectra
from noisescope.errors import InputError
from noisescope.noise import adaptive, envelope, first_frames, oracle, selection, spp
from noisescope.noise.estimate import Estimator, NoiseEstimate, Stretch

NoiseId = Literal["first-frames", "adaptive", "envelope", "uss", "spp", "selection", "oracle"]


def _uss(spectra: Spectra, _stretch: Stretch) -> NoiseEstimate:
    from noisescope.noise.uss import uss_noise_power

    return NoiseEstimate(uss_noise_power(spectra))


_USS = Estimator(
    id="uss",
    name="Rayleigh–Erlang fit",
    paper="Lathoud et al. 2005",
    summary="One level for all frequencies, from a fit to the histogram of the magnitudes.",
    function=_uss,
)

ESTIMATORS: Mapping[str, Estimator] = {
    estimator.id: estimator
    for estimator in (
        first_frames.ESTIMATOR,
        adaptive.ESTIMATOR,
        envelope.ESTIMATOR,
        _USS,
        spp.ESTIMATOR,
        selection.ESTIMATOR,
        oracle.ESTIMATOR,
    )
}


def estimate_noise(
    spectra: Spectra, estimator_id: str, stretch: Stretch | None = None
) -> NoiseEstimate:
    if estimator_id not in ESTIMATORS:
        raise InputError(
            f"There is no noise estimator {estimator_id!r}. Choose from: {', '.join(ESTIMATORS)}.",
            code="unknown-estimator",
        )
    return ESTIMATORS[estimator_id].function(spectra, stretch or Stretch())
