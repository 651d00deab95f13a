"""A certificate's pages: the summary first, then the tables behind it."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import partial

from reportlab.lib.units import mm
from reportlab.platypus import Flowable, KeepTogether, Spacer, Table

from rinf_domain.catalogue.values import gradient_profile
from rinf_domain.languages.formats import day
from rinf_domain.languages.messages import tr, tr_n
from rinf_route.certificates import route_pdf
from rinf_route.certificates.attested_values import in_words
from rinf_route.certificates.files import ATTACHMENT, Opened
from rinf_route.certificates.models import REFUSAL, STATEMENT, AttestedElement, Certificate
from rinf_route.certificates.readings import condensed
from rinf_route.certificates.wording import (
    element_name_in_print,
    field_words,
    names_and_notes,
    runs,
    value_in_print,
    vehicle_words,
)
from rinf_route.pdf.pages import WIDTH, facts, heading, qr_code, render, table
from rinf_route.pdf.text import CELL, GREY, HEADING, NOTE, SHADE, SUBTITLE, TITLE, text
from rinf_route.pdf.wording import figure_of, in_print, instant_in_print, keeping
from rinf_runtime.demo_data import DEMO_WARNING

_QR_SIDE = 36 * mm
_MOST_VALUES = 40
_GRADIENT_PROFILE = "1.1.1.1.3.6"


def pages_of(
    opened: Opened, address: str, warning: str | None = None, platforms: Mapping[str, int] | None = None
) -> bytes:
    """`address` is where a reader of the paper can check it. `platforms` counts those of each point."""
    with keeping(names_and_notes(opened.certificate)):
        return _pages(opened, address, warning, platforms)


def _pages(opened: Opened, address: str, warning: str | None, platforms: Mapping[str, int] | None) -> bytes:
    own = opened.certificate
    title, subject = _title(own), _subject(own)
    story: list[Flowable] = [text(title, TITLE), text(subject, SUBTITLE)]
    if own.route:
        story += [*route_pdf.verdict(own.route), _particulars(own, address), *_statement(own)]
        story += route_pdf.body(own, own.judged or own.route, platforms)
        sections = [element for element in own.elements if element.forward is not None]
        story += _values(own, sections, tr("Sections"))
    else:
        story += [_particulars(own, address), *_statement(own), *heading(tr("Points and sections found"))]
        rows = (
            (number, element_name_in_print(one.name), one.key) for number, one in enumerate(own.elements, 1)
        )
        story += table((tr("No."), tr("Name"), tr("Id")), rows, (1, 8, 6)) or [
            text(tr("The search found nothing."))
        ]
        story += _values(own, own.elements, tr("Nos."))
    story += [*_vehicle(own), KeepTogether(list(_verification(opened, address)))]
    footer = tr(
        "Certificate {id} · revision {revision} · for {day}",
        id=own.id,
        revision=own.revision,
        day=day(own.day),
    )
    if own.refusal:
        footer = f"{tr('REFUSAL: NO ROUTE')} · {footer}"
    return render(
        story,
        title=f"{title}: {subject}",
        author=own.issuer.name,
        footer=footer,
        warning=warning and in_print(warning),
    )


def _title(own: Certificate) -> str:
    if own.refusal:
        return tr("Certificate of refusal")
    if own.query.vehicle:
        return tr("Route compatibility certificate")
    return tr("Route data certificate" if own.route else "Register data certificate")


def _subject(own: Certificate) -> str:
    if not own.ends:
        return tr("Search: {count} found", count=figure_of(len(own.elements), ","))
    origin, destination = own.ends
    if own.refusal:
        return tr("No route from {origin} to {destination}", origin=origin, destination=destination)
    return tr("{origin} to {destination}", origin=origin, destination=destination)


def _particulars(own: Certificate, address: str) -> Flowable:
    pairs: list[tuple[str, object]] = list(route_pdf.particulars(own.judged)) if own.judged else []
    if question := own.query.route or own.query.search:
        pairs += field_words(question, "from", "to", "on")
    if own.query.parameters:
        pairs.append((tr("Parameters"), ", ".join(own.query.parameters)))
    if (question := own.query.search) is None or question.on:
        pairs.append((tr("For the day" if own.refusal else "Valid for the day"), day(own.day)))
    recorded_at, issued_at = map(instant_in_print, (own.revision_recorded_at, own.issued_at))
    pairs += [
        (tr("Register revision"), tr("{revision}, recorded {time}", revision=own.revision, time=recorded_at)),
        (tr("Issued"), tr("{time} by {issuer}", time=issued_at, issuer=own.issuer.name)),
        *([(tr("Issued to"), tr("Organisation {code}", code=own.holder))] if own.holder else []),
        (tr("Certificate"), own.id),
    ]
    code = [
        qr_code(address, _QR_SIDE),
        text(tr("Scan to check that this certificate is authentic and current."), NOTE),
    ]
    style = [
        ("VALIGN", (0, 0), (-1, -1), "TOP"),
        ("LEFTPADDING", (0, 0), (0, 0), 0),
        ("RIGHTPADDING", (1, 0), (1, 0), 0),
    ]
    shown = [(name, _short(str(value))) for name, value in pairs]
    room = WIDTH - _QR_SIDE - 4 * mm
    return Table([[facts(shown, room - 4 * mm, 36 * mm), code]], [room, WIDTH - room], style=style)


def _short(words: str) -> str:
    return (
        words if len(words) <= 200 else tr("{words}… (in full in {file})", words=words[:200], file=ATTACHMENT)
    )


def _statement(own: Certificate) -> list[Flowable]:
    style = [
        ("BACKGROUND", (0, 0), (-1, -1), SHADE),
        *((side, (0, 0), (-1, -1), 6) for side in ("TOPPADDING", "BOTTOMPADDING")),
    ]
    lines: list[Flowable] = [text(local := _statement_in_print(own.statement), CELL)]
    if local != own.statement:
        lines += [Spacer(0, 1.5 * mm), text(own.statement, CELL, colour=GREY)]
    return [Spacer(0, 2 * mm), Table([[lines]], [WIDTH], style=style), Spacer(0, 3 * mm)]


def _statement_in_print(signed: str) -> str:
    """What another release worded otherwise stays English."""
    for part in (DEMO_WARNING, REFUSAL, STATEMENT):
        signed = signed.replace(part, in_print(part))
    return signed


def _values(own: Certificate, elements: list[AttestedElement], counted: str) -> Iterator[Flowable]:
    """Each value once, with the elements that have it."""
    places: defaultdict[str, defaultdict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
    for place, element in enumerate(elements, 1):
        for part in element.values.values():
            for number, entries in part.items():
                places[number][in_words(number, entries)].append(place)
    listed = partial(route_pdf.which_sections, route=own.judged) if own.judged else runs
    rows: list[tuple[str, ...]] = []
    for number in sorted(places, key=lambda number: [part.zfill(4) for part in number.split(".")]):
        where = places[number]
        worded = partial(value_in_print, number)
        if number == _GRADIENT_PROFILE and len(where) > 1:
            kept = tr_n(
                "The {n} profile is in {file}.",
                "The {n} profiles are in {file}.",
                len(where),
                file=ATTACHMENT,
            )
            found = [(f"{_steepest(elements)} {kept}".strip(), "")]
        elif len(where) > _MOST_VALUES:
            groups = condensed(where, worded).items()
            found = [(words, listed([n for one in group for n in where[one]])) for words, group in groups]
        else:
            found = [(worded(words), listed(numbers)) for words, numbers in where.items()]
        names, wordings = (number, in_print(own.parameters.get(number, ""))), iter(found)
        rows += [(*names, *next(wordings)), *((number, "", *further) for further in wordings)]
    if rows:
        yield from heading(tr("Values in the register"))
        yield text(
            tr(
                "Each value attested, and where it holds. A name in square brackets ties values that "
                "belong together. {file} gives every value as written, by track, "
                "tunnel, platform and siding.",
                file=ATTACHMENT,
            ),
            NOTE,
        )
        yield from table((tr("Parameter"), tr("Name"), tr("Value"), counted), rows, (2.1, 4.4, 4.2, 4.6))


def _steepest(elements: list[AttestedElement]) -> str:
    entries = (e for one in elements for part in one.values.values() for e in part.get(_GRADIENT_PROFILE, ()))
    profiles = (gradient_profile(entry if isinstance(entry, str) else entry.value or "") for entry in entries)
    slopes = [abs(gradient.mm_per_m) for profile in profiles for gradient in profile or ()]
    return tr("The steepest is {slope} mm/m.", slope=figure_of(max(slopes))) if slopes else ""


def _vehicle(own: Certificate) -> Iterator[Flowable]:
    if own.query.vehicle:
        yield from heading(tr("The vehicle, as declared by the applicant"))
        yield text(
            tr("The register has not checked these values. Any that is not listed was not given."), NOTE
        )
        for title, pairs in vehicle_words(own.query.vehicle):
            yield from table((title or tr("Vehicle"), tr("Value")), pairs or [(tr("No values"), "")], (2, 5))
            yield Spacer(0, 3 * mm)


def _verification(opened: Opened, address: str) -> Iterator[Flowable]:
    own = opened.certificate
    yield text(tr("Verification"), HEADING)
    yield text(
        tr(
            "The signed certificate is attached to this PDF as {file}, and the PDF file as a whole is "
            "signed too. Verify the file with “rinf certificate verify FILE”, or at the address below. "
            "A print, or a copy that a program has saved again, proves nothing by itself.",
            file=ATTACHMENT,
        ),
        NOTE,
    )
    yield facts(
        [
            (tr("Check online"), address),
            (tr("Issuer's keys"), f"{own.issuer.url}/v1/certificates/keys"),
            (tr("Trust"), tr("Use these addresses only if you know them to be the register's own.")),
            (tr("Signature"), tr("Ed25519 over RFC 8785 JSON, with the key {key}", key=opened.signature.kid)),
            (tr("SHA-256 of the content"), opened.sha256),
            (
                tr("Rule set"),
                tr(
                    "Version {version}, after Regulation (EU) 2019/773, Appendix D1",
                    version=own.ruleset_version,
                ),
            ),
            (tr("Basis"), tr("Regulation (EU) 2019/777, Annex, point 4.3(l)")),
        ]
    )
