import os

import pytest
from fastapi.testclient import TestClient
from hypothesis import settings

from tests.support.system import Clock, open_system

pytest_plugins = ["tests.support.real", "tests.support.stack"]

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

# A developer's own data folder and servers are no place for tests.
for name in [name for name in os.environ if name.startswith("RINF_") and not name.startswith("RINF_TEST")]:
    del os.environ[name]


@pytest.fixture
def clock():
    return Clock()


@pytest.fixture
def system(tmp_path, clock):
    with open_system(tmp_path / "data", clock) as opened:
        yield opened


@pytest.fixture
def client(system):
    """The whole HTTP API. No worker runs by itself: call `system.settle()`."""
    return TestClient(system.app())


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """One worker takes all tests that need servers, so that these start once. Others go by file."""
    for item in items:
        group = "servers" if item.get_closest_marker("stack") else item.path.stem + item.path.parent.name
        item.add_marker(pytest.mark.xdist_group(group))
