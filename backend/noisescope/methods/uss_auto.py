"""`uss-auto`: fits several variants of USS, and keeps the one with the least expected error."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache

from pydantic import Field

from noisescope import progress
from noisescope.analysis.spectra import Spectra
from noisescope.errors import InputError
from noisescope.framework.method import Method
from noisescope.framework.outcome import Outcome
from noisescope.framework.parameters import parameter
from noisescope.methods import uss
from noisescope.methods.blind_noise.estimate import blind_noise
from noisescope.methods.blind_noise.expected_error import (
    ExpectedError,
    expected_error,
    rayleigh_power,
)
from noisescope.methods.uss.parameters import UssParameters
from noisescope.noise.rayleigh_erlang.fit import Fit
from noisescope.record import Record

_VARIANTS = {method.id: method for method in uss.METHODS}
_TITLES = {"uss": "One σ", "uss-whitened": "Whitened", "uss-bands": "By band"}
# From the simplest. Bands in blocks are left out: they take several times as long, for little gain.
CANDIDATES = (
    ("uss", 0.0),
    ("uss-whitened", 0.0),
    ("uss-bands", 0.0),
    ("uss-whitened", 2.0),
    ("uss-whitened", 0.5),
)
# A more elaborate variant must promise at least this much less error.
_LEAST_GAIN_DB = 0.05


class AutoParameters(UssParameters):
    block_s: float = parameter(
        0.0,
        "Block length",
        "Fit every variant in blocks of this length. At 0, the blocks are chosen too.",
        unit="s",
        step=0.25,
        advanced=True,
        ge=0,
        le=10,
    )


class Variant(Record):
    method: str
    block_s: float = Field(description="0 for one fit to the whole clip.")
    whitened: bool
    bands: bool
    title: str
    expected_error_db: ExpectedError | None


class AutoFit(Fit):
    chosen: Variant
    ladder: list[Variant] = Field(description="All that were tried, from the simplest.")


@dataclass(frozen=True)
class _Trial:
    variant: Variant
    outcome: Outcome


def uss_auto(spectra: Spectra, parameters: UssParameters) -> Outcome:
    trials = list(_trials(spectra, parameters.model_copy(update={"fit_part": None})))
    best = trials[0]
    for trial in trials[1:]:
        own, least = trial.variant.expected_error_db, best.variant.expected_error_db
        if own and least and own.value <= least.value - _LEAST_GAIN_DB:
            best = trial
    chosen, outcome, tried = best.variant, best.outcome, [trial.variant for trial in trials]
    if parameters.fit_part is not None:
        outcome = _apply(chosen.method, chosen.block_s, spectra, parameters)

    @cache
    def fit() -> AutoFit | None:
        found = outcome.fit() if callable(outcome.fit) else outcome.fit
        return None if found is None else AutoFit(**dict(found), chosen=chosen, ladder=tried)

    flat = replace(outcome.layers["input"], description="The recording, which needed no whitening.")
    layers = {**outcome.layers, "whitened": outcome.layers.get("whitened", flat)}
    return replace(outcome, fit=fit, layers=layers)


def _trials(spectra: Spectra, parameters: UssParameters) -> Iterator[_Trial]:
    blind = blind_noise(spectra)
    candidates = [
        (method_id, parameters.block_s or block_s)
        for method_id, block_s in CANDIDATES
        # A clip of one or two blocks is fitted much as it is whole.
        if not block_s
        or (not parameters.is_in_blocks and spectra.recording.duration_s > 2 * block_s)
    ]
    for done, (method_id, block_s) in enumerate(candidates):
        with progress.one_step("Trying the variants", done, len(candidates)):
            try:
                outcome = _apply(method_id, block_s, spectra, parameters)
            except InputError as error:
                if done and error.code == "too-many-blocks":
                    continue
                raise
            noise = rayleigh_power(outcome.layers["noise"])
            expected = expected_error(noise, blind) if blind else None
        blocks = f", in {block_s:g} s blocks" if block_s else ""
        title = _TITLES[method_id] + (blocks if parameters.blocks == "even" else ", by stretch")
        variant = Variant(
            method=method_id,
            block_s=block_s,
            whitened=method_id == "uss-whitened",
            bands=method_id == "uss-bands",
            title=title,
            expected_error_db=expected,
        )
        yield _Trial(variant, outcome)


def _apply(method_id: str, block_s: float, spectra: Spectra, parameters: UssParameters) -> Outcome:
    return _VARIANTS[method_id].function(
        spectra, parameters.model_copy(update={"block_s": block_s})
    )


METHODS = (
    Method(
        id="uss-auto",
        name="USS, automatic",
        family="fit",
        paper="Noisescope's own, after Lathoud et al. 2005",
        summary="Tries USS with whitening, bands and blocks, and keeps what suits this recording.",
        parameters=AutoParameters,
        function=uss_auto,
        layers=("noise", "posterior", "mask", "whitened"),
    ),
)
