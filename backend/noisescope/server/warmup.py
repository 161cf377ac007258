"""Compiles and loads everything in the background, so that no request waits for Numba.

Compiling holds the interpreter's lock, so a process of low priority does it and fills Numba's
cache on disk. The server then runs the same rehearsal, which now only has to load.
"""

import asyncio
import logging
import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from importlib import import_module

from filelock import FileLock, Timeout

from noisescope.analysis.metrics import score
from noisescope.audio.mixing import mix
from noisescope.audio.samples import samples
from noisescope.audio.signal import Recording
from noisescope.errors import MissingModel
from noisescope.methods.method import Method
from noisescope.methods.registry import METHODS, get_method
from noisescope.noise.registry import ESTIMATORS
from noisescope.recognition.marking import mark
from noisescope.recognition.transcript import transcribe
from noisescope.server.services import Services

# The first page has this long to itself.
_HEAD_START_S = 2.0
_EXCERPT_S = 1.5
_POLL_S = 0.1
_LAZY_MODULES = ("av", "scipy.optimize", "scipy.signal", "plotly.graph_objects")


async def warm_up(services: Services) -> None:
    await asyncio.sleep(_HEAD_START_S)
    # Of several worker processes one compiles, and the others wait for it.
    lock = FileLock(services.settings.data_dir / "warm-up.lock", thread_local=False)
    try:
        while not _try_to_take(lock):
            await asyncio.sleep(_POLL_S)
        await _rehearse_elsewhere()
        lock.release()
        for step in await asyncio.to_thread(lambda: list(rehearsal())):
            await asyncio.to_thread(step)
    except Exception:
        logging.getLogger(__name__).exception("The warm-up failed, so first requests will be slow")
    finally:
        lock.release()


def rehearsal() -> Iterator[Callable[[], object]]:
    """Short steps that between them call every kernel, the likeliest first."""
    sample = samples()[0].recording()
    speech = sample.samples[: round(_EXCERPT_S * sample.sample_rate)]
    recording = mix(Recording(speech, sample.sample_rate), "white", 10)
    for method in METHODS.values():
        yield partial(_run, method, recording)
    yield partial(score, speech, recording.samples, recording.sample_rate)
    for estimator in ESTIMATORS:
        yield partial(_run, get_method("wiener"), recording, noise=estimator)
    for method in METHODS.values():
        yield partial(_transcribe, method, recording)
    yield partial(_run, get_method("uss"), recording, m_step="ml")
    yield partial(mark, ["one"], ["two"])
    for module in _LAZY_MODULES:
        yield partial(import_module, module)


def _run(method: Method, recording: Recording, **values: str) -> None:
    with suppress(MissingModel):
        result = method.run(recording, **values)
        for layer in result.described.values():
            layer.plane.piece(0)
        if method.audio:
            result.audio()


def _transcribe(method: Method, recording: Recording) -> None:
    with suppress(MissingModel):
        transcribe(method.id, recording)


def _try_to_take(lock: FileLock) -> bool:
    try:
        lock.acquire(timeout=0)
    except Timeout:
        return False
    return True


async def _rehearse_elsewhere() -> None:
    command = [sys.executable, "-P", "-m", __name__]
    quiet = subprocess.DEVNULL  # a fault shows again, and is logged, in the server's own rehearsal
    with subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet) as process:
        try:
            if hasattr(os, "setpriority"):
                os.setpriority(os.PRIO_PROCESS, process.pid, 19)
            while process.poll() is None:
                await asyncio.sleep(_POLL_S)
        finally:
            process.kill()


if __name__ == "__main__":
    for step in rehearsal():
        step()
