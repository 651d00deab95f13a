"""Runs searches, and keeps the index and the summaries that they share from one revision to the next."""

import threading
from collections.abc import Callable
from datetime import date
from typing import TYPE_CHECKING

from rinf_contracts.paging import Window
from rinf_domain.query.geometry import Atlas
from rinf_domain.query.search import Hits, SearchQuery, datasets_asked, search
from rinf_domain.register.snapshot import Snapshot, nothing_in_force
from rinf_registry.elements.summaries import Summaries
from rinf_registry.models import ElementSummary
from rinf_runtime.caches import Recent
from rinf_runtime.storage.mirror import Mirror

if TYPE_CHECKING:
    from rinf_domain.query.search_index import SearchIndex


class Finder:
    def __init__(
        self, mirror: Mirror, today: Callable[[], date], atlas: Callable[[Snapshot, date], Atlas]
    ) -> None:
        self._mirror, self._today, self._atlas = mirror, today, atlas
        # Building the index takes longer than one reading of every element, so a command goes without.
        self.indexed = True
        self._indexes: Recent[int, SearchIndex] = Recent(4)
        self._indexing = threading.Lock()
        self._summaries = Summaries()
        self._notices: Recent[tuple[int, date, str], str] = Recent(1024)

    def hits(self, snapshot: Snapshot, query: SearchQuery) -> Hits:
        today, states = self._today(), self._mirror.member_states(snapshot.revision)
        days = query.days(today)
        atlas = self._atlas(snapshot, days.start)
        if self.indexed:
            return self._index(snapshot).find(query, today, states, atlas)
        keys = [hit.key for hit in search(snapshot, query, today, states, atlas)]
        return Hits(keys, snapshot, datasets_asked(snapshot, query, states), days)

    def summaries(self, hits: Hits, window: Window, atlas: Atlas) -> list[ElementSummary]:
        return self._summaries.of(hits, hits.keys_in(window.span), atlas)

    def datasets(self, snapshot: Snapshot, query: SearchQuery) -> list[str]:
        """Those that the query covers, be they empty."""
        country, states = _country(query), self._mirror.member_states(snapshot.revision)
        return [
            name for name, state in states.items() if query.dataset in (None, name) and country in ("", state)
        ]

    def why_empty(self, snapshot: Snapshot, query: SearchQuery) -> str | None:
        day, last_day = query.days(self._today())
        if day != last_day:
            return None
        if not (names := self.datasets(snapshot, query)):
            return nothing_in_force((), day, _country(query) or "the register")
        return " ".join(filter(None, (self._notice(snapshot, day, name) for name in names))) or None

    def _notice(self, snapshot: Snapshot, day: date, dataset: str) -> str:
        key = (snapshot.revision, day, dataset)
        if (notice := self._notices.get(key)) is None:
            has_data = self.indexed and self._index(snapshot).has_data(dataset, day)
            notice = self._notices.put(key, "" if has_data else snapshot.notice(day, dataset) or "")
        return notice

    def _index(self, snapshot: Snapshot) -> "SearchIndex":
        # Not at the top: it loads numpy, which most commands do without.
        from rinf_domain.query.search_index import SearchIndex

        with self._indexing:
            if (index := self._indexes.get(snapshot.revision)) is None:
                held = self._indexes.values()
                nearest = min(
                    held, key=lambda one: abs(one.snapshot.revision - snapshot.revision), default=None
                )
                index = self._indexes.put(snapshot.revision, SearchIndex(snapshot, nearest))
            return index


def _country(query: SearchQuery) -> str:
    return (query.country or "").strip().upper()
