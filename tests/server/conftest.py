import pytest

from support.server import make_client, upload
from support.signals import speech_like, white


@pytest.fixture(scope="session")
def client(tmp_path_factory):
    with make_client(tmp_path_factory.mktemp("data")) as client:
        yield client


@pytest.fixture(scope="session")
def speech():
    return speech_like(2)


@pytest.fixture(scope="session")
def noisy(speech):
    return speech + white(2)


@pytest.fixture(scope="session")
def clip_id(client, noisy, speech):
    """Two seconds at 16 kHz, with a clean reference."""
    return upload(client, noisy, clean=speech)
