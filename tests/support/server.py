"""Servers for tests and benchmarks: in this process, or as `noisescope serve` on loopback."""

import io
import json
import os
import re
import struct
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager, suppress
from dataclasses import dataclass

import httpx
import numpy as np
import psutil
import soundfile


def make_client(data_dir, limits=None, **settings):
    """Use it in a `with`, which starts and stops the app."""
    from fastapi.testclient import TestClient

    from noisescope.server.app import create_app
    from noisescope.server.settings import ServerLimits, Settings

    settings = Settings(data_dir=data_dir, limits=ServerLimits(**(limits or {})), **settings)
    return TestClient(create_app(settings), base_url="http://localhost")


def wav(samples, rate=16000, subtype="FLOAT"):
    buffer = io.BytesIO()
    soundfile.write(buffer, samples, rate, subtype, format="WAV")
    return buffer.getvalue()


def upload(client, samples, rate=16000, clean=None, name="clip.wav"):
    """The new clip's id."""
    files = {"file": (name, wav(samples, rate))}
    if clean is not None:
        files["clean"] = ("clean.wav", wav(clean, rate))
    response = client.post("/api/clips", files=files)
    assert response.status_code == 201, response.text
    return response.json()["id"]


def sound(response):
    """(samples, rate) of an answer that is a WAV file."""
    assert response.status_code == 200, response.text
    return soundfile.read(io.BytesIO(response.content), dtype="float32")


def tile(response):
    """(header, values) of an answer in the tile format."""
    assert response.status_code == 200, response.text
    (length,) = struct.unpack_from("<I", response.content)
    header = json.loads(response.content[4 : 4 + length])
    levels = np.frombuffer(response.content, "<u2", offset=4 + length)
    values = header["low"] + levels / 65535 * (header["high"] - header["low"])
    return header, values.reshape(header["columns"], header["rows"])


def assert_problem(response, status, code, mentions=""):
    assert response.status_code == status, response.text
    assert response.headers["content-type"] == "application/problem+json"
    problem = response.json()
    assert (problem["status"], problem["code"]) == (status, code), problem
    assert mentions in problem["detail"]
    return problem


@dataclass
class LiveServer:
    url: str  # ends in "/"
    process: subprocess.Popen
    log_file: io.IOBase

    def client(self, timeout=120, **options):
        return httpx.Client(base_url=self.url, timeout=timeout, trust_env=False, **options)

    def log(self):
        return os.pread(self.log_file.fileno(), 1 << 20, 0).decode(errors="replace")

    def memory_mb(self, field="VmRSS"):
        """From Linux's own account of the process. VmHWM is its peak."""
        with open(f"/proc/{self.process.pid}/status") as status:  # noqa: PTH123
            return int(re.search(rf"{field}:\s*(\d+)", status.read())[1]) / 1024

    def kill(self):
        """As a power cut would: the server and the processes that it started."""
        with suppress(psutil.NoSuchProcess):
            for process in [*psutil.Process(self.process.pid).children(recursive=True)]:
                with suppress(psutil.NoSuchProcess):
                    process.kill()
        self.process.kill()
        self.process.wait()


@contextmanager
def live_server(data_dir, *options, warm_up=False, command=None, **popen_options):
    command = [
        *(command or [sys.executable, "-m", "noisescope"]),
        *("serve", "--no-browser", "--port", "0", "--data-dir", str(data_dir)),
        "--warm-up" if warm_up else "--no-warm-up",
        *map(str, options),
    ]
    with tempfile.TemporaryFile() as log_file:
        process = subprocess.Popen(command, stdout=log_file, stderr=log_file, **popen_options)
        server = LiveServer("", process, log_file)
        try:
            _wait_until_up(server)
            yield server
        finally:
            process.terminate()
            try:
                process.wait(10)
            except subprocess.TimeoutExpired:
                server.kill()


def wait_for(condition, timeout_s=60):
    """The first true value of `condition()`."""
    deadline = time.monotonic() + timeout_s
    while not (value := condition()):
        assert time.monotonic() < deadline, "it did not happen in time"
        time.sleep(0.02)
    return value


def _wait_until_up(server):
    def address():
        assert server.process.poll() is None, server.log()
        return re.search(r"http://\S+/ ", server.log())

    def answers():
        assert server.process.poll() is None, server.log()
        with suppress(httpx.TransportError):
            return client.get("api/health").is_success

    server.url = wait_for(address)[0].strip()
    with server.client() as client:
        wait_for(answers, 120)
