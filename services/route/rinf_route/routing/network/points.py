"""An operational point on one day, whoever declares it and however often."""

import copy
import math
from collections.abc import Collection, Iterable
from datetime import date
from functools import cached_property, lru_cache

from rinf_domain.catalogue.values import applicability
from rinf_domain.operations.overlays import S
from rinf_domain.ownership.shared_points import copies_among, datasets_for
from rinf_domain.register.elements import Position, on_day, part_id, part_periods, point_key, position
from rinf_domain.register.nodes import Node
from rinf_domain.register.snapshot import Snapshot
from rinf_domain.register.validity import ALWAYS, Period, stretch_around
from rinf_domain.text.folding import fold

_EARTH_RADIUS_KM = 6371.0
# Some managers mark the facility as applicable and then write that there is none.
_NO_FACILITY = frozenset(
    {"", "0", "n", "no", "none", "na", "n a", "nya", "null", "not applicable", "niet van toepassing", "nvt"}
    | {"n v t", "sans objet", "keine", "nein", "entfallt", "no aplica", "non applicabile"}
)


class Point:
    """A border point has a declaration from each neighbour; an end that nobody declares has none."""

    def __init__(self, snapshot: Snapshot, point_id: str, day: date) -> None:
        self.id = point_id
        self.day, self.records = day, snapshot.declarations(point_key(point_id))
        self.declarations = [(r.dataset, span.node) for r in self.records for span in r.spans_on(day)]
        self._on_last_day: tuple[date, list[tuple[str, Node]]] | None = None
        self._copies = copies_among(snapshot, self.records)
        nodes = [node for _, node in self.declarations]
        self.name = next(filter(None, (node.value("OPName") for node in nodes)), None)
        self.position = next(filter(None, map(position, nodes)), None)
        self.longitude = self.position.longitude if self.position else None
        self.latitude = self.position.latitude if self.position else None

    def __str__(self) -> str:
        """On a day on which it is not in force, the latest name that it has."""
        others = (span.node.value("OPName") for record in self.records for span in reversed(record.timeline))
        return self.name or next(others, "") or self.id

    def on(self, day: date) -> list[tuple[str, Node]]:
        """Each declaration with its dataset, without the parts that are not in force."""
        known = self._on_last_day
        if known is None or known[0] != day:
            known = self._on_last_day = day, [(name, parts_on(node, day)) for name, node in self.declarations]
        return list(known[1])

    def unchanged_around(self, day: date) -> Period:
        return unchanged_around((node for _, node in self.declarations), day)

    def with_only(self, dataset: str, tracks: Collection[str]) -> "Point":
        """As if the dataset declared these tracks and sidings, and no others."""

        def narrowed(node: Node) -> Node:
            kept = (c for c in node.children if c.tag not in ("OPTrack", "OPSiding") or part_id(c) in tracks)
            return node.with_children(kept)

        other = copy.copy(self)
        other.declarations = [(name, narrowed(n) if name == dataset else n) for name, n in self.declarations]
        other._on_last_day = None
        return other

    def holding_for(self, datasets: Collection[str], day: date) -> set[str]:
        """The datasets whose word on the point holds for sections of these. With none given, all."""
        if not datasets or len(self.records) < 2:
            return {*datasets, *(record.dataset for record in self.records)}
        return {name for one in datasets for name in datasets_for(self.records, self._copies, day, one)}

    def declarations_for(self, datasets: Collection[str], day: date) -> list[tuple[str, Node]]:
        holding = self.holding_for(datasets, day)
        return [(dataset, node) for dataset, node in self.on(day) if dataset in holding]

    def held_for(self, overlays: Iterable[S], datasets: Collection[str], day: date) -> tuple[S, ...]:
        """Of the restrictions or lineside items on the point, those for sections of these datasets."""
        holding = self.holding_for(datasets, day)
        return tuple(overlay for overlay in overlays if overlay.dataset in holding)

    @cached_property
    def has_tunnel(self) -> bool:
        tracks = (track for _, node in self.declarations for track in node.all("OPTrack"))
        return any(track.child("OPTrackTunnel") for track in tracks)

    @cached_property
    def changes_gauge(self) -> bool:
        """One neighbour's facility is enough, but a dataset that contradicts itself has none."""
        by_dataset: dict[str, bool] = {}
        for dataset, node in self.declarations:
            by_dataset[dataset] = by_dataset.get(dataset, True) and has_changeover(node)
        return any(by_dataset.values())


@lru_cache(maxsize=131_072)
def inner_periods(element: Node) -> frozenset[Period]:
    """The dates of the element's tracks, tunnels and platforms."""
    return frozenset(part_periods(element))


def parts_on(element: Node, day: date) -> Node:
    """The same as `on_day`, and quick where every part is in force."""
    return element if all(period.covers(day) for period in inner_periods(element)) else on_day(element, day)


def unchanged_around(elements: Iterable[Node], day: date) -> Period:
    """The days on which the same parts of these elements are in force."""
    days = ALWAYS
    for element in elements:
        if periods := inner_periods(element):
            own = _stretch_around(periods, day)
            days = own if days is ALWAYS else days.within(own)
    return days


@lru_cache(maxsize=4096)
def _stretch_around(periods: frozenset[Period], day: date) -> Period:
    return stretch_around(periods, day)


def has_changeover(point: Node) -> bool:
    """Whether the point has a track gauge changeover facility (1.2.0.0.0.4.1)."""
    facility = point.child("OPTypeGaugeChangeover")
    if facility is None or applicability(facility.get("IsApplicable")) != "Y":
        return False
    return fold(facility.get("Value") or "") not in _NO_FACILITY


def offset_km(origin: Position, target: Position) -> tuple[float, float]:
    """How far east and north the target lies. Flat enough for neighbouring points."""
    middle = math.radians((origin.latitude + target.latitude) / 2)
    east = math.radians(target.longitude - origin.longitude) * math.cos(middle)
    return east * _EARTH_RADIUS_KM, math.radians(target.latitude - origin.latitude) * _EARTH_RADIUS_KM
