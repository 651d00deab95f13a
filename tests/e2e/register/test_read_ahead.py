"""`rinf import` on several cores does what it does on one, and leaves no process behind."""

import hashlib
import json
import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import msgspec
import pytest
import zstandard

from tests.support.network import point, section, write_file
from tests.support.system import command, environment, eventually, open_system

pytestmark = pytest.mark.skipif(
    sys.platform != "linux" or len(os.sched_getaffinity(0)) < 2, reason="needs Linux and two cores"
)
POINTS = 600


def national_file(path, state="CZ", speed="fast"):
    """Its names do not compress, so its result is more than a pipe holds, and its reader has to wait."""
    names = [hashlib.shake_128(str(number).encode()).hexdigest(150) for number in range(POINTS)]
    points = [point(f"{state}{number}", name) for number, name in enumerate(names)]
    return write_file(path, [*points, section(f"{state}0", f"{state}1", IPP_MaxSpeed=speed)], state)


def reports(output):
    varying = ("id", "received_at")
    return [{key: value for key, value in one.items() if key not in varying} for one in json.loads(output)]


def run(folder, *arguments, cores=None):
    done = subprocess.run(
        command(*arguments, "--json"),
        env=environment(folder),
        capture_output=True,
        preexec_fn=cores and (lambda: os.sched_setaffinity(0, cores)),
        check=False,
    )
    assert not done.stderr
    return done.returncode, reports(done.stdout)


def stored(folder):
    with open_system(folder) as system:
        return [(one.revision.dataset, one.header, one.packs) for one in system.registry.events.contents()]


def test_several_files_give_the_revisions_findings_and_errors_of_one_core(tmp_path):
    first, later = national_file(tmp_path / "1.xml"), national_file(tmp_path / "2.xml", speed="80")
    (cut := tmp_path / "cut.xml").write_bytes(first.read_bytes()[:-40])
    small = write_file(tmp_path / "small.xml", [section("CZ0", "CZ1")])
    files = [first, cut, national_file(tmp_path / "sk.xml", "SK"), first, small, later]
    one_core = {min(os.sched_getaffinity(0))}
    status, told = run(tmp_path / "several", "import", *files)
    assert (status, told) == run(tmp_path / "one", "import", *files, cores=one_core)
    assert stored(tmp_path / "several") == stored(tmp_path / "one")
    assert [one["revision"] for one in told] == [1, None, 2, None, None, 3]
    assert "cut off" in told[1]["reason"] and "would withdraw" in told[4]["reason"]
    assert any(finding["code"] == "bad-format" and finding["line"] for finding in told[0]["findings"])
    status, tried = run(tmp_path / "several", "validate", first)
    assert (status, tried) == run(tmp_path / "one", "validate", first, cores=one_core)
    assert tried[0]["changed"] == 1


def test_an_import_leaves_the_extracts_that_the_first_route_would_make(tmp_path):
    files = [national_file(tmp_path / f"{speed}.xml", speed=speed) for speed in ("120", "80")]
    folder, question = tmp_path / "data", ["route", "CZ0", "CZ1", "--json"]
    extracts = folder / "cache" / "route-extracts"

    def route():
        return subprocess.run(
            command(*question), env=environment(folder), capture_output=True, check=True
        ).stdout

    def entries():
        return msgspec.msgpack.decode(zstandard.decompress(extracts.read_bytes()))

    run(folder, "import", *files)
    left, answer = entries(), route()
    assert entries() == left
    assert json.loads(answer)["summary"]["lowest_speed_kmh"] == 80
    extracts.unlink()
    assert route() == answer
    assert entries() and all(made.items() <= left[digest].items() for digest, made in entries().items())


def test_a_damaged_store_of_the_route_service_keeps_no_file_out(tmp_path):
    (folder := tmp_path / "data").mkdir()
    (folder / "route.db").write_bytes(b"no database" * 100)
    status, (told,) = run(folder, "import", national_file(tmp_path / "1.xml"))
    assert (status, told["revision"]) == (0, 1)


def state_of(pid):
    with suppress(FileNotFoundError, ProcessLookupError):
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0]
    return None


@pytest.fixture
def stopped(tmp_path):
    """The command, stopped just after it has started its reader, and that reader's process id."""
    process = subprocess.Popen(
        command("import", national_file(tmp_path / "1.xml"), "--json"),
        env=environment(tmp_path / "data"),
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        start_new_session=True,
        # A test run in the background would hand down that Ctrl-C is ignored.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    children = Path(f"/proc/{process.pid}/task/{process.pid}/children")
    with process:
        try:
            while not (readers := children.read_text().split()):
                assert process.poll() is None
                time.sleep(0.005)
            process.send_signal(signal.SIGSTOP)
            yield process, int(readers[0])
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def test_ctrl_c_ends_the_readers_without_a_traceback(stopped):
    process, reader = stopped
    os.killpg(process.pid, signal.SIGINT)
    process.send_signal(signal.SIGCONT)
    assert process.communicate(timeout=60) == (b"", b"")
    assert process.returncode == 130
    assert state_of(reader) is None


def test_a_reader_ends_when_its_command_is_killed(stopped):
    process, reader = stopped
    process.kill()
    eventually(lambda: state_of(reader) in (None, "Z"))


def test_the_command_does_the_work_of_a_reader_that_is_killed(stopped):
    process, reader = stopped
    os.kill(reader, signal.SIGKILL)
    process.send_signal(signal.SIGCONT)
    (told,) = reports(process.communicate(timeout=60)[0])
    assert (told["status"], told["added"]) == ("accepted", POINTS + 1)


def test_a_file_that_is_replaced_after_its_reader_has_read_it_is_read_again(stopped, tmp_path):
    process, reader = stopped
    # It has a result to send once it has written anything.
    eventually(lambda: "wchar: 0\n" not in Path(f"/proc/{reader}/io").read_text())
    write_file(tmp_path / "1.xml", [point("CZ0")])
    process.send_signal(signal.SIGCONT)
    (told,) = reports(process.communicate(timeout=60)[0])
    assert (told["status"], told["added"]) == ("accepted", 1)
