"""Whether a train's length fits on every section and at every stop."""

from collections.abc import Iterator, Mapping

from rinf_domain.operations.lineside import LINESIDE_ITEMS, LinesideItem
from rinf_domain.register.elements import part_id, point_key
from rinf_domain.register.readings import entries
from rinf_route.capacity.application import Application
from rinf_route.routing.network.track_properties import facts_of
from rinf_route.routing.speeds.legs import Leg, MeasuredRoute, amount
from rinf_route.running_time.profiles import Profiles, ShortRelease


def too_long(
    course: MeasuredRoute, application: Application, activities: Mapping[int, str | None], profiles: Profiles
) -> Iterator[tuple[str, str]]:
    """Each element where it does not fit, with the reason. `activities` has the place of each stop."""
    length_m = application.length_m
    for leg in course.legs:
        if (limit_m := _limit_m(leg)) and length_m > limit_m:
            yield leg.passage.section.key, f"{leg.name} takes trains of {limit_m} m, not {length_m:g} m"
    for place, activity in activities.items():
        point = course.points[place]
        rule = profiles.of(course.legs[max(place - 1, 0)].passage.section.manager).short_release
        offered = {"track": _track_m(course, place, application, rule)}
        offered["platform"] = _platform_m(course, place) if activity == "passengers" else None
        for noun, longest_m in offered.items():
            if longest_m and length_m > longest_m:
                text = (
                    f"The longest {'track' if noun == 'track' else 'platform'} at {point} has "
                    f"{longest_m:g} m usable, and the train {length_m:g} m"
                )
                yield point_key(point.id), text


def unconfirmed(course: MeasuredRoute) -> list[str]:
    unknown = sum(_limit_m(leg) is None for leg in course.legs)
    told = f"The register has no train length limit for {unknown} of the {len(course.legs)} sections."
    return [told] if unknown else []


def _limit_m(leg: Leg) -> int | None:
    return min((item.max_length_m for item in leg.lineside if item.max_length_m), default=None)


def _platform_m(course: MeasuredRoute, place: int) -> float | None:
    """The longest; None unless every platform's length is known."""
    nodes = course.nodes_at(place)
    platforms = [
        one for node in nodes for track in node.all("OPTrack") for one in track.all("OPTrackPlatform")
    ]
    lengths = [
        next((amount(e.value) for e in entries(one) if e.id == "IPL_Length"), None) for one in platforms
    ]
    return max(filter(None, lengths), default=None) if all(lengths) else None


def _track_m(course: MeasuredRoute, place: int, application: Application, rule: ShortRelease) -> float | None:
    """The longest, from the signals at their ends; None unless every track's length is known."""
    signals = [item for item in course.overlays_at(place, LINESIDE_ITEMS) if item.usable_length_m]
    tracks = {part_id(track) for node in course.nodes_at(place) for track in node.all("OPTrack")}
    measured = {signal.track for signal in signals}
    if not signals or not (None in measured or tracks <= measured):
        return None
    beside = (leg.passage.track for leg in course.legs[max(place - 1, 0) : place + 1])
    level_2 = any("2" in facts_of(track).etcs_levels for track in beside if track)

    def usable_m(signal: LinesideItem) -> float:
        slow = signal.release_speed_kmh is not None and signal.release_speed_kmh < rule.below_kmh
        shortened = level_2 and slow and application.supplement_group != "freight"
        return (signal.usable_length_m or 0) - (rule.loss_m if shortened else 0)

    # The register does not say which way a signal in a point faces, so a track's shorter end counts.
    return max(min(usable_m(signal) for signal in signals if signal.track == track) for track in measured)
