"""Fonts and paragraphs. Text is always shown as it is, and never read as markup."""

import re
from pathlib import Path
from xml.sax.saxutils import escape

from reportlab.lib.colors import Color, HexColor
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.platypus import Paragraph

# DejaVu has the Latin, Greek and Cyrillic letters of every member state; PDF's standard fonts do not.
FONT, BOLD = "DejaVuSansCondensed", "DejaVuSansCondensed-Bold"
for _name in (FONT, BOLD):
    pdfmetrics.registerFont(TTFont(_name, str(Path(__file__).parent / "fonts" / f"{_name}.ttf")))
pdfmetrics.registerFontFamily(FONT, normal=FONT, bold=BOLD)

INK, GREY, RULE, SHADE, BLUE = map(HexColor, ("#1a1f26", "#566070", "#c5ccd6", "#eef1f5", "#173f73"))
VERDICT_COLOURS: dict[str | None, Color] = {
    "compatible": HexColor("#1b7340"),
    "conditional": HexColor("#a86400"),
    "unknown": HexColor("#5b4b9e"),
    "incompatible": HexColor("#b3261e"),
    "not_applicable": GREY,
    None: BLUE,
}

BODY = ParagraphStyle("body", fontName=FONT, fontSize=9.5, leading=13, textColor=INK, spaceAfter=5)
NOTE = ParagraphStyle("note", BODY, fontSize=8, leading=10.5, textColor=GREY)
CELL = ParagraphStyle("cell", BODY, fontSize=8, leading=10, spaceAfter=0)
TITLE = ParagraphStyle("title", BODY, fontName=BOLD, fontSize=19, leading=23, textColor=BLUE, spaceAfter=3)
SUBTITLE = ParagraphStyle("subtitle", BODY, fontSize=13, leading=17)
HEADING = ParagraphStyle("heading", TITLE, fontSize=12, leading=15, spaceBefore=12, spaceAfter=4)

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def printable(value: object) -> str:
    return "" if value is None else _CONTROL.sub(" ", str(value))


def text(
    value: object, style: ParagraphStyle = BODY, *, bold: bool = False, colour: Color | None = None
) -> Paragraph:
    """A line feed starts a new line."""
    markup = escape(printable(value)).replace("\n", "<br/>")
    if colour:
        markup = f'<font color="{colour.hexval()}">{markup}</font>'
    return Paragraph(f"<b>{markup}</b>" if bold else markup, style)


def fitted(value: object, width: float, size: float, font: str = FONT) -> str:
    """One line, cut to a width in points."""
    line = whole = " ".join(printable(value).split())
    line = line[:400]
    while line and pdfmetrics.stringWidth(line if line == whole else f"{line}…", font, size) > width:
        line = line[:-1]
    return line if line == whole else f"{line}…"
