"""Puts the server together."""

import asyncio
import logging
import multiprocessing
import os
import re
import signal
import sys
import threading
import warnings
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from functools import cache
from multiprocessing.process import BaseProcess

from fastapi import FastAPI, Response
from fastapi.responses import JSONResponse
from threadpoolctl import threadpool_limits

from noisescope import __version__
from noisescope.server.http import openapi
from noisescope.server.http.delivery import Delivery
from noisescope.server.http.guards import Guard
from noisescope.server.http.head import AnswerHead
from noisescope.server.http.problems import handle_errors
from noisescope.server.routing import Routing
from noisescope.server.services import Services
from noisescope.server.settings import SETTINGS_VARIABLE, Settings
from noisescope.server.work.allocator import reuse_freed_memory
from noisescope.server.work.warmup import warm_up

_SWEEP_EVERY_S = 30
# A short job takes the interpreter's lock back after each NumPy call. By default a busy thread
# keeps it waiting for 5 ms each time.
_SWITCH_INTERVAL_S = 0.0005
_DESCRIPTION = """\
Upload or mix a clip, then ask any method for its layers, sound, scores or transcript.
An unknown or out-of-range parameter is a 422. Errors are RFC 9457 problem documents.
"""


def create_app(settings: Settings) -> FastAPI:
    app = FastAPI(
        title="Noisescope",
        version=__version__,
        description=_DESCRIPTION,
        lifespan=_lifespan,
        openapi_url=None,
        redirect_slashes=False,
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.settings = settings
    routing = app.router.default = Routing(app)

    @cache
    def describe() -> openapi.Json:
        routing.complete_now()
        return openapi.describe(app)

    app.openapi = describe  # type: ignore[method-assign]

    @app.get("/openapi.json", include_in_schema=False)
    async def openapi_document() -> Response:
        await routing.complete()
        return await asyncio.to_thread(lambda: JSONResponse(describe()))

    handle_errors(app)
    app.add_middleware(AnswerHead)
    app.add_middleware(Delivery)
    app.add_middleware(Guard, settings=settings)
    return app


def app_from_environment() -> FastAPI:
    """Uvicorn starts each worker process from this name, and can hand it no argument."""
    reuse_freed_memory()
    logging.getLogger("uvicorn.error").addFilter(_is_news)
    # FastAPI hides this false alarm while it makes a route, but another thread can undo that.
    warnings.filterwarnings("ignore", "The 'alias' attribute", UserWarning)
    sys.setswitchinterval(_SWITCH_INTERVAL_S)
    if supervisor := multiprocessing.parent_process():
        threading.Thread(target=_end_with, args=(supervisor,), daemon=True).start()
    return create_app(Settings.model_validate_json(os.environ[SETTINGS_VARIABLE]))


def _is_news(record: logging.LogRecord) -> bool:
    """An answer that is cancelled, stalls or outlasts the server is broken off on purpose."""
    return not re.search("without completing response|graceful shutdown exceeded", str(record.msg))


def _end_with(supervisor: BaseProcess) -> None:
    """Workers that outlived a killed server would hold its port against the restart."""
    supervisor.join()
    os.kill(os.getpid(), signal.SIGTERM)


@asynccontextmanager
async def _lifespan(app: FastAPI) -> AsyncIterator[None]:
    services = app.state.services = Services(app.state.settings)
    services.store.clear_debris()
    chores = [asyncio.create_task(_keep_sweeping(services))]
    if services.settings.warm_up:
        chores.append(asyncio.create_task(warm_up(services.settings.data_dir)))
    # Requests already run side by side; BLAS threads on top of that only spin against each other.
    with threadpool_limits(1):
        try:
            yield
        finally:
            for chore in chores:
                chore.cancel()
            await asyncio.gather(*chores, return_exceptions=True)
            services.close()


async def _keep_sweeping(services: Services) -> None:
    while True:
        await asyncio.to_thread(services.sweep)
        await asyncio.sleep(_SWEEP_EVERY_S)
