import numpy as np
import pytest

import noisescope
from noisescope.methods.missing_data import estimated_mask, speech_level
from support.signals import speech_like, white

SPEECH = speech_like(3, 8000)
NOISY = SPEECH + white(3, 8000)


def run(method, samples=NOISY, **parameters):
    return noisescope.run(method, samples, 8000, clean=SPEECH, **parameters)


@pytest.mark.parametrize(("threshold_db", "edge"), [(0, 2), (10, 11), (-10, 1.1)])
def test_a_cell_is_present_over_the_noise_plus_the_threshold(threshold_db, edge):
    power = np.array([0, 0.5, 0.999 * edge, 1.001 * edge])
    assert estimated_mask(power, 1.0, threshold_db).tolist() == [False, False, False, True]


def test_the_a_priori_mask_compares_true_speech_with_true_noise():
    layers = run("missing-marginal", mask="oracle").layers
    np.testing.assert_array_equal(layers["mask"], layers["oracle-mask"])
    stricter = run("missing-marginal", mask="oracle", threshold_db=6).layers["mask"]
    assert (stricter <= layers["mask"]).all() and stricter.sum() < layers["mask"].sum()


def test_the_estimated_mask_finds_most_speech_with_few_false_alarms():
    layers = run("fbank").layers
    truth = layers["oracle-mask"] > 0
    assert layers["mask"].shape[1] == 26
    assert layers["mask"][truth].mean() > 0.85 and layers["mask"][~truth].mean() < 0.12


def test_the_three_methods_differ_only_in_how_they_are_scored():
    results = [run(name) for name in ("fbank", "missing-marginal", "missing-bounded")]
    plain, marginal, bounded = (result.observation() for result in results)
    assert (plain.scorer, marginal.scorer, bounded.scorer) == ("plain", "marginal", "bounded")
    assert plain.present is None
    for masked in (marginal, bounded):
        np.testing.assert_array_equal(masked.features, plain.features)
        np.testing.assert_array_equal(masked.present, results[0].layers["mask"] > 0)


@pytest.mark.parametrize("method", ["missing-marginal", "missing-bounded"])
def test_present_cells_are_kept_and_missing_ones_lowered(method):
    layers = run(method).layers
    drop, present = layers["input"] - layers["output"], layers["mask"] > 0
    assert not drop[present].any()
    assert drop[~present].min() >= 0 and drop[~present].mean() > 0.5


def test_the_features_do_not_depend_on_the_recordings_level():
    quiet, loud = (run("fbank", k * NOISY).observation().features for k in (1, 100))
    np.testing.assert_allclose(quiet, loud, atol=1e-3)


def test_noise_hardly_moves_the_speech_level():
    faint, strong = (run("fbank", SPEECH + white(3, 8000, size)).spectra for size in (1e-4, 0.02))
    levels = [speech_level(part.log_mel.whole(), part.usable) for part in (faint, strong)]
    assert strong.log_mel.whole().mean() - faint.log_mel.whole().mean() > 4
    assert levels[1] == pytest.approx(levels[0], abs=0.25)
