"""From clean sentences to a table: `mix`, manifests, other systems, resuming and recognisers."""

import csv
import json
import re
import shlex
import shutil
from pathlib import Path

import numpy as np
import pytest
import soundfile

import noisescope as library
from noisescope.audio.resample import resample
from noisescope.cli.scoring import Scoring
from noisescope.framework.plugins.recognisers import RECOGNISERS
from noisescope.resources import sample_dir
from support.commands import noisescope
from support.signals import speech_like, white

MIX = ("--noise", "pink", "--snr", -5, 10, "--seed", 7, "-j", 1)


def rows_of(manifest):
    return list(csv.DictReader(manifest.read_text("utf-8").splitlines()))


def compared(*arguments):
    finished = noisescope("compare", *arguments, "--format", "json", "-j", 1)
    assert finished.out, finished.err
    return json.loads(finished.out)


@pytest.fixture(scope="module")
def manifest(tmp_path_factory):
    root = tmp_path_factory.mktemp("corpus")
    (root / "speech").mkdir()
    for name, seconds in (("a", 1.5), ("b", 2.5)):
        speech = speech_like(seconds)
        soundfile.write(root / "speech" / f"{name}.wav", 0.9 * speech / abs(speech).max(), 16000)
        (root / "speech" / f"{name}.txt").write_text(
            "Hello there" if name == "a" else "A b c d e f"
        )
    finished = noisescope("mix", root / "speech", *MIX, "-o", root / "set")
    assert finished.status == 0, finished.err
    return root / "set" / "manifest.csv"


def test_a_mix_has_its_snr_does_not_clip_and_rests_on_its_seed_alone(manifest, tmp_path):
    rows = rows_of(manifest)
    assert [(row["noise"], row["snr_db"]) for row in rows] == [("pink", "-5"), ("pink", "10")] * 2
    for row in rows:
        clean, noisy = (soundfile.read(manifest.parent / row[key])[0] for key in ("clean", "noisy"))
        assert abs(noisy).max() < 1
        scored = library.evaluation.metrics.snr_db(clean, noisy, 16000)
        assert scored == pytest.approx(float(row["snr_db"]), abs=1e-3)
    made, alone = (
        Path(rows[-1]["noisy"]),
        shutil.copy(manifest.parents[1] / "speech/b.wav", tmp_path),
    )
    for seed, is_same in ((7, True), (8, False)):
        noisescope("mix", alone, *MIX, "--seed", seed, "-o", tmp_path / "again")
        again = (tmp_path / "again" / made).read_bytes()
        assert (again == (manifest.parent / made).read_bytes()) == is_same


def test_noises_that_a_shell_spreads_out_stay_noises_and_a_high_rate_scores_its_snr(tmp_path):
    noises = [tmp_path / f"{name}.wav" for name in ("fan", "vent")]
    for path in noises:
        soundfile.write(path, white(3), 48000)
    soundfile.write(tmp_path / "s.wav", resample(speech_like(1), 16000, 48000), 48000)
    noisescope("mix", tmp_path / "s.wav", "--noise", *noises, "--snr", 5, "-o", tmp_path / "set")
    rows = compared(tmp_path / "set/manifest.csv", "-m", "none", "--metric", "snr_db")["rows"]
    assert [row["conditions"]["noise"] for row in rows] == ["fan", "vent"]
    assert [row["scores"]["snr_db"] for row in rows] == pytest.approx([5, 5], abs=0.01)


def test_another_tools_delay_is_taken_out_and_its_gaps_count_against_it(manifest, tmp_path):
    *whole, short, _missing = rows_of(manifest)
    for row in (*whole, short):
        noisy = soundfile.read(manifest.parent / row["noisy"], dtype="float32")[0]
        late = np.r_[np.zeros(320, np.float32), noisy[: 16000 if row is short else None]]
        target = tmp_path / f"{Path(row['noisy']).stem}_enhanced.flac"
        soundfile.write(target, resample(late, 16000, 48000) / 2, 48000, "PCM_24")
    options = ("-m", "none", "--system", f"mine={tmp_path}", "--by", "SNR_dB")
    answer = compared(manifest, *options, "--metric", "estoi", "--metric", "si_sdr_db")
    ours, theirs = answer["rows"][::2], answer["rows"][1::2]
    for key, within in (("si_sdr_db", 0.1), ("estoi", 0.01)):
        assert theirs[1]["scores"][key] == pytest.approx(ours[1]["scores"][key], abs=within)
    assert theirs[1]["scores"]["delay_ms"] == pytest.approx(20, abs=0.01)
    assert theirs[2]["scores"]["si_sdr_db"] < ours[2]["scores"]["si_sdr_db"] - 2
    assert theirs[3]["error"]["code"] == "no-output"
    assert {"delay-removed", "short-output", "not-scored"} <= set(answer["note_codes"])
    own = [
        each for each in answer["table"] if (each["method"], each["metric"]) == ("mine", "estoi")
    ]
    expected = [({"SNR_dB": "-5"}, 2, 0), ({"SNR_dB": "10"}, 2, 1), ({}, 4, 1)]
    assert [(each["condition"], each["n"], each["failures"]) for each in own] == expected
    assert answer["provenance"]["seed"] == 7 and own[-1]["unit"] == "sentence"
    latex = noisescope("compare", manifest, *options, "--format", "latex", "-j", 1).out
    comments = latex.partition(r"\end{table")[2]
    assert "% mine: a delay of 20.0 ms" in comments and "s short" in comments


def test_a_stopped_run_goes_on_and_only_what_is_new_or_changed_is_scored(
    manifest, tmp_path, monkeypatch
):
    monkeypatch.setenv("NOISESCOPE_CACHE_DIR", str(tmp_path / "cache"))
    outputs, taken, score = (
        shutil.copytree(manifest.parent / "noisy", tmp_path / "out"),
        [],
        Scoring.score,
    )

    def counted(self, wanted, item):
        taken.append(list(wanted))
        if len(taken) == 3:
            raise KeyboardInterrupt
        return score(self, wanted, item)

    monkeypatch.setattr(Scoring, "score", counted)
    stopped = noisescope("compare", manifest, "-m", "none", "-j", 1)
    assert stopped.status == 130 and "run the same command" in stopped.err
    compared(manifest, "-m", "none")
    options = ("-m", "none", "--system", f"x={outputs}")
    compared(manifest, *options)
    shutil.copy(outputs / "a_pink_snr10.wav", outputs / "a_pink_snr-5.wav")
    resumed = compared(manifest, *options)
    assert taken == [["none"]] * 5 + [["x"]] * 5
    repeated = noisescope(*shlex.split(resumed["provenance"]["command"])[1:], "--fresh", "-j", 1)
    assert json.loads(repeated.out) == resumed and taken[10:] == [["none", "x"]] * 4


def test_a_sweep_has_a_row_for_each_value_and_a_plot_of_their_means(manifest, tmp_path):
    answer = compared(manifest, "--sweep", "subtraction:alpha=3,1", "--plot", tmp_path / "p.html")
    means = {each["method"]: each["mean"] for each in answer["table"]}
    [plot] = re.findall(r'(\{"still".*?)</script>', (tmp_path / "p.html").read_text("utf-8"))
    dots = json.loads(plot)["still"]["series"][0]
    swept = [means[f"subtraction:alpha={alpha}"] for alpha in (1, 3)]
    assert (dots["x"], dots["y"]) == ([1, 3], pytest.approx(swept, abs=1e-3))
    assert len(set(means.values())) == 3
    options = ("--plot", tmp_path / "p.svg", "--width", "127", "--font-size", 9)
    compared(manifest, "--sweep", "subtraction:alpha=3,1", *options)
    printed = (tmp_path / "p.svg").read_text("utf-8")
    assert 'width="360pt"' in printed and ">alpha of subtraction</text>" in printed


def test_a_plug_in_recogniser_is_marked_and_pooled_over_words(manifest, monkeypatch):
    monkeypatch.setitem(RECOGNISERS, "fixed", None)

    @library.recogniser(sample_rate=8000)
    def fixed(samples, sample_rate):
        return "Hello, dear there!" if len(samples) == 1.5 * sample_rate == 12000 else "a b x d"

    [own] = compared(manifest, "-m", "none", "--metric", "wer", "--recogniser", "fixed")["table"]
    counts = [own[key] for key in ("substitutions", "deletions", "insertions", "n_words")]
    assert (counts, own["mean"]) == ([2, 4, 2, 16], pytest.approx(50))
    refused = noisescope("compare", manifest, "--metric", "wer")
    assert refused.status == 2 and "--recogniser whisper" in refused.err


def test_every_command_takes_a_kaldi_folder_and_runs_no_pipe(tmp_path):
    data, sample = tmp_path / "data", sample_dir() / "clean-digits.flac"
    data.mkdir()
    (data / "wav.scp").write_text(f"r {sample}\np touch {tmp_path}/ran |\nm gone.wav\n")
    (data / "segments").write_text("all r 0 -1\npart r 0.5 1.5\npiped p 0 1\nlost m 0 1\n")
    (data / "text").write_text("all 4 9 3 7 1\n")
    answer = compared(data, "-m", "none", "--metric", "wer")
    assert [row["error"] and row["error"]["code"] for row in answer["rows"]] == [
        *(None, None, "kaldi-pipe", "no-file")
    ]
    heard = library.transcribe(*library.load(sample), "none").text
    assert (answer["table"][0]["n_words"], answer["rows"][0]["heard"]) == (5, heard)
    fits = json.loads(noisescope("fit", data, "--json", "-j", 1).out)
    assert {each["file"] for each in fits if each["fit"]} == {"all", "part"}
    assert noisescope("enhance", data, "-m", "none", "-o", tmp_path / "out", "-j", 1).status == 1
    whole, rate = soundfile.read(sample)
    part = soundfile.read(tmp_path / "out" / "part.wav")[0]
    assert part == pytest.approx(whole[rate // 2 : 3 * rate // 2], abs=1e-4)
    for name, layer in (("40", "log-mel:40"), ("26", "log-mel:26")):
        noisescope("features", data, "--layer", layer, "-o", tmp_path / name, "-j", 1)
    noisescope(
        "features", data, "-m", "fbank", "--layer", "output", "-o", tmp_path / "own", "-j", 1
    )
    forty, usual, own = (np.load(tmp_path / name / "part.npy") for name in ("40", "26", "own"))
    assert forty.shape == (101, 40) and usual == pytest.approx(own, abs=1e-3)
    assert not (tmp_path / "ran").exists()
