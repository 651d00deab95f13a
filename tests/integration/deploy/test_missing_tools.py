import pytest

from deploy.native import tools
from tests.support.stack import tools_needed


@pytest.mark.parametrize(("ci", "outcome"), [("", pytest.skip.Exception), ("true", pytest.fail.Exception)])
def test_a_missing_tool_skips_a_users_run_with_its_reason_and_fails_ci(monkeypatch, tmp_path, ci, outcome):
    monkeypatch.setenv("CI", ci)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    with (
        pytest.raises((pytest.skip.Exception, pytest.fail.Exception), match="needs Maven") as raised,
        tools_needed(),
    ):
        tools.kafka_libraries()
    assert raised.type is outcome
