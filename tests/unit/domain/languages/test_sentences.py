import re
from collections import Counter

import pytest

from rinf_domain.errors import RinfError
from rinf_domain.formats.vehicle_files import read_vehicle
from rinf_domain.languages import sentences
from rinf_domain.languages.catalogues import po_catalogue
from rinf_domain.languages.current import using_language
from rinf_domain.languages.sentences import is_wholly_translated, translated
from rinf_domain.languages.templates import PLACEHOLDER
from tests.support.messages import TRANSLATED


def german(text, **more):
    with using_language("de"):
        return translated(text, **more).replace("\xa0", " ")


def test_english_is_not_touched():
    assert translated("Run at a lower speed.") == "Run at a lower speed."


@pytest.mark.parametrize(
    ("english", "expected"),
    [
        (
            "No conflict in the register's data, and no conditions.",
            "Kein Konflikt in den Daten des Registers, und keine Bedingungen.",
        ),
        ("1 condition; 6 points to confirm with MÁV.", "1 Bedingung; 6 Punkte zu bestätigen (durch MÁV)."),
        (
            "2 points to confirm with MÁV and in the vehicle's data.",
            "2 Punkte zu bestätigen (durch MÁV und in den Fahrzeugdaten).",
        ),
        (
            "The vehicle is ruled out at Kolín and Ústí n. L. Střekov by load.",
            "Das Fahrzeug ist ausgeschlossen. Ort: Kolín und Ústí n. L. Střekov. Grund: Last.",
        ),
        (
            "Load (1.1.1.1.2.4): vehicle 22.5 t an axle, infrastructure C3 at 80 km/h",
            "Last (1.1.1.1.2.4): Fahrzeug: 22,5 t je Achse, Infrastruktur: C3 bei 80 km/h",
        ),
        (
            "vehicle not fitted (the old railcar), infrastructure required: yes",
            "Fahrzeug: nicht vorhanden (the old railcar), Infrastruktur: verlangt: ja",
        ),
        ("Run at a lower speed. At most 80 km/h.", "Fahren Sie langsamer. Höchstens 80 km/h."),
        ("100 km/h, 80 km/h from km 12.300", "100 km/h, 80 km/h ab km 12,300"),
        (
            "There is a route of 1,234.5 km. No vehicle was checked.",
            "Es gibt einen Laufweg von 1 234,5 km. Kein Fahrzeug wurde geprüft.",
        ),
        (
            "1 raised, 0 m apart, at 230 km/h, 2 raised, 35 m apart, at 160 km/h [DC 3kV]",
            "1 gehoben, Abstand 0 m, bei 230 km/h, 2 gehoben, Abstand 35 m, bei 160 km/h [DC 3kV]",
        ),
        (
            "Parameter 1.1.1.1.2.5. The highest value, where there are several.",
            "Parameter 1.1.1.1.2.5. Bei mehreren Werten der höchste.",
        ),
        ("Tunnel T1", "Tunnel T1"),
        ("Siding 4a", "Nebengleis 4a"),
    ],
)
def test_sentences_are_read_with_what_fills_them(english, expected):
    assert german(english) == expected


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        ("cs", ["1 podmínka", "3 podmínky", "5 podmínek"]),
        ("sk", ["1 podmienka", "3 podmienky", "5 podmienok"]),
    ],
)
def test_a_count_takes_its_plural(code, expected):
    with using_language(code):
        assert [translated(text) for text in ("1 condition", "3 conditions", "5 conditions")] == expected


@pytest.mark.parametrize(
    ("english", "kept"),
    [
        ("The train may have to reverse at Junction: both lines leave it on the same side.", "in Junction "),
        (
            "The train reverses at Elephant and Castle: it leaves towards the point that it came from.",
            "Elephant and Castle",
        ),
        ("The route cannot both avoid Link and reach it.", " Link "),
        (
            "No point has the id or name 'not given, station'. Did you mean: Link (CZ1)?",
            "'not given, station'. Meinten Sie: Link (CZ1)?",
        ),
        ("use another track of Praha hl. n.", "Praha hl. n."),
        ("The vehicle is ruled out at km 7,000 by load.", "Ort: km 7,000."),
        ("The vehicle is ruled out at Technical change by load.", "Ort: Technical change."),
        ("Closure on Courbe de Jurbise", "Sperrung: Courbe de Jurbise"),
        ("Closure on hranica BA - TT", "Sperrung: hranica BA - TT"),
        ("Did you mean: Brno (CZ2), Link (CZ3)?", "Brno (CZ2), Link (CZ3)?"),
        ("The vehicle is ruled out at Link and Radio by load and radio.", "Ort: Link und Radio."),
        ("The vehicle is ruled out at A, Link, C and 2 more by load.", "Ort: A, Link, C und 2 weitere."),
        ("track 1.2", "Gleis 1.2"),
        ("system version 2.0, 2.1", " 2.0, 2.1"),
        ("A – B (line 100.1) is declared with a length of 0 km.", "(Strecke 100.1)"),
        ("no (unreadable)", "no (unlesbar)"),
    ],
)
def test_names_ids_and_versions_stay(english, kept):
    assert german(english) != english
    assert kept in german(english)


@pytest.mark.parametrize(
    "note",
    [
        "not allowed",
        "Closure, station and switch",
        "from Praha to Brno. No route.",
        "a) 1.5 m; b) none",
        "x (no",
    ],
)
def test_a_managers_note_stays_word_for_word(note):
    text = f"Closure on A – B (line 1), from 2026-06-01 08:00 until further notice ({note})"
    assert german(text).endswith(f" ({note})")


def test_a_restriction_is_translated_round_its_note():
    text = (
        "Closure on A – B (line 1), km 1.500 to 2.000, from 2026-06-01 08:00 until further notice (no trains)"
    )
    assert german(text) == (
        "Sperrung: A – B (Strecke 1), km 1,500 bis 2,000, ab 01.06.2026 08:00 bis auf Weiteres (no trains)"
    )


def test_names_that_the_caller_knows_stay():
    text = "The vehicle is ruled out at Link, Elephant and Castle and Brno by speed."
    names = ["Link", "Elephant and Castle", "Brno", None]
    assert "Ort: Link, Elephant and Castle und Brno." in german(text, keep=names)


@pytest.mark.parametrize(
    "text",
    [
        "Do not run to Brno",
        "Trains must not stop in the tunnel, station or siding",
        "line is not electrified",
        "never at most 80 km/h",
        "12,300 km",
        "2026-02-30",
    ],
)
def test_what_is_not_understood_stays_whole(text):
    assert german(text) == text


@pytest.mark.parametrize(
    "content",
    [
        '{"max_speed_kmh": "120 km/h"}',
        '{"max_sped_kmh": 120}',
        '{"max_speed_kmh": 120,}',
        '{"energy_systems": ["DC 4kV"]}',
        '{"line_category": "A", "axle_load_t": 22.5}',
    ],
)
def test_what_is_wrong_with_a_vehicle_is_translated(content):
    with pytest.raises(RinfError) as raised:
        read_vehicle(content.encode(), "train.json")
    text = german(str(raised.value))
    assert text.startswith("train.json")
    assert re.findall(r"\b(?:is|not|at|the|line|from|Strecke)\b", text) == []


def test_an_unknown_sentence_stays_beside_a_known_one():
    text = "Run at a lower speed. Do not stop on the bridge."
    assert german(text) == "Fahren Sie langsamer. Do not stop on the bridge."
    with using_language("de"):
        assert not is_wholly_translated(text)
        assert not is_wholly_translated("Closure (no trains at all)")


def test_a_long_list_is_translated():
    profile = ", ".join(f"{n}.5 mm/m from km {n}" for n in range(150))
    assert german(profile) == profile.replace(".5", ",5").replace("from", "ab")


@pytest.mark.parametrize("piece", ["a to ", "from x, ", "(", "'a ", ". ", "no, the: ", "track 1 of "])
def test_the_work_on_confusing_text_is_bounded(piece, monkeypatch):
    calls = Counter()
    read = sentences._SentenceReader.read
    monkeypatch.setattr(
        sentences._SentenceReader,
        "read",
        lambda *given, **more: calls.update(["read"]) or read(*given, **more),
    )
    text = piece * (5000 // len(piece)) + "the end"
    assert german(text).endswith("the end")
    assert calls["read"] <= 12_001


@pytest.mark.parametrize("code", TRANSLATED)
def test_a_template_keeps_its_own_figures(code):
    def figures(text):
        return set(re.findall(r"\d+", PLACEHOLDER.sub("", text)))

    entries = [entry for entry in po_catalogue(code, "sentences") if entry.id and not entry.pluralizable]
    # The acts' names are their own.
    ours = [entry for entry in entries if entry.string and "Name from" not in " ".join(entry.auto_comments)]
    assert [entry.id for entry in ours if figures(entry.id) != figures(entry.string)] == []


def test_a_sentence_that_a_service_appends_can_be_read_alone():
    """Otherwise its first placeholder takes in the sentences before it, and their words are torn apart."""
    known = {message.id for message in po_catalogue("de", "sentences") if isinstance(message.id, str)}
    appended = {text for text in known if re.fullmatch(r" \{0\} .*\.", text)}
    assert {text for text in appended if text[1:] not in known} == set()
    with using_language("sk"):
        parts = ("317 checks pass, and 38 lack data.", "123 more give values for the radio block centre.")
        assert translated(" ".join(parts)) == " ".join(map(translated, parts))
