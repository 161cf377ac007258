"""A Dask client: of the user's scheduler, or of a cluster on this machine's loopback."""

import logging
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

import dask
from distributed import Client, LocalCluster

from noisescope.errors import InputError

_CONNECT_S, _FIRST_WORKER_S = 10, 120
_LOOPBACK = "127.0.0.1"
# With Dask's own 64 kB, glibc maps and unmaps each of NumPy's temporaries.
_ALLOCATOR = {"MALLOC_TRIM_THRESHOLD_": 1 << 28, "MALLOC_MMAP_THRESHOLD_": 1 << 25}
_ENVIRONMENT = "distributed.nanny.pre-spawn-environ"
# These feed a dashboard that nobody sees, and take processor time from the workers.
_UNWATCHED = {
    "distributed.worker.profile.enabled": False,
    "distributed.worker.memory.monitor-interval": "2s",
    "distributed.admin.tick.interval": "1s",
    "distributed.admin.tick.limit": "1h",
    "distributed.admin.system-monitor.interval": "5s",
    "distributed.admin.system-monitor.disk": False,
    "distributed.admin.system-monitor.gil.enabled": False,
    "distributed.scheduler.active-memory-manager.start": False,
}


@contextmanager
def connect(scheduler: str | None, workers: int | None) -> Iterator[Client]:
    with _remote(scheduler) if scheduler else _local(workers) as client:
        yield client


@contextmanager
def _local(workers: int | None) -> Iterator[Client]:
    with ExitStack() as stack:
        environment = dask.config.get(_ENVIRONMENT) | _ALLOCATOR
        stack.enter_context(dask.config.set({_ENVIRONMENT: environment, **_UNWATCHED}))
        cluster = LocalCluster(
            n_workers=workers,
            threads_per_worker=1,
            host=_LOOPBACK,
            dashboard_address=f"{_LOOPBACK}:0",
            scheduler_kwargs={"dashboard": False},
            silence_logs=logging.CRITICAL,
        )
        yield stack.enter_context(Client(stack.enter_context(cluster), set_as_default=False))


@contextmanager
def _remote(address: str) -> Iterator[Client]:
    try:
        client = Client(address, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(
            f"No Dask scheduler answers at {address}. Start one with `dask scheduler`, and give "
            "its address as tcp://HOST:PORT."
        ) from None
    with client:
        try:
            client.wait_for_workers(1, timeout=_FIRST_WORKER_S)
        except TimeoutError:
            raise InputError(
                f"The scheduler has no workers. Start some with `dask worker {address}`."
            ) from None
        yield client
