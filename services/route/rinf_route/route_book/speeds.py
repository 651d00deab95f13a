"""The speed entries of a route book: the permitted speed, wherever it or its reason changes."""

from collections.abc import Iterator, Sequence

from rinf_route.route_book.models import RouteBookEntry
from rinf_route.routing.speeds.legs import Leg
from rinf_route.routing.speeds.permitted import SpeedStretch


def speed_entries(leg: Leg, stretches: Sequence[SpeedStretch]) -> Iterator[RouteBookEntry]:
    key = leg.passage.section.key
    for stretch in stretches:
        if stretch.permitted_kmh is None and leg.end_km == leg.start_km:
            continue
        inside = stretch.start_km > leg.start_km + 1e-6
        yield RouteBookEntry(
            id=f"{key}/speed" + (f"/{stretch.start_km - leg.start_km:.3f}" if inside else ""),
            kind="speed",
            element=key,
            distance_km=round(stretch.start_km, 3),
            text=_words(stretch),
            details=tuple(_reasons(stretch)),
            speed_kmh=stretch.permitted_kmh,
            post_km=leg.post_at(stretch.start_km) if inside else None,
            slowed_by=tuple(dict.fromkeys(slowing.whole_id for slowing in stretch.slowings)),
        )


def slowing_ends(entries: Sequence[RouteBookEntry]) -> Iterator[RouteBookEntry]:
    """All entries, and one more before the first speed that a temporary restriction no longer holds for."""
    held: tuple[str, ...] = ()
    for entry in entries:
        if entry.kind == "speed":
            for name in (name for name in held if name not in entry.slowed_by):
                yield RouteBookEntry(
                    id=f"slowing_end/{name}",
                    kind="slowing_end",
                    element=entry.element,
                    distance_km=entry.distance_km,
                    text=f"End of speed restriction {name}",
                    details=("Once the whole train has passed",),
                    speed_kmh=entry.speed_kmh,
                    post_km=entry.post_km,
                )
            held = entry.slowed_by
        yield entry


def _words(stretch: SpeedStretch) -> str:
    if stretch.permitted_kmh:
        return f"Speed {stretch.permitted_kmh:g} km/h"
    # The vehicle's top speed alone would read as a permission.
    limited = stretch.slowings or stretch.train_rules
    known = [f"never above {stretch.at_most_kmh:g} km/h"] if limited else []
    return "; ".join(["Speed not in the register", *known])


def _reasons(stretch: SpeedStretch) -> Iterator[str]:
    band, speed_kmh = stretch.band, stretch.permitted_kmh
    if names := [slowing.whole_id for slowing in stretch.slowings]:
        yield f"Within speed restriction {', '.join(names)}"
    if speed_kmh and speed_kmh == stretch.train_kmh and speed_kmh < (stretch.track_kmh or 0):
        rules = ", ".join(stretch.train_rules).lower()
        yield f"Limit for this train ({rules})" if rules else "Limit for this train"
    if band.profiles:
        listed = "; ".join(f"{band.speed_kmh(mm):g} km/h at {mm} mm" for mm in band.profiles)
        yield f"By cant deficiency: {listed}"
