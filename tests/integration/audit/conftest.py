import shutil

import pytest

from tests.support.audit import Commands, write_history


@pytest.fixture(scope="package")
def history(tmp_path_factory):
    return write_history(tmp_path_factory.mktemp("history") / "data")


@pytest.fixture
def folder(history, tmp_path):
    return shutil.copytree(history, tmp_path / "history")


@pytest.fixture
def cli(capsys, folder):
    return Commands(capsys, folder)
