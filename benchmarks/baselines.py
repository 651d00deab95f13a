"""Baselines that several benchmarks share."""

from pathlib import Path

from lxml import etree

from benchmarks.figures import median_s


def lxml_pass_s(xml: Path, runs: int = 3) -> float:
    """The time that lxml's iterparse takes to read every attribute."""

    def read() -> None:
        for _, element in etree.iterparse(str(xml)):
            element.items()
            element.clear()

    return median_s(read, runs)
