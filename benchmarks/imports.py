"""Importing the Czech XML: for the first time, and again."""

import statistics
from pathlib import Path

from benchmarks.baselines import lxml_pass_s
from benchmarks.figures import Figure, Reading
from benchmarks.processes import run_rinf, size_mb
from rinf_cli.wiring import System
from rinf_runtime.settings import Settings

_RUNS = 3
_LXML = "lxml iterparse reading every attribute"


def measure(czech_xml: Path, scratch: Path) -> list[Figure | Reading]:
    first, again, baseline = [], [], []
    for number in range(_RUNS):
        folder = scratch / f"import-{number}"
        baseline.append(lxml_pass_s(czech_xml, runs=1))
        first.append(run_rinf(folder, "import", czech_xml))
        again.append(run_rinf(folder, "import", czech_xml))
    with System(Settings(data=str(folder))) as system:
        system.settle()
        events = len(list(system.registry.events.contents()))
    baseline_s = statistics.median(baseline)
    return [
        Figure(
            "`rinf import` of the Czech XML",
            _LXML,
            statistics.median(r.seconds for r in first),
            baseline_s,
            3,
        ),
        Figure("The same file again", _LXML, statistics.median(r.seconds for r in again), baseline_s, 1.5),
        Figure(
            "Data folder, with all five services",
            "the XML's size",
            size_mb(folder),
            czech_xml.stat().st_size / 1e6,
            0.25,
            "MB",
        ),
        Reading("Peak memory of that import", max(run.peak_mb for run in first), "MB"),
        Reading("New events from the same file again", events - 1, ""),
    ]
