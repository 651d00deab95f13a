"""Checks the lines that are asked for, and puts the report together."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date
from itertools import groupby

import msgspec

from rinf_domain.errors import NotFoundError
from rinf_domain.operations.chainage import MAX_JUMPS
from rinf_domain.operations.lineside import LinesideItem
from rinf_domain.operations.lineside_design import DESIGN_FIELDS
from rinf_domain.register.datasets import manager_of
from rinf_domain.register.elements import SECTION, length_km, on_day, section_id
from rinf_domain.register.nodes import Node
from rinf_domain.register.snapshot import Snapshot
from rinf_domain.register.validity import between
from rinf_domain.text.json_input import did_you_mean
from rinf_route.etcs.corridors import Corridor, corridors
from rinf_route.etcs.design_items import DesignItems, design_items
from rinf_route.etcs.diagrams import diagram_of, position_at
from rinf_route.etcs.judging import JudgedFeature, judge
from rinf_route.etcs.models import (
    NOTICE,
    WORST_FIRST,
    DesignDiagram,
    DesignFinding,
    DesignReport,
    DesignRequest,
    DesignResult,
    DesignRuleView,
    UsedProfile,
)
from rinf_route.etcs.placing import PlacedCorridor
from rinf_route.etcs.profile import DesignProfile, profile_of
from rinf_route.etcs.rules import DESIGN_RULES
from rinf_route.etcs.work_limit import STEPS_PER_ORDER_OF_JUMPS, WorkLimit
from rinf_route.routing.answers.headline import counted
from rinf_route.routing.network.track_properties import facts_of
from rinf_route.routing.service import RoutingResources
from rinf_runtime.demo_data import demo_warning

# A line with one of these is checked even where the register does not yet give it level 2.
_DESIGN_KINDS = {"rbc_border", "buffer_stop", *DESIGN_FIELDS} - {"tunnel", "platform_edge"}
_ROUNDING_M = 100


class DesignChecks:
    def __init__(self, service: RoutingResources, max_steps: float = math.inf) -> None:
        self._service, self._max_steps = service, max_steps

    def check(self, request: DesignRequest) -> DesignReport:
        snapshot, today = self._service.snapshot(request.as_of), self._service.context.today()
        report = check_design(snapshot, request, today, self._max_steps)
        return msgspec.structs.replace(report, demo_warning=demo_warning(self._service.context.folder))

    def balise_groups(self, request: DesignRequest) -> list[LinesideItem]:
        """In the order in which they lie along each line."""
        snapshot, day = self._service.snapshot(request.as_of), request.on or self._service.context.today()
        found = (
            feature.item
            for placed, lines in placed_corridors(snapshot, request, day, WorkLimit(self._max_steps))
            for feature in sorted(placed.features, key=lambda feature: feature.at)
            if feature.kind == "balise_group" and feature.line in lines
        )
        return list(dict.fromkeys(found))


def rule_views(findings: Sequence[DesignFinding] = ()) -> list[DesignRuleView]:
    return [
        DesignRuleView(
            rule=number,
            clause=rule.clause,
            title=rule.title,
            left_out=rule.left_out,
            counts={
                result: n for result, n in _counts([f for f in findings if f.rule == number]).items() if n
            },
        )
        for number, rule in DESIGN_RULES.items()
    ]


def check_design(
    snapshot: Snapshot, request: DesignRequest, today: date, max_steps: float = math.inf
) -> DesignReport:
    day = request.on or today
    findings: list[DesignFinding] = []
    diagrams: list[DesignDiagram] = []
    profiles: dict[str, DesignProfile] = {}
    rough: list[str] = []
    work = WorkLimit(max_steps)
    for placed, lines in placed_corridors(snapshot, request, day, work):
        profiles[placed.dataset] = placed.profile
        drawn: dict[tuple[str, str], int] = {}
        for line, group in groupby(placed.corridor.sections, key=lambda section: section.id.line):
            if line in lines:
                sections = list(group)
                for section in sections:
                    keys = (section.key, *(f"point:{end}" for end in section.ends))
                    drawn |= {(line, key): len(diagrams) for key in keys}
                diagrams.append(diagram_of(placed, sections))
        findings += (
            _finding(placed, one, drawn[one.feature.line, one.feature.element])
            for one in judge(placed, lines, work)
        )
        rough += _rough_sections(placed, lines)
    findings.sort(key=lambda f: (WORST_FIRST.index(f.result), f.diagram, f.distance_km, f.rule))
    return DesignReport(
        notice=NOTICE,
        headline=_headline(findings, diagrams),
        counts=_counts(findings),
        on=day,
        revision=snapshot.revision,
        draft_items=len(request.draft),
        notes=[*_notes(snapshot, request, day, diagrams, profiles), *rough],
        profiles=[UsedProfile(name, own.name, _changed(own)) for name, own in profiles.items()],
        items=findings,
        rules=rule_views(findings),
        diagrams=diagrams,
    )


def placed_corridors(
    snapshot: Snapshot, request: DesignRequest, day: date, work: WorkLimit
) -> Iterator[tuple[PlacedCorridor, set[str]]]:
    """Each with those of its lines that are to be checked."""
    if request.dataset not in (None, *snapshot.datasets):
        hint = did_you_mean(request.dataset or "", snapshot.datasets)
        raise NotFoundError(f"There is no dataset {request.dataset!r}.{hint}")
    DesignProfile().with_settings(request.settings)
    sections: dict[str, dict[str, Node]] = {}
    for record, node in snapshot.in_force(day, SECTION):
        if all(section_id(node)[1:]):
            sections.setdefault(record.dataset, {}).setdefault(record.key, node)
    every = {section_id(node) for own in sections.values() for node in own.values()}
    sections_at = Counter(end for section in every for end in section[1:])
    chosen = {name: own for name, own in sorted(sections.items()) if request.dataset in (None, name)}
    lines = sorted({section_id(node).line for own in chosen.values() for node in own.values()})
    if chosen and request.line not in (None, *lines):
        where = request.dataset or "The register"
        raise NotFoundError(
            f"{where} has no line {request.line!r} on {day}.{did_you_mean(request.line or '', lines)}"
        )
    # The order of a section's kilometre jumps is found by trying each one.
    jumps = Counter(item.element for item in request.draft if item.next_km is not None)
    work.spend(STEPS_PER_ORDER_OF_JUMPS * sum(math.factorial(min(n, MAX_JUMPS)) for n in jumps.values()))
    items = design_items(snapshot, day, request)
    drafted = {item.element for item in request.draft}
    for dataset, own in chosen.items():
        held = items.get(dataset, DesignItems({}, set()))
        profile = profile_of(manager_of(dataset)).with_settings(request.settings)
        for corridor in corridors([on_day(node, day) for node in own.values()], sections_at):
            if checked := _lines_to_check(corridor, held, request.line, drafted):
                yield PlacedCorridor(corridor, snapshot, day, dataset, *held, profile), checked


def _lines_to_check(corridor: Corridor, held: DesignItems, line: str | None, drafted: set[str]) -> set[str]:
    if line is not None:
        return {section.id.line for section in corridor.sections} & {line}
    found = set()
    for section in corridor.sections:
        keys = (section.key, *(f"point:{end}" for end in section.ends))
        items = (
            item
            for key in keys
            for item in held.by_element.get(key, ())
            if item.km_line in (None, section.id.line)
        )
        if drafted:
            wanted = not drafted.isdisjoint(keys)
        else:
            level_2 = any("2" in facts_of(track).etcs_levels for track in section.tracks.values())
            wanted = level_2 or any(item.kind in _DESIGN_KINDS for item in items)
        found |= {section.id.line} if wanted else set()
    return found


def _finding(placed: PlacedCorridor, judged: JudgedFeature, diagram: int) -> DesignFinding:
    rule, feature, towards, answer = judged
    return DesignFinding(
        rule=rule.number,
        result=answer.result,
        element=feature.element,
        clause=rule.clause,
        title=rule.title,
        message=answer.message,
        missing=answer.missing,
        prescribed=answer.prescribed,
        subject=feature.label,
        item=feature.restriction.id if feature.restriction else feature.item.id,
        dataset=placed.dataset,
        line=feature.line,
        place=placed.name_of(feature.element),
        track=feature.track,
        towards=towards,
        km=None if feature.kind == "section" else feature.km,
        diagram=diagram,
        distance_km=feature.at / 1000,
        position=position_at(placed, feature.at),
    )


def _counts(findings: Sequence[DesignFinding]) -> dict[DesignResult, int]:
    found = Counter(finding.result for finding in findings)
    return {result: found[result] for result in WORST_FIRST}


def _headline(findings: list[DesignFinding], diagrams: list[DesignDiagram]) -> str:
    if not diagrams:
        return "Nothing was checked: no line has ETCS level 2, or items of an ETCS design."
    counts, lines = _counts(findings), list(dict.fromkeys(diagram.line for diagram in diagrams))
    prescribed = sum(finding.only_prescribes for finding in findings)
    errors, warnings = counted(counts["error"], "error"), counted(counts["warning"], "warning")
    where = f"Line {lines[0]}" if len(lines) == 1 else f"{len(lines):,} lines"
    rest = f"{counts['pass']:,} checks pass, and {counts['unknown'] - prescribed:,} lack data."
    values = f" {prescribed:,} more give values for the radio block centre." if prescribed else ""
    return f"{where}: {errors} and {warnings}. {rest}{values}"


def _notes(
    snapshot: Snapshot,
    request: DesignRequest,
    day: date,
    diagrams: list[DesignDiagram],
    profiles: dict[str, DesignProfile],
) -> Iterator[str]:
    if not diagrams and (notice := snapshot.notice(day, request.dataset)):
        yield notice
    if idle := sum(not between(item.valid_from, item.valid_to).covers(day) for item in request.draft):
        yield f"{idle:,} of the draft's items are not in force on {day}, and were not checked."
    for dataset, profile in profiles.items():
        if profile.rules_off:
            yield f"The profile of {dataset} switches off rule {', '.join(map(str, profile.rules_off))}."


def _rough_sections(placed: PlacedCorridor, lines: set[str]) -> Iterator[str]:
    """Those with items, whose posts differ from the declared length by more than rounding explains."""
    equipped = {feature.element for feature in placed.features if feature.item.id}
    for section in placed.corridor.sections:
        gap_m = abs(section.end_m - section.start_m - round(1000 * (length_km(section.node) or 0)))
        if gap_m > _ROUNDING_M and section.id.line in lines and section.key in equipped:
            yield (
                f"The posts of {placed.name_of(section.key)} differ from its length by {gap_m:,.0f} m. "
                "If it has a kilometre jump, record it: distances across the jump are wrong by that much."
            )


def _changed(profile: DesignProfile) -> dict[str, object]:
    usual = msgspec.to_builtins(DesignProfile())
    return {
        name: value
        for name, value in msgspec.to_builtins(profile).items()
        if value != usual[name] and name != "name"
    }
