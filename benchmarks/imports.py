"""Importing large national files, as whole processes: the first, later ones, and several at once."""

import os
import re
import shutil
import statistics
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path

from benchmarks.baselines import lxml_pass_s
from benchmarks.figures import Figure, Reading
from benchmarks.processes import Run, run_rinf, size_mb
from rinf_cli.wiring import System
from rinf_runtime.settings import Settings

_RUNS = 3
_LXML = "lxml iterparse reading every attribute"
# Each point has one name, and each section one length.
_ONE_OF_EACH_ELEMENT = re.compile(rb'<(?:OPName|SOLLength) [^>]*?Value="[^"]*(?=")')
_START_DATE = re.compile(rb'\sValidityDateStart="[^"]*"')
_ELEMENT_OR_TRACK = re.compile(rb"<(?:OperationalPoint|SectionOfLine|OPTrack|SOLTrack)(?=[\s>])")


def next_month(xml: Path) -> Path:
    """The file with one element in a hundred changed."""
    numbers, target = count(), xml.with_suffix(".next.xml")
    changed = _ONE_OF_EACH_ELEMENT.sub(
        lambda value: value[0] + (b"" if next(numbers) % 100 else b"1"), xml.read_bytes()
    )
    target.write_bytes(changed)
    return target


def with_new_dates(xml: Path) -> Path:
    """The file as most exporters write the next one: every element and track starts on a new day."""
    target, undated = xml.with_suffix(".dated.xml"), _START_DATE.sub(b"", xml.read_bytes())
    target.write_bytes(_ELEMENT_OR_TRACK.sub(rb'\g<0> ValidityDateStart="2024-02-01"', undated))
    return target


def measure(files: dict[str, Path], scratch: Path) -> Iterator[Figure | Reading]:
    """`files` is XML by country. The first also gives the sizes."""
    all_lxml_s = 0.0
    for country, xml in files.items():
        later, first, following, again, dated, baseline = next_month(xml), [], [], [], [], []
        redated, longer, appended = with_new_dates(later), later.with_suffix(".longer.xml"), []
        longer.write_bytes(later.read_bytes() + b"\n")
        for number in range(_RUNS):
            folder = scratch / f"import-{country}-{number}"
            baseline.append(lxml_pass_s(xml, runs=1))
            first.append(run_rinf(folder, "import", xml))
            following.append(run_rinf(folder, "import", later))
            again.append(run_rinf(folder, "import", later))
            copy = shutil.copytree(folder, folder.with_suffix(".longer"))
            appended.append(run_rinf(copy, "import", longer))
            dated.append(run_rinf(shutil.copytree(folder, folder.with_suffix(".dated")), "import", redated))
        all_lxml_s += (lxml_s := statistics.median(baseline))
        for work, runs, limit in [
            ("first import", first, 2.5),
            ("next month's file, 99 % of its elements the same byte for byte", following, 1.5),
            ("a later file with new dates, so that every element changes", dated, 2.5),
            ("the same bytes again, known by their hash", again, 1.5),
            ("the same with one newline added", appended, 1.5),
        ]:
            yield from _timed(f"{country}: {work}", runs, lxml_s, limit)
        if country == next(iter(files)):
            with System(Settings(data=str(folder))) as system:
                system.settle()
                yield Reading("Elements changed next month", system.registry.mirror.revision(2).changed, "")
                yield Reading("Revisions from the same bytes again", system.registry.mirror.head() - 2, "")
            work = "Data folder after both, with all five services"
            yield Figure(work, "one file's size", size_mb(folder), xml.stat().st_size / 1e6, 0.25, "MB")
            peak_mb = max(run.peak_mb for run in first)
            yield Reading(f"{country}: peak memory of the first import's largest process", peak_mb, "MB")
    work = f"{', '.join(files)} in one command"
    together = run_rinf(scratch / "import-together", "import", *files.values())
    yield from _timed(work, [together], all_lxml_s, 1.5)
    with _one_core():
        alone = run_rinf(scratch / "import-one-core", "import", *files.values())
    yield Figure(f"{work}, on one core", _LXML, alone.seconds, all_lxml_s, 2.5)


def _timed(work: str, runs: list[Run], lxml_s: float, limit: float) -> Iterator[Figure | Reading]:
    """The command uses several cores and lxml one, so the CPU time stands beside the wait."""
    yield Figure(work, _LXML, statistics.median(run.seconds for run in runs), lxml_s, limit)
    yield Reading(f"{work}: CPU time", statistics.median(run.cpu_seconds for run in runs), "s")


@contextmanager
def _one_core() -> Iterator[None]:
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    try:
        yield
    finally:
        os.sched_setaffinity(0, cores)
