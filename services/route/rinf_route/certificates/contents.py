"""The content of a certificate, from a route or a search. The same question and revision give the same."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping
from datetime import date, datetime
from itertools import chain

from msgspec.structs import replace

from rinf_domain.catalogue import catalogue
from rinf_domain.errors import LimitError
from rinf_domain.query.conditions import parse_condition
from rinf_domain.query.geometry import Atlas
from rinf_domain.query.search import SearchQuery, search
from rinf_domain.register.elements import POINT, parts, point_key
from rinf_domain.register.readings import part_name
from rinf_domain.register.snapshot import Snapshot
from rinf_domain.statements.snapshots import as_written
from rinf_route.certificates.attested_values import (
    hit_values,
    route_lineside,
    route_parameters,
    route_restrictions,
    route_values,
)
from rinf_route.certificates.models import AttestedElement, CertificateContent, CertificateRequest, Ruling
from rinf_route.compatibility import RULESET_VERSION, Outcome
from rinf_route.routing.answers import answer
from rinf_route.routing.plans import RoutePlan, datasets_beside

MAX_ENTRIES = 150_000
NARROW_IT = "Narrow the question or, for a search, name the parameters to attest."


def of_route(plan: RoutePlan, recorded_at: datetime) -> CertificateContent:
    """Where there is no route, a refusal: it attests what is in the way of the nearest one."""
    judged, snapshot = plan.nearest or plan, plan.network.snapshot
    verdicts = _rulings(judged)
    numbers = route_parameters(ruling.outcome for ruling in verdicts)
    restricted = (
        replace(
            one,
            restrictions=tuple(route_restrictions(one, snapshot, plan.day, plan.query.hours)),
            lineside=tuple(route_lineside(one, snapshot, plan.day)),
        )
        for one in (_relied_on(judged) if judged.points else _ends(plan))
    )
    elements = [replace(one, values=route_values(one, snapshot, plan.day, numbers)) for one in restricted]
    return CertificateContent(
        kind="route",
        query=CertificateRequest(route=plan.query, vehicle=plan.vehicle),
        day=plan.day,
        revision=snapshot.revision,
        revision_recorded_at=recorded_at,
        ruleset_version=RULESET_VERSION,
        parameters=dict(numbers),
        elements=elements,
        route=answer(plan),
        verdicts=verdicts,
    )


def platform_counts(content: CertificateContent, snapshot: Snapshot) -> Counter[str]:
    """By point. They are not attested, and only choose the names on a sketch of the route."""
    return Counter(
        point.id
        for point in (content.judged.points if content.judged else ())
        for record in snapshot.declarations(point_key(point.id))
        for node in record.on(content.day)
        for track in node.all("OPTrack")
        for _ in track.all("OPTrackPlatform")
    )


def _ends(plan: RoutePlan) -> Iterator[AttestedElement]:
    for point in map(plan.network.point, (plan.query.origin, plan.query.destination)):
        yield AttestedElement(key=point_key(point.id), name=str(point), parts=())


def _relied_on(plan: RoutePlan) -> Iterator[AttestedElement]:
    """Points and sections in the order of travel."""
    for place, point in enumerate(plan.points):
        visits = (visit for visit in plan.visits if visit.place == place and visit.activity != "pass")
        used = [{outcome.part for outcome in visit.check.outcomes} for visit in visits]
        datasets = datasets_beside(plan.passages, place)
        nodes = (node for _, node in point.declarations_for(datasets, plan.day))
        declared = {part_name(part) for node in nodes for part in parts(node)}
        # Where a stop found no track or siding, any that is declared later matters.
        all_declared = all(names & declared for names in used)
        beside = plan.passages[max(place - 1, 0) : place + 1]
        yield AttestedElement(
            key=point_key(point.id),
            name=str(point),
            parts=tuple(sorted(declared.intersection(chain(*used)))) if all_declared else None,
            changes_gauge=len({passage.gauge_mm for passage in beside}) > 1,
            datasets=datasets,
        )
        for passage in plan.passages[place : place + 1]:
            section, track = passage.section, passage.track
            yield AttestedElement(
                key=section.key,
                name=f"{point} – {plan.points[place + 1]} (line {section.id.line})",
                parts=(part_name(track),) if track and len(section.declarations) == 1 else None,
                forward=passage.forward,
            )


def _rulings(plan: RoutePlan) -> list[Ruling]:
    places: defaultdict[Outcome, tuple[list[int], list[int]]] = defaultdict(lambda: ([], []))
    for number, passage in enumerate(plan.passages, 1):
        for outcome in dict.fromkeys(passage.outcomes):
            places[outcome][0].append(number)
    for visit in plan.visits:
        for outcome in dict.fromkeys(visit.check.outcomes):
            places[outcome][1].append(visit.place + 1)
    rulings = (
        Ruling(outcome, tuple(sections), tuple(points)) for outcome, (sections, points) in places.items()
    )
    return sorted(rulings, key=lambda ruling: ruling.outcome.rule)


def of_search(
    query: SearchQuery,
    parameters: Collection[str],
    snapshot: Snapshot,
    states: Mapping[str, str],
    *,
    today: date,
    recorded_at: datetime,
) -> CertificateContent:
    days = query.days(today)
    if query.valid_from is None and query.valid_to is None:
        query = replace(query, on=days.start)
    chosen = [p for text in parameters for p in catalogue().find(text)]
    if chosen:
        chosen += [p for text in query.where for p in parse_condition(text).parameters]
    names = {p.number: p.name for p in chosen}
    elements, entries = [], 0
    for element in found_by(query, names or None, snapshot, states):
        elements.append(element)
        entries += sum(len(given) for part in element.values.values() for given in part.values())
        if entries > MAX_ENTRIES:
            raise LimitError(f"A certificate holds at most {MAX_ENTRIES:,} values. {NARROW_IT}")
    present = {number for element in elements for part in element.values.values() for number in part}
    return CertificateContent(
        kind="search",
        query=CertificateRequest(search=query, parameters=tuple(sorted(names))),
        day=query.on or query.valid_from or days.end,
        revision=snapshot.revision,
        revision_recorded_at=recorded_at,
        ruleset_version=RULESET_VERSION,
        parameters=names or {number: parameter_name(number) for number in present},
        elements=elements,
    )


def found_by(
    query: SearchQuery, numbers: Collection[str] | None, snapshot: Snapshot, states: Mapping[str, str]
) -> Iterator[AttestedElement]:
    """The query names its day or period."""
    days = query.days(date.min)
    day = days.start
    atlas = Atlas(snapshot.select(POINT), day)
    for hit in search(as_written(snapshot), query, day, states, atlas):
        values = hit_values(hit, numbers, None if query.on else days)
        if numbers is not None:
            values = {path: part for path, part in values.items() if part}
        yield AttestedElement(key=hit.key, name=atlas.title(hit.declarations[0].node), values=values)


def parameter_name(number: str) -> str:
    return parameter.name if (parameter := catalogue().by_number(number)) else number
