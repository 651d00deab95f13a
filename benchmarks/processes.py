"""The real command in a process of its own, timed and weighed."""

import json
import subprocess
import sys
from pathlib import Path
from typing import Any, NamedTuple


class Run(NamedTuple):
    seconds: float
    peak_mb: float
    answer: Any
    # Of the command and the processes that it started. `peak_mb` is that of the largest one.
    cpu_seconds: float = 0


def run_rinf(data: Path, *arguments: object) -> Run:
    call = [sys.executable, "-m", "rinf_cli", *map(str, arguments), "--data", str(data), "--json"]
    # A child's peak memory starts from its parent's, so a small process stands in between.
    weighing = [sys.executable, "-S", "-c", _WEIGHING, *call]
    done = subprocess.run(weighing, capture_output=True, text=True, check=False)
    if done.returncode:
        raise RuntimeError(f"{' '.join(call)} failed: {done.stderr}{done.stdout}")
    seconds, cpu_seconds, peak_kb = done.stderr.split()[-3:]
    return Run(float(seconds), int(peak_kb) / 1000, json.loads(done.stdout), float(cpu_seconds))


_WEIGHING = """
import os, sys, time
started = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawn(sys.argv[1], sys.argv[1:], os.environ), 0)
print(time.perf_counter() - started, usage.ru_utime + usage.ru_stime, usage.ru_maxrss, file=sys.stderr)
sys.exit(status != 0)
"""


def size_mb(folder: Path) -> float:
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file()) / 1e6
