"""Ready-made experiments: one for each table or figure of the papers, and an overview."""

from collections.abc import Mapping, Sequence

from noisescope.errors import InputError
from noisescope.experiments.design import Design
from noisescope.experiments.presets import bouallegue, droppo, garner, kermorvant, lathoud
from noisescope.experiments.presets.custom import OVERVIEW

_PAPERS = (lathoud, droppo, kermorvant, garner, bouallegue)

PRESETS: Mapping[str, Design] = {OVERVIEW.id: OVERVIEW} | {
    design.id: design for paper in _PAPERS for design in paper.DESIGNS
}


def find_presets(names: Sequence[str]) -> list[Design]:
    """A name is a preset's id, an author for all of that paper's, or `papers` for all five."""
    found: dict[str, Design] = {}
    for name in names:
        matches = {
            design.id: design
            for design in PRESETS.values()
            if name in (design.id, design.id.split("-")[0], design.paper and "papers")
        }
        if not matches:
            raise InputError(
                f"There is no preset {name!r}. Choose from: {', '.join(PRESETS)}; an author's "
                "name for all of one paper's; or papers."
            )
        found |= matches
    return list(found.values())
