"""What real route answers say, in Czech, Slovak and German."""

import re
from collections import Counter

import msgspec
import pytest

from rinf_cli.demo.activity import VEHICLES
from rinf_domain.formats.vehicle_files import load_vehicle
from rinf_domain.languages.current import using_language
from rinf_domain.languages.sentences import is_wholly_translated, translated
from rinf_route.routing.answers import answer
from rinf_route.routing.requests import RouteRequest
from tests.support.messages import TRANSLATED
from tests.support.shared import shared

pytestmark = pytest.mark.real_data

ROUTES = [("CZ57076", "SK136002"), ("CZ75035", "HU5510017"), ("CZ57076", "CZ54212"), ("BEFSD", "BELL")]
OURS = {"headline", "notice", "connections", "title", "titles", "passed", "reason", "condition", "conditions"}
OURS |= {"text", "source", "sources", "vehicle_value", "vehicle_values", "description", "assumed"}
# These may quote a manager's free text.
VALUES = {"track_value", "track_values", "note"}


def texts(data, fields, key=None):
    if isinstance(data, dict):
        return {text for name, value in data.items() for text in texts(value, fields, name)}
    if isinstance(data, list | tuple):
        return {text for value in data for text in texts(value, fields, key)}
    return {data} if key in fields and isinstance(data, str) else set()


def vehicles():
    files = [*VEHICLES.glob("*.json"), *shared("rinf-data/vehicles").glob("*.xml")]
    return [None, *map(load_vehicle, sorted(files))]


@pytest.fixture(scope="module")
def answers(national):
    asked = [{"from": a, "to": b, "on": "2026-06-01"} for a, b in ROUTES]
    requests = [
        msgspec.structs.replace(msgspec.convert(one, RouteRequest), vehicle=vehicle)
        for one in asked
        for vehicle in vehicles()
    ]
    return [msgspec.to_builtins(answer(national.route.plan(request))) for request in requests]


@pytest.fixture(params=TRANSLATED)
def in_each_language(request):
    with using_language(request.param):
        yield


def figures(text):
    """Groups of digits, whatever parts them. A day loses its leading zeros in Czech and Slovak."""
    return Counter(int(digits) for digits in re.findall(r"\d+", text))


def test_no_english_is_left(answers, in_each_language):
    ours = texts(answers, OURS)
    assert len(ours) > 150
    assert [text for text in ours if not is_wholly_translated(text)] == []
    english = re.compile(r"\b(the|is|not|no|and|of|with|must|for)\b")
    assert [text for text in map(translated, texts(answers, OURS | VALUES)) if english.search(text)] == []


def test_every_figure_is_kept(answers, in_each_language):
    assert [t for t in texts(answers, OURS | VALUES) if figures(t) != figures(translated(t))] == []


def test_no_negation_is_lost(answers, in_each_language):
    denials = [
        text for text in texts(answers, OURS | VALUES) if re.search(r"\b(not|no|cannot|none)\b", text, re.I)
    ]
    denies = re.compile(r"\b(ne\w*|nie|n[ií]c\w*|nič|žádn\w+|žiadn\w+|bez|kein\w*|un\w+)\b", re.I)
    assert len(denials) > 30
    assert [text for text in denials if not denies.search(translated(text))] == []


def test_names_are_untouched(answers, in_each_language):
    names = texts(answers, {"name", "from_name", "to_name"})
    sentences = {text: translated(text) for text in texts(answers, OURS)}
    named = [(name, text) for text in sentences for name in names if name in text]
    assert len(named) > 20
    assert [(name, text) for name, text in named if name not in sentences[text]] == []
