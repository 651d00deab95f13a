"""What a route check found, in words."""

from collections.abc import Sequence

from markupsafe import Markup

from rinf_ui import words
from rinf_ui.client import Json
from rinf_ui.markup import EMPTY, alert, bullets, facts, folded, lines, muted, table, tag, write
from rinf_ui.parts import overlays
from rinf_ui.parts.changes import element_link

_MEANINGS = {
    "compatible": "Every check that applies is passed.",
    "conditional": "The vehicle may run if the conditions below are observed.",
    "unknown": "Data is missing, so compatibility is not shown. The causes below say whose.",
    "incompatible": "The vehicle cannot run here. The causes are below.",
    None: "Choose a vehicle to check it against this route.",
}


def banner(answer: Json, route: Json) -> None:
    """`route` is the one shown: the answer's own, an alternative, or the nearest that is blocked."""
    verdict = route["verdict"] if answer["found"] else answer["verdict"]
    label, tone = words.VERDICTS[verdict]
    if not answer["found"]:
        label, tone = f"{label}: no usable route" if verdict else "No route", "bad"
    elif verdict is None:
        label, tone = "Route found", "info"
    ends = f" · {title(route)} · {words.km(route['length_km'])}" if route.get("points") else ""
    advice = _MEANINGS.get(verdict, "") if answer["found"] else ""
    alert(tone, tag("h3", label, muted(ends)), answer.get("notice") or advice)


def title(route: Json) -> str:
    first, last = route["points"][0], route["points"][-1]
    return f"{first['name'] or first['id']} to {last['name'] or last['id']}"


def summary(route: Json) -> None:
    found = route["summary"]
    lowest = found["lowest_speed_kmh"]
    write(
        facts(
            ("Sections", len(route["sections"])),
            ("Managers", ", ".join(found["km_by_manager"]) or None),
            ("Lowest speed", f"{lowest:g} km/h" if lowest else None),
            ("Lowest load category", ", ".join(found["lowest_load"]) or None),
            ("Tunnels", len(found["tunnels"])),
            ("Restrictions", len(route.get("restrictions", ()))),
            ("Checked against", f"revision {route['revision']}, for {route['on']}"),
        )
    )


def causes(route: Json) -> None:
    report = route.get("report") or {}
    found = [cause for part in ("blocking", "conditions", "unknown") for cause in report.get(part, ())]
    if found:
        columns = ("Verdict", "Check", "Vehicle", "Infrastructure", "Where")
        write(table(columns, map(_cause, found)))
    for part, heading in (
        ("restrictions", "Temporary restrictions"),
        ("avoided_closures", "Closures avoided"),
    ):
        if rows := [(_place(r, route), overlays.what(r), overlays.when(r)) for r in route.get(part, ())]:
            write(tag("h4", heading), table(("Where", "What", "When (local time)"), rows))
    calls = [
        (
            point["name"] or point["id"],
            words.label(c["activity"]),
            words.verdict(c["verdict"]),
            ", ".join(c["parts"]),
        )
        for point in route["points"]
        for c in point.get("checks", ())
        if c["activity"] != "pass"
    ]
    if calls:
        write(tag("h4", "Stops and stabling"), table(("Point", "For", "Verdict", "Holds only for"), calls))
    if warnings := route.get("warnings"):
        write(tag("h4", "Take note"), bullets(warning["text"] for warning in warnings))
    if passed := report.get("passed"):
        write(folded(f"{words.counted(len(passed), 'check')} passed", bullets(passed)))


def sections(route: Json) -> None:
    rows = [
        (
            float(point["distance_km"]),
            element_link(section["key"], f"{section['from_name']} – {section['to_name']}"),
            section["line"],
            section["track"] or "",
            round(speed) if (speed := section["permitted_speed_kmh"]) else None,
            *(
                ", ".join(section["properties"].get(name, ()))
                for name in ("supply", "load_categories", "etcs_levels", "class_b_systems")
            ),
            words.verdict(section["verdict"]) if route["vehicle"] is not None else "",
        )
        for section, point in zip(route["sections"], route["points"], strict=False)
    ]
    write(
        table(
            ("km", "Section", "Line", "Track", "km/h", "Supply", "Load", "ETCS", "Class B", "Verdict"), rows
        )
    )


def _cause(cause: Json) -> Sequence[object]:
    stretches = [
        EMPTY.join([f"{s['from_name']} – {s['to_name']}", muted(f" · {s['note']}" if s["note"] else "")])
        for s in cause["stretches"]
    ]
    conditions = [s["note"] for s in cause["stretches"] if s["note"] and cause["verdict"] == "conditional"]
    whose = {
        "vehicle": "the vehicle's data",
        "manager": f"the data of manager {', '.join(cause['managers'])}",
    }
    missing = " and ".join(whose[side] for side in cause["missing"])
    extent = f"{words.km(cause['length_km'])} in {len(cause['stretches'])} places"
    return (
        words.verdict(cause["verdict"]),
        lines(
            [
                tag("b", cause["title"]),
                muted(", ".join(cause["parameters"])),
                cause["reason"] or (missing and f"Missing from {missing}"),
            ]
        ),
        _some(cause["vehicle_values"]),
        _some(cause["track_values"]),
        lines(stretches)
        if len(stretches) <= 3
        else tag(
            "div",
            folded(extent, bullets(stretches)),
            muted(_some(list(dict.fromkeys(conditions)))),
            css="light",
        ),
    )


def _some(values: Sequence[str]) -> Markup:
    return lines([*values[:4], muted(f"and {len(values) - 4} more") if len(values) > 4 else None])


def _place(restriction: Json, route: Json) -> str:
    names = {point["id"]: point["name"] for point in route["points"]}
    section = restriction.get("section")
    ends = (section["start"], section["end"]) if section else (restriction["point"],)
    return " – ".join(names.get(end) or end for end in ends)
