"""A route's report: one line a cause or, in detail, all that it holds."""

import re
from collections.abc import Iterator, Sequence
from textwrap import shorten

from rinf_cli.printing.wrapping import print_list
from rinf_domain.catalogue import catalogue
from rinf_domain.vehicles.models import Verdict
from rinf_route.compatibility.rule import NOT_GIVEN
from rinf_route.routing.answers.headline import joined
from rinf_route.routing.answers.models import Cause, RouteAnswer, RouteReport, Stretch

_MOST_VALUES, _MOST_NAMED = 2, 4
_VALUE_WIDTH = 70


def print_blocking(title: str, route: RouteAnswer, *, detail: bool) -> None:
    """What keeps the train off the route. With `--avoid-unknown`, that may be what is unknown."""
    if report := route.report:
        print_list(title, _lines(report.blocking or report.unknown, route, detail))


def print_report(route: RouteAnswer, report: RouteReport, *, detail: bool) -> None:
    """The gravest first."""
    print_list("Blocking", _lines(report.blocking, route, detail))
    unknown, to_confirm = (
        [cause for cause in causes if detail or not _only_the_vehicles(cause)]
        for causes in (report.unknown, report.to_confirm)
    )
    print_list(
        _heading("Unknown, for {} to settle", "Unknown", unknown, route), _owed(unknown, route, detail)
    )
    own = [_with_what_lacks(cause) for cause in report.unknown if cause not in unknown]
    print_list("Unknown, because the vehicle gives no value", _first_few(own))
    print_list("Conditions", _lines(report.conditions, route, detail))
    lines = _owed(to_confirm, route, detail)
    if not detail and len(report.to_confirm) > _MOST_NAMED:
        longest_first = sorted(to_confirm, key=lambda cause: -cause.length_km)
        # One that holds the train to a speed until it is confirmed is never left out.
        slowing = [cause for cause in to_confirm if _speeds(cause)]
        others = (cause.title for cause in (*longest_first, *report.to_confirm) if cause not in slowing)
        lines = [*_owed(slowing, route, detail), *_first_few(list(dict.fromkeys(others)))]
    else:
        own = [_with_what_lacks(cause) for cause in report.to_confirm if cause not in to_confirm]
        lines += [f"{title}: the vehicle gives no value" for title in own]
    print_list(_heading("To confirm with {}", "To confirm", to_confirm, route), lines)
    sources = [f"{one.source}: {joined(one.titles, 99 if detail else 3)}" for one in report.sources]
    print_list("Values that are not the track's own", sources)
    if detail:
        print_list("Met throughout", ["; ".join(report.passed)] if report.passed else [])
        print_list("Not checked", [f"{item.title}. {item.reason}" for item in report.not_checked])


def _only_the_vehicles(cause: Cause) -> bool:
    return cause.missing == ("vehicle",) and not cause.reason and not _speeds(cause)


def _with_what_lacks(cause: Cause) -> str:
    return cause.title + (f" ({lacking})" if (lacking := _vehicle_lacks(cause)) else "")


def _first_few(titles: Sequence[str]) -> list[str]:
    if len(titles) > _MOST_NAMED + 1:
        titles = [*titles[:_MOST_NAMED], f"and {len(titles) - _MOST_NAMED} more"]
    return ["; ".join(titles)] if titles else []


def _heading(heading: str, plain: str, causes: Sequence[Cause], route: RouteAnswer) -> str:
    """With the names of those who can settle the causes."""
    codes = {code for cause in causes for code in cause.managers}
    names = joined((one.name or one.label for one in route.managers if one.code in codes), 99)
    return heading.format(names) if names else plain


def _owed(causes: Sequence[Cause], route: RouteAnswer, detail: bool) -> list[str]:
    """A cause that is not of all the managers names its own."""
    codes, lines = {code for cause in causes for code in cause.managers}, []
    for cause in causes:
        first, *others = _lines([cause], route, detail)
        names = [one.name or one.label for one in route.managers if one.code in cause.managers]
        whose = f" [{', '.join(names)}]" if names and set(cause.managers) != codes else ""
        lines += [first + whose, *others]
    return lines


def _lines(causes: Sequence[Cause], route: RouteAnswer, detail: bool) -> list[str]:
    return [line for cause in causes for line in (_in_full(cause) if detail else _in_short(cause, route))]


def _in_short(cause: Cause, route: RouteAnswer) -> Iterator[str]:
    if cause.rule == "temporary_restriction":
        yield from dict.fromkeys(stretch.note or "" for stretch in cause.stretches)
        return
    placed = cause.verdict is Verdict.INCOMPATIBLE or not (cause.missing and cause.length_km)
    about, speeds = f"{cause.title}, {_extent(cause, route, placed)}", _speeds(cause)
    values = f"vehicle {_some(cause.vehicle_values)}; line {_some(cause.track_values)}"
    if cause.verdict is Verdict.CONDITIONAL and cause.missing:
        yield about + (f": until then {speeds}" if speeds else "")
    elif cause.verdict is Verdict.CONDITIONAL:
        said = " ".join(cause.conditions).rstrip(".")
        told = not speeds or re.search(rf"(?<![\d.]){re.escape(speeds)}", said)
        yield f"{about}: {said}" + ("" if told else f" ({speeds})")
    elif cause.verdict is Verdict.UNKNOWN and cause.reason:
        values = _what_lacks(cause) if "…" in values and cause.missing_parameters else values
        yield f"{about}: {cause.reason.rstrip('.')} ({values})"
    elif cause.verdict is Verdict.UNKNOWN:
        yield f"{about}: {_what_lacks(cause)}"
    else:
        yield f"{about}: {values}"


def _what_lacks(cause: Cause) -> str:
    """Where the line's values would be cut short, the names of those that are missing take their place."""
    words = " | ".join(cause.track_values)
    line = f"line {shorten(words, _VALUE_WIDTH, placeholder=' …')}"
    if len(words) > _VALUE_WIDTH and cause.missing_parameters:
        names = (catalogue().find(number)[0].name for number in cause.missing_parameters)
        line = f"the line lacks {'; '.join(dict.fromkeys(names))}"
    if "vehicle" not in cause.missing:
        return line
    return f"{line}; the vehicle lacks {_vehicle_lacks(cause) or 'its value too'}"


def _vehicle_lacks(cause: Cause) -> str:
    """For a rule that compares several values, those that the vehicle does not give."""
    pattern = rf"(?:^|[;,] )([^;,()]+) {NOT_GIVEN}(?! whether)"
    return joined((name for words in cause.vehicle_values for name in re.findall(pattern, words)), 99)


def _speeds(cause: Cause) -> str:
    speeds = sorted({stretch.speed_kmh for stretch in cause.stretches if stretch.speed_kmh})
    return " to ".join(f"{kmh:g}" for kmh in sorted({*speeds[:1], *speeds[-1:]})) + " km/h" * bool(speeds)


def _extent(cause: Cause, route: RouteAnswer, placed: bool) -> str:
    """The whole route, one stretch by name, or how much in how many places."""
    stretches = cause.stretches
    if not cause.length_km:
        return "at " + joined((stretch.from_name or stretch.origin for stretch in stretches), 2)
    # Links inside stations have no values, and so interrupt every cause.
    links = (one for one in route.sections if one.link and one.verdict is not Verdict.UNKNOWN)
    lines_km = (route.length_km or 0) - sum(link.length_km or 0 for link in links)
    if cause.length_km >= lines_km - 0.001 and len(route.sections) > 1:
        return "all the way"
    if len(stretches) == 1 and placed:
        return _place(stretches[0])
    longest = max(stretches, key=lambda stretch: stretch.to_km - stretch.from_km)
    such = f", such as {_ends(longest)}" if cause.verdict is Verdict.INCOMPATIBLE else ""
    return f"{cause.length_km:.1f} km{such}"


def _in_full(cause: Cause) -> Iterator[str]:
    heading = cause.title + (f" ({', '.join(cause.parameters)})" if cause.parameters else "")
    yield heading + (f", {cause.length_km:.3f} km" if cause.length_km else "")
    facts = {
        "Why": cause.reason,
        "Vehicle": cause.rule != "temporary_restriction" and " | ".join(cause.vehicle_values),
        "Infrastructure": cause.parameters and " | ".join(cause.track_values),
        "Not given": ", ".join(cause.missing_parameters),
        "Source": "; ".join(cause.sources),
    }
    yield from (f"  {name}: {words}" for name, words in facts.items() if words)
    yield from (f"  {_place(one)}" + (f": {one.note}" if one.note else "") for one in cause.stretches)


def _some(values: Sequence[str]) -> str:
    shown = [shorten(words, _VALUE_WIDTH, placeholder=" …") for words in values[:_MOST_VALUES]]
    return " | ".join([*shown, *["…"] * (len(values) > len(shown))])


def _ends(stretch: Stretch) -> str:
    return f"{stretch.from_name or stretch.origin} – {stretch.to_name or stretch.destination}"


def _place(stretch: Stretch) -> str:
    if not stretch.sections:
        return f"at {stretch.from_name or stretch.origin}"
    return f"{_ends(stretch)} ({stretch.to_km - stretch.from_km:.3f} km)"
