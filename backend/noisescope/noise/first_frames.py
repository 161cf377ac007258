"""The mean of the clip's first frames, held for ever (Garner 2009, section 1)."""

import numpy as np

from noisescope.analysis.spectra import Spectra
from noisescope.noise.estimate import Estimator, NoiseEstimate, Stretch, mean_spectrum

# Kermorvant and Morris's ten frames, at their hop.
LEAD_IN_S = 0.1


def first_frames(spectra: Spectra, _stretch: Stretch) -> NoiseEstimate:
    usable = spectra.usable
    lead_in = usable & (np.cumsum(usable) <= spectra.framing.frames_in(LEAD_IN_S))
    return NoiseEstimate(spectra.power.repeat(mean_spectrum(spectra.power, lead_in)))


ESTIMATOR = Estimator(
    id="first-frames",
    name="First frames",
    paper="Garner 2009, section 1",
    summary="Takes the first tenth of a second for noise, and never looks again.",
    function=first_frames,
)
