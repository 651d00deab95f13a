"""What each section adds to an answer. It is worked out once for a network and a vehicle."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple
from weakref import ref

import msgspec

from rinf_domain.operations.restrictions import Restriction
from rinf_domain.operations.shapes.models import SectionShape
from rinf_domain.query.geometry import Atlas
from rinf_domain.register.elements import Position
from rinf_domain.register.nodes import Node
from rinf_domain.vehicles.models import Vehicle
from rinf_route.routing.answers.models import RouteSection
from rinf_route.routing.answers.outcome_digests import OutcomeDigest, digest_of
from rinf_route.routing.answers.shapes import route_shapes
from rinf_route.routing.answers.summary import SummaryPart, summary_part
from rinf_route.routing.answers.warnings import heading, may_be_warned_of
from rinf_route.routing.network.network import Network
from rinf_route.routing.network.points import Point
from rinf_route.routing.network.track_properties import TrackProperties, facts_of
from rinf_route.routing.plans import RoutePlan
from rinf_route.routing.speeds.permitted import lowest_speeds_kmh, spills_over
from rinf_route.routing.track_choice import TrainTerms
from rinf_route.routing.traversal import SectionTraversal
from rinf_runtime.caches import Recent

_NO_FACTS = TrackProperties()
_MOST_KEPT = 32_768


class RouteParts(NamedTuple):
    """Each has one item for each section, in running order."""

    sections: Sequence[RouteSection] = ()
    # The sections again, as JSON.
    encoded: Sequence[msgspec.Raw] = ()
    distances_km: Sequence[float] = ()
    shapes: Sequence[SectionShape | None] = ()
    headings: Sequence[complex | None] = ()
    summed: Sequence[SummaryPart] = ()
    digests: Sequence[OutcomeDigest] = ()
    restrictions: Sequence[tuple[Restriction, ...]] = ()
    # Where this is false, only a reversal can be warned of.
    notable: Sequence[bool] = ()


# One section's items, in the order of `RouteParts`.
_Row = tuple[object, ...]
# A network is one snapshot on one day, so no other revision, statement or evidence finds these rows.
_known: Recent[tuple["ref[Network]", Vehicle | None], dict[SectionTraversal, _Row]] = Recent(64)


def route_parts(plan: RoutePlan) -> RouteParts:
    key = ref(plan.network), TrainTerms(plan.vehicle).unnamed().vehicle
    if (known := _known.get(key)) is None or len(known) > _MOST_KEPT:
        known = _known.put(key, {})
    try:
        rows = list(map(known.__getitem__, plan.passages))
    except KeyError:
        # No row is kept of a passage that spills over, so a route with one always comes here.
        rows = _rows(plan, None if spills_over(plan.passages) else known)
    return RouteParts(*zip(*rows, strict=True))


def _rows(plan: RoutePlan, known: dict[SectionTraversal, _Row] | None) -> list[_Row]:
    """Without `known`, speeds depend on the whole route, and nothing is reused or kept."""
    passages, points, judged = plan.passages, plan.points, plan.vehicle is not None
    speeds_kmh = lowest_speeds_kmh(plan.network.snapshot, plan.day, points, passages, plan.vehicle)
    rows = []
    for passage, entry, leaving, speed_kmh, shape in zip(
        passages, points, points[1:], speeds_kmh, route_shapes(plan), strict=False
    ):
        if known is None or (row := known.get(passage)) is None:
            section = _section(passage, entry, leaving, judged, speed_kmh, shape)
            row = (
                section,
                msgspec.Raw(msgspec.json.encode(section)),
                passage.section.distance_km or 0.0,
                shape,
                heading(entry, leaving),
                summary_part(passage, section),
                digest_of(passage.outcomes, section.manager),
                passage.restrictions,
                may_be_warned_of(passage, entry, leaving),
            )
            if known is not None:
                known[passage] = row
        rows.append(row)
    return rows


@lru_cache(maxsize=65_536)
def _line(section: Node, entry: Point, leaving: Point, forward: bool) -> tuple[Position, ...]:
    return _as_run(Atlas(entry.records + leaving.records, entry.day).line(section), forward)


def _as_run(line: tuple[Position, ...], forward: bool) -> tuple[Position, ...]:
    return line[:: 1 if forward else -1] if len(line) > 1 else ()


def _section(
    passage: SectionTraversal,
    entry: Point,
    leaving: Point,
    judged: bool,
    speed_kmh: float | None,
    shape: SectionShape | None,
) -> RouteSection:
    section, forward = passage.section, passage.forward
    line = (
        _as_run(shape.outline, forward)
        if shape
        else _line(section.declarations[0][1], entry, leaving, forward)
    )
    return RouteSection(
        key=section.key,
        dataset=passage.dataset,
        manager=section.manager,
        line=section.id.line,
        start=section.id.start,
        end=section.id.end,
        origin=entry.id,
        destination=leaving.id,
        from_name=entry.name,
        to_name=leaving.name,
        length_km=section.length_km,
        link=passage.link,
        track=passage.track_id,
        gauge_mm=passage.gauge_mm,
        properties=_NO_FACTS if passage.track is None else facts_of(passage.track),
        permitted_speed_kmh=speed_kmh,
        verdict=passage.verdict if judged else None,
        blocked=bool(passage.barrier),
        restrictions=tuple([restriction.id or "" for restriction in passage.restrictions]),
        coordinates=line,
    )
