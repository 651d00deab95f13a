"""Whether what a certificate relied on for its day still holds in a snapshot, and if not, what changed."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from datetime import date, datetime, time, timedelta

from msgspec.structs import replace

from rinf_contracts.elements import kind_of
from rinf_contracts.restrictions import Restriction
from rinf_contracts.route_query import minutes_of
from rinf_contracts.snapshot import Snapshot
from rinf_route.certificates.attested import in_words, route_restrictions, route_values
from rinf_route.certificates.contents import found_by, parameter_name
from rinf_route.certificates.shapes import Change, Content, Element, Values


def changes_in(content: Content, snapshot: Snapshot, states: Mapping[str, str]) -> list[Change]:
    """It needs only the certificate's own values, so it also holds after a restore from a backup."""
    if content.query.search:
        now = found_by(content.query.search, content.query.parameters or None, snapshot, states)
        return list(_in_search(content.elements, now))
    hours = content.query.route.hours if content.query.route else None
    changes: list[Change] = []
    for element in content.elements:
        changes += _in_values(element, route_values(element, snapshot, content.day, content.parameters))
        met = route_restrictions(element, snapshot, content.day, hours)
        changes += _in_restrictions(element, met, content.day, minutes_of(hours))
    return list(dict.fromkeys(changes))


def _in_search(attested: list[Element], found: Iterable[Element]) -> Iterator[Change]:
    now = {element.key: element for element in found}
    for element in attested:
        if same := now.pop(element.key, None):
            yield from _in_values(element, same.values)
        else:
            yield _change(element, f"the {kind_of(element.key)}", "found by the search", "not found")
    for element in now.values():
        yield _change(element, f"the {kind_of(element.key)}", "not found by the search", "found")


def _change(element: Element, what: str, before: str, after: str) -> Change:
    return Change(element=element.key, name=element.name, what=what, before=before, after=after)


def _in_values(element: Element, now: Values) -> Iterator[Change]:
    then, kind = element.values, kind_of(element.key)
    moved = then.keys() ^ now.keys()
    for path in sorted(then.keys() | now.keys()):
        if path in moved:
            # What lies under a part comes and goes with it.
            if path == kind or not (kind in moved or path.rpartition(", ")[0] in moved):
                states = ("in force", "not in force") if path in then else ("not in force", "in force")
                yield _change(element, f"the {kind}" if path == kind else path, *states)
        elif then[path] != now[path]:
            for number in sorted(then[path].keys() | now[path].keys()):
                before, after = (in_words(number, side[path].get(number, [])) for side in (then, now))
                if before != after:
                    change = _change(element, parameter_name(number), before, after)
                    yield replace(change, part="" if path == kind else path, parameter=number)


def _in_restrictions(
    element: Element, now: Collection[Restriction], day: date, minutes: range
) -> Iterator[Change]:
    if not element.restrictions and not now:
        return
    sides = (element.restrictions, now)
    then_effects, now_effects = ({_effect(one, day, minutes) for one in side} for side in sides)
    if then_effects != now_effects:
        before, after = ("; ".join(one.words for one in side) or "none" for side in sides)
        yield _change(element, "the temporary restriction", before, after)


def _effect(restriction: Restriction, day: date, minutes: range) -> object:
    """What it imposes on the day. Its note, and its times on other days, are no part of that."""
    midnight = datetime.combine(day, time())

    def minute(moment: datetime) -> float:
        since_midnight = (moment.replace(tzinfo=None) - midnight) / timedelta(minutes=1)
        return min(max(since_midnight, minutes.start), minutes.stop)

    r = restriction
    during = minute(r.start), minute(r.end) if r.end else minutes.stop
    return r.kind, r.speed_kmh, r.track, r.direction, r.from_km, r.to_km, during
