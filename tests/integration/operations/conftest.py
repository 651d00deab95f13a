import pytest

from tests.support.operations import Railway, czech_line


@pytest.fixture
def empty(system, client, tmp_path):
    return Railway(system, client, tmp_path)


@pytest.fixture
def railway(empty):
    """The clock stands at 14:00 Czech time on Monday, 1 June 2026."""
    return empty.load(czech_line())
