"""Routes and their reports, for people."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby

from rinf_cli.printing.output import say
from rinf_cli.printing.route_causes import print_blocking, print_report
from rinf_cli.printing.wrapping import print_list, say_wrapped
from rinf_domain.vehicles.models import Verdict
from rinf_route.compatibility import Outcome
from rinf_route.routing.answers.headline import counted
from rinf_route.routing.answers.models import RouteAnswer, RouteReport, RouteSection, RouteSummary
from rinf_route.routing.answers.report import in_words, stops_in_words
from rinf_route.routing.detours import ways_apart
from rinf_route.routing.period_check import PeriodAnswer

_MOST_STRETCHES = 4
_MOST_WARNINGS = 3
# Only these may be left out. The others say what the train must do, or cannot do.
_ABOUT_THE_DATA = ("length-missing", "length-zero", "undeclared-point")


def print_route(route: RouteAnswer, *, detail: bool) -> None:
    """The answer comes first, and about a screen holds it all. `detail` adds the rest."""
    shown = route if route.found else route.usual or route.nearest or route
    say_wrapped(route.headline)
    say()
    say_wrapped(_journey(route, shown))
    if route.found:
        for stretch in _stretches(route.sections):
            say_wrapped(stretch, 2)
        if route.connections:
            say_wrapped(route.connections, 2)
        if route.report:
            print_report(route, route.report, detail=detail)
        if route.usual:
            print_blocking(
                f"Barred on the usual route, {_by_way_of(route.usual, route)}", route.usual, detail=detail
            )
    elif shown.report:
        _print_no_route(route, shown, detail)
    _print_notes(route, shown, detail)
    if detail and shown.summary:
        print_list("Stops and stabling, each judged on its best track", list(stops_in_words(shown)))
        _print_summary(shown.summary)
        _print_outcomes(shown)
    elif shown.report:
        left = len(shown.report.not_checked)
        say()
        for step in _next_steps(route, shown.report):
            say_wrapped(step)
        say_wrapped(
            "--detail has the rest" + (f", and the {counted(left, 'thing')} not checked." if left else ".")
        )


def _next_steps(route: RouteAnswer, report: RouteReport) -> Iterator[str]:
    if not route.found:
        if route.usual:
            yield "If a value of the line is wrong, say so with `rinf question ask --dispute`."
    elif any("manager" in cause.missing for cause in report.unknown):
        yield "To ask for the missing values, run this again as `rinf question ask`."


def print_period(period: PeriodAnswer) -> None:
    if period.notice:
        say_wrapped(f"No route. {period.notice}")
        return
    changes = ", ".join(map(str, period.changes))
    say_wrapped(f"The verdict changes on {changes}." if changes else "The verdict is the same on every day.")
    say(f"{period.origin} – {period.destination}, {period.length_km:.3f} km, revision {period.revision}\n")
    for days in period.periods:
        say(f"{days.valid_from} to {days.valid_to}: {days.verdict}")
        for reason in days.reasons:
            say_wrapped(reason, 2)
        if detour := days.detour:
            by = f" via {', '.join(detour.via)}" if detour.via else " on another line"
            verdict = f", {detour.verdict}" if detour.verdict else ""
            say_wrapped(f"Detour{by}: {detour.length_km:.3f} km{verdict}", 2)
        elif not days.usable:
            say("  There is no detour.")
    print_list("Temporary restrictions", [restriction.words for restriction in period.restrictions])


def _journey(route: RouteAnswer, shown: RouteAnswer) -> str:
    ends = (shown.points[0].name, shown.points[-1].name) if shown.points else (None, None)
    journey = f"from {ends[0] or route.origin} to {ends[1] or route.destination} on {route.on}"
    journey += f" for {route.vehicle}" if route.vehicle else ""
    verdict = f" Verdict: {route.verdict}." if route.verdict else ""
    return f"{_length(route) if route.found else 'No route'} {journey}, revision {route.revision}.{verdict}"


def _print_no_route(route: RouteAnswer, shown: RouteAnswer, detail: bool) -> None:
    which = "usual" if route.usual else "nearest"
    if detail and shown.report:
        say_wrapped(f"All that follows is about the {which} route, {_length(shown)}.")
        print_report(shown, shown.report, detail=True)
    else:
        print_blocking(f"Barred on the {which} route, {_length(shown)}", shown, detail=False)
        if shown.report and shown.report.blocking and shown.report.unknown:
            titles = dict.fromkeys(cause.title for cause in shown.report.unknown)
            print_list("Unknown there, which may bar it too", ["; ".join(titles)])
    if (nearest := route.nearest) and nearest is not shown:
        print_blocking(
            f"Another route has fewer obstacles, {_by_way_of(nearest, shown)}", nearest, detail=detail
        )


def _print_notes(route: RouteAnswer, shown: RouteAnswer, detail: bool) -> None:
    if detail:
        print_list("Temporary restrictions", [restriction.words for restriction in shown.restrictions])
    print_list("Closures that the route goes round", [closure.words for closure in route.avoided_closures])
    warnings = [one.text for one in route.warnings if detail or one.code not in _ABOUT_THE_DATA]
    others = [one.text for one in route.warnings if not detail and one.code in _ABOUT_THE_DATA]
    if len(others) > _MOST_WARNINGS:
        others[_MOST_WARNINGS - 1 :] = [f"And {counted(len(others) - _MOST_WARNINGS + 1, 'more warning')}."]
    warnings += others
    print_list("Warnings", warnings)
    moves = [
        " ".join((f"{one.name or one.point}: {one.description}.", *one.assumed)) for one in route.movements
    ]
    print_list("Track layouts", moves if detail or len(moves) <= _MOST_WARNINGS else [])
    print_list("Alternatives", [_alternative(other, route) for other in route.alternatives])
    contacts = [f"{one.label}: {one.contact}" for one in route.managers if one.contact]
    print_list("Contacts", contacts if route.verdict or detail else [])


def _stretches(sections: Sequence[RouteSection]) -> Iterator[str]:
    """A few lines for the whole route, parted where the manager or the supply changes."""
    runs = [list(run) for _, run in groupby(sections, lambda one: (one.manager, one.properties.supply))]

    def length_km(run: Sequence[RouteSection]) -> float:
        return sum(section.length_km or 0 for section in run)

    def kind(run: Sequence[RouteSection]) -> tuple[str, tuple[str, ...]]:
        longest = max(run, key=lambda section: section.length_km or 0)
        return longest.manager, longest.properties.supply

    while len(runs) > 1:
        alike = [at for at in range(1, len(runs)) if kind(runs[at - 1]) == kind(runs[at])]
        at = min(range(len(runs)), key=lambda place: length_km(runs[place]))
        if not alike and len(runs) <= _MOST_STRETCHES and not all(section.link for section in runs[at]):
            break
        at = alike[0] if alike else max(at, 1)
        runs[at - 1] += runs.pop(at)
    for run in runs:
        supply = dict.fromkeys(system for section in run for system in section.properties.supply)
        top_kmh = max((section.permitted_speed_kmh or 0 for section in run), default=0)
        facts = (f"{length_km(run):.1f} km", " + ".join(supply), top_kmh and f"up to {top_kmh:.0f} km/h")
        yield f"{_ends(run[0], run[-1])}: {', '.join(fact for fact in facts if fact)}"


def _ends(first: RouteSection, last: RouteSection) -> str:
    return f"{first.from_name or first.origin} – {last.to_name or last.destination}"


def _by_way_of(other: RouteAnswer, route: RouteAnswer) -> str:
    shared = {point.id for point in route.points}
    own = [point.name or point.id for point in other.points if point.id not in shared]
    return _length(other) + (f" via {own[len(own) // 2]}" if own else "")


def _length(route: RouteAnswer) -> str:
    return f"{'at least ' if route.length_estimated else ''}{route.length_km:.3f} km"


def _alternative(other: RouteAnswer, best: RouteAnswer) -> str:
    places = ways_apart([point.id for point in other.points], {point.id for point in best.points})
    names = ", ".join(other.points[place].name or other.points[place].id for place in places)
    minutes = other.summary.minutes_at_permitted_speed if other.summary else None
    facts = (_length(other), f"{minutes:.0f} min at the permitted speed" if minutes else None, other.verdict)
    return f"{', '.join(filter(None, facts))}: via {names}"


def _section_facts(section: RouteSection) -> str:
    properties = section.properties
    facts = (
        f"line {section.line}",
        section.length_km is not None and f"{section.length_km:.3f} km",
        section.permitted_speed_kmh and f"{section.permitted_speed_kmh:.0f} km/h",
        *properties.supply,
        *properties.load_categories,
        *(f"ETCS {level}" for level in properties.etcs_levels),
        section.verdict,
    )
    return ", ".join(fact for fact in facts if fact)


def _print_outcomes(route: RouteAnswer) -> None:
    def lines(outcomes: Sequence[Outcome] | None) -> list[str]:
        applying = (outcome for outcome in outcomes or () if outcome.verdict is not Verdict.NOT_APPLICABLE)
        return [
            f"{'to confirm' if one.to_confirm else one.verdict}: {in_words(one)}"
            + (f" [{one.source}]" if one.source else "")
            for one in applying
        ]

    for place, point in enumerate(route.points):
        for check in point.checks:
            print_list(f"{point.name or point.id} ({check.activity})", lines(check.outcomes))
        for section in route.sections[place : place + 1]:
            title = f"{_ends(section, section)}, {'link' if section.link else f'track {section.track}'}"
            print_list(title, [_section_facts(section), *lines(section.outcomes)])


def _print_summary(summary: RouteSummary) -> None:
    def shares(lengths: Mapping[str, float]) -> str:
        return "; ".join(f"{name}: {km:.3f} km" for name, km in lengths.items())

    def least(value: str, without_km: float) -> str:
        return (value or "not given") + (
            f" (no value for {without_km:.3f} km)" if value and without_km else ""
        )

    speed, minutes = summary.lowest_speed_kmh, summary.minutes_at_permitted_speed
    unmeasured = sum(tunnel.length_m is None for tunnel in summary.tunnels)
    tunnels = (
        f"{len(summary.tunnels)}, {summary.tunnel_length_m:.0f} m in all"
        if summary.tunnels
        else "none declared"
    )
    facts = {
        "Supply": shares(summary.km_by_supply),
        "ETCS level": shares(summary.km_by_etcs_level),
        "Manager": shares(summary.km_by_manager),
        "Verdict": shares(summary.km_by_verdict),
        "Lowest speed": least(f"{speed:g} km/h" if speed else "", summary.km_without_speed),
        "Lowest load": least(" or ".join(summary.lowest_load), summary.km_without_load),
        "Least time": f"{minutes:.0f} min at the permitted speed throughout" if minutes else "",
        "Tunnels": tunnels + (f" ({unmeasured} with no length)" if unmeasured else ""),
    }
    print_list("Summary", [f"{name}: {text}" for name, text in facts.items() if text])
