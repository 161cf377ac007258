import numpy as np
import pytest

from noisescope.audio.activity import active_snr_db
from noisescope.audio.decode import read
from noisescope.audio.mixing import mix
from noisescope.audio.samples import get_sample, samples
from noisescope.errors import InputError
from noisescope.methods.registry import get_method
from noisescope.resources import sample_dir


def test_the_folder_is_small_and_holds_what_the_manifest_lists():
    listed = {name for sample in samples() for name in (sample.file, sample.clean_file) if name}
    clips = list(sample_dir().glob("*.flac"))
    assert {clip.name for clip in clips} == listed
    assert sum(clip.stat().st_size for clip in clips) < 4e6


@pytest.mark.parametrize("sample", samples(), ids=lambda sample: sample.id)
def test_a_sample_is_as_the_manifest_says(sample):
    _, decoded = read(sample_dir() / sample.file)
    assert (decoded.sample_rate, decoded.warnings) == (sample.sample_rate, ())
    assert decoded.duration_s == pytest.approx(sample.duration_s, abs=0.001)
    assert f"`{sample.id}`" in (sample_dir() / "README.md").read_text("utf-8")
    if sample.kind == "noisy":
        clip = sample.recording()
        snr_db = active_snr_db(clip.clean, clip.samples - clip.clean, clip.sample_rate)
        assert snr_db == pytest.approx(sample.snr_db, abs=0.1)


def test_the_first_sample_is_well_described_by_the_mixture():
    fit = get_method("uss").run(samples()[0].recording()).fit
    assert fit.converged
    assert fit.ks < 0.06
    assert 0.5 < fit.p_silence < 0.9


def test_an_unknown_sample_is_refused_with_the_choices():
    with pytest.raises(InputError, match="clean-digits"):
        get_sample("absent")


@pytest.mark.parametrize("noise", ["white", "pink"])
def test_a_clean_sample_s_pauses_are_unrelated_to_generated_noise(noise):
    mixed = mix(get_sample("clean-sentence").recording(), noise, 0)
    pause, added = mixed.clean[:12_000], (mixed.samples - mixed.clean)[:12_000]
    assert abs(np.corrcoef(np.diff(pause), np.diff(added))[0, 1]) < 0.05
