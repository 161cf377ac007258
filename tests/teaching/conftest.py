from functools import partial

import pytest

from support.lessons import Step
from support.server import make_client


@pytest.fixture(scope="session")
def client(tmp_path_factory):
    with make_client(tmp_path_factory.mktemp("data")) as client:
        yield client


@pytest.fixture(scope="session")
def step(client):
    """Finds a step by its lesson's id and the start of its title."""
    return partial(Step, client)
