"""What a benchmark reports."""

import statistics
import time
from collections.abc import Callable
from typing import NamedTuple


class Figure(NamedTuple):
    """`limit` is the highest ratio of work to baseline that meets the aim."""

    work: str
    baseline: str
    measured_s: float
    baseline_s: float
    limit: float
    unit: str = "s"

    @property
    def ratio(self) -> float:
        return self.measured_s / self.baseline_s


class Reading(NamedTuple):
    """A figure that has no baseline, such as a latency."""

    name: str
    value: float
    unit: str


def median_s(work: Callable[[], object], runs: int) -> float:
    times = []
    for _ in range(runs):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return statistics.median(times)
