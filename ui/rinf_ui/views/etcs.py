"""The check of an ETCS level 2 design: as published, or with a draft."""

from collections import defaultdict

import streamlit as st

from rinf_domain.languages import formats
from rinf_domain.languages.current import language
from rinf_domain.languages.messages import marked, tr, tr_n
from rinf_domain.languages.sentences import translated
from rinf_ui import links, typed_numbers
from rinf_ui.client import Json, given
from rinf_ui.map import canvas
from rinf_ui.map.feeds import View
from rinf_ui.map.network import bounds_of, network
from rinf_ui.markup import Tone, alert, cards, empty, folded, lines, muted, pill, table, tag, with_code, write
from rinf_ui.parts import lists, time
from rinf_ui.parts.diagrams import design_diagram
from rinf_ui.visitor import api

_TONES: dict[str, Tone] = {"error": "bad", "warning": "warning", "unknown": "unknown", "pass": "good"}
_RESULTS = {
    "error": marked("Error"),
    "warning": marked("Warning"),
    "unknown": marked("Unknown"),
    "pass": marked("Passed"),
}
# The values that the published conditions leave open.
_SETTINGS = {
    "braking_distance_m": marked("Braking distance (m)"),
    "longest_train_m": marked("Longest train (m)"),
    "longest_passenger_train_m": marked("Longest passenger train (m)"),
    "stopping_margins_m": marked("Margins for stopping (m)"),
    "national_on_sight_kmh": marked("National speed in On Sight (km/h)"),
    "national_unfitted_kmh": marked("National speed in Unfitted (km/h)"),
    "pantograph_announcement_s": marked("Notice to lower the pantograph (s)"),
    "cz_v_stmls_kmh": marked("Exit speed to a national system (km/h)"),
    "cz_d_tafreqdisp_m": marked("Track ahead free prompt (m)"),
    "cz_v_lxf_kmh": marked("Speed at a failed crossing (km/h)"),
    "cz_d_lxf_m": marked("Limit before a failed crossing (m)"),
    "cz_d_tmlxf_m": marked("Text before a failed crossing (m)"),
    "cz_d_tmrtkm_m": marked("Text before a turn-back place (m)"),
    "cz_v_osplat_kmh": marked("On Sight beside a platform (km/h)"),
    "cz_v_osabsolr_kmh": marked("On Sight away from platforms (km/h)"),
}
_MOST_ROWS = 300


def show() -> None:
    moment = time.timed_heading(
        tr("ETCS design check"), tr("Checks an ETCS level 2 design against the manager's design rules.")
    )
    request = {**moment.query, **_draft_and_settings()}
    report = api().post("/v1/etcs/check", request | given({"line": links.read("line")}))
    if not report["diagrams"]:
        advice = tr("Upload a draft, or publish lineside data.")
        empty(translated(report["headline"]), " ".join([*map(translated, report["notes"]), advice]))
        return
    diagram = _chosen_diagram(report)
    findings = [one for one in report["items"] if one["diagram"] == diagram]
    faults = [one for one in findings if one["result"] in ("error", "warning")]
    own = request | {name: report["diagrams"][diagram][name] for name in ("line", "dataset")}
    _summary(report, findings)
    with st.container(horizontal=True):
        name = lists.file_name("pdf", "etcs-check", own["line"], moment.on)
        lists.download(
            tr("This line's report (PDF)"), name, "/v1/etcs/check/pdf", own, {"language": language()}
        )
        name = lists.file_name("xlsx", "balises", own["line"], moment.on)
        lists.download(tr("Its balise list (Excel)"), name, "/v1/etcs/balises", own)
    design_diagram.draw(report["diagrams"][diagram], faults)
    left, right = st.columns([3, 2], gap="medium")
    with left:
        tabs = {
            marked("Errors and warnings"): lambda: _table(faults, tr("No error and no warning")),
            marked("Missing data"): lambda: _missing(findings),
            marked("Radio block centre"): lambda: _table(
                [one for one in findings if one["prescribed"]], tr("No values")
            ),
            marked("Passed"): lambda: _table(
                [one for one in findings if one["result"] == "pass"], tr("Nothing passed")
            ),
            marked("Rules"): lambda: _rules(report["rules"]),
        }
        links.tabs("tab", tabs)
    with right:
        with st.container(key="stage-etcs"):
            _map(moment, findings, faults)
        # A legend on so small a map would cover findings.
        if faults:
            write(muted(tr("A red dot is an error, and a smaller orange one a warning.")))


def _summary(report: Json, findings: list[Json]) -> None:
    errors, warnings = (sum(one["result"] == name for one in findings) for name in ("error", "warning"))
    unknown = sum(one["result"] == "unknown" and not one["prescribed"] for one in findings)
    headline = tr(
        "This line has {errors} and {warnings}.",
        errors=tr_n("{n} error", "{n} errors", errors),
        warnings=tr_n("{n} warning", "{n} warnings", warnings),
    )
    lacking = tr_n(
        "{n} check could not be made, for lack of data.",
        "{n} checks could not be made, for lack of data.",
        unknown,
    )
    everywhere = translated(report["headline"])
    notes = map(translated, (*report["notes"], report["notice"]))
    alert(
        "warning" if errors or warnings else "unknown" if unknown else "info",
        tag("h3", headline),
        lacking if unknown else None,
    )
    write(muted(lines([everywhere if len(report["diagrams"]) > 1 else None, *notes])))


def _draft_and_settings() -> Json:
    with st.expander(tr("Check a draft, or give the values that the rules leave open")):
        files = st.file_uploader(
            tr("Lineside items or a balise list, as CSV, Excel, JSON or YAML. Nothing is published."),
            accept_multiple_files=True,
        )
        alone = st.checkbox(tr("Leave out the published items"), disabled=not files)
        profile = api().get("/v1/etcs/profile")
        with st.container(horizontal=True, vertical_alignment="bottom"):
            settings: Json = {
                name: typed_numbers.whole(tr(label), 0, 100_000, help=f"`{name}`", width=300)
                for name, label in _SETTINGS.items()
                if profile[name] is None
            }
            name, label = "unrestricted_load_class", tr("Line category that needs no limit")
            settings[name] = st.text_input(label, help=f"`{name}`", width=300).strip()
    draft = api().post("/v1/etcs/draft", lists.uploads(files))["items"] if files else []
    return {"draft": draft, "draft_only": bool(files and alone), "settings": given(settings)}


def _chosen_diagram(report: Json) -> int:
    """By default, the line with the most equipment."""
    labels = {
        f"{d['dataset']}/{d['line']}/{d['title']}": f"{d['line']}: {d['title']}" for d in report["diagrams"]
    }
    keys = [f"{d['dataset']}/{d['line']}/{d['title']}" for d in report["diagrams"]]
    sizes = [sum(mark["kind"] != "point" for mark in d["marks"]) for d in report["diagrams"]]
    usual = keys[sizes.index(max(sizes))]
    return keys.index(links.choice(tr("Line"), "stretch", labels, usual, width=520) or usual)


def _towards(place: str) -> str:
    return translated(place) if place[:1].islower() else place


def _where(finding: Json) -> str:
    km = None if finding["km"] is None else f"km {formats.number(finding['km'], 3)}"
    track = finding["track"] and tr("track {name}", name=finding["track"])
    towards = finding["towards"] and tr("towards {name}", name=_towards(finding["towards"]))
    return ", ".join(filter(None, (finding["place"], km, track, towards)))


def _rule(finding: Json) -> str:
    numbers = {name: finding[name] for name in ("rule", "clause")}
    return tr("Rule {rule}, clause {clause}: {title}", title=translated(finding["title"]), **numbers)


def _table(findings: list[Json], nothing: str) -> None:
    rows = [
        (
            pill(
                tr("Not planned") if one["prescribed"] and one["missing"] else tr(_RESULTS[one["result"]]),
                _TONES[one["result"]],
            ),
            lines([tag("b", translated(one["subject"])), muted(_where(one))]),
            lines([with_code(translated(one["message"])), muted(_rule(one))]),
        )
        for one in findings[:_MOST_ROWS]
    ]
    if not rows:
        empty(nothing, tr("See “Missing data” too. A check that could not be made has not passed."))
        return
    left_out = len(findings) - len(rows)
    more = muted(tr("And {count} more.", count=formats.number(left_out))) if left_out else None
    write(cards((tr("Result"), tr("Item"), tr("Finding")), rows), more)


def _missing(findings: list[Json]) -> None:
    groups: defaultdict[str, list[Json]] = defaultdict(list)
    for one in findings:
        if one["missing"] and not one["prescribed"]:
            groups[translated(one["missing"]).replace("`", "")].append(one)
    if not groups:
        empty(tr("No check lacks data"))
    write(
        *(
            folded(
                tr_n("{n} check lacks: {what}", "{n} checks lack: {what}", len(own), what=missing),
                table(
                    (tr("Rule"), tr("Item"), tr("Where")),
                    ((one["rule"], translated(one["subject"]), _where(one)) for one in own[:_MOST_ROWS]),
                ),
            )
            for missing, own in sorted(groups.items(), key=lambda group: -len(group[1]))
        )
    )


def _rules(rules: list[Json]) -> None:
    rows = (
        (
            r["rule"],
            lines(
                [
                    translated(r["title"]),
                    muted(r["clause"]),
                    r["left_out"] and muted(tr("Not checked: {what}", what=translated(r["left_out"]))),
                ]
            ),
            *(r["counts"].get(result) for result in _TONES),
        )
        for r in rules
    )
    results = (tr("Errors"), tr("Warnings"), tr("Unknown"), tr("Passed"))
    write(table((tr("Rule"), tr("What it checks, on all lines"), *results), rows))


def _map(moment: time.Moment, findings: list[Json], faults: list[Json]) -> None:
    styles = design_diagram.STYLES
    shapes = [
        canvas.Shape(
            [one["position"]],
            styles[one["result"]],
            f"{translated(one['subject'])}\n{translated(one['message'])}",
            one["element"],
        )
        for one in reversed(faults)
        if one["position"]
    ]
    bounds = bounds_of(one["position"] for one in findings if one["position"]) or network(*moment).bounds
    canvas.draw("etcs", View(*moment), canvas.Camera(bounds, 480, 460, closest_zoom=12), shapes)
