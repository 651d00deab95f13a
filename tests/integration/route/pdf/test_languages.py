import io
import re

import pytest
from pypdf import PdfReader

from rinf_cli.session import operator
from rinf_contracts.route_query import RouteQuery
from rinf_domain.formats.vehicle_files import load_vehicle
from rinf_route.certificates.models import CertificateRequest
from rinf_route.pdf.wording import TRANSLATION_NOTICE
from rinf_route.route_book.models import BookRequest
from rinf_route.route_book.pdf import print_book
from rinf_route.route_book.service import route_book
from tests.support.network import set_speed
from tests.support.operations import TRAIN
from tests.support.papers import digits, paper_pages, paper_text, quantities, words_in_both
from tests.support.paths import allocated
from tests.support.shared import shared
from tests.support.system import submit_change

ROUTE = {"from": "CZA", "to": "CZC"}
# Units, names of systems, and words that Czech or German spell as English does.
ALIKE = {"km", "mm", "Baseline", "baseline", "release", "Register", "of", "Infrastructure"}
ALIKE |= {"data", "impedance", "online", "to", "do", "Ad", "hoc", "Existence", "model", "text", "Fm"}
GERMAN_ALIKE = ALIKE | {"in", "an", "Revision", "Name", "Tunnel", "Parameter", "Version", "Level", "Radio"}
GERMAN_ALIKE |= {"In", "Text"}
# Over the border from Czechia to Slovakia, with tunnels.
REAL = {"origin": "Trinec", "destination": "Žilina"}


def send(railway, method, path, body=None, **query):
    headers = railway.undertaking.headers
    return railway.client.request(method, f"/v1/{path}", json=body, params=query, headers=headers)


def without_footers(content):
    """They differ with the number of pages, as the repeated heads of tables do."""
    return " ".join(re.sub(r"(Page|Strana|Seite) \d+ \w+ \d+", "", page) for page in paper_pages(content))


def assert_translated(english, translation, names, alike):
    english, translation = without_footers(english), without_footers(translation)
    assert words_in_both(english, translation) - set(re.findall(r"\w+", " ".join(names))) - alike == set()
    assert digits(english).keys() == digits(translation).keys()
    # A kilometre in the name of a point is no quantity of ours.
    for name in sorted(names, key=len, reverse=True):
        english, translation = english.replace(name, ""), translation.replace(name, "")
    assert quantities(english, decimal_sign=".") == quantities(translation, decimal_sign=",")
    assert len(quantities(english, decimal_sign=".")) > 2
    assert TRANSLATION_NOTICE not in english


@pytest.mark.real_data
def test_a_real_route_book_has_no_english_left_and_every_figure(national):
    book = route_book(national.route, BookRequest(**REAL))
    names = [entry.text for entry in book.entries if entry.kind == "point"]
    names += [one.name for one in book.organisations]
    names += [entry.id.partition("/tunnel/")[2] for entry in book.entries if entry.kind == "tunnel"]
    english = print_book(book)
    assert "Správa železnic (0054) Železnice Slovenskej republiky (0056)" in paper_pages(english)[0]
    assert_translated(english, print_book(book, "cs"), names, ALIKE)
    assert_translated(english, print_book(book, "de"), names, GERMAN_ALIKE)


@pytest.mark.real_data
def test_a_real_certificate_has_no_english_left_and_every_figure(national):
    vehicle = load_vehicle(shared("expected/vehicles/multisystem-c2.json"))
    certificates = national.route.certificates
    request = CertificateRequest(route=RouteQuery(**REAL), vehicle=vehicle)
    document, _ = certificates.issue("1" * 36, request, operator(), keep=False, address="http://localhost")
    names = re.findall(r'"name": ?"([^"]+)"', document.decode())
    assert_translated(*(certificates.file(document, "pdf", code) for code in ("en", "cs")), names, ALIKE)


def test_a_book_with_restrictions_and_changes_keeps_names_and_notes_as_written(railway):
    railway.restrict("speed", speed_kmh=30, from_km=102.25, to_km=103, note="Track not in the register")
    railway.record({"kind": "level_crossing", "name": "Single track 1.5", "km": 104, "note": "1,200 m"})
    answer = send(railway, "POST", "route-books/pdf", ROUTE | {"since": {"as_of": 1}}, language="cs")
    assert 'filename="route-book-alfa-carli-cs-2026-06-01.pdf"' in answer.headers["content-disposition"]
    printed = paper_text(answer.content)
    expected = ("102,250", "Konec pomalé jízdy R1", "▶ NOVÉ", "Přejezd Single track 1.5", "1,200 m")
    assert [words for words in (*expected, "Track not in the register") if words not in printed] == []
    english = paper_text(send(railway, "POST", "route-books/pdf", ROUTE | {"since": {"as_of": 1}}).content)
    written = {"Alfa", "Bravo", "Single", "track", "Track", "not", "in", "the", "register"}
    assert words_in_both(english, printed) - ALIKE == written

    for page in PdfReader(io.BytesIO(answer.content)).pages[:2]:
        sizes = []
        page.extract_text(
            visitor_text=lambda words, *more, sizes=sizes: sizes.append((more[3], words.strip()))
        )
        largest = max(size for size, words in sizes if words)
        assert {words for size, words in sizes if words and size == largest} == {"90", "30"}


def test_a_certificate_keeps_a_managers_note_as_written(railway):
    railway.restrict("speed", speed_kmh=30, from_km=102.25, to_km=103, note="Baustelle 1.500 m")
    answer = send(railway, "POST", "certificates/export", {"route": ROUTE}, format="pdf", language="de")
    assert re.search(r"km 102,25.* \(Baustelle 1\.500 m\)", paper_text(answer.content))


def test_a_working_timetable_is_translated_and_its_xml_is_not(railway):
    request = allocated(railway, stops=[{"point": "CZB", "activity": "crew_change", "dwell_min": 4}])

    def file(language, form="pdf"):
        query = {"train": request["id"], "format": form, "language": language}
        return send(railway, "GET", "timetable/working/file", **query).content

    english = file("en")
    for code, alike in (("cs", ALIKE), ("sk", {*ALIKE, "register"}), ("de", GERMAN_ALIKE)):
        assert_translated(english, file(code), ["Alfa", "Bravo", request["train_kind"]], alike)
    assert file("de", "xml") == file("en", "xml")


def test_one_certificate_is_printed_and_verified_in_every_language(railway):
    issued = send(railway, "POST", "certificates", {"route": ROUTE}).json()
    path = f"certificates/{issued['id']}/file"
    signed = send(railway, "GET", path).content
    assert send(railway, "GET", path, language="de").content == signed
    notices = {
        "cs": "Rozhoduje anglické znění",
        "sk": "Rozhoduje anglické znenie",
        "de": "der englische Text",
    }
    for code, notice in notices.items():
        pdf = send(railway, "GET", path, format="pdf", language=code).content
        assert all(notice in page and TRANSLATION_NOTICE in page for page in paper_pages(pdf))
        assert PdfReader(io.BytesIO(pdf)).attachments["certificate.json"] == [signed]
        verified = railway.client.post("/v1/certificates/verify", content=pdf).json()
        assert (verified["authentic"], verified["certificate"]["sha256"]) == (True, issued["sha256"])
    # The seal of one language does not hold for the pages of another.
    seal = re.compile(rb"%rinf-seal .*\n")
    swapped = seal.sub(seal.search(pdf)[0], send(railway, "GET", path, format="pdf").content)
    assert not railway.client.post("/v1/certificates/verify", content=swapped).json()["authentic"]

    submit_change(railway.system, "CZ-9901", set_speed("CZB", "CZC", 40))
    browser = {"accept": "text/html", "accept-language": "fr, de-AT;q=0.8, en;q=0.5"}
    upload = {"files": {"file": ("c.pdf", pdf)}, "headers": browser}
    page = railway.client.post("/v1/certificates/verify", **upload).text
    assert '<html lang="de">' in page and "Echt, aber nicht mehr aktuell" in page
    assert "vorher 90 km/h, jetzt 40 km/h" in page and TRANSLATION_NOTICE in page
    assert "již není aktuální" in railway.client.post("/v1/certificates/verify?language=cs", **upload).text


def test_the_page_of_an_authentic_certificate_warns_of_its_verdict(railway):
    signed = send(railway, "POST", "certificates/export", {"route": ROUTE, "vehicle": TRAIN}).content
    page = railway.client.post("/v1/certificates/verify", content=signed, headers={"accept": "text/html"})
    assert 'current</h1><p class="warning">Verdict in the certificate: unknown</p>' in page.text


def test_an_unknown_language_is_refused_before_anything_is_issued(railway, monkeypatch):
    signed = []
    monkeypatch.setattr(railway.system.route.certificates.keys, "sign", signed.append)
    calls = (
        ("POST", "certificates/export", {"route": ROUTE}),
        ("POST", "route-books/pdf", ROUTE),
        ("POST", "timetable/graph/pdf", ROUTE),
        ("POST", "etcs/check/pdf", {}),
        ("GET", "certificates/verify", None),
        ("GET", "timetable/working/file", None),
    )
    for method, path, body in calls:
        answer = send(railway, method, path, body, language="fr", format="pdf", train="1")
        assert answer.is_client_error, path
        assert answer.json()["detail"] == "There is no language `fr`. Choose en, cs, sk, de."
    assert signed == []
