"""A point's tracks, platforms and sidings, one row each."""

from collections.abc import Mapping, Sequence

from markupsafe import Markup

from rinf_domain.languages.messages import marked, tr
from rinf_ui.client import Json
from rinf_ui.markup import EMPTY, muted, table, tag
from rinf_ui.parts import catalogue

# The columns, by the parameter's id in RINF XML.
_TRACK = {"ITP_NomGauge": marked("Track gauge"), "ILL_Gauging": marked("Loading gauge")}
_PLATFORM = {"IPL_Length": marked("Platform length"), "IPL_Height": marked("Platform height")}
_SIDING = {"IPP_Length": marked("Usable length"), "ILL_Gradient": marked("Gradient")}


def tables(point: Json) -> Markup:
    """A track has a row for each of its platforms. Empty for a point with no track and no siding."""
    tracks = [
        (track["id"], platform.get("id", ""), *_cells(platform, _PLATFORM), *_cells(track, _TRACK))
        for track in _parts(point, "point_track")
        for platform in _parts(track, "platform") or [{}]
    ]
    sidings = [(siding["id"], *_cells(siding, _SIDING)) for siding in _parts(point, "siding")]
    columns = (tr("Track"), tr("Platform"), *map(tr, (*_PLATFORM.values(), *_TRACK.values())))
    return _table(tr("Tracks and platforms"), columns, tracks) + _table(
        tr("Sidings"), (tr("Siding"), *map(tr, _SIDING.values())), sidings
    )


def _parts(content: Json, place: str) -> list[Json]:
    return [part for part in content["parts"] if part["place"] == place]


def _cells(part: Json, columns: Mapping[str, str]) -> list[object]:
    def cell(xml_id: str) -> object:
        found = [(p["number"], v) for p in part["parameters"] if p.get("id") == xml_id for v in p["values"]]
        text = ", ".join(catalogue.value_text(number, value) for number, value in found)
        given = any(value["applicable"] not in ("N", "NYA") for _, value in found)
        return text if given else muted(text or tr("not given"))

    return [cell(xml_id) if part else "" for xml_id in columns]


def _table(heading: str, columns: Sequence[str], rows: Sequence[Sequence[object]]) -> Markup:
    """To save room, a value that every row has is given once, and an empty column not at all."""
    if not rows:
        return EMPTY
    alike = [
        at
        for at in range(1, len(columns))
        if len({row[at] for row in rows}) == 1 and (len(rows) > 1 or not rows[0][at])
    ]
    shared = Markup(" · ").join(
        tag("span", muted(columns[at], ": "), rows[0][at]) for at in alike if rows[0][at]
    )
    used = [at for at in range(len(columns)) if at not in alike]
    kept = ([row[at] for at in used] for row in rows)
    return tag("h4", heading) + tag("p", shared) + table([columns[at] for at in used], kept, sortable=True)
