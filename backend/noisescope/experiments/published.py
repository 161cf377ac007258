"""The project's own results, with our account of each claim that did not come out."""

import tomllib
from collections.abc import Mapping
from functools import cache
from pathlib import Path

from noisescope.experiments.files import read_study
from noisescope.experiments.study import Study

RESULTS_DIR = Path(__file__).parent / "results"


@cache
def published() -> Mapping[str, Study]:
    """By id, in the order of the presets."""
    from noisescope.experiments.presets import PRESETS

    notes = tomllib.loads((RESULTS_DIR / "explanations.toml").read_text("utf-8"))
    paths = (RESULTS_DIR / f"{preset}.json" for preset in PRESETS)
    studies = (read_study(path.read_bytes()) for path in paths if path.is_file())
    return {study.id: _explained(study, notes.get(study.id, {})) for study in studies}


def _explained(study: Study, notes: Mapping[str, Mapping[str, str]]) -> Study:
    """A note is filed under the verdict that it explains, and goes if a new run overturns that."""
    claims = [
        claim.model_copy(update={"explanation": notes.get(claim.id, {}).get(claim.verdict)})
        for claim in study.claims
    ]
    return study.model_copy(update={"claims": claims})
