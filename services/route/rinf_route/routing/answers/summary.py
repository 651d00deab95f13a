"""The sums of a route."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

import msgspec

from rinf_route.routing.answers.models import RouteSection, RouteSummary
from rinf_route.routing.network.loads import lowest_load
from rinf_route.routing.network.track_properties import Tunnel
from rinf_route.routing.traversal import SectionTraversal

_Labels = tuple[str, ...]


class _Traits(msgspec.Struct, frozen=True, cache_hash=True):
    supply: _Labels
    etcs_levels: _Labels
    load_categories: _Labels
    manager: str
    verdict: str | None
    link: bool


_shared_traits = lru_cache(maxsize=8192)(_Traits)


class SummaryPart(NamedTuple):
    """What one section adds to the sums."""

    distance_km: float
    traits: _Traits
    speed_kmh: float | None
    link: bool
    tunnels: tuple[Tunnel, ...]


def summary_part(passage: SectionTraversal, section: RouteSection) -> SummaryPart:
    facts, link = section.properties, section.link
    traits = _shared_traits(
        facts.supply, facts.etcs_levels, facts.load_categories, section.manager, section.verdict, link
    )
    km = passage.section.distance_km or 0.0
    return SummaryPart(km, traits, section.permitted_speed_kmh, link, facts.tunnels)


def summary(passages: Sequence[SectionTraversal], sections: Sequence[RouteSection]) -> RouteSummary:
    return summed(summary_part(*pair) for pair in zip(passages, sections, strict=True))


def summed(parts: Iterable[SummaryPart]) -> RouteSummary:
    alike: defaultdict[_Traits, float] = defaultdict(float)
    by_speed: defaultdict[float | None, float] = defaultdict(float)
    tunnels: list[Tunnel] = []
    before: tuple[Tunnel, ...] = ()
    links = 0
    for km, traits, speed_kmh, link, own_tunnels in parts:
        alike[traits] += km
        links += link
        if speed_kmh or not link:
            by_speed[speed_kmh] += km
        if own_tunnels:
            # A tunnel that runs on into the next section is declared in both.
            tunnels += [tunnel for tunnel in own_tunnels if not (tunnel.id and tunnel in before)]
        before = own_tunnels
    supply, etcs, manager, verdict = (defaultdict[str, float](float) for _ in range(4))
    without_load_km = 0.0
    for traits, km in alike.items():
        systems, levels, categories, code, judged, link = msgspec.structs.astuple(traits)
        absent = "link" if link else "unknown"
        supply[" + ".join(systems) or absent] += km
        etcs[" + ".join(levels) or absent] += km
        manager[code or "unknown"] += km
        if judged:
            verdict[judged] += km
        without_load_km += 0 if categories or link else km
    speeds = {speed: km for speed, km in by_speed.items() if speed}
    minutes = sum(60 * km / speed for speed, km in speeds.items())
    return RouteSummary(
        km_by_supply=_longest_first(supply),
        km_by_etcs_level=_longest_first(etcs),
        km_by_manager=_longest_first(manager),
        km_by_verdict=_longest_first(verdict),
        lowest_speed_kmh=min(speeds, default=None),
        lowest_load=lowest_load(frozenset([one.load_categories for one in alike if one.load_categories])),
        km_without_speed=round(by_speed.get(None, 0.0), 3),
        km_without_load=round(without_load_km, 3),
        minutes_at_permitted_speed=None if None in by_speed else round(minutes, 1),
        tunnels=tunnels,
        tunnel_length_m=sum(tunnel.length_m or 0.0 for tunnel in tunnels),
        links=links,
    )


def _longest_first(lengths: dict[str, float]) -> dict[str, float]:
    return {str(name): round(km, 3) for name, km in sorted(lengths.items(), key=lambda item: -item[1])}
