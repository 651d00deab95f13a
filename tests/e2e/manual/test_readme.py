"""The README's examples, run as they stand."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.manual import examples
from tests.support.shared import ROOT, shared
from tests.support.system import eventually, free_port, wait_until_ready
from tests.support.ui import answers

README = (ROOT / "README.md").read_text(encoding="utf-8")
DEMO = "\n".join(example.command for example in examples(README))
(REAL,) = re.findall(r"```sh\n(.*?)```", README, re.DOTALL)
ENV = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}


def shell(script, folder):
    done = subprocess.run(["sh", "-ec", script], cwd=folder, env=ENV, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_the_demo_starts_with_its_map_and_the_examples_work_beside_it(tmp_path):
    # Run from another environment, the script would first install a second one.
    own = Path(sys.prefix).resolve() == (ROOT / ".venv").resolve()
    port, start = free_port(), [ROOT / "scripts/demo"] if own else ["rinf", "demo"]
    ui_port = free_port()
    with (tmp_path / "log").open("w") as log:
        call = [*start, "--port", str(port), "--ui-port", str(ui_port)]
        demo = subprocess.Popen(call, cwd=tmp_path, env=ENV, stdout=log, stderr=log)
    try:
        wait_until_ready(demo, f"http://127.0.0.1:{port}")
        map_url = re.search(r"Map: (\S+)", (tmp_path / "log").read_text())[1]
        eventually(lambda: answers(map_url), 120)
        printed = shell(DEMO, tmp_path)
        kept = shell("rinf --data rinf-demo certificate list --org DEMO-RU --json", tmp_path)
        first = json.loads(kept)["items"][0]["id"]
        issued = shell(
            f"rinf --data rinf-demo certificate download {first} -o c.json && cat c.json", tmp_path
        )
    finally:
        demo.terminate()
        demo.wait(60)
    assert map_url == f"http://127.0.0.1:{ui_port}"
    assert f"http://127.0.0.1:{port}" in issued
    assert "Traceback" not in (tmp_path / "log").read_text()
    assert "Verdict: conditional" in printed
    assert (tmp_path / "path.pdf").read_bytes().startswith(b"%PDF")
    assert not answers(map_url)


@pytest.mark.real_data
def test_the_real_files_give_the_route_that_the_readme_names(tmp_path):
    for name in re.findall(r"\w+\.zip", REAL):
        (tmp_path / name).symlink_to(shared(f"rinf-data/national/{name}"))
    assert re.search(r"# ([\d.]+ km)", REAL)[1] in shell(REAL, tmp_path)
