"""The committed results belong to today's presets."""

import tomllib

import pytest

from noisescope.evaluation.ranking import Interval
from noisescope.experiments.presets import PRESETS
from noisescope.experiments.published import RESULTS_DIR, published, sound_scores
from noisescope.experiments.recognisers import RecogniserStudy
from noisescope.methods.registry import BUILT_IN
from noisescope.recognition.model import load_model


@pytest.mark.parametrize("design", PRESETS.values(), ids=PRESETS)
def test_results_hold_their_presets_claims_and_name_their_corpus(design):
    study = published()[design.id]
    assert study.command.startswith(f"noisescope experiment --preset {design.id} ")
    assert [(claim.text, claim.ratio, claim.margin, claim.ours) for claim in study.claims] == [
        (claim.text, claim.ratio, claim.margin, claim.ours) for claim in design.claims
    ]
    main = study.corpus.test_sets[0]
    assert (main.name, main.resampled) == ("unseen speakers", "speakers") and main.words >= 1000
    assert (study.title, study.description) == (design.title, design.description)
    assert {(row.system, row.parameters) for row in study.rows} == {
        (each.label, each.settings_text) for each in design.systems if each.method in BUILT_IN
    }


def test_the_overview_was_measured_with_the_shipped_models():
    overview = published()["overview"]
    methods = {row.system: row.method for row in overview.rows}
    for tuned in overview.tuning:
        model = load_model(methods[tuned.system], tuned.training)
        assert (tuned.variance_floor, tuned.penalty) == (model.variance_floor, model.penalty)


def test_the_study_of_recognisers_is_whole_and_keeps_whispers_released_fields():
    study = RecogniserStudy.read()
    assert study.n_speakers == study.n_noises == 12 and len(study.recognisers) == 2
    for run in study.recognisers.values():
        assert list(run.pooled) == list(study.systems)
        assert {(mean.n, mean.failures) for mean in run.pooled.values()} == {
            (3 * study.n_sentences, 0)
        }
    whisper = sound_scores().whisper
    released = "format model command reference n_sentences n_words noise rows difference"
    assert list(whisper) == released.split()
    rates = {row["method"]: row["wer"] for row in whisper["rows"]}
    assert whisper["difference"]["value"] == pytest.approx(rates["two-way"] - rates["none"])


@pytest.mark.parametrize(("unsure", "is_explained"), [(20, True), (-20, True), (1, False)])
def test_an_answer_says_why_it_names_a_small_change_and_not_a_larger_one(unsure, is_explained):
    study = RecogniserStudy.read()
    run = study.titled["Whisper"]

    def planted(label, change, p_value):
        gain = Interval(mean=change, low=None, high=None)
        return run.pooled[label].model_copy(update={"gain": gain, "p_value": p_value})

    table = [run.pooled["none"], planted("log-mmse", 3, 0.01), planted("two-way", unsure, 0.2)]
    runs = {"mine": run.model_copy(update={"table": table})}
    [answer] = study.model_copy(update={"recognisers": runs}).answers()

    assert "No method clearly helps. Clearly worse: Log-MMSE." in answer
    assert ("Some larger changes" in answer) == is_explained


def test_every_claim_that_fails_is_explained():
    claims = [claim for study in published().values() for claim in study.claims]
    assert [c.text for c in claims if c.verdict != "reproduces" and not c.explanation] == []


def test_no_explanation_has_outlived_its_verdict():
    notes = tomllib.loads((RESULTS_DIR / "explanations.toml").read_text("utf-8"))
    verdicts = {(s.id, c.id, c.verdict) for s in published().values() for c in s.claims}
    filed = {(s, c, verdict) for s in notes for c in notes[s] for verdict in notes[s][c]}
    assert filed <= verdicts
