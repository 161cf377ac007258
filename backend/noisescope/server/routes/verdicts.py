"""Whether a method's Rayleigh–Erlang fit can be trusted."""

from typing import Annotated

from fastapi import APIRouter, Query

from noisescope.methods.registry import get_method
from noisescope.methods.uss_verdict import Verdict, judge, judge_by_diagnoses, require_fit
from noisescope.noise.rayleigh_erlang.em import OTHER_STEP
from noisescope.server.dependencies import Bench, ClipOf, MethodValues

router = APIRouter(prefix="/api/clips/{clip_id}/methods/{method_id}")


@router.get("/verdict", summary="Whether to trust its fit")
async def verdict(
    clip: ClipOf,
    method_id: str,
    values: MethodValues,
    bench: Bench,
    brief: Annotated[bool, Query(description="Skip the checks where a diagnosis decides.")] = False,
) -> Verdict:
    """The diagnoses and the cross-checks, weighed as one. It fits again by the other M step."""
    require_fit(get_method(method_id))

    def work() -> Verdict:
        result = bench.result(clip, method_id, values)
        if brief and (decided := judge_by_diagnoses(result)):
            return decided
        other_step = OTHER_STEP[result.parameters.model_dump()["m_step"]]
        return judge(result, bench.result(clip, method_id, {**values, "m_step": other_step}))

    return await bench.run(work)
