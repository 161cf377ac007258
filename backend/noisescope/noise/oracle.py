"""The true noise's own power in each cell, as in Droppo's experiments (2002, section 2)."""

from noisescope.analysis.spectra import Spectra
from noisescope.noise.estimate import Estimator, NoiseEstimate, Stretch


def oracle(spectra: Spectra, _stretch: Stretch) -> NoiseEstimate:
    return NoiseEstimate(spectra.true_noise.power)


ESTIMATOR = Estimator(
    id="oracle",
    name="True noise",
    paper="Droppo, Acero and Deng 2002, section 2",
    summary="The recording minus its clean reference: what no real estimator can know.",
    function=oracle,
    needs_reference=True,
)
