"""Where the permanent speed falls or rises: from the line speeds and the speed profiles."""

from collections.abc import Iterator
from dataclasses import replace

from rinf_route.etcs.directed_line import DirectedLine
from rinf_route.etcs.features import TrackFeature


def profiles_at(line: DirectedLine, at: float, track: str | None) -> dict[int, TrackFeature]:
    """By cant deficiency; of two that overlap, the slower."""
    found = line.touching("speed_profile", at, at)
    own = (p for p in found if not p.unplaced and p.faces is not False and p.track in (None, track))
    return {p.item.cant_deficiency_mm or 0: p for p in sorted(own, key=lambda p: -(p.item.speed_kmh or 0))}


def _limit(line: DirectedLine, at: float, track: str, band_mm: int) -> tuple[float, TrackFeature] | None:
    """The speed for trains of this band, and what sets it."""
    found = line.touching("line_speed", at, at)
    limits = [(one.speeds_kmh[0], one) for one in [one for one in found if one.track == track] or found]
    if profiles := profiles_at(line, at, track):
        profile = profiles[max((band for band in profiles if band <= band_mm), default=min(profiles))]
        limits.insert(0, (profile.item.speed_kmh or 0, profile))
    return min(limits, key=lambda limit: limit[0], default=None)


def speed_changes(line: DirectedLine) -> Iterator[TrackFeature]:
    """At each place, the largest drop and the largest increase that some band has. Its item is the lower
    limit's, or else the higher one's."""
    stretches = [one for one in (*line.all("line_speed"), *line.all("speed_profile")) if not one.unplaced]
    bands_mm = {one.item.cant_deficiency_mm or 0 for one in stretches}
    for at in sorted({end for one in stretches for end in (one.start, one.end)}):
        if not line.points[0][0] < at < line.points[-1][0]:
            continue
        section = line.placed.section_at(line.sign * (at + 0.5))
        for track in section.tracks:
            sides = (
                (_limit(line, at - 0.5, track, mm), _limit(line, at + 0.5, track, mm)) for mm in bands_mm
            )
            steps = sorted(((a, b) for a, b in sides if a and b), key=lambda step: step[1][0] - step[0][0])
            drops, rises = (
                [s for s in steps[:1] if s[1][0] < s[0][0]],
                [s for s in steps[-1:] if s[1][0] > s[0][0]],
            )
            for before, after in (*drops, *rises):
                sources = [source for _, source in sorted((before, after), key=lambda side: side[0])]
                source = next((one for one in sources if one.kind == "speed_profile"), after[1])
                falls = after[0] < before[0]
                yield replace(
                    source,
                    kind="speed_drop" if falls else "speed_increase",
                    label=f"Speed {'drop' if falls else 'increase'} from {before[0]:g} to {after[0]:g} km/h",
                    at=at,
                    start=at,
                    end=at,
                    km=line.placed.chainage(section, track).post_at(section.distance_km(line.sign * at)),
                    track=track,
                    faces=True,
                    speeds_kmh=(before[0], after[0]),
                )
