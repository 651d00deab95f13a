"""Differences, findings and receipts."""

from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import date

import streamlit as st
from markupsafe import Markup, escape

from rinf_domain.languages import formats
from rinf_domain.languages.messages import marked, tr, tr_in, tr_n
from rinf_domain.languages.sentences import translated
from rinf_domain.register.elements import NETWORK_KINDS, id_of, kind_of
from rinf_ui import links, words
from rinf_ui.client import WAIT_S, Json, ProblemError, segment
from rinf_ui.map import canvas, colours
from rinf_ui.map.feeds import View
from rinf_ui.map.network import bounds_of, network
from rinf_ui.markup import bullets, done, folded, lines, link, muted, table, tag, write
from rinf_ui.parts import catalogue
from rinf_ui.parts.time import Moment
from rinf_ui.visitor import api

_MOST_ELEMENTS, _MOST_DIFFERENCES, _MOST_FINDINGS = 100, 30, 200
_EFFECTS = {"added": marked("added"), "changed": marked("changed"), "removed": marked("removed")}


def element_link(key: str, text: object = None, **query: object) -> Markup:
    """Plain text for what is neither a point nor a section."""
    name = text or id_of(key) or key
    return (
        link(name, links.address("", element=key, **query)) if kind_of(key) in NETWORK_KINDS else escape(name)
    )


def revision_link(number: int) -> Markup:
    """To what the revision changed, on whichever days."""
    return link(number, links.address("compare", from_as_of=str(number - 1), as_of=number, declared=True))


def differences(found: Sequence[Json], on: date | None = None) -> Markup:
    """`on` is the day compared, where the other days were not looked at."""

    def values(difference: Json, side: str) -> object:
        texts = (catalogue.value_text(difference.get("number"), value) for value in difference.get(side, ()))
        return "; ".join(texts) or muted(tr_in("value", "none"))

    rows = [
        (
            lines(
                [
                    translated(each.get("name") or "") or words.label(each["effect"]),
                    muted(translated(each.get("part", ""))),
                ]
            ),
            *((values(each, side) if each.get("name") else "") for side in ("before", "after")),
            tr("on {day}", day=formats.day(on)) if on and not each.get("valid_from") else words.days(each),
        )
        for each in found[:_MOST_DIFFERENCES]
    ]
    return table((tr("What"), tr("Before"), tr("After"), tr("Days")), rows) + _and_more(
        len(found) - len(rows)
    )


def findings(found: Sequence[Json]) -> Markup:
    def where(finding: Json) -> object:
        places = [
            element_link(o["element"])
            + (muted(" ", tr_in("file", "line {number}", number=o["line"])) if o.get("line") else "")
            + (muted(" ", translated(o["detail"])) if o.get("detail") else "")
            for o in finding.get("occurrences", ())[:10]
        ]
        message = translated(finding["message"])
        return folded(message, bullets(places)) if places else message

    order = ("error", "warning", "info")
    shown = sorted(found, key=lambda finding: order.index(finding["severity"]))[:_MOST_FINDINGS]
    rows = [(words.status(each["severity"]), where(each), each.get("count", 1)) for each in shown]
    return tag(
        "div",
        table((tr("Severity"), tr("Finding"), tr("Times")), rows),
        _and_more(len(found) - len(rows)),
        css="light",
    )


def without_overlays(comparison: Json) -> tuple[Json, str]:
    """The points and sections, and a sentence about the restrictions, lineside items and documents."""
    others = Counter(
        (effect, e["kind"]) for effect, e in _elements(comparison) if e["kind"] not in NETWORK_KINDS
    )
    kept: Json = {
        effect: [e for e in comparison.get(effect, ()) if e["kind"] in NETWORK_KINDS]
        for effect in colours.EFFECTS
    }
    kept["counts"] = {
        effect: count - len(comparison.get(effect, ())) + len(kept[effect])
        for effect, count in comparison["counts"].items()
    }
    counts = ", ".join(f"{_counted(kind, n)} {tr(_EFFECTS[effect])}" for (effect, kind), n in others.items())
    return kept, tr("Over the permanent data: {changes}.", changes=counts) if others else ""


def _counted(kind: str, count: int) -> str:
    counted = {
        "restriction": tr_n("{n} restriction", "{n} restrictions", count),
        "lineside": tr_n("{n} lineside item", "{n} lineside items", count),
        "document": tr_n("{n} document", "{n} documents", count),
        "shape": tr_n("{n} shape", "{n} shapes", count),
        "statement": tr_n("{n} statement", "{n} statements", count),
        "layout": tr_n("{n} layout", "{n} layouts", count),
    }
    return counted.get(kind) or f"{formats.number(count)} × {words.label(kind)}"


def comparison_map(name: str, comparison: Json, moment: Moment, height_px: int = 480) -> None:
    changed = list(_elements(comparison))
    shapes = [
        canvas.Shape(e.get("coordinates", ()), colours.EFFECTS[effect], _tooltip(effect, e), e["key"])
        for effect, e in changed
    ]
    bounds = bounds_of((place for shape in shapes for place in shape.places), trimmed=True)
    camera = canvas.Camera(bounds or network(*moment).bounds, 900, height_px)
    keys = [
        colours.Key(words.label(e), s, formats.number(comparison["counts"][e]))
        for e, s in colours.EFFECTS.items()
    ]
    total = sum(comparison["counts"].values())
    with st.container(key=f"stage-{name}"):
        canvas.draw(name, View(*moment), camera, shapes, on_click=lambda row: links.put(only=row["k"]))
        canvas.legend(
            tr("Differences"),
            keys,
            tr(
                "{count} of {total} are drawn.",
                count=formats.number(len(changed)),
                total=formats.number(total),
            )
            if len(changed) < total
            else "",
        )


def comparison_list(comparison: Json, on: date | None = None) -> None:
    changed = list(_elements(comparison))
    if clicked := [each for each in changed if each[1]["key"] == links.read("only")]:
        st.button(tr("List all differences"), on_click=links.put, kwargs={"only": None})
    shown = (clicked or changed)[:_MOST_ELEMENTS]
    blocks = (
        folded(
            words.status(effect)
            + " "
            + words.element_name(element["name"])
            + muted(f" {element['dataset']}"),
            differences(element["differences"], on),
            element_link(element["key"], tr("Open on the map")),
            opened=len(shown) <= 3,
        )
        for effect, element in shown
    )
    write(*blocks, None if clicked else _and_more(sum(comparison["counts"].values()) - len(shown)))


def settle(receipt: Json, what: str) -> None:
    """Waits for the registry's decision, and runs the page again with the outcome."""
    if receipt["status"] == "pending":
        receipt = api().get(f"/v1/submissions/{segment(receipt['id'])}", wait=WAIT_S)
    if receipt["status"] == "rejected":
        raise ProblemError(
            f"{tr('Rejected, and nothing was changed.')} {translated(receipt.get('reason') or '')}"
        )
    if receipt["status"] == "pending":
        done(tr("{what} is received and waits for the registry. Submissions shows the outcome.", what=what))
    revision = receipt.get("revision")
    done(
        tr("{what} is published as revision {revision}.", what=what, revision=revision)
        if revision
        else tr("{what} changes nothing in the register.", what=what)
    )


def _elements(comparison: Json) -> Iterable[tuple[str, Json]]:
    return ((effect, element) for effect in colours.EFFECTS for element in comparison.get(effect, ()))


def _tooltip(effect: str, element: Json) -> str:
    names = list(
        dict.fromkeys(translated(each["name"]) for each in element["differences"] if each.get("name"))
    )
    heading = words.element_name(element["name"])
    return f"{heading}\n{words.label(effect)}{': ' if names else ''}{', '.join(names[:4])}"


def _and_more(count: int) -> Markup:
    return (
        tag("p", tr("And {count} more.", count=formats.number(count)), css="muted")
        if count > 0
        else Markup("")
    )
