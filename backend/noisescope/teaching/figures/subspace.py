"""Cepstra over the UBM, and the directions in which noise moves them (Bouallegue et al.)."""

import numpy as np
from numpy.typing import NDArray

from noisescope.analysis.mel import N_BANDS
from noisescope.analysis.plane import Cells
from noisescope.methods.gmm import Floats, Gmm
from noisescope.methods.layer import DB_PER_NEPER
from noisescope.methods.outcome import Observation
from noisescope.methods.parameters import MODEL_SETTINGS, parameter
from noisescope.methods.sgmm import SubspaceParameters, centred_cepstra, shipped_subspace
from noisescope.methods.sgmm.fit import describe
from noisescope.teaching.excerpt import Excerpt
from noisescope.teaching.figures.drawing import (
    Axis,
    Chart,
    Drawing,
    Picture,
    Readout,
    Series,
    Value,
    series,
    thinned,
)
from noisescope.teaching.figures.kind import Kind, Settings

_POINTS = 400
_ELLIPSES = 48


class FactorSettings(Settings):
    direction: int = parameter(1, "Direction", "Which column of U.", step=1, ge=1, le=4)
    factor: float = parameter(
        0.0, "Noise factor x", "How far to move along that column.", step=0.05, ge=-4, le=4
    )


class CorrectionSettings(Settings):
    strength: float = SubspaceParameters.model_fields["strength"]  # type: ignore[assignment]


def _cepstra(excerpt: Excerpt) -> tuple[Cells, Cells]:
    """Of the noisy and of the clean speech, in the frames that have sound."""
    spectra = excerpt.spectra(**MODEL_SETTINGS)
    return centred_cepstra(spectra)[spectra.usable], centred_cepstra(spectra.clean)[spectra.usable]


def _trained_snr() -> int:
    return SubspaceParameters().trained_snr


def _distance_db(first: Floats, second: Floats) -> float:
    """Root mean square over the bands, which the orthonormal DCT lets us take in cepstra."""
    return float(DB_PER_NEPER * np.sqrt(np.mean(np.sum((first - second) ** 2, axis=1)) / N_BANDS))


def _log_likelihood(ubm: Gmm, cepstra: Cells) -> float:
    from noisescope.recognition.gaussians import Gaussians
    from noisescope.recognition.scorers import score

    parts = (np.log(ubm.weights), ubm.means, ubm.variances)
    gaussians = Gaussians(*(part[None].astype(np.float32) for part in parts))
    return float(score(gaussians, Observation(cepstra)).mean())


def _ellipses(ubm: Gmm) -> Series:
    """The heaviest Gaussians at one deviation, as one line with gaps."""
    shown = np.argsort(ubm.weights)[-_ELLIPSES:]
    angles: NDArray[np.float64] = np.r_[np.linspace(0, 2 * np.pi, 21), np.nan]
    x, y = (
        ubm.means[shown, axis, None] + np.sqrt(ubm.variances[shown, axis, None]) * turn(angles)
        for axis, turn in enumerate((np.cos, np.sin))
    )
    return series("UBM", "thin", "data", x, y)


def _plane(title: str, ubm: Gmm, noisy: Floats, clean: Floats | None, name: str = "Noisy") -> Chart:
    shown = thinned(len(noisy), _POINTS)
    drawn = [_ellipses(ubm), series(name, "crosses", "noise", noisy[shown, 0], noisy[shown, 1])]
    if clean is not None:
        drawn.insert(1, series("Clean", "dots", "speech", clean[shown, 0], clean[shown, 1]))
    fixed = shipped_subspace(_trained_snr()).ubm.means
    low, high = fixed.min(axis=0), fixed.max(axis=0)
    return Chart(
        title=title,
        x=Axis(title="c₀, the level", range=(low[0] - 12, high[0] + 14)),
        y=Axis(title="c₁, the tilt", range=(low[1] - 6, high[1] + 6)),
        series=drawn,
        wide=True,
    )


def _in_compare(**parameters: Value) -> list[Picture]:
    layers = ("clean", "input", "offset", "output")
    return [Picture(method="sgmm", layer=layer, parameters=parameters) for layer in layers]


def draw_cloud(excerpt: Excerpt, _settings: Settings) -> Drawing:
    noisy, clean = _cepstra(excerpt)
    ubm = shipped_subspace(_trained_snr()).ubm
    quiet = clean[:, 0] <= np.quantile(clean[:, 0], 0.25)
    loud = clean[:, 0] >= np.quantile(clean[:, 0], 0.75)
    return Drawing(
        panels=[_plane("Each frame, clean and noisy, over the UBM's Gaussians", ubm, noisy, clean)],
        readouts=[
            Readout(label=label, value=_distance_db(noisy[frames], clean[frames]), unit="dB")
            for label, frames in (("Quiet frames move by", quiet), ("Loud frames move by", loud))
        ],
        compare=_in_compare(),
    )


def draw_factor(excerpt: Excerpt, settings: FactorSettings) -> Drawing:
    spectra = excerpt.spectra(**MODEL_SETTINGS)
    noisy = centred_cepstra(spectra)[spectra.usable]
    subspace, column = shipped_subspace(_trained_snr()), settings.direction - 1
    ubm, own_factor = subspace.ubm, subspace.factor(noisy)
    means = ubm.means + settings.factor * subspace.directions[:, :, column]
    moved = Gmm(ubm.weights, means, ubm.variances)
    fit = describe(subspace, own_factor, _trained_snr(), spectra.framing.rate)
    direction, hz = fit.directions[column], fit.frequencies_hz
    reach = 4.2 * float(np.abs([direction.quiet_db, direction.loud_db]).max())
    spectrum = Chart(
        title="The same move, as a spectrum",
        x=Axis(title="Frequency (Hz)", range=(0, spectra.framing.rate / 2)),
        y=Axis(title="Change (dB)", range=(-reach, reach)),
        series=[
            series(
                "Quiet Gaussians",
                "line",
                "model",
                hz,
                settings.factor * np.array(direction.quiet_db),
            ),
            series(
                "Loud ones", "dashed", "accent", hz, settings.factor * np.array(direction.loud_db)
            ),
        ],
    )
    plane = _plane("The UBM, moved along U", moved, noisy, None)
    return Drawing(
        panels=[plane.model_copy(update={"wide": False}), spectrum],
        readouts=[
            Readout(label="Log-likelihood a frame", value=_log_likelihood(moved, noisy)),
            Readout(label="With no move", value=_log_likelihood(ubm, noisy)),
            Readout(label="The method's own x", value=own_factor[column], decimals=2),
        ],
        compare=_in_compare(),
    )


def draw_correction(excerpt: Excerpt, settings: CorrectionSettings) -> Drawing:
    noisy, clean = _cepstra(excerpt)
    subspace = shipped_subspace(_trained_snr())
    corrected = noisy - settings.strength * subspace.offset(noisy, subspace.factor(noisy))
    title = "The noisy frames, moved back by Eq. 9"
    return Drawing(
        panels=[_plane(title, subspace.ubm, corrected, clean, "Corrected")],
        readouts=[
            Readout(
                label="Distance from clean, before", value=_distance_db(noisy, clean), unit="dB"
            ),
            Readout(label="After", value=_distance_db(corrected, clean), unit="dB"),
        ],
        compare=_in_compare(strength=settings.strength),
    )


KINDS = (
    Kind(
        "subspace-cloud",
        "Clean and noisy cepstra over the UBM.",
        Settings,
        draw_cloud,
        needs=("reference",),
    ),
    Kind(
        "subspace-factor",
        "The UBM moved along one noise direction, and that direction as a spectrum.",
        FactorSettings,
        draw_factor,
        needs=("speech",),
    ),
    Kind(
        "subspace-correction",
        "Noisy cepstra moved back towards the clean ones.",
        CorrectionSettings,
        draw_correction,
        needs=("reference",),
    ),
)
