"""What the benchmarks share: their audio, a stopwatch, a live server and a table."""

import os
import platform
import socket
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

import httpx
import numpy as np

from noisescope.audio.mixing import mix_arrays
from noisescope.audio.resample import resample
from noisescope.audio.samples import get_sample
from noisescope.audio.signal import Samples
from noisescope.audio.wav import wav_bytes

RATE = 16_000


def noisy_speech(seconds: float, speech: str = "clean-sentence") -> Samples:
    """A bundled clean clip, repeated, in train noise at 10 dB, at 16 kHz."""
    clean, noise = (get_sample(name).recording() for name in (speech, "noise-train"))
    voice, sound = (resample(part.samples[:], part.sample_rate, RATE) for part in (clean, noise))
    return mix_arrays(np.resize(voice, round(seconds * RATE)), sound, RATE, 10, 0)


def median_seconds(
    work: Callable[..., object], repeats: int, prepare: Callable[[], tuple] = tuple
) -> float:
    """After one run to warm up. `prepare` makes `work`'s arguments, off the clock."""
    times = []
    for _ in range(repeats + 1):
        arguments = prepare()
        start = time.perf_counter()
        work(*arguments)
        times.append(time.perf_counter() - start)
    return statistics.median(times[1:])


@contextmanager
def live_server(*options: str, **environment: str) -> Iterator[tuple[httpx.Client, int]]:
    """`noisescope serve` on a free loopback port, with no clips: a client, and its pid."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "noisescope", "serve", "--no-browser", *options]
        server = subprocess.Popen(
            [*command, "--port", str(port), "--data-dir", folder],
            stdout=subprocess.DEVNULL,
            env=os.environ | environment,
        )
        try:
            with httpx.Client(base_url=f"http://127.0.0.1:{port}/", timeout=600) as client:
                _wait_until_up(client, server)
                yield client, server.pid
        finally:
            server.terminate()
            server.wait()


def upload(client: httpx.Client, samples: Samples) -> str:
    answer = client.post("api/clips", files={"file": ("clip.wav", wav_bytes(samples, RATE))})
    return answer.raise_for_status().json()["id"]


def print_table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    """In Markdown, ready for the docs."""
    for row in (header, ["---"] * len(header), *rows):
        print(f"| {' | '.join(row)} |")
    print(f"\n{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}\n")


def _wait_until_up(client: httpx.Client, server: subprocess.Popen) -> None:
    deadline = time.monotonic() + 60
    while server.poll() is None and time.monotonic() < deadline:
        try:
            client.get("api/health")
        except httpx.TransportError:
            time.sleep(0.02)
        else:
            return
    raise RuntimeError("The server did not start.")
