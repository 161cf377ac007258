"""The committed results belong to today's presets."""

import tomllib

import pytest

from noisescope.experiments.presets import PRESETS
from noisescope.experiments.published import RESULTS_DIR, published

PAPERS = [design for design in PRESETS.values() if design.paper]


@pytest.mark.parametrize("design", PAPERS, ids=lambda design: design.id)
def test_a_papers_results_hold_its_systems_and_claims(design):
    study = published()[design.id]
    assert study.command.startswith(f"noisescope experiment --preset {design.id} ")
    assert (study.title, study.description) == (design.title, design.description)
    assert {(row.system, row.parameters) for row in study.rows} == {
        (each.label, each.settings_text) for each in design.systems
    }
    assert [(claim.text, claim.ratio, claim.margin) for claim in study.claims] == [
        (claim.text, claim.ratio, claim.margin) for claim in design.claims
    ]


@pytest.mark.parametrize("snr_db", [None, 0])
def test_no_rerun_has_a_stronger_baseline_than_the_overview(snr_db):
    """The Demo's headline takes its opponent from the overview."""

    def fewest_errors(studies, noise):
        return min(
            row.wer
            for study in studies
            for row in study.rows
            if (row.method, row.noise, row.snr_db) == ("none", noise, snr_db)
        )

    overview, reruns = published()["overview"], [published()[design.id] for design in PAPERS]
    assert overview.description == PRESETS["overview"].description
    assert fewest_errors([overview], "all noises") <= fewest_errors(reruns, "unseen noises")


def test_every_claim_that_fails_is_explained():
    claims = [claim for study in published().values() for claim in study.claims]
    assert [c.text for c in claims if c.verdict != "reproduces" and not c.explanation] == []


def test_no_explanation_has_outlived_its_verdict():
    notes = tomllib.loads((RESULTS_DIR / "explanations.toml").read_text("utf-8"))
    verdicts = {(s.id, c.id, c.verdict) for s in published().values() for c in s.claims}
    filed = {(s, c, verdict) for s in notes for c in notes[s] for verdict in notes[s][c]}
    assert filed <= verdicts
