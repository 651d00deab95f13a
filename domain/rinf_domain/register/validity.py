"""Valid time: runs of days, both ends included."""

import re
from collections.abc import Iterable
from datetime import date, timedelta
from functools import lru_cache
from typing import NamedTuple

from rinf_domain.errors import InvalidRequestError
from rinf_domain.register.nodes import Node

DAY = timedelta(days=1)
START, END = "ValidityDateStart", "ValidityDateEnd"

# xs:date may carry a zone, and some exporters add a time.
_WRITTEN_DAY = re.compile(r"(\d{4}-\d\d-\d\d)(?:[T ][\d:.]+)?(?:Z|[+-]\d\d:\d\d)?")


class Period(NamedTuple):
    """`date.min` and `date.max` stand for an open end. A period that ends before it starts is empty."""

    start: date = date.min
    end: date = date.max

    @property
    def empty(self) -> bool:
        return self.end < self.start

    @property
    def valid_from(self) -> date | None:
        return None if self.start == date.min else self.start

    @property
    def valid_to(self) -> date | None:
        return None if self.end == date.max else self.end

    def covers(self, day: date) -> bool:
        return self.start <= day <= self.end

    def within(self, other: "Period") -> "Period":
        return Period(max(self.start, other.start), min(self.end, other.end))

    def overlaps(self, other: "Period") -> bool:
        return not self.within(other).empty

    def outside(self, other: "Period") -> list["Period"]:
        """What is left of this period when the other's days are taken away."""
        if not self.overlaps(other):
            return [self]
        left = [Period(self.start, other.start - DAY)] if self.start < other.start else []
        right = [Period(other.end + DAY, self.end)] if other.end < self.end else []
        return left + right

    def reaches(self, later: "Period") -> bool:
        """Whether the later period starts by the day after this one ends."""
        return (later.start - self.end).days <= 1

    def __str__(self) -> str:
        if self.valid_from and self.valid_to:
            return f"{self.start} to {self.end}"
        if self.valid_from:
            return f"from {self.start}"
        return f"until {self.end}" if self.valid_to else "always"


ALWAYS = Period()


def between(valid_from: date | None, valid_to: date | None) -> Period:
    return Period(valid_from or date.min, valid_to or date.max)


def merged(periods: Iterable[Period]) -> list[Period]:
    """The same days as the fewest periods, in order."""
    result: list[Period] = []
    for period in sorted({period for period in periods if not period.empty}):
        if result and result[-1].reaches(period):
            result[-1] = Period(result[-1].start, max(result[-1].end, period.end))
        else:
            result.append(period)
    return result


def stretches(periods: Iterable[Period]) -> list[Period]:
    """All of time, cut wherever one of the periods starts or ends."""
    starts = {date.min}
    for period in periods:
        starts.add(period.start)
        if period.end < date.max:
            starts.add(period.end + DAY)
    order = sorted(starts)
    ends = [start - DAY for start in order[1:]] + [date.max]
    return [Period(start, end) for start, end in zip(order, ends, strict=True)]


def stretch_around(periods: Iterable[Period], day: date) -> Period:
    """The days around this one on which none of the periods starts or ends."""
    return next(stretch for stretch in stretches(p for p in periods if not p.empty) if stretch.covers(day))


@lru_cache(maxsize=4096)
def written_day(text: str | None) -> date | None:
    """The day that a validity attribute names, or None where it is absent or is no date."""
    match = _WRITTEN_DAY.fullmatch((text or "").strip())
    try:
        return date.fromisoformat(match[1]) if match else None
    except ValueError:
        return None


def validity(node: Node) -> Period:
    """A node's own dates. One that cannot be read counts as open, and ingest reports it."""
    if not node.attrs:
        return ALWAYS
    return between(written_day(node.get(START)), written_day(node.get(END)))


def dated(node: Node, period: Period) -> Node:
    """The node with these dates. A date that it already has stays as written."""
    own = validity(node)
    changes: dict[str, str | None] = {}
    if own.start != period.start:
        changes[START] = period.start.isoformat() if period.valid_from else None
    if own.end != period.end:
        changes[END] = period.end.isoformat() if period.valid_to else None
    return node.with_attrs(changes) if changes else node


def parse_day(text: str) -> date:
    day = written_day(text) if len(text.strip()) == len("YYYY-MM-DD") else None
    if day is None:
        raise InvalidRequestError(f"{text!r} is not a day. Write it as YYYY-MM-DD, such as 2026-06-01.")
    return day
