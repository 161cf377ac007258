import numpy as np
import pytest

import noisescope
from support.signals import speech_like, white

NOISY = white(2) + speech_like(2)


def run(**parameters):
    return noisescope.run("subtraction", NOISY, 16000, **parameters)


def test_the_output_is_garners_eq_9():
    layers = run(alpha=2, beta=0.05).layers
    expected = np.maximum(layers["input"] - 2 * layers["noise"], 0.05 * layers["noise"])
    np.testing.assert_allclose(layers["output"], expected, rtol=1e-6)


def test_the_gain_gives_the_output_but_never_amplifies():
    layers = run().layers
    expected = np.minimum(layers["output"], layers["input"])
    np.testing.assert_allclose(layers["gain"] ** 2 * layers["input"], expected, rtol=1e-5)


def test_kermorvants_floor_is_one_value_in_every_cell():
    layers = run(floor="constant").layers
    floored = layers["output"][layers["input"] < layers["noise"]]
    assert floored.size > 1000 and floored.min() == floored.max() > 0


def test_the_noise_layer_includes_the_correction_and_not_alpha():
    bare = run(correction=1).layers["noise"]
    np.testing.assert_allclose(run(alpha=3).layers["noise"], 11.1 * bare, rtol=1e-5)


def test_another_estimator_is_corrected_only_on_request():
    plain, doubled = run(noise="spp"), run(noise="spp", correction=2)
    assert plain.parameters.correction == 1
    np.testing.assert_allclose(doubled.layers["noise"], 2 * plain.layers["noise"], rtol=1e-6)
    again = run(**plain.parameters.model_dump())
    np.testing.assert_array_equal(again.layers["output"], plain.layers["output"])


def test_a_stretch_must_run_forward():
    with pytest.raises(noisescope.InputError, match="not after noise_start_s"):
        run(noise="selection", noise_start_s=1, noise_end_s=0.5)


def test_a_stretch_that_no_estimator_reads_is_pointed_out():
    assert [notice.code for notice in run(noise_end_s=0.2).warnings] == ["selection-unused"]
    assert not run(noise="selection", noise_end_s=0.2).warnings
