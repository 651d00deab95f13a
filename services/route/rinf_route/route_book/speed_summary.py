"""The speeds on the first page of the printed book."""

from collections.abc import Iterator

from reportlab.lib.colors import Color
from reportlab.lib.styles import ParagraphStyle
from reportlab.platypus import Flowable, Table

from rinf_domain.languages.messages import tr
from rinf_route.pdf.pages import WIDTH
from rinf_route.pdf.text import CELL, INK, SHADE, text
from rinf_route.pdf.wording import figure_of
from rinf_route.route_book.diagram import RED
from rinf_route.route_book.models import RouteBook

_SPEED = ParagraphStyle("summary speed", CELL, fontSize=26, leading=30)


def speed_summary(book: RouteBook) -> list[Flowable]:
    shown = list(_speeds(book))
    if not shown:
        return []
    cells = [
        [text(speed, _SPEED, bold=True, colour=colour), text(words, CELL)] for speed, words, colour in shown
    ]
    style = [
        ("BACKGROUND", (0, 0), (-1, -1), SHADE),
        ("VALIGN", (0, 0), (-1, -1), "TOP"),
        ("BOTTOMPADDING", (0, 0), (-1, -1), 6),
    ]
    return [Table([cells], [WIDTH / len(cells)] * len(cells), style=style, spaceBefore=2, spaceAfter=4)]


def _speeds(book: RouteBook) -> Iterator[tuple[str, str, Color]]:
    """Where a speed is missing, the lowest that is known need not be the lowest."""
    entries = [entry for entry in book.entries if entry.kind == "speed" and entry.change != "removed"]
    ends_km = [*(entry.distance_km for entry in entries[1:]), book.length_km]
    gaps_km = [end - e.distance_km for e, end in zip(entries, ends_km, strict=False) if e.speed_kmh is None]
    slowed = [entry.speed_kmh for entry in entries if entry.slowed_by and entry.speed_kmh is not None]
    if known := [entry.speed_kmh for entry in entries if entry.speed_kmh is not None]:
        yield figure_of(max(known)), tr("km/h: the highest speed"), INK
        words = tr("km/h: the lowest speed that is known" if gaps_km else "km/h: the lowest speed")
        if min(known) not in slowed:
            yield figure_of(min(known)), words, INK
    if slowed:
        yield figure_of(min(slowed)), tr("km/h: the lowest in a temporary restriction"), RED
    if gaps_km:
        km = figure_of(max(sum(gaps_km), 0.1), ".1f")
        yield "?", tr("The register has no speed for {km} km", km=km), RED
