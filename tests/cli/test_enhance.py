from pathlib import Path

import numpy as np
import pytest
import soundfile

from noisescope import run
from noisescope.methods.registry import METHODS
from support.commands import noisescope
from support.files import level_db, noisy_speech, sound_bytes

SPEECH = noisy_speech(1.5)
WAV = sound_bytes(SPEECH, subtype="FLOAT")


@pytest.fixture(autouse=True)
def recordings(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("in/deep").mkdir(parents=True)
    Path("in/a.wav").write_bytes(WAV)


def files_in(folder):
    return sorted(p.relative_to(folder).as_posix() for p in Path(folder).rglob("*") if p.is_file())


@pytest.mark.parametrize(
    ("method", "rate"), [("wiener", 44100), ("wiener", 96000), ("sgmm", 22050), ("uss", 8000)]
)
def test_rate_channels_length_and_timing_are_kept(method, rate):
    speech = noisy_speech(1.5, rate)[:-37]
    Path("three.wav").write_bytes(sound_bytes(np.c_[speech, -speech, 0 * speech], rate))
    assert noisescope("enhance", "three.wav", "-m", method, "-o", "out.wav").status == 0
    output, output_rate = soundfile.read("out.wav")
    assert (output_rate, output.shape) == (rate, (len(speech), 3))
    assert np.corrcoef(output[:, 0], speech)[0, 1] > 0.85
    assert np.corrcoef(output[:, 1], speech)[0, 1] < -0.85
    assert not output[:, 2].any()
    assert level_db(output[: rate // 4, 0]) < level_db(speech[: rate // 4]) - 1


def test_unit_gain_returns_the_whole_band_of_a_44_khz_file():
    speech = noisy_speech(1, 44100)
    Path("wide.wav").write_bytes(sound_bytes(speech, 44100))
    noisescope("enhance", "wide.wav", "-m", "none", "-o", "out.flac")
    np.testing.assert_allclose(soundfile.read("out.flac")[0], speech, atol=1e-4)


def test_options_reach_the_method():
    noisescope("enhance", "in/a.wav", "-m", "subtraction", "--alpha", "2", "-o", "out.wav")
    expected = run("subtraction", SPEECH, 16000, alpha=2).audio()
    np.testing.assert_allclose(soundfile.read("out.wav")[0], expected, atol=1e-6)
    refused = noisescope("enhance", "in/a.wav", "-m", "uss", "--alpha", "2", "-o", "x.wav")
    assert refused.status == 2
    assert "--alpha is not an option of uss" in refused.err


def test_help_lists_every_parameter_of_every_method():
    out = noisescope("features", "--help").out
    for method in METHODS.values():
        for name in method.parameters.model_fields:
            assert f"--{name.replace('_', '-')} " in out


def test_a_folder_is_mirrored_past_a_bad_file_on_two_workers():
    Path("in/a.flac").write_bytes(sound_bytes(SPEECH, container="FLAC"))
    Path("in/bad.wav").write_text("not sound")
    Path("in/deep/no-suffix").write_bytes(WAV)
    Path("in/README.md").write_text("About these")
    for _ in range(2):  # the second run must not take the first one's output for input
        finished = noisescope("enhance", "in", "-m", "uss", "-o", "in/out", "-j", "2")
        assert files_in("in/out") == ["a-2.wav", "a.wav", "deep/no-suffix.wav"]
    assert finished.status == 1
    assert "bad.wav: The file is text" in finished.err
    assert "Wrote 3 of 4" in finished.err


@pytest.mark.parametrize("output", ["in/a.wav", "in", "new/../in", "link.wav", "hard.wav"])
def test_an_input_is_never_overwritten(output):
    Path("link.wav").symlink_to("in/a.wav")
    Path("hard.wav").hardlink_to("in/a.wav")
    finished = noisescope("enhance", "in/a.wav", "-m", "uss", "-o", output)
    assert finished.status == 2
    assert "overwrite" in finished.err
    assert Path("in/a.wav").read_bytes() == WAV


def test_a_failure_keeps_the_earlier_output_and_leaves_no_draft():
    Path("nine.wav").write_bytes(sound_bytes(np.tile(SPEECH[:4000, None], 9)))
    Path("in/deep/out.flac").write_text("earlier")
    assert noisescope("enhance", "nine.wav", "-m", "none", "-o", "in/deep/out.flac").status == 1
    assert Path("in/deep/out.flac").read_text() == "earlier"
    assert files_in("in/deep") == ["out.flac"]


def test_integer_output_clips_and_says_so():
    Path("loud.wav").write_bytes(sound_bytes(SPEECH * 6, subtype="FLOAT"))
    finished = noisescope("enhance", "loud.wav", "-m", "none", "--bits", "16", "-o", "out.wav")
    assert "were clipped" in finished.err
    np.testing.assert_allclose(soundfile.read("out.wav")[0], np.clip(SPEECH * 6, -1, 1), atol=1e-3)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["in/a.wav", "-o", "out.mp3"], ".wav or .flac"),
        (["in/a.wav", "b.wav", "-o", "out.wav"], "Give -o a folder"),
        (["in/deep", "-o", "out"], "no recordings"),
        (["absent.wav", "-o", "out"], "No such file"),
        (["in/a.wav", "-o", "in/a.wav/below/out.wav"], "Cannot write"),
    ],
)
def test_what_cannot_be_done_is_explained(arguments, cause):
    finished = noisescope("enhance", "-m", "none", *arguments)
    assert finished.status
    assert cause in finished.err
