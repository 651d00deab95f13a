"""What a route check found, in words."""

from collections.abc import Collection, Sequence

from markupsafe import Markup

from rinf_domain.languages import formats
from rinf_domain.languages.messages import marked, tr, tr_in, tr_n
from rinf_domain.languages.sentences import translated
from rinf_ui import words
from rinf_ui.client import Json
from rinf_ui.markup import EMPTY, alert, bullets, facts, folded, lines, muted, table, tag, write
from rinf_ui.parts import overlays
from rinf_ui.parts.changes import element_link

_MOST_VALUES = 4
_CAUSES_IN_BANNER = 3
_GROUPS = {
    "blocking": (marked("What blocks"), marked("Why")),
    "conditions": (marked("Conditions"), marked("What to observe")),
    "to_confirm": (marked("To confirm"), marked("Until it is confirmed")),
    "unknown": (marked("Unknown"), marked("Why")),
}


def banner(answer: Json, route: Json) -> None:
    """`route` is the one shown: the answer's own, an alternative, or a blocked one."""
    if not answer["found"]:
        _no_route(answer, route)
        return
    label, tone = words.VERDICTS[route["verdict"]] if route["verdict"] else (marked("Route found"), "info")
    ends = muted(f" · {title(route)} · {words.km(route['length_km'])}")
    barred = route["report"]["blocking"] or (route.get("usual") or route)["report"]["blocking"]
    causes = _in_short(barred)
    if not route["report"]["blocking"]:
        causes = [muted(tr("On the usual route:"), " ") + cause for cause in causes]
    alert(tone, tag("h3", tr(label), ends), lines([translated(route["headline"], _names(route)), *causes]))


def _no_route(answer: Json, route: Json) -> None:
    label = (
        tr("{verdict}: no usable route", verdict=words.verdict_text(answer["verdict"]))
        if answer["verdict"]
        else tr("No route")
    )
    if not route.get("points"):
        alert("bad", tag("h3", label), translated(answer["notice"]))
        return
    usual = route == answer.get("usual")
    drawn = tr(
        "The map and the tables show the usual route, found without the vehicle: {length}. "
        "The train cannot take it."
        if usual
        else "The map and the tables show the route with least in its way: {length}. "
        "The train cannot take it.",
        length=words.km(route["length_km"]),
    )
    causes = _in_short(route["report"]["blocking"] or route["report"]["unknown"])
    alert(
        "bad",
        tag("h3", label, muted(f" · {title(route)}")),
        lines([translated(answer["headline"], _names(route)), *causes, muted(drawn)]),
    )


def _names(route: Json) -> list[str | None]:
    return [one["name"] for one in (*route["points"], *route.get("managers", ()))]


def _in_short(causes: Sequence[Json]) -> list[Markup]:
    def values(cause: Json) -> str:
        line = " | ".join(map(translated, cause["track_values"][:2]))
        if cause["rule"] in ("temporary_restriction", "track_layout"):
            return line
        vehicle = " | ".join(map(translated, cause["vehicle_values"][:2]))
        return tr("vehicle {vehicle}; line {line}", vehicle=vehicle, line=line)

    return [
        tag(
            "span",
            tag("b", translated(c["title"])),
            f": {values(c)}",
            muted(f" · {_extent(c)}") if c["stretches"] else None,
        )
        for c in causes[:_CAUSES_IN_BANNER]
    ]


def title(route: Json) -> str:
    first, last = route["points"][0], route["points"][-1]
    return tr(
        "{origin} to {destination}",
        origin=first["name"] or first["id"],
        destination=last["name"] or last["id"],
    )


def summary(route: Json) -> None:
    found = route["summary"]
    lowest = found["lowest_speed_kmh"]
    write(
        facts(
            (tr("Sections"), len(route["sections"])),
            (tr("Managers"), ", ".join(_name(route, code) for code in found["km_by_manager"]) or None),
            (tr("Lowest speed"), f"{lowest:g} km/h" if lowest else None),
            (tr("Lowest load category"), ", ".join(found["lowest_load"]) or None),
            (tr("Tunnels"), len(found["tunnels"])),
            (tr("Restrictions"), len(route.get("restrictions", ()))),
            (
                tr("Checked against"),
                tr("revision {number}, for {day}", number=route["revision"], day=formats.day(route["on"])),
            ),
        )
    )


def causes(route: Json) -> None:
    """What blocks, the conditions, what to confirm and what is unknown, and whom to ask."""
    report = route.get("report") or {}
    if route["found"] and (usual := route.get("usual")):
        heading = tr("Why not the usual route of {length}", length=words.km(usual["length_km"]))
        _group(heading, tr("Why"), usual["report"]["blocking"] or usual["report"]["unknown"], usual)
    for part, (heading, column) in _GROUPS.items():
        _group(tr(heading), tr(column), report.get(part, ()), route)
    owing = {code for part in _GROUPS for cause in report.get(part, ()) for code in cause["managers"]}
    if owing:
        _managers(tr("Who can settle it"), route, owing)


def _managers(heading: str, route: Json, codes: Collection[str]) -> None:
    rows = [
        (
            _name(route, one["code"]),
            one["code"],
            one["contact"] or muted(tr("The register holds no contact.")),
        )
        for one in route.get("managers", ())
        if one["code"] in codes
    ]
    if rows:
        write(tag("h4", heading), table((tr("Manager"), tr("Code"), tr("Contact")), rows))


def particulars(route: Json) -> None:
    """Restrictions, stops, warnings, sources, and what was and was not checked."""
    report = route.get("report") or {}
    for part, heading in (
        ("restrictions", marked("Temporary restrictions")),
        ("avoided_closures", marked("Closures avoided")),
    ):
        if rows := [(_place(r, route), overlays.what(r), overlays.when(r)) for r in route.get(part, ())]:
            write(tag("h4", tr(heading)), table((tr("Where"), tr("What"), tr("When (local time)")), rows))
    calls = [
        (
            point["name"] or point["id"],
            words.label(c["activity"]),
            words.verdict(c["verdict"]),
            ", ".join(map(translated, c["parts"])),
        )
        for point in route["points"]
        for c in point.get("checks", ())
        if c["activity"] != "pass"
    ]
    if calls:
        write(
            tag("h4", tr("Stops and stabling")),
            table((tr("Point"), tr_in("purpose", "For"), tr("Verdict"), tr("Holds only for")), calls),
        )
    notes = [*(warning["text"] for warning in route.get("warnings", ())), route.get("connections")]
    if any(notes):
        write(tag("h4", tr("Take note")), bullets(map(translated, filter(None, notes))))
    if sources := [
        (translated(one["source"]), ", ".join(map(translated, one["titles"])))
        for one in report.get("sources", ())
    ]:
        write(
            tag("h4", tr("Values that are not the track's own")), table((tr("Source"), tr("Checks")), sources)
        )
    _managers(tr("Managers along the route"), route, route["summary"]["km_by_manager"])
    if passed := report.get("passed"):
        write(
            folded(
                tr_n("{n} check passed", "{n} checks passed", len(passed)), bullets(map(translated, passed))
            )
        )
    if left := [
        f"{translated(one['title'])}. {translated(one['reason'])}" for one in report.get("not_checked", ())
    ]:
        write(folded(tr_n("{n} thing not checked", "{n} things not checked", len(left)), bullets(left)))


def sections(route: Json) -> None:
    rows = [
        (
            float(point["distance_km"]),
            element_link(section["key"], f"{section['from_name']} – {section['to_name']}"),
            words.verdict(section["verdict"]) if route["vehicle"] is not None else "",
            section["line"],
            section["track"] or "",
            round(speed) if (speed := section["permitted_speed_kmh"]) else None,
            *(
                ", ".join(map(translated, section["properties"].get(name, ())))
                for name in ("supply", "load_categories", "etcs_levels", "class_b_systems")
            ),
        )
        for section, point in zip(route["sections"], route["points"], strict=False)
    ]
    write(
        table(
            (
                "km",
                tr("Section"),
                tr("Verdict") if route["vehicle"] is not None else "",
                tr_in("railway", "Line"),
                tr("Track"),
                "km/h",
                tr("Supply"),
                tr("Load"),
                "ETCS",
                tr("Class B"),
            ),
            rows,
        )
    )


def _group(heading: str, column: str, causes: Sequence[Json], route: Json) -> None:
    if causes:
        columns = (tr_in("noun", "Check"), column, tr("Vehicle"), tr("Infrastructure"), tr("Where"))
        write(tag("h4", heading), table(columns, (_cause(cause, route) for cause in causes), stacked=True))


def _cause(cause: Json, route: Json) -> Sequence[object]:
    owners = [_name(route, code) for code in cause["managers"]]
    owners += [tr("you, in the vehicle's data")] * ("vehicle" in cause["missing"])
    speeds = sorted({stretch["speed_kmh"] for stretch in cause["stretches"] if stretch["speed_kmh"]})
    figures = "–".join(f"{kmh:g}" for kmh in sorted({*speeds[:1], *speeds[-1:]}))
    said = [
        _some(cause["conditions"]),
        translated(cause["reason"] or "")
        or (tr("A value is missing.") if cause["verdict"] == "unknown" else None),
        tr("The values do not fit.") if cause["verdict"] == "incompatible" and cause["parameters"] else None,
        figures and tag("b", f"{figures} km/h"),
        owners and muted(tr("To be settled by {names}", names=", ".join(owners))),
    ]
    return (
        lines([tag("b", translated(cause["title"])), muted(", ".join(cause["parameters"][:_MOST_VALUES]))]),
        lines(said),
        _some(cause["vehicle_values"]),
        lines(
            [
                _some(cause["track_values"]),
                *(muted(tr("Source: {source}", source=translated(source))) for source in cause["sources"]),
            ]
        ),
        _where(cause),
    )


def _where(cause: Json) -> Markup:
    stretches = cause["stretches"]
    if len(stretches) == 1:
        return lines(
            [_stretch(stretches[0]), muted(words.km(cause["length_km"])) if cause["length_km"] else None]
        )
    each = (
        EMPTY.join([_stretch(s), muted(f" · {translated(s['note'])}" if s["note"] else "")])
        for s in stretches
    )
    return tag("div", folded(_extent(cause), bullets(each)), css="light")


def _extent(cause: Json) -> str:
    count = len(cause["stretches"])
    if count == 1:
        return _stretch(cause["stretches"][0])
    if cause["length_km"]:
        return tr_n(
            "{length} in {n} place", "{length} in {n} places", count, length=words.km(cause["length_km"])
        )
    return tr_n("{n} place", "{n} places", count)


def _stretch(stretch: Json) -> str:
    first, last = stretch["from_name"] or stretch["from"], stretch["to_name"] or stretch["to"]
    return f"{first} – {last}" if stretch["sections"] else tr("at {point}", point=first)


def _some(values: Sequence[str]) -> Markup:
    more = len(values) - _MOST_VALUES
    return lines(
        [
            *map(translated, values[:_MOST_VALUES]),
            muted(tr("and {count} more", count=more)) if more > 0 else None,
        ]
    )


def _name(route: Json, code: str) -> str:
    return next((one["name"] for one in route.get("managers", ()) if one["code"] == code), None) or code


def _place(restriction: Json, route: Json) -> str:
    names = {point["id"]: point["name"] for point in route["points"]}
    section = restriction.get("section")
    ends = (section["start"], section["end"]) if section else (restriction["point"],)
    return " – ".join(names.get(end) or end for end in ends)
