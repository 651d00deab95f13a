"""The summaries of search results, kept for as long as all that they were made from stays the same."""

from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from rinf_domain.query.geometry import Atlas
from rinf_domain.query.search import Hits
from rinf_domain.register.elements import part_periods, point_key
from rinf_domain.register.records import Record
from rinf_domain.register.validity import Period, stretch_around
from rinf_registry.models import ElementSummary, summary

_MOST_KEPT = 50_000


class _Kept(NamedTuple):
    summary: ElementSummary
    # The revision and datasets for which it was last found right.
    scope: tuple[int, tuple[str, ...]]
    holds: Period
    # The element's records, and those of a section's ends.
    sources: list[Record]


class Summaries:
    def __init__(self) -> None:
        # By key, and by the period if the search was for more than a day.
        self._kept: dict[tuple[str, Period | None], _Kept] = {}

    def of(self, hits: Hits, keys: Iterable[str], atlas: Atlas) -> list[ElementSummary]:
        """`atlas` is of the hits' revision and first day."""
        day, period = hits.days.start, None if hits.days.start == hits.days.end else hits.days
        scope, found = (hits.snapshot.revision, hits.datasets), []
        if len(self._kept) > _MOST_KEPT:
            self._kept.clear()
        for key in keys:
            kept = self._kept.get((key, period))
            if kept is None or not kept.holds.start <= day <= kept.holds.end:
                kept = self._kept[key, period] = _made(hits, key, atlas)
            elif kept.scope != scope:
                same = kept.sources == _sources(hits, kept.summary)
                kept = self._kept[key, period] = (
                    kept._replace(scope=scope) if same else _made(hits, key, atlas)
                )
            found.append(kept.summary)
        return found


def _made(hits: Hits, key: str, atlas: Atlas) -> _Kept:
    made = summary(hits.hit(key), atlas)
    sources = _sources(hits, made)
    holds = _unchanged_around(hits.days.start, hits.records(key), sources)
    return _Kept(made, (hits.snapshot.revision, hits.datasets), holds, sources)


def _sources(hits: Hits, element: ElementSummary) -> list[Record]:
    ends = (point_key(end) for end in (element.start, element.end) if end is not None)
    return [
        *hits.records(element.key),
        *(record for end in ends for record in hits.snapshot.declarations(end)),
    ]


def _unchanged_around(day: date, own: list[Record], sources: list[Record]) -> Period:
    periods = {span.period for record in sources for span in (*record.timeline, *record.declared)}
    periods.update(*(part_periods(node) for record in own for node in record.on(day)))
    return stretch_around(periods, day)
