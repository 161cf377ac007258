import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import fft

import noisescope
from noisescope.analysis.cepstra import DCT, deltas
from noisescope.analysis.framing import Framing
from noisescope.analysis.mel import band_centres_hz, filterbank
from noisescope.analysis.spectra import Spectra
from noisescope.analysis.stft import resynthesise, stft
from noisescope.audio.resample import resample, resampled
from noisescope.audio.signal import Recording
from support.signals import rayleigh_sigma, speech_like, white

NOISY = speech_like(2) + white(2)


def test_frames_are_centred_pre_emphasised_and_hamming_windowed():
    emphasised = NOISY[1:] - 0.97 * NOISY[:-1]
    expected = np.fft.rfft(emphasised[7 * 160 - 201 :][:400] * np.hamming(400), 512)
    np.testing.assert_allclose(stft(NOISY, Framing(16000))[7], expected, atol=1e-5)


def test_white_noise_has_the_sigma_that_the_window_implies():
    power = Spectra(Recording(white(10), 16000), Framing(16000, pre_emphasis=0)).power.whole()
    assert np.sqrt(power.mean() / 2) == pytest.approx(rayleigh_sigma(0.01), rel=0.01)


@given(
    st.integers(600, 3000),
    st.floats(4, 64),
    st.floats(0.05, 1),
    st.integers(1, 50),
    st.integers(0, 599),
)
def test_unit_gain_returns_any_stretch_of_the_input(length, frame_ms, overlap, piece, start):
    samples = white(1, 8000, 0.3)[:length]
    framing = Framing(8000, frame_ms, max(1, frame_ms * overlap))
    spectra = Spectra(Recording(samples, 8000), framing, piece)
    unit = spectra.magnitude.repeat(np.ones(framing.n_bins))
    for span in ((0, None), (start, start + 300)):
        output = np.concatenate(list(resynthesise(samples, framing, unit, *span)))
        np.testing.assert_allclose(output, samples[slice(*span)], atol=1e-4)
    np.testing.assert_allclose(spectra.magnitude.whole(), abs(stft(samples, framing)), atol=1e-5)


@pytest.mark.parametrize("rates", [(44100, 16000), (8000, 16000), (11025, 8000), (192000, 8000)])
def test_a_resampled_slice_is_a_slice_of_the_resampled_whole(rates):
    samples = white(1.003, rates[0], 0.3)
    whole, lazy = resample(samples, *rates), resampled(samples, *rates)
    assert len(lazy) == len(whole)
    for span in (slice(0, 50), slice(3001, 4500), slice(len(whole) - 77, None)):
        np.testing.assert_allclose(lazy[span], whole[span], atol=2e-5)


def test_a_tone_lands_in_its_mel_band():
    tone = np.sin(2 * np.pi * band_centres_hz(16000)[15] * np.arange(8000) / 16000).astype("f4")
    assert Spectra(Recording(tone, 16000), Framing(16000)).log_mel.whole()[20].argmax() == 15


def test_no_mel_band_is_empty_even_with_tiny_frames():
    assert filterbank(Framing(1000, 4, 2)).sum(axis=0).min() > 0


def test_the_dct_and_the_deltas_are_the_usual_ones():
    np.testing.assert_allclose(DCT, fft.dct(np.eye(26), norm="ortho")[:, :13], atol=1e-6)
    np.testing.assert_allclose(deltas(np.arange(9, dtype="f4")[:, None])[2:-2], 1, rtol=1e-6)


def test_cepstra_are_normalised_before_the_deltas():
    raw, centred, scaled = (
        noisescope.run("none", NOISY, 16000, normalisation=kind).layers["cepstra"]
        for kind in ("none", "mean", "mean-variance")
    )
    statics = raw[:, :13]
    np.testing.assert_allclose(centred[:, :13], statics - statics.mean(axis=0), atol=1e-3)
    np.testing.assert_allclose(scaled[:, :13].std(axis=0), 1, atol=1e-3)
    np.testing.assert_allclose(scaled[:, 13:], deltas(scaled[:, :26]), atol=1e-5)


def test_digital_silence_is_found_and_does_not_move_the_cepstra():
    gapped = noisescope.run("none", np.r_[np.zeros(24000), NOISY], 16000)
    assert gapped.spectra.silent[:151].all()
    assert not gapped.spectra.silent[153:].any()
    plain = noisescope.run("none", NOISY, 16000).layers["cepstra"]
    np.testing.assert_allclose(gapped.layers["cepstra"][160:], plain[10:], atol=0.1)


def test_clipping_is_not_digital_silence():
    square = np.clip(50 * np.sin(np.arange(16000) * 0.01), -1, 1).astype("f4")
    assert not Spectra(Recording(square, 16000), Framing(16000)).silent.any()
