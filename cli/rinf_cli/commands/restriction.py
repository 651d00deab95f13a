"""Add, change, end and list closures, speed restrictions and ETCS outages."""

from pathlib import Path
from typing import Annotated, Any

import typer

from rinf_cli.arguments.options import AsOf, Data, Dataset, Json, Limit, Offset, On, command_app, km_option
from rinf_cli.arguments.point_names import point_id
from rinf_cli.commands._following import add_following_commands
from rinf_cli.memory import without_collector
from rinf_cli.overlays import (
    Element,
    Id,
    print_history,
    say_rest,
    section_fields,
    submit,
)
from rinf_cli.printing.output import print_json, print_table, say
from rinf_cli.session import operator, session
from rinf_contracts.paging import DEFAULT_PAGE_SIZE, Window
from rinf_domain.operations.overlays import Direction, km_words
from rinf_domain.operations.restrictions import RestrictionKind
from rinf_domain.text.json_input import convert
from rinf_ingest.restrictions.service import (
    Amendment,
    NewRestriction,
    RestrictionFilter,
    Restrictions,
    RestrictionView,
)

app = command_app()

Track = Annotated[str | None, typer.Option(metavar="ID", help="Only this track.")]
Way = Annotated[
    Direction | None,
    typer.Option(metavar="WAY", help="forward (from the section's start), backward or both."),
]
FromKm = Annotated[float | None, km_option("The kilometre post where it begins, such as 26.1 or 26+100.")]
ToKm = Annotated[float | None, km_option("The kilometre post where it ends.")]
Speed = Annotated[int | None, typer.Option(metavar="KMH", help="From 0 to line speed, in steps of 5.")]
Start = Annotated[str | None, typer.Option(metavar="TIME", help="Local time, as 2027-03-01T22:30.")]
End = Annotated[
    str | None, typer.Option(metavar="TIME", help="The first minute without it, or its last day.")
]
LongTerm = Annotated[bool | None, typer.Option("--long-term/--short-term", show_default=False)]
Note = Annotated[str | None, typer.Option(metavar="TEXT", help="Such as the cause.")]
Correction = Annotated[bool, typer.Option("--correction", help="Allow it to alter what held before now.")]


@app.command("list")
def list_restrictions(
    on: On = None,
    as_of: AsOf = None,
    dataset: Dataset = None,
    kind: RestrictionKind | None = None,
    element: Element = None,
    ended: Annotated[bool, typer.Option("--ended", help="Those that are over too.")] = False,
    limit: Limit = DEFAULT_PAGE_SIZE,
    offset: Offset = 0,
    data: Data = None,
    as_json: Json = False,
) -> None:
    """Those in force or planned, or those that touch one day."""
    element = point_id(data, element, or_line=True)
    chosen = RestrictionFilter(on=on, dataset=dataset, kind=kind, element=element, ended=ended)
    with session(data, "restriction.list") as system:
        page = Restrictions(system.ingest).find(chosen, Window(offset, limit), as_of)
    if as_json:
        print_json(page)
    elif page.total:
        print_table(("Id", "Restriction", "Where", "Start", "End", "State", "Note"), _rows(page.items))
        say_rest(page)
    else:
        say("No restriction fits.")


@app.command()
def show(
    restriction_id: Id, dataset: Dataset = None, as_of: AsOf = None, data: Data = None, as_json: Json = False
) -> None:
    """One restriction, as each revision left it."""
    with session(data, "restriction.show", restriction_id) as system:
        found = Restrictions(system.ingest).show(restriction_id, dataset, as_of)
    print_history(found, as_json, lambda stage: stage.words)


@app.command()
def add(
    kind: Annotated[RestrictionKind, typer.Argument(metavar="KIND", help="closure, speed or etcs_outage.")],
    section: Annotated[str | None, typer.Option(metavar="LINE|START|END")] = None,
    point: Annotated[str | None, typer.Option(metavar="POINT", help="Its name or id.")] = None,
    track: Track = None,
    direction: Way = None,
    from_km: FromKm = None,
    to_km: ToKm = None,
    speed: Speed = None,
    start: Start = None,
    end: End = None,
    long_term: LongTerm = None,
    note: Note = None,
    restriction_id: Annotated[
        str | None, typer.Option("--id", metavar="ID", help="Default: a new one.")
    ] = None,
    dataset: Dataset = None,
    data: Data = None,
    as_json: Json = False,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="List the trains that a closure would hit, and store nothing.")
    ] = False,
    to_section: Annotated[
        str | None, typer.Option(metavar="LINE|START|END", help="The last section, if it spans several.")
    ] = None,
) -> None:
    """Add one. By default it holds from now until further notice, on every track, both ways."""
    point = point_id(data, point)
    where = _given(section=section and section_fields(section), point=point, track=track, direction=direction)
    where |= _given(to_section=to_section and section_fields(to_section))
    what = _given(kind=kind, from_km=from_km, to_km=to_km, speed_kmh=speed, long_term=long_term, note=note)
    rest = _given(id=restriction_id, dataset=dataset, start=start, end=end)
    if dry_run:
        _try_closure(where | what | rest, data, as_json)
        return
    new = convert(where | what | rest, NewRestriction, "The restriction")
    submit(
        data, "restriction.add", new.element, as_json, lambda s: Restrictions(s.ingest).add(new, operator())
    )


@app.command()
def change(
    restriction_id: Id,
    effective: Annotated[str | None, typer.Option(metavar="TIME", help="From then on. Default: now.")] = None,
    track: Track = None,
    direction: Way = None,
    from_km: FromKm = None,
    to_km: ToKm = None,
    speed: Speed = None,
    start: Start = None,
    end: End = None,
    until_further_notice: Annotated[
        bool, typer.Option("--until-further-notice", help="Drop the end.")
    ] = False,
    long_term: LongTerm = None,
    note: Note = None,
    correction: Correction = False,
    dataset: Dataset = None,
    data: Data = None,
    as_json: Json = False,
) -> None:
    """Change or extend one. What held before stays on record."""
    where = _given(track=track, direction=direction, from_km=from_km, to_km=to_km)
    what = _given(speed_kmh=speed, long_term=long_term, note=note, correction=correction)
    when = ({"end": None} if until_further_notice else {}) | _given(effective=effective, start=start, end=end)
    _amend(data, as_json, restriction_id, dataset, where | what | when)


@app.command("end")
def end_restriction(
    restriction_id: Id,
    at: Annotated[str, typer.Option(metavar="TIME", help="The first minute without it.")] = "now",
    correction: Correction = False,
    dataset: Dataset = None,
    data: Data = None,
    as_json: Json = False,
) -> None:
    """End one that has begun."""
    _amend(data, as_json, restriction_id, dataset, {"end": at, "correction": correction})


@app.command()
def cancel(
    restriction_id: Id,
    correction: Correction = False,
    dataset: Dataset = None,
    data: Data = None,
    as_json: Json = False,
) -> None:
    """Take back one that has not begun or, as a correction, one that never held."""
    submit(
        data,
        "restriction.cancel",
        restriction_id,
        as_json,
        lambda s: Restrictions(s.ingest).cancel(restriction_id, dataset, operator(), correction=correction),
    )


add_following_commands(app, "restriction")


def _try_closure(fields: dict[str, Any], data: Path | None, as_json: bool) -> None:
    from rinf_cli.printing.timetables import print_trains_hit
    from rinf_route.timetable.trains_hit import hit_by_closure
    from rinf_route.timetable.views import TriedClosure

    closure = convert(fields, TriedClosure, "The restriction")
    with without_collector(), session(data, "impact.closure", closure.element) as system:
        hit = hit_by_closure(system.route, closure, operator())
    if as_json:
        print_json(hit)
    else:
        print_trains_hit(hit)
        say("Nothing was stored.")


def _given(**fields: object) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if value is not None}


def _amend(
    data: Path | None, as_json: bool, restriction_id: str, dataset: str | None, fields: dict[str, Any]
) -> None:
    amendment = convert(fields, Amendment, "The change")
    submit(
        data,
        "restriction.change",
        restriction_id,
        as_json,
        lambda s: Restrictions(s.ingest).change(restriction_id, dataset, amendment, operator()),
    )


def _rows(views: list[RestrictionView]) -> list[tuple[object, ...]]:
    """One row for a restriction over several sections, if all its parts are listed and say the same."""
    alike: dict[object, list[RestrictionView]] = {}
    for number, v in enumerate(views):
        whole = v.entry and (v.dataset, v.entry, v.start, v.end, v.what, v.track, v.note)
        alike.setdefault(whole or number, []).append(v)
    rows = []
    for parts in alike.values():
        entry = parts[0].entry
        if entry and sorted(part.element for part in parts) == sorted(entry.elements):
            first = next(part for part in parts if part.element == entry.elements[0])
            posts = km_words(entry.from_km, entry.to_km)
            extent = ", ".join(filter(None, (f"{len(parts)} sections from {first.where}", posts)))
            rows.append((entry.id, first.what, f"{entry.title}\n{extent}", *_row(first)[3:]))
        else:
            rows += map(_row, parts)
    return rows


def _row(view: RestrictionView) -> tuple[object, ...]:
    others = [other for other in view.merged.ids if other != view.id] if view.merged else []
    what = view.what + (f", merged with {', '.join(others)}" if others else "")
    where = f"{view.title}\n" + ", ".join(filter(None, (view.where, km_words(view.from_km, view.to_km))))
    start, end = (at.isoformat(" ", "minutes") if at else "open" for at in (view.start, view.end))
    return view.id, what, where, start, end, view.state.replace("_", " "), view.note
