"""Whether a method's Rayleigh–Erlang fit can be trusted."""

from fastapi import APIRouter

from noisescope.methods.registry import get_method
from noisescope.methods.uss_verdict import OTHER_STEP, Verdict, judge, require_fit
from noisescope.server.dependencies import Bench, ClipOf, MethodValues

router = APIRouter(prefix="/api/clips/{clip_id}/methods/{method_id}")


@router.get("/verdict", summary="Whether to trust its fit")
async def verdict(clip: ClipOf, method_id: str, values: MethodValues, bench: Bench) -> Verdict:
    """The diagnoses and the cross-checks, weighed as one. It fits again by the other M step."""
    require_fit(get_method(method_id))

    def work() -> Verdict:
        result = bench.result(clip, method_id, values)
        other_step = OTHER_STEP[result.parameters.model_dump()["m_step"]]
        return judge(result, bench.result(clip, method_id, {**values, "m_step": other_step}))

    return await bench.run(work)
