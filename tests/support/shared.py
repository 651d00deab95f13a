"""The real national files and right answers, which lie beside the checkout and are not part of it."""

import json
import os
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
SHARED = Path(os.environ.get("RINF_TEST_SHARED", ROOT.parent / "shared"))


def shared(relative):
    """The path of a shared file; skips the test where it is absent."""
    path = SHARED / relative
    if not path.exists():
        pytest.skip(f"the real data is not here: {relative} is missing from {SHARED}")
    return path


def expected(name):
    return json.loads(shared(f"expected/{name}.json").read_text(encoding="utf-8"))
