"""The page frame, headings, tables and QR codes."""

import io
import threading
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import zip_longest
from typing import Any

from reportlab.graphics.barcode.qr import QrCodeWidget
from reportlab.graphics.shapes import Drawing
from reportlab.lib.colors import white
from reportlab.lib.enums import TA_RIGHT
from reportlab.lib.pagesizes import A4, landscape
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.units import mm
from reportlab.pdfbase.pdfmetrics import stringWidth
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import (
    BaseDocTemplate,
    CondPageBreak,
    Flowable,
    Frame,
    LongTable,
    PageTemplate,
    Paragraph,
    Spacer,
    Table,
)

from rinf_domain.languages.current import ENGLISH, language
from rinf_domain.languages.messages import tr
from rinf_route.pdf.text import (
    BOLD,
    CELL,
    FONT,
    GREY,
    HEADING,
    INK,
    RULE,
    SHADE,
    VERDICT_COLOURS,
    fitted,
    printable,
    text,
)
from rinf_route.pdf.wording import TRANSLATION_NOTICE

MARGIN = 18 * mm
WIDTH = A4[0] - 2 * MARGIN
LANDSCAPE_WIDTH = A4[1] - 2 * MARGIN
_PADDING = 4
# In place of a cell, which the one to its left then covers.
COVERED = Spacer(0, 0)
# Laying out one long table takes time that grows with the square of its length.
_ROWS_A_TABLE = 400
# The lines of a cell beyond these go on in further rows, so that a page can break between them.
_LINES_A_ROW = 12
# A paragraph with more may be too tall for a page, so it is measured.
_LONG_MARKUP = 600
_RIGHT_CELL = ParagraphStyle("right cell", CELL, alignment=TA_RIGHT)
# reportlab keeps the subsets of a font in the font's own object.
_RENDERING = threading.Lock()


def render(
    story: Sequence[Flowable],
    *,
    title: str,
    footer: str,
    author: str = "",
    wide: bool = False,
    warning: str | None = None,
) -> bytes:
    """A4 pages, numbered "n of m", each headed by the `warning`. The same story gives the same bytes."""
    size = landscape(A4) if wide else A4

    class Numbered(Canvas):
        def showPage(self) -> None:
            self.doForm(f"footer{self.getPageNumber()}")
            super().showPage()

        def save(self) -> None:
            pages = self.getPageNumber() - 1
            for page in range(1, pages + 1):
                self.beginForm(f"footer{page}")
                _draw_footer(self, size[0], footer, tr("Page {page} of {pages}", page=page, pages=pages))
                if warning:
                    _draw_warning(self, size, warning)
                self.endForm()
            super().save()

    output = io.BytesIO()
    frame = Frame(MARGIN, MARGIN, size[0] - 2 * MARGIN, size[1] - 2 * MARGIN, 0, 0, 0, 0)
    document = BaseDocTemplate(
        output,
        pagesize=size,
        pageTemplates=[PageTemplate(frames=[frame], pagesize=size)],
        title=printable(title),
        author=printable(author),
        subject="",
        creator="rinf",
        lang="en-GB" if language() == ENGLISH else language(),
        initialFontName=FONT,
        invariant=True,
    )
    with _RENDERING:
        document.build(list(story), canvasmaker=Numbered)
    return output.getvalue()


def _draw_warning(canvas: Canvas, size: tuple[float, float], warning: str) -> None:
    """In the top margin, with a border that also shows in black and white."""
    width, low = size[0] - 2 * MARGIN, size[1] - MARGIN + 2.5 * mm
    red = VERDICT_COLOURS["incompatible"]
    canvas.setStrokeColor(red)
    canvas.setLineWidth(1.2)
    canvas.rect(MARGIN, low, width, 7 * mm)
    height = max(min(11, 11 * (width - 8) / stringWidth(warning, BOLD, 11)), 7)
    canvas.setFont(BOLD, height)
    canvas.setFillColor(red)
    canvas.drawCentredString(size[0] / 2, low + 2.2 * mm, fitted(warning, width, height, BOLD))


def _draw_footer(canvas: Canvas, page_width: float, left: str, right: str) -> None:
    notices = () if language() == ENGLISH else (tr(TRANSLATION_NOTICE), TRANSLATION_NOTICE)
    y = 13.2 * mm if notices else 10.5 * mm
    canvas.setStrokeColor(RULE)
    canvas.setLineWidth(0.5)
    canvas.line(MARGIN, y + 3.3 * mm, page_width - MARGIN, y + 3.3 * mm)
    canvas.setFont(FONT, 7)
    canvas.setFillColor(GREY)
    canvas.drawString(MARGIN, y, fitted(left, page_width - 2 * MARGIN - 22 * mm, 7))
    canvas.drawRightString(page_width - MARGIN, y, right)
    for line, notice in enumerate(notices, 1):
        canvas.drawString(MARGIN, y - line * 3.1 * mm, notice)


def heading(title: str) -> list[Flowable]:
    """Never the last thing on its page."""
    return [CondPageBreak(38 * mm), text(title, HEADING)]


def table(
    columns: Sequence[str],
    rows: Iterable[Sequence[object]],
    shares: Sequence[float],
    width: float = WIDTH,
    *,
    right: Collection[int] = (),
    middle: bool = False,
) -> list[Flowable]:
    """The head repeats on every page. A cell is any value, or a flowable. `shares` divide the width.

    The columns at the places `right` hold figures. With `middle`, cells are centred in the height of a row.
    """
    head = [text(name, _RIGHT_CELL if at in right else CELL, bold=True) for at, name in enumerate(columns)]
    pieces = [(piece, place > 0) for row in rows for place, piece in enumerate(_short_rows(row))]
    widths = _widths([head, *(piece for piece, _ in pieces)], shares, width)
    style = [*_cell_style(), ("BACKGROUND", (0, 0), (-1, 0), SHADE)]
    style += [("ALIGN", (at, 0), (at, -1), "RIGHT") for at in right]
    style += [("VALIGN", (0, 1), (-1, -1), "MIDDLE")] * middle
    tables: list[Flowable] = []
    for start in range(0, len(pieces), _ROWS_A_TABLE):
        own = pieces[start : start + _ROWS_A_TABLE]
        body = [
            [
                _cell(value, room, right=at in right)
                for at, (value, room) in enumerate(zip(row, widths, strict=True))
            ]
            for row, _ in own
        ]
        unruled = [
            ("LINEBELOW", (0, at), (-1, at), 0.8, white) for at, (_, goes_on) in enumerate(own) if goes_on
        ]
        tall = int(any(map(_is_tall, body)))
        tables.append(
            LongTable(
                [head, *body],
                widths,
                style=[*style, *unruled, *_spans(body)],
                repeatRows=1,
                splitInRow=tall,
                hAlign="LEFT",
            )
        )
    return tables


def _spans(body: Sequence[Sequence[object]]) -> Iterator[Any]:
    for line, row in enumerate(body, 1):
        if covered := [at for at, cell in enumerate(row) if cell is COVERED]:
            yield "SPAN", (covered[0] - 1, line), (covered[-1], line)


def _short_rows(row: Sequence[object]) -> Iterator[Sequence[object]]:
    def pieces(cell: object) -> list[object]:
        if not isinstance(cell, str) or cell.count("\n") < _LINES_A_ROW:
            return [cell]
        lines = cell.split("\n")
        return ["\n".join(lines[at : at + _LINES_A_ROW]) for at in range(0, len(lines), _LINES_A_ROW)]

    return zip_longest(*map(pieces, row), fillvalue="")


def _widths(rows: Sequence[Sequence[object]], shares: Sequence[float], width: float) -> list[float]:
    """A column grows, to twice its share at most, until its longest word fits. German has long ones."""
    given = [width * share / sum(shares) for share in shares]
    needed = [
        min(_longest_word(cells) + 2 * _PADDING + 0.5, 2 * room)
        for cells, room in zip(zip(*rows, strict=True), given, strict=True)
    ]
    spare = [max(room - least, 0) for room, least in zip(given, needed, strict=True)]
    if sum(needed) >= width:
        return given
    return [
        least + (width - sum(needed)) * own / sum(spare) for least, own in zip(needed, spare, strict=True)
    ]


def _longest_word(cells: Sequence[object]) -> float:
    lines = {printable(cell).replace("\n", " ") for cell in cells if not isinstance(cell, Flowable)}
    words = {word for line in lines for word in line.split(" ")}
    plain = (stringWidth(word, FONT, CELL.fontSize) for word in words)
    return max([0.0, *plain, *(cell.minWidth() for cell in cells if isinstance(cell, Paragraph))])


def facts(pairs: Iterable[tuple[str, object]], width: float = WIDTH, label_width: float = 36 * mm) -> Table:
    """Names, each with its value."""
    rows = [[text(name, CELL, colour=GREY), _cell(value, width - label_width)] for name, value in pairs]
    tall = any(map(_is_tall, rows))
    return Table(
        rows, [label_width, width - label_width], style=_cell_style(), splitInRow=tall, hAlign="LEFT"
    )


def qr_code(address: str, side: float) -> Drawing:
    drawing = Drawing(side, side)
    drawing.add(QrCodeWidget(address, barLevel="M", barWidth=side, barHeight=side))
    return drawing


def _cell(value: object, room: float, *, right: bool = False) -> Any:
    if isinstance(value, Paragraph) and len(value.text) > _LONG_MARKUP:
        value.wrap(room - 2 * _PADDING, 0)
    if isinstance(value, Flowable):
        return value
    line = printable(value)
    # Plain strings are laid out many times faster than paragraphs.
    if "\n" not in line and stringWidth(line, FONT, CELL.fontSize) <= room - 2 * _PADDING:
        return line
    paragraph = text(line, _RIGHT_CELL if right else CELL)
    paragraph.wrap(room - 2 * _PADDING, 0)
    return paragraph


def _is_tall(row: Sequence[Any]) -> bool:
    """Only a row that might not fit on a page is cut across pages."""
    return any(getattr(cell, "height", 0) > 100 * mm for cell in row)


def _cell_style() -> list[Any]:
    everywhere = (0, 0), (-1, -1)
    return [
        ("FONT", *everywhere, FONT, CELL.fontSize, CELL.leading),
        ("TEXTCOLOR", *everywhere, INK),
        ("VALIGN", *everywhere, "TOP"),
        ("LINEBELOW", *everywhere, 0.4, RULE),
        *((side, *everywhere, _PADDING) for side in ("LEFTPADDING", "RIGHTPADDING")),
        *((side, *everywhere, 2.5) for side in ("TOPPADDING", "BOTTOMPADDING")),
    ]
