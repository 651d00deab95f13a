"""The pages that only a route's certificate has."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from math import inf

from reportlab.lib.colors import white
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.units import mm
from reportlab.platypus import Flowable, Spacer, Table

from rinf_domain.languages.messages import marked, tr, tr_in, tr_n
from rinf_domain.ownership.organisations import Organisation
from rinf_domain.text.folding import fold
from rinf_domain.vehicles.models import RANK, Verdict
from rinf_route.certificates.models import Certificate, Ruling
from rinf_route.certificates.readings import condensed
from rinf_route.certificates.stretches import joined_across_links
from rinf_route.certificates.wording import runs
from rinf_route.compatibility.coverage import UncheckedItem
from rinf_route.pdf.pages import WIDTH, heading, table
from rinf_route.pdf.sketch import SketchPoint, sketch
from rinf_route.pdf.text import BODY, CELL, NOTE, VERDICT_COLOURS, text
from rinf_route.pdf.wording import figure_of, in_print, manager_in_print, verdict_in_print
from rinf_route.routing.answers.models import Cause, RouteAnswer, RouteSection, Stretch
from rinf_route.routing.traversal import ANY_VEHICLE

_BANNER = ParagraphStyle("banner", BODY, fontSize=14, leading=17, spaceAfter=0)
_SMALL = ParagraphStyle("small", CELL, leading=11, spaceAfter=3)
_MEANINGS = {
    Verdict.NOT_APPLICABLE: marked("The register has nothing on this route for the rules to check."),
    Verdict.COMPATIBLE: marked("Every rule that applies is met along the whole route."),
    Verdict.CONDITIONAL: marked(
        "The vehicle is compatible only under the conditions listed in this certificate."
    ),
    Verdict.UNKNOWN: marked(
        "Compatibility is not established: values are missing, implausible or do not compare."
    ),
    Verdict.INCOMPATIBLE: marked("The vehicle is not compatible with this route."),
}
_MOST_STRETCHES = 4
_REFUSED = marked("This is a refusal. The train may not run on the strength of this document.")


def verdict(route: RouteAnswer) -> Iterator[Flowable]:
    shown = route.verdict if route.found else Verdict.INCOMPATIBLE
    if shown:
        word = verdict_in_print(shown).upper() if route.found else tr("NO ROUTE")
        meaning = tr(_MEANINGS[shown] if route.found else _REFUSED)
        cells = [
            text(word, _BANNER, bold=True, colour=white),
            text(meaning, ParagraphStyle("meaning", BODY, spaceAfter=0), colour=white),
        ]
        style = [
            ("BACKGROUND", (0, 0), (-1, -1), VERDICT_COLOURS[shown]),
            ("VALIGN", (0, 0), (-1, -1), "MIDDLE"),
            *((side, (0, 0), (-1, -1), 7) for side in ("TOPPADDING", "BOTTOMPADDING")),
        ]
        yield Table([cells], [56 * mm, WIDTH - 56 * mm], style=style)
        yield Spacer(0, 2 * mm)
    if route.headline:
        yield text(in_print(route.headline), BODY, bold=True)


def particulars(route: RouteAnswer) -> Iterator[tuple[str, str]]:
    if route.vehicle is not None:
        yield tr("Vehicle"), route.vehicle or tr("unnamed")
    if route.length_km is not None:
        ends = tr("{origin} to {destination}", origin=route.origin, destination=route.destination)
        km = figure_of(route.length_km, ",.3f")
        length = tr("{km} km, partly estimated", km=km) if route.length_estimated else f"{km} km"
        yield tr("Route") if route.found else tr("Blocked route"), f"{ends}: {length}"
    if route.summary:
        for place, (code, length_km) in enumerate(route.summary.km_by_manager.items()):
            manager = _manager(code, route)
            share = f"{manager_in_print(manager)}: {figure_of(length_km, ',.1f')} km"
            yield "" if place else tr("Managers"), "\n".join(filter(None, (share, manager.contact)))
    if route.found and route.summary and (speed_kmh := route.summary.lowest_speed_kmh):
        lowest = tr(
            "{speed} km/h; the table of sections has each permitted speed", speed=figure_of(speed_kmh)
        )
        yield tr("Lowest speed"), lowest
    if route.verdict and (report := route.report):
        causes = {
            "blocking": report.blocking,
            "conditions": report.conditions,
            "to_confirm": report.to_confirm,
            "unknown": report.unknown,
        }
        counts = tr(
            "{blocking} blocking, {conditions} with a condition, {to_confirm} to confirm, {unknown} unknown; "
            "{met} met wherever they apply",
            met=len(report.passed),
            **{name: len({cause.rule for cause in own}) for name, own in causes.items()},
        )
        yield tr("Rules"), counts


def _manager(code: str, route: RouteAnswer) -> Organisation:
    return next((manager for manager in route.managers if manager.code == code), Organisation(code))


def body(
    own: Certificate, route: RouteAnswer, platforms: Mapping[str, int] | None = None
) -> Iterator[Flowable]:
    """`platforms` counts those of each point, so that the sketch names the larger stations."""
    if not route.points:
        yield text(in_print(route.notice or ""))
        return
    named = _with_numbers(own.verdicts)
    usual = own.route.usual if own.route and own.refusal else None
    if usual and [point.id for point in usual.points] != [point.id for point in route.points]:
        yield text(tr("The blocked route shown here is not the usual one, since far less is in its way."))
    if report := route.report:
        yield from _causes(tr("What blocks"), tr("Cause"), report.blocking, named, route)
        yield Spacer(0, 4 * mm * bool(report.blocking))
    leading = [(None, ()), *((section.verdict, section.coordinates) for section in route.sections)]
    yield sketch(
        [
            SketchPoint(p.name or p.id, p.longitude, p.latitude, *led, (platforms or {}).get(p.id, 0))
            for p, led in zip(route.points, leading, strict=True)
        ],
        height=(52 if own.refusal else 70) * mm,
        credits=route.shape_credits,
    )
    if report:
        yield from _unknown(report.unknown, named, own.verdicts, route)
        yield from _causes(tr("Conditions"), tr("Condition"), report.conditions, named, route)
        yield from _causes(tr("To confirm"), tr("Condition until then"), report.to_confirm, named, route)
        yield from _not_checked(report.not_checked)
    if stops := list(_stops(route)):
        yield from heading(tr("Stops and stabling"))
        yield text(tr("Each is judged on the point's best track, named here. Another may be worse."), NOTE)
        yield from (text(stop, _SMALL) for stop in stops)
    notes = [in_print(one.words, [one.note]) for one in route.restrictions]
    notes += (in_print(warning.text) for warning in route.warnings)
    notes += filter(None, [in_print(route.connections or "")])
    notes += [
        tr("The route goes round: {closure}", closure=in_print(one.words, [one.note]))
        for one in route.avoided_closures
    ]
    if notes:
        yield from heading(tr("Temporary restrictions and warnings"))
        yield from (text(note, _SMALL) for note in notes)
    if route.verdict:
        yield from _rules(own.verdicts, route, named)
    yield from _sections(route)


def _with_numbers(rulings: list[Ruling]) -> dict[str, str]:
    """Each rule's title, over the number of the parameter that it is about."""
    numbers: defaultdict[str, set[str]] = defaultdict(set)
    for ruling in rulings:
        numbers[ruling.outcome.title].update(ruling.outcome.parameters[:1])
    return {title: "\n".join([in_print(title), *sorted(own)]) for title, own in numbers.items()}


def _stops(route: RouteAnswer) -> Iterator[str]:
    for point in route.points:
        for check in (check for check in point.checks if check.activity != "pass"):
            yield tr(
                "Stop at {place}: {verdict}"
                if check.activity == "stop"
                else "Stabling at {place}: {verdict}",
                place=", ".join((point.name or point.id, *map(in_print, check.parts))),
                verdict=verdict_in_print(check.verdict),
            )


def _marked(verdict: Verdict | None) -> Flowable | str:
    return text(verdict_in_print(verdict), CELL, colour=VERDICT_COLOURS[verdict]) if verdict else ""


def _where(stretch: Stretch) -> str:
    first, last = stretch.from_name or stretch.origin, stretch.to_name or stretch.destination
    if not stretch.sections:
        return tr("at {point}", point=first)
    speed = f"{figure_of(stretch.speed_kmh)} km/h, " if stretch.speed_kmh else ""
    return (
        f"{speed}km {figure_of(stretch.from_km, '.1f')}–{figure_of(stretch.to_km, '.1f')}: {first} – {last}"
    )


def _causes(
    title: str, column: str, causes: list[Cause], named: dict[str, str], route: RouteAnswer
) -> Iterator[Flowable]:
    rows = []
    for cause in causes:
        by_note: defaultdict[str, list[Stretch]] = defaultdict(list)
        for stretch in cause.stretches:
            # One row for a cause of slowing: each stretch is printed with its own speed.
            slowing = stretch.speed_kmh and len(cause.conditions) == 1
            by_note[cause.conditions[0] if slowing else stretch.note or ""].append(stretch)
        rule = named[cause.title]
        if cause.vehicle_values != [ANY_VEHICLE]:
            rule += f"\n{tr('Vehicle')}: {_some(cause.vehicle_values)}"
        for note, stretches in by_note.items():
            rows.append((rule, in_print(note), "\n".join(map(_where, joined_across_links(stretches, route)))))
            rule = ""
    if rows:
        yield from heading(title)
        yield from table(
            (tr("Rule"), column, tr("Where, counted from the start of the route")), rows, (3.8, 5, 6.6)
        )


def _unknown(
    causes: list[Cause], named: dict[str, str], rulings: list[Ruling], route: RouteAnswer
) -> Iterator[Flowable]:
    if not causes:
        return
    yield from heading(tr("What is unknown, and who owes the value"))
    rows = []
    listed = [cause for cause in causes if "manager" in cause.missing or cause.reason]
    for cause in listed:
        owing = [manager_in_print(_manager(code, route)) for code in cause.managers]
        owing = owing or [tr("the manager")] * ("manager" in cause.missing)
        owing += [tr("the applicant")] * ("vehicle" in cause.missing)
        where = [*map(_where, cause.stretches)]
        if len(where) > _MOST_STRETCHES:
            where = [
                tr_n(
                    "{km} km in {n} stretch",
                    "{km} km in {n} stretches",
                    len(where),
                    km=figure_of(cause.length_km, ",.1f"),
                )
            ]
        outcomes = (one.outcome for one in rulings if one.outcome.verdict is cause.verdict)
        alike = [
            one.track_value for one in outcomes if (one.rule, one.missing) == (cause.rule, cause.missing)
        ]
        readings = _some(cause.vehicle_values), _some(alike or cause.track_values)
        rule = "\n".join(filter(None, (named[cause.title], in_print(cause.reason or ""))))
        rows.append((rule, *readings, ", ".join(owing), "\n".join(where)))
    columns = tr("Rule"), tr("Vehicle"), tr("Infrastructure"), tr("Owed by"), tr("Where")
    yield from table(columns, rows, (3, 3, 4, 3.3, 3.4))
    if own := sorted({in_print(cause.title) for cause in causes if cause not in listed}):
        yield Spacer(0, 2 * mm)
        yield text(tr("The applicant's vehicle lacks a value for: {rules}.", rules="; ".join(own)), _SMALL)


def _some(readings: Iterable[str]) -> str:
    shown = list(condensed(readings, in_print))
    return "\n".join(f"• {words}" if len(shown) > 1 else words for words in shown)


def _track_values(group: list[Ruling]) -> str:
    """The one that sets the lowest speed comes first."""
    outcomes = [ruling.outcome for ruling in group]
    slowest = min(outcomes, key=lambda one: one.speed_kmh or inf)
    others = [one.track_value for one in outcomes if one.track_value != slowest.track_value]
    if slowest.speed_kmh and others:
        return "\n".join(
            (tr("Governing: {value}", value=in_print(slowest.track_value)), tr("Elsewhere:"), _some(others))
        )
    return _some(one.track_value for one in outcomes)


def _sources(group: list[Ruling]) -> str:
    """Nothing where every value is the track's own."""
    named = dict.fromkeys(in_print(one.outcome.source or "") or tr("the track's own values") for one in group)
    return (
        tr("Source: {sources}", sources="; ".join(named)) if any(one.outcome.source for one in group) else ""
    )


def _not_checked(items: Sequence[UncheckedItem]) -> Iterator[Flowable]:
    if items:
        yield from heading(tr("What was not checked"))
        rows = ((in_print(item.title), ", ".join(item.parameters), in_print(item.reason)) for item in items)
        yield from table((tr("Subject"), tr("Parameters"), tr("Why not")), rows, (4, 3, 7))


def which_sections(numbers: Iterable[int], route: RouteAnswer) -> str:
    chosen = set(numbers)
    if chosen and len(chosen) == len(route.sections):
        return tr("all")
    lines = {number for number, section in enumerate(route.sections, 1) if not section.link}
    return tr("all but links") if chosen and chosen == lines else runs(chosen)


def _rules(rulings: list[Ruling], route: RouteAnswer, named: dict[str, str]) -> Iterator[Flowable]:
    groups: defaultdict[tuple[str, Verdict], list[Ruling]] = defaultdict(list)
    for ruling in rulings:
        groups[ruling.outcome.title, ruling.outcome.verdict].append(ruling)
    rows, previous = [], None
    for title, found in sorted(groups, key=lambda pair: (fold(in_print(pair[0])), -RANK[pair[1]])):
        group = groups[title, found]
        sections = which_sections((number for one in group for number in one.sections), route)
        points = runs(number for one in group for number in one.points)
        where = "\n".join(filter(None, (sections, points and tr("point {numbers}", numbers=points))))
        own = _some(one.outcome.vehicle_words for one in group)
        track = "\n".join(filter(None, (_track_values(group), _sources(group))))
        rule = "" if title == previous else named[title]
        awaited = all(one.outcome.to_confirm for one in group)
        mark = text(tr("to confirm"), CELL, colour=VERDICT_COLOURS[found]) if awaited else _marked(found)
        rows.append((rule, mark, own, track, where))
        previous = title
    yield from heading(tr("Every rule"))
    yield text(
        tr(
            "Sections are numbered as in the next table. Point n is where section n begins. A link joins "
            "two parts of one station, and needs no values. A value is the track's own unless a source is "
            "named. A range gives the lowest and the highest on those sections."
        ),
        NOTE,
    )
    columns = tr("Rule"), tr("Verdict"), tr("Vehicle"), tr("Infrastructure"), tr("Sections")
    yield from table(columns, rows, (3.2, 2.1, 3.3, 4.6, 3.2))


def _speed(section: RouteSection) -> str:
    return figure_of(section.permitted_speed_kmh) if section.permitted_speed_kmh else "?"


def _sections(route: RouteAnswer) -> Iterator[Flowable]:
    rows = (
        (
            number,
            f"{section.from_name or section.origin} – {section.to_name or section.destination}",
            section.line,
            tr_in("railway", "link") if section.link else section.track,
            tr("not given") if section.length_km is None else figure_of(section.length_km, ".3f"),
            _speed(section) if route.found else "–",
            _marked(Verdict.INCOMPATIBLE if section.blocked else section.verdict),
        )
        for number, section in enumerate(route.sections, 1)
    )
    if route.sections:
        yield from heading(tr("Sections of line" if route.found else "Sections of the blocked route"))
        columns = (
            tr("No."),
            tr("From – to"),
            tr("Line"),
            tr("Track"),
            "km",
            "km/h",
            tr("Verdict") if route.verdict else "",
        )
        yield from table(columns, rows, (1, 8, 2.3, 1.7, 1.5, 1.2, 2.4), right=(4, 5))
