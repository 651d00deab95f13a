"""The report of a design check as a PDF."""

import re
from collections.abc import Iterator

from reportlab.platypus import Flowable

from rinf_domain.languages.current import ENGLISH, using_language
from rinf_domain.languages.formats import day
from rinf_domain.languages.messages import marked, tr, tr_in
from rinf_route.etcs.drawing import KEY, RESULT_COLOURS, Numbered, strips
from rinf_route.etcs.models import WORST_FIRST, DesignFinding, DesignReport, PrescribedValue
from rinf_route.etcs.profile import BUILT_IN_NAME
from rinf_route.pdf.pages import LANDSCAPE_WIDTH, facts, heading, render, table
from rinf_route.pdf.text import CELL, NOTE, SUBTITLE, TITLE, text
from rinf_route.pdf.wording import figure_of, in_print, with_fixed_signs

_TITLE = marked("ETCS level 2 design check")
_RESULTS = {
    "error": marked("error"),
    "warning": marked("warning"),
    "unknown": marked("unknown"),
    "pass": marked("pass"),
}
_BOUNDS = {
    "at least": marked("at least {value}"),
    "at most": marked("at most {value}"),
    "about": marked("about {value}"),
}
_LABELS = {
    "announcement_m": marked("announcement distance"),
    "authority_m": marked("length of the movement authority"),
    "danger_point_m": marked("distance to the danger point"),
    "delay_m": marked("delay for the train's length"),
    "exit_speed_kmh": marked("exit speed"),
    "facing_from_m": marked("start for a facing move"),
    "facing_to_m": marked("end for a facing move"),
    "from_m": marked("start of its extent"),
    "limit_kmh": marked("speed limit"),
    "message_m": marked("distance of the message"),
    "on_sight_kmh": marked("speed in On Sight"),
    "prompt_m": marked("distance of the prompt for track ahead free"),
    "reference_m": marked("shift of the location reference"),
    "shunting_area_m": marked("length of the shunting area"),
    "text_m": marked("distance of the text"),
    "to_m": marked("end of its extent"),
    "trailing_from_m": marked("start for a trailing move"),
    "trailing_to_m": marked("end for a trailing move"),
}
_MOST_ROWS, _MOST_EXAMPLES = 3000, 3


def print_report(report: DesignReport, language: str = ENGLISH) -> bytes:
    with using_language(language):
        return _pages(report)


def _pages(report: DesignReport) -> bytes:
    faults = list(enumerate((one for one in report.items if one.result in ("error", "warning")), 1))
    story = [
        *_head(report),
        *_faults(faults),
        *_diagrams(report, faults),
        *_unknowns(report),
        *_rules(report),
    ]
    footer = tr(
        "{title}, for {day}, revision {revision}",
        title=tr(_TITLE),
        day=day(report.on),
        revision=report.revision,
    )
    warning = ". ".join(
        filter(None, (tr("Design aid: no safety approval"), in_print(report.demo_warning or "")))
    )
    return render(story, title=tr(_TITLE), footer=footer, wide=True, warning=warning)


def _head(report: DesignReport) -> Iterator[Flowable]:
    yield from (text(tr(_TITLE), TITLE), text(in_print(report.headline), SUBTITLE))
    yield from (text(in_print(note)) for note in (report.notice, *report.notes))
    idle = sum(not rule.counts for rule in report.rules)
    if idle:
        words = tr(
            "Rules that found nothing to apply to in the data: {idle} of {all}. They prove nothing.",
            idle=idle,
            all=len(report.rules),
        )
        yield text(words, bold=True)
    data = tr(
        "In force on {day}, as known at revision {revision}, with a draft of {count} items that is not "
        "published"
        if report.draft_items
        else "In force on {day}, as known at revision {revision}",
        day=day(report.on),
        revision=report.revision,
        count=figure_of(report.draft_items, ","),
    )
    pairs = [(tr("Data"), data)]
    for profile in report.profiles:
        changed = ", ".join(f"{name} = {value}" for name, value in profile.changed.items())
        pairs.append(
            (
                tr("Profile of {dataset}", dataset=profile.dataset),
                f"{tr(BUILT_IN_NAME) if profile.name == BUILT_IN_NAME else profile.name}\n{changed}".strip(),
            )
        )
    yield facts(pairs, LANDSCAPE_WIDTH)


def _rest(count: int) -> Iterator[Flowable]:
    if count > _MOST_ROWS:
        yield text(
            tr(
                "{count} more are left out. Check one line at a time, or use the JSON.",
                count=figure_of(count - _MOST_ROWS, ","),
            ),
            NOTE,
        )


def _faults(faults: Numbered) -> Iterator[Flowable]:
    if faults:
        yield from heading(tr("Errors and warnings"))
        rows = (
            (
                number,
                text(tr(_RESULTS[f.result]), CELL, bold=True, colour=RESULT_COLOURS[f.result]),
                f"{f.rule} ({f.clause})",
                in_print(f.subject),
                _where(f),
                _message(f),
            )
            for number, f in faults[:_MOST_ROWS]
        )
        yield from table(
            (
                tr("No."),
                tr("Result"),
                tr("Rule (clause)"),
                tr_in("equipment", "Item"),
                tr("Where"),
                tr("Finding"),
            ),
            rows,
            (4, 7, 11, 18, 26, 40),
            LANDSCAPE_WIDTH,
        )
        yield from _rest(len(faults))


def _where(finding: DesignFinding) -> str:
    return in_print(finding.where, {finding.place, finding.towards} - {"the end of the line"})


def _message(finding: DesignFinding) -> str:
    reason, prescribes, _ = finding.message.rpartition(" Prescribed: ")
    if not (prescribes and finding.prescribed):
        return in_print(finding.message)
    return f"{in_print(reason)} {tr('Prescribed')}: {'; '.join(map(_prescribed, finding.prescribed))}."


def _prescribed(one: PrescribedValue) -> str:
    """The name in brackets is the one to use in an item's `planned`."""
    unit = "km/h" if one.name.endswith("_kmh") else "m"
    value = f"{figure_of(one.value)}\u00a0{unit}"
    words = tr(_BOUNDS[one.bound], value=value) if one.bound in _BOUNDS else value
    if one.planned is not None:
        words += ", " + tr("planned: {value}", value=f"{figure_of(one.planned)}\u00a0{unit}")
    return f"{_label(one.name)} [{one.name}]: {words}"


def _label(name: str) -> str:
    if not (speed := re.fullmatch(r"speed_(.+)_kmh", name)):
        return tr(_LABELS[name])
    if speed[1].isdecimal():
        return tr("speed at a cant deficiency of {mm} mm", mm=speed[1])
    return tr("speed for load class {category}", category=speed[1])


def _diagrams(report: DesignReport, faults: Numbered) -> Iterator[Flowable]:
    for index, diagram in enumerate(report.diagrams):
        own = [(number, finding) for number, finding in faults if finding.diagram == index]
        equipped = any(mark.kind in ("balise_group", "signal") for mark in diagram.marks)
        if (own or equipped) and (drawn := list(strips(diagram, own))):
            yield from heading(f"{tr('Line {line}', line=diagram.line)}: {diagram.title}")
            scale = tr("Distances run along the track; the figures below it are kilometre posts.")
            yield text(f"{scale} {with_fixed_signs(tr(KEY), ' · ')}", NOTE)
            yield from drawn


def _unknowns(report: DesignReport) -> Iterator[Flowable]:
    if lacking := report.lacking():
        yield from heading(tr("What could not be checked"))
        rows = (
            (
                in_print(missing),
                len(own),
                ", ".join(map(str, sorted({finding.rule for finding in own}))),
                "\n".join(
                    f"{in_print(subject)}, {place}"
                    for subject, place in list(dict.fromkeys((f.subject, f.place) for f in own))[
                        :_MOST_EXAMPLES
                    ]
                ),
            )
            for missing, own in lacking
        )
        yield from table(
            (tr("Missing"), tr("Checks"), tr("Rules"), tr("For example")),
            rows,
            (42, 6, 12, 40),
            LANDSCAPE_WIDTH,
        )
    if values := sorted(
        (f for f in report.items if f.prescribed), key=lambda f: (f.rule, f.diagram, f.distance_km)
    ):
        yield from heading(tr("Values for the radio block centre"))
        yield text(
            tr("Metres count from the item, in the direction of travel. Only a planned value can pass."), NOTE
        )
        listed = (
            (
                f"{f.rule} {in_print(f.title)}",
                in_print(f.subject),
                _where(f),
                "\n".join(_prescribed(one) for one in f.prescribed),
                tr("not planned") if f.only_prescribes else tr(_RESULTS[f.result]),
            )
            for f in values[:_MOST_ROWS]
        )
        yield from table(
            (tr("Rule"), tr_in("equipment", "Item"), tr("Where"), tr("Prescribed"), tr("Result")),
            listed,
            (24, 14, 26, 34, 8),
            LANDSCAPE_WIDTH,
        )
        yield from _rest(len(values))


def _rules(report: DesignReport) -> Iterator[Flowable]:
    yield from heading(tr("The rules"))
    yield text(tr("A rule without counts found nothing to apply to in the data."), NOTE)
    rows = (
        (
            r.rule,
            r.clause,
            in_print(r.title),
            *(r.counts.get(result, "") for result in WORST_FIRST),
            in_print(r.left_out or ""),
        )
        for r in report.rules
    )
    columns = (
        tr("Rule"),
        tr("Clause"),
        tr("What it checks"),
        tr("Errors"),
        tr("Warnings"),
        tr("Unknown"),
        tr("Pass"),
        tr("Left out"),
    )
    yield from table(columns, rows, (4, 12, 35, 6, 8, 8, 5, 32), LANDSCAPE_WIDTH, right=(3, 4, 5, 6))
