import io

import numpy as np
import pytest
import soundfile
from scipy import signal

from noisescope.audio import mixing
from noisescope.audio.filters import filtered
from noisescope.audio.generators import GENERATORS, generate
from noisescope.audio.mixing import mix
from noisescope.audio.signal import Recording
from noisescope.audio.wav import HEADER_BYTES, wav_bytes
from noisescope.errors import InputError
from support.files import level_db
from support.signals import speech_like, white

RATE = 16000
# A second of pause, two of tone, and another pause: where it is active is beyond doubt.
ACTIVE = slice(RATE, 3 * RATE)
BURST = Recording(np.pad(0.1 * np.sin(np.arange(2 * RATE, dtype="f4") * 0.3), RATE), RATE)
SPEECH = Recording(speech_like(3), RATE)


def noise_in(mixed):
    return mixed.samples[:] - mixed.clean[:]


def band_db(samples, low, high):
    hz, power = signal.welch(samples, RATE, nperseg=2048)
    return 10 * np.log10(power[(hz >= low) & (hz <= high)].mean())


@pytest.mark.parametrize("noise", [*GENERATORS, (0.3, 44100), (9, 8000)], ids=str)
@pytest.mark.parametrize(("snr_db", "channel"), [(-10, "none"), (5, "telephone"), (30, "sloping")])
def test_the_snr_holds_over_active_speech(noise, snr_db, channel):
    source = noise if isinstance(noise, str) else Recording(white(*noise) + 0.2, noise[1])
    mixed = mix(BURST, source, snr_db, 3, channel)
    assert (len(mixed.samples), mixed.sample_rate) == (4 * RATE, RATE)
    measured = level_db(mixed.clean[ACTIVE]) - level_db(noise_in(mixed)[ACTIVE])
    assert measured == pytest.approx(snr_db, abs=0.1)


def test_pauses_do_not_change_how_much_noise_is_added():
    padded = Recording(np.pad(SPEECH.samples, (0, 10 * RATE)), RATE)
    levels = [level_db(noise_in(mix(speech, "white", 5))) for speech in (SPEECH, padded)]
    assert levels[0] == pytest.approx(levels[1], abs=0.1)
    np.testing.assert_array_equal(mix(SPEECH, "white", 5).clean[:], SPEECH.samples)


@pytest.mark.parametrize("noise", ["pink", Recording(white(1), RATE), Recording(white(8), RATE)])
def test_the_seed_alone_decides_the_noise(noise):
    first, again, other = (noise_in(mix(SPEECH, noise, 0, seed)) for seed in (1, 1, 2))
    np.testing.assert_array_equal(first, again)
    assert abs(np.corrcoef(first, other)[0, 1]) < 0.2


@pytest.mark.parametrize("noise", ["step", Recording(white(0.7, 44100), 44100)])
def test_a_long_mix_read_in_pieces_equals_the_whole(monkeypatch, noise):
    whole = mix(SPEECH, noise, 0, 1, "telephone").samples
    monkeypatch.setattr(mixing, "_HELD_SAMPLES", 0)
    lazy = mix(SPEECH, noise, 0, 1, "telephone").samples
    assert not isinstance(lazy, np.ndarray)
    parts = [lazy[start : start + 7001] for start in range(0, len(lazy), 7001)]
    np.testing.assert_allclose(np.concatenate(parts), whole, atol=1e-5)


def test_a_looped_noise_has_no_click_at_its_seam():
    drone = np.sin(2 * np.pi * 50.5 * np.arange(RATE) / RATE + 1).astype("f4")
    added = noise_in(mix(SPEECH, Recording(drone, RATE), 0))
    assert np.abs(np.diff(added)).max() < 0.05 * np.abs(added).max()


@pytest.mark.parametrize(
    ("arguments", "code"),
    [
        ((SPEECH, Recording(np.zeros(RATE, "f4"), RATE), 0), "silent-noise"),
        ((SPEECH, Recording(np.full(RATE, 0.1, "f4"), 8000), 0), "silent-noise"),
        ((Recording(np.full(RATE, 0.1, "f4"), RATE), "white", 0), "silent-speech"),
        ((SPEECH, "purple", 0), "unknown-noise"),
        ((SPEECH, "white", float("nan")), "invalid-parameter"),
        ((SPEECH, "white", 0, -1), "invalid-parameter"),
        ((SPEECH, "white", 0, 0, "radio"), "invalid-parameter"),
    ],
)
def test_what_cannot_be_mixed_is_refused(arguments, code):
    with pytest.raises(InputError) as refusal:
        mix(*arguments)
    assert refusal.value.code == code


@pytest.mark.parametrize(("name", "db_per_octave"), [("white", 0), ("pink", -3), ("brown", -6)])
def test_coloured_noises_have_their_slopes(name, db_per_octave):
    noise = generate(name, 10 * RATE, RATE)
    slope = (band_db(noise, 3600, 4400) - band_db(noise, 450, 550)) / 3
    assert slope == pytest.approx(db_per_octave, abs=0.2)


@pytest.mark.parametrize("name", GENERATORS)
@pytest.mark.parametrize("rate", [1000, 16000])
def test_every_generator_has_unit_power(name, rate):
    assert level_db(generate(name, 4 * rate, rate)) == pytest.approx(0, abs=0.3)


def test_hum_is_lines_and_the_step_is_ten_db():
    hum, step = generate("hum", 4 * RATE, RATE), generate("step", 4 * RATE, RATE)
    assert band_db(hum, 145, 155) > band_db(hum, 170, 180) + 20
    assert level_db(step[2 * RATE :]) - level_db(step[: 2 * RATE]) == pytest.approx(10, abs=0.2)


def test_channel_filters_shape_the_spectrum_without_delay():
    noise = white(10)
    telephone, sloping = (filtered(noise, RATE, name)[:] for name in ("telephone", "sloping"))
    assert band_db(telephone, 450, 3200) == pytest.approx(band_db(noise, 450, 3200), abs=0.1)
    assert (
        max(band_db(telephone, 0, 180), band_db(telephone, 3600, 8000))
        < band_db(noise, 0, 8000) - 40
    )
    assert band_db(sloping, 2700, 3300) - band_db(sloping, 5400, 6600) == pytest.approx(6, abs=0.4)
    assert signal.correlate(telephone, noise).argmax() == len(noise) - 1


def test_written_wav_is_read_back_exactly():
    stereo = np.c_[white(0.1), white(0.1, seed=1) * 500]
    data = wav_bytes(stereo, 22050)
    samples, rate = soundfile.read(io.BytesIO(data), dtype="float32")
    np.testing.assert_array_equal(samples, stereo)
    assert (rate, len(data)) == (22050, HEADER_BYTES + stereo.nbytes)
