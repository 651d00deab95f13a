"""What a reader should know about a route that no rule judges."""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import pairwise

from rinf_domain.operations.shapes.models import SectionShape
from rinf_domain.register.elements import point_key
from rinf_route.routing.answers.models import RouteWarning
from rinf_route.routing.answers.shapes import end_headings, route_shapes
from rinf_route.routing.movements.answers import reversal_texts
from rinf_route.routing.movements.declared_connections import declares_connections, unconnected_texts
from rinf_route.routing.network.points import Point, offset_km
from rinf_route.routing.plans import RoutePlan
from rinf_route.routing.traversal import SectionTraversal

# Straight lines between points turn by more than this only where a line doubles back.
_REVERSAL_DEGREES = 135
_REVERSAL_COSINE = math.cos(math.radians(_REVERSAL_DEGREES))
# Nearer than this, the error in the coordinates decides the heading.
_LEAST_KM = 0.25


def warnings(plan: RoutePlan, shapes: Sequence[SectionShape | None] | None = None) -> list[RouteWarning]:
    headings = list(map(heading, plan.points, plan.points[1:]))
    return reversal_warnings(plan, shapes or route_shapes(plan), headings) + other_warnings(plan)


def reversal_warnings(
    plan: RoutePlan, shapes: Sequence[SectionShape | None], headings: Sequence[complex | None]
) -> list[RouteWarning]:
    found = list(_reversals(plan.passages, plan.points, headings))
    if any(shapes):
        found = _by_shapes(plan, shapes, found)
    if plan.movements:
        # A layout knows what the course of the line only suggests.
        known = {point_key(plan.points[place].id) for place in plan.movements}
        found = [warning for warning in found if warning.element not in known]
        found[:0] = (RouteWarning("reversal", point_key(at), text) for at, text in reversal_texts(plan))
    return found


def may_be_warned_of(passage: SectionTraversal, entry: Point, leaving: Point) -> bool:
    """A route with no such passage has no `other_warnings`."""
    measured = passage.section.length_km or _empty_link(passage)
    usual = measured and passage.gauge_mm is None and entry.declarations and leaving.declarations
    return not usual or declares_connections(passage)


def other_warnings(plan: RoutePlan) -> list[RouteWarning]:
    found = [RouteWarning("no-connection", point_key(at), text) for at, text in unconnected_texts(plan)]
    found.extend(_of_length(p) for p in plan.passages if not (p.section.length_km or _empty_link(p)))
    for (one, other), point in zip(pairwise(plan.passages), plan.points[1:], strict=False):
        if one.gauge_mm != other.gauge_mm:
            text = f"The vehicle changes from {one.gauge_mm} mm to {other.gauge_mm} mm at {point}."
            found.append(RouteWarning("gauge-change", point_key(point.id), text))
    for point in plan.points:
        if not point.declarations:
            text = f"Sections end at {point}, but no such point is in force on {plan.day}."
            found.append(RouteWarning("undeclared-point", point_key(point.id), text))
    return found


def _empty_link(passage: SectionTraversal) -> bool:
    return passage.link and passage.section.length_km == 0


def _of_length(passage: SectionTraversal) -> RouteWarning:
    section = passage.section
    name = f"{section.id.start} – {section.id.end} (line {section.id.line})"
    if section.length_km == 0:
        return RouteWarning("length-zero", section.key, f"{name} is declared with a length of 0 km.")
    counted = "Nothing is counted for it, so the route is longer than shown"
    if section.distance_km is not None:
        counted = f"The straight line between its ends, {section.distance_km:g} km, is counted"
    return RouteWarning("length-missing", section.key, f"{name} has no length that can be read. {counted}.")


def _reversals(
    passages: Sequence[SectionTraversal], points: Sequence[Point], headings: Sequence[complex | None]
) -> Iterator[RouteWarning]:
    before = None
    for place, now in enumerate(headings):
        if place and points[place - 1] is points[place + 1]:
            point = points[place]
            text = f"The train reverses at {point}: it leaves towards the point that it came from."
            yield RouteWarning("reversal", point_key(point.id), text)
        elif before and now:
            cosine = (now * before.conjugate()).real
            # A line that doubles back, as in the mountains, needs no reversal.
            if (
                cosine < _REVERSAL_COSINE
                and passages[place - 1].section.id.line != passages[place].section.id.line
            ):
                point, degrees = points[place], math.degrees(math.acos(max(cosine, -1)))
                text = f"The train may have to reverse at {point}: the route turns by {degrees:.0f}° there."
                yield RouteWarning("reversal", point_key(point.id), text)
        if now != 0:
            before = now


def _by_shapes(
    plan: RoutePlan, shapes: Sequence[SectionShape | None], guessed: list[RouteWarning]
) -> list[RouteWarning]:
    """Where the sections on both sides of a point have shapes, those decide instead of straight lines."""
    found, decided, points = [], set[Point](), plan.points
    arriving, since = None, 0
    for place, (passage, shape) in enumerate(zip(plan.passages, shapes, strict=True)):
        leaving, at_end = end_headings(shape, passage.forward) if shape else (None, None)
        if leaving is None and (passage.section.distance_km or 0) < _LEAST_KM:
            # A link or a short section has no heading, and the train keeps its own.
            continue
        if arriving and leaving and points[place - 1] is not points[place + 1]:
            decided.update(points[since : place + 1])
            if (leaving * arriving.conjugate()).real < _REVERSAL_COSINE:
                text = (
                    f"The train may have to reverse at {points[place]}: both lines leave it on the same side."
                )
                found.append(RouteWarning("reversal", point_key(points[place].id), text))
        arriving, since = at_end, place + 1
    if not guessed:
        return found
    # A train that goes back to the point that it came from reverses, whatever the shapes say.
    decided -= {
        point for before, point, after in zip(points, points[1:], points[2:], strict=False) if before is after
    }
    overruled = {point_key(point.id) for point in decided} | {warning.element for warning in found}
    order = {point_key(point.id): place for place, point in enumerate(points)}
    kept = (warning for warning in guessed if warning.element not in overruled)
    return sorted([*found, *kept], key=lambda warning: order[warning.element])


@lru_cache(maxsize=65_536)
def heading(origin: Point, target: Point) -> complex | None:
    """Of length 1; 0 where the points are too near to tell, and None where one has no coordinates."""
    if not (origin.position and target.position):
        return None
    offset = complex(*offset_km(origin.position, target.position))
    return offset / abs(offset) if abs(offset) >= _LEAST_KM else 0
