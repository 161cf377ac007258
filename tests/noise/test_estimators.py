from typing import get_args

import numpy as np
import pytest

from noisescope.analysis.framing import Framing
from noisescope.analysis.spectra import Spectra
from noisescope.audio.signal import Recording
from noisescope.errors import InputError
from noisescope.noise.envelope import low_energy_envelope, unbiased_correction
from noisescope.noise.estimate import Stretch
from noisescope.noise.registry import ESTIMATORS, NoiseId, estimate_noise
from noisescope.noise.spp import two_way_noise
from support.signals import coloured, speech_like, white

RATE = 8000
BLIND = [name for name, estimator in ESTIMATORS.items() if not estimator.needs_reference]


def spectra_of(samples, clean=None, **framing):
    return Spectra(Recording(samples, RATE, clean), Framing(RATE, pre_emphasis=0, **framing))


def level_db(power):
    """Of each frame, leaving out DC and Nyquist."""
    return 10 * np.log10(power[:, 1:-1].mean(axis=1))


def error_db(estimator, samples, deviation=0.01, stretch=None, **framing):
    spectra = spectra_of(samples, **framing)
    truth = deviation**2 * np.sum(spectra.framing.window**2)
    return level_db(estimate_noise(spectra, estimator, stretch).power.whole() / truth)


def test_the_parameter_offers_exactly_the_registered_estimators():
    assert get_args(NoiseId) == tuple(ESTIMATORS)


@pytest.mark.parametrize("estimator", BLIND)
@pytest.mark.parametrize("framing", [{}, {"frame_ms": 32, "hop_ms": 16}, {"hop_ms": 5}])
def test_steady_noise_is_estimated_without_bias(estimator, framing):
    assert abs(error_db(estimator, white(5, RATE), **framing).mean()) < 0.6


@pytest.mark.parametrize("estimator", BLIND)
def test_speech_is_not_taken_for_noise(estimator):
    assert abs(error_db(estimator, white(5, RATE) + speech_like(5, RATE)).mean()) < 2


@pytest.mark.parametrize("estimator", sorted(set(BLIND) - {"uss"}))
def test_the_colour_of_the_noise_is_followed(estimator):
    spectra = spectra_of(coloured(5, -6, RATE))
    estimate = estimate_noise(spectra, estimator).power.whole().mean(axis=0)
    ratios = (estimate / spectra.power.whole().mean(axis=0))[8:-1].reshape(4, -1).mean(axis=1)
    assert np.abs(10 * np.log10(ratios)).max() < 1.5


@pytest.mark.parametrize("estimator", BLIND)
@pytest.mark.parametrize("at_s", [0, 2, 4])
def test_digital_silence_leaves_the_estimate_as_it_was(estimator, at_s):
    noisy = white(4, RATE) + speech_like(4, RATE)
    gapped = np.insert(noisy, at_s * RATE, np.zeros(round(1.5 * RATE)))
    plain, errors = error_db(estimator, noisy), error_db(estimator, gapped)
    gap = np.s_[at_s * 100 : at_s * 100 + 150]
    assert np.abs(np.delete(errors, gap) - plain).mean() < 0.5
    assert plain.min() - 1 < errors[gap].min() and errors[gap].max() < plain.max() + 1


@pytest.mark.parametrize(
    ("estimator", "rise_db"), [("first-frames", 0), ("adaptive", 0), ("envelope", 10), ("spp", 10)]
)
def test_which_estimators_follow_a_step_of_10_db(estimator, rise_db):
    samples = white(8, RATE) * np.repeat(np.float32([1, 10**0.5]), 4 * RATE)
    assert error_db(estimator, samples)[-100:].mean() == pytest.approx(rise_db, abs=1)


def test_adaptive_follows_a_slow_rise_and_a_sudden_fall():
    gains_db = np.r_[np.linspace(0, 6, 12 * RATE), np.zeros(4 * RATE)]
    errors = error_db("adaptive", white(16, RATE) * 10 ** (gains_db / 20).astype("f4"))
    assert errors[1190] == pytest.approx(6, abs=0.7)
    assert errors[-1] == pytest.approx(0, abs=0.7)


def test_adaptive_decides_for_speech_where_there_is_speech():
    speech = speech_like(4, RATE)
    decisions = estimate_noise(spectra_of(speech + white(4, RATE)), "adaptive").decisions.whole()
    loudness = spectra_of(speech).power.whole().mean(axis=1)
    assert decisions[loudness > 0.05].min() == 1
    assert decisions[loudness == 0].mean() < 0.1


def test_spp_copes_with_a_clip_that_opens_on_speech():
    samples = (white(4, RATE) + speech_like(4, RATE))[round(0.4 * RATE) :]
    assert error_db("first-frames", samples).mean() > 10
    assert error_db("spp", samples)[:30].mean() < 3


def test_two_way_tracking_is_steadier_than_one_way():
    spectra = spectra_of(white(6, RATE))
    both = np.log(two_way_noise(spectra.power, 0.01).whole()[:, 1:-1])
    one = np.log(estimate_noise(spectra, "spp").power.whole()[:, 1:-1])
    assert both.std() < 0.6 * one.std()


def test_the_envelope_is_the_mean_of_the_lowest_20_of_100():
    # A tone repeats its frames exactly, which makes ties for the sliding sort to get right.
    tone = np.tile(np.sin(2 * np.pi * np.arange(80) / 8), 120).astype("f4")
    spectra = spectra_of(np.r_[white(1.5, RATE) + speech_like(1.5, RATE), tone])
    power = spectra.power.whole()
    starts = np.clip(np.arange(len(power)) - 50, 0, len(power) - 100)
    expected = [np.sort(power[start : start + 100], axis=0)[:20].mean(axis=0) for start in starts]
    np.testing.assert_allclose(low_energy_envelope(spectra, 1).whole(), expected, rtol=1e-5)


def test_a_clip_shorter_than_the_window_uses_its_lowest_fifth():
    spectra = spectra_of(white(0.49, RATE))
    expected = np.sort(spectra.power.whole(), axis=0)[:10].mean(axis=0)
    np.testing.assert_allclose(low_energy_envelope(spectra, 1).whole(), [expected] * 50, rtol=1e-5)


def test_the_envelope_of_gaussian_noise_needs_a_correction_of_8_9():
    spectra = spectra_of(white(30, RATE))
    power, envelope = spectra.power.whole(), low_energy_envelope(spectra, 1).whole()
    assert power[:, 2:-2].mean() / envelope[:, 2:-2].mean() == pytest.approx(8.90, rel=0.015)
    assert unbiased_correction(100) == pytest.approx(8.90, rel=0.01)


def test_selection_measures_the_marked_stretch():
    samples = white(4, RATE) * np.repeat(np.float32([1, 10]), 2 * RATE)
    for stretch, expected_db in [
        (Stretch(0.5, 1.5), 0),
        (Stretch(2.5, 99), 20),
        (Stretch(end_s=1), 0),
        (Stretch(start_s=3), 20),
    ]:
        assert error_db("selection", samples, stretch=stretch) == pytest.approx(
            expected_db, abs=0.3
        )


def test_with_nothing_marked_selection_says_what_it_took():
    samples = white(3, RATE) * np.repeat(np.float32([10, 1, 10]), RATE)
    (notice,) = estimate_noise(spectra_of(samples), "selection").notices
    assert notice.code == "no-selection" and "quietest one, 1." in notice.message


@pytest.mark.parametrize(
    ("estimator", "stretch", "code"),
    [
        ("selection", Stretch(5, 6), "selection-outside-clip"),
        ("selection", Stretch(0.1, 0.8), "silent-selection"),
        ("oracle", None, "no-reference"),
        ("guess", None, "unknown-estimator"),
    ],
)
def test_what_cannot_be_estimated_is_refused(estimator, stretch, code):
    spectra = spectra_of(np.r_[np.zeros(RATE, "f4"), white(1, RATE)])
    with pytest.raises(InputError) as refusal:
        estimate_noise(spectra, estimator, stretch)
    assert refusal.value.code == code


def test_the_oracle_is_the_added_noise():
    speech, noise = speech_like(1, RATE), white(1, RATE)
    estimate = estimate_noise(spectra_of(speech + noise, speech), "oracle").power.whole()
    np.testing.assert_allclose(estimate, spectra_of(noise).power.whole(), rtol=1e-2, atol=1e-7)
