import numpy as np
import pytest
from scipy.special import exp1

import noisescope
from support.signals import db, speech_like, white

SPEECH = speech_like(2)
NOISY = SPEECH + white(2, deviation=0.03)


def wiener_gain(prior):
    return prior / (1 + prior)


def log_mmse_gain(prior, posterior):
    """The exact formula, which the method reads from a table."""
    return wiener_gain(prior) * np.exp(exp1(wiener_gain(prior) * posterior) / 2)


RULES = {"wiener": lambda prior, _: wiener_gain(prior), "log-mmse": log_mmse_gain}


@pytest.mark.parametrize(("prior", "posterior"), [(0.1, 1.0), (1.0, 0.3), (4.0, 6.0)])
def test_the_log_mmse_gain_is_the_posterior_mean_of_the_log_amplitude(prior, posterior):
    share = prior / (1 + prior)
    spread = np.random.default_rng(0).normal(0, np.sqrt(share / 2), (400_000, 2)) @ [1, 1j]
    amplitude = np.exp(np.log(np.abs(share * np.sqrt(posterior) + spread)).mean())
    assert log_mmse_gain(prior, posterior) == pytest.approx(amplitude / posterior**0.5, rel=0.005)


@pytest.mark.parametrize("method", RULES)
def test_the_gain_follows_the_decision_directed_recursion(method):
    layers = noisescope.run(method, NOISY, 16000, max_attenuation_db=30).layers
    previous, expected = 0, []
    for snr in (layers["input"] / layers["noise"]).astype(float) ** 2:
        prior = np.maximum(0.98 * previous + 0.02 * np.maximum(snr - 1, 0), 10**-2.5)
        expected.append(RULES[method](prior, snr))
        previous = expected[-1] ** 2 * snr
    np.testing.assert_allclose(layers["gain"], np.clip(expected, 10**-1.5, 1), rtol=2e-3)


@pytest.mark.parametrize("method", RULES)
def test_the_sound_comes_closer_to_the_speech(method):
    enhanced = noisescope.run(method, NOISY, 16000).audio()
    assert db(np.std(NOISY - SPEECH) / np.std(enhanced - SPEECH)) > 6


@pytest.mark.parametrize("method", RULES)
def test_no_attenuation_leaves_the_sound_alone(method):
    audio = noisescope.run(method, NOISY, 16000, max_attenuation_db=0).audio()
    np.testing.assert_allclose(audio, NOISY, atol=1e-5)
