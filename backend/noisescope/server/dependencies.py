"""What a route asks for in its signature."""

from typing import Annotated

from fastapi import Depends, Header, Path, Request

from noisescope.server.jobs import JOB_ID_PATTERN
from noisescope.server.library import Clip
from noisescope.server.queries import undeclared_values
from noisescope.server.workbench import Workbench


async def _workbench(
    request: Request,
    x_job_id: Annotated[
        str | None,
        Header(pattern=JOB_ID_PATTERN, description="An id of your choice for `/api/jobs/{id}`."),
    ] = None,
) -> Workbench:
    return Workbench(request, request.app.state.services, x_job_id)


Bench = Annotated[Workbench, Depends(_workbench)]


async def _clip(clip_id: Annotated[str, Path(examples=["train"])], bench: Bench) -> Clip:
    return bench.clip(clip_id)


ClipOf = Annotated[Clip, Depends(_clip)]
# The query's keys that the route does not declare, which it must hand to a parameter model.
MethodValues = Annotated[dict[str, str], Depends(undeclared_values)]
