"""Luxembourg as Turtle, against SPARQL and ERA's shapes."""

import re
from collections import Counter

import pyoxigraph
import pyshacl
import pytest
import rdflib
from msgspec.structs import replace

from rinf_domain.catalogue import catalogue
from rinf_domain.catalogue.values import number
from rinf_domain.formats.layouts.ontology_writer import layout_turtle
from rinf_domain.formats.rdf.mapping import PREFIXES
from rinf_domain.register.elements import all_parts, length_km, part_id, position, section_id
from rinf_domain.register.readings import entries
from rinf_registry.exports import format_named
from tests.support.formats import national_file
from tests.support.layouts import junction
from tests.support.shared import ROOT, shared
from tests.support.system import import_file, open_system

pytestmark = pytest.mark.real_data

VOCABULARY = "rinf-data/vocabulary/3.1.0"
OPENING = "".join(f"PREFIX {name}: <{address}>\n" for name, address in PREFIXES.items())
OPENING += "PREFIX skos: <http://www.w3.org/2004/02/skos/core#>\nPREFIX sh: <http://www.w3.org/ns/shacl#>\n"
TRACKS = """?s a era:SectionOfLine ; era:nationalLine/era:lineId ?line ; era:opStart/era:uopid ?start ;
    era:opEnd/era:uopid ?end ; era:hasPart ?t . ?t era:trackId ?track ."""


@pytest.fixture(scope="module")
def elements():
    return national_file("LU-0082")[1]


@pytest.fixture(scope="module")
def exported(tmp_path_factory):
    with open_system(tmp_path_factory.mktemp("rdf")) as system:
        import_file(system, shared("rinf-data/national/LU-0082.zip"))
        return b"".join(
            format_named("turtle").write(system.registry.queries.everything("LU-0082", None, None))
        )


@pytest.fixture(scope="module")
def store(exported):
    """The export, with ERA's ontology and code lists."""
    store = pyoxigraph.Store()
    store.load(exported, pyoxigraph.RdfFormat.TURTLE)
    for path in [shared(f"{VOCABULARY}/ontology.ttl"), *shared(f"{VOCABULARY}/era-skos").glob("*.ttl")]:
        # Two lists have syntax errors. Luxembourg uses neither.
        if not path.stem.endswith(("ATOGradesAutomation", "TransmittedTrackConditions")):
            store.load(path=path, lenient=True)
    return store


def rows(store, query):
    return [tuple(term.value for term in row) for row in store.query(OPENING + query)]


def track_entries(elements, xml_id):
    for section in (element for element in elements if element.tag == "SectionOfLine"):
        for track in section.all("SOLTrack"):
            key = (*section_id(section), part_id(track))
            yield from ((key, entry.value) for entry in entries(track) if entry.id == xml_id)


def documented(heading):
    page = (ROOT / "docs/developers/rdf.md").read_text(encoding="utf-8")
    table = page.partition(f"### {heading}")[2].partition("\n#")[0]
    return {
        name
        for cell in re.findall(r"^\| (`.*?) \|", table, re.MULTILINE)
        for name in re.findall(r"`(.+?)`", cell)
    }


def test_sparql_counts_what_the_register_holds(store, elements):
    tags = Counter(part.tag for element in elements for part in all_parts(element))
    counts = dict(rows(store, "SELECT ?class (COUNT(?x) AS ?n) { ?x a ?class } GROUP BY ?class"))
    for name, held in {
        "OperationalPoint": tags["OperationalPoint"],
        "SectionOfLine": tags["SectionOfLine"],
        "RunningTrack": tags["SOLTrack"] + tags["OPTrack"],
        "Siding": tags["OPSiding"],
        "PlatformEdge": tags["OPTrackPlatform"],
        "Tunnel": tags["SOLTunnel"] + tags["OPTrackTunnel"],
    }.items():
        assert int(counts.get(PREFIXES["era"] + name, 0)) == held, name
    [(total,)] = rows(store, "SELECT (SUM(?km) AS ?total) { ?s era:lengthOfSectionOfLine ?km }")
    assert float(total) == pytest.approx(sum(length_km(element) or 0 for element in elements))


def test_sparql_finds_each_points_name_and_position(store, elements):
    found = rows(
        store,
        "SELECT ?id ?name ?x ?y { ?p era:uopid ?id ; era:opName ?name ; "
        "geo:hasGeometry [ wgs:long ?x ; wgs:lat ?y ] }",
    )
    points = [element for element in elements if element.tag == "OperationalPoint"]
    assert {(*row[:2], (float(row[2]), float(row[3]))) for row in found} == {
        (part_id(point), point.value("OPName"), position(point)) for point in points
    }


def test_sparql_finds_each_tracks_speed(store, elements):
    found = rows(store, f"SELECT ?line ?start ?end ?track ?v {{ {TRACKS} ?t era:maximumPermittedSpeed ?v }}")
    held = {
        (key, number(v.value)) for key, v in track_entries(elements, "IPP_MaxSpeed") if v.applicable == "Y"
    }
    assert {(row[:4], float(row[4])) for row in found} == held != set()


@pytest.mark.parametrize(
    ("xml_id", "path"),
    [
        ("ITP_NomGauge", "era:wheelSetGauge"),
        ("ILL_Gauging", "era:gaugingProfile"),
        ("ECS_VoltFreq", "era:contactLineSystem/era:energySupplySystem"),
        ("CPE_Level", "era:etcs/era:etcsLevelType"),
        ("CPE_SystemCompatibility", "era:etcs/era:etcsSystemCompatibility"),
        ("IPP_LoadCap", "era:trackLoadCapability/era:loadCapabilityLineCategory"),
    ],
)
def test_eras_labels_for_a_tracks_concepts_are_those_of_its_codes(store, elements, xml_id, path):
    codes = catalogue().codes(catalogue().find(xml_id)[0])
    found = rows(store, f"SELECT ?line ?start ?end ?track ?v {{ {TRACKS} ?t {path}/skos:prefLabel ?v }}")
    given = ((key, v.value.split()[0]) for key, v in track_entries(elements, xml_id) if v.applicable == "Y")
    assert {(row[:4], row[4]) for row in found} == {(key, codes[code]) for key, code in given} != set()


def test_sparql_tells_not_applicable_from_not_yet_available(store, elements):
    for mark, predicate in [("N", "era:notApplicable"), ("NYA", "era:notYetAvailable")]:
        found = rows(
            store, f"SELECT ?line ?start ?end ?track {{ {TRACKS} ?t {predicate} era:verificationINF }}"
        )
        held = {
            key for key, value in track_entries(elements, "IDE_ECVerification") if value.applicable == mark
        }
        assert set(found) == held


def test_the_core_shapes_that_fail_are_those_that_the_manual_lists(store, exported, monkeypatch):
    assert failed_core_shapes(store, exported, monkeypatch) == documented("Core constraints")


def test_the_shapes_that_a_layout_fails_are_those_that_the_manual_lists(store, monkeypatch):
    layout = junction(dataset="CZ-9901")
    layout = replace(layout, signals=(replace(layout.signals[0], offset_m=0.5),))
    assert failed_core_shapes(store, layout_turtle(layout), monkeypatch) == documented("Track layouts")


def failed_core_shapes(store, exported, monkeypatch):
    monkeypatch.setattr(rdflib, "NORMALIZE_LITERALS", False)
    data, shapes = rdflib.Graph().parse(data=exported), rdflib.Graph()
    for below, above in rows(store, "SELECT ?a ?b { ?a rdfs:subClassOf ?b FILTER(isIRI(?b)) }"):
        data.add((rdflib.URIRef(below), rdflib.RDFS.subClassOf, rdflib.URIRef(above)))
    for path in shared(f"{VOCABULARY}/era-shacl").glob("*.ttl"):
        shapes.parse(path)
    shapes.remove((None, rdflib.SH.sparql, None))
    _, report, _ = pyshacl.validate(data, shacl_graph=shapes)
    return {shape.rpartition("/")[2] for shape in report.objects(None, rdflib.SH.sourceShape)}


def test_the_sparql_shapes_that_fail_are_those_that_the_manual_lists(store):
    shapes = pyoxigraph.Store()
    for path in shared(f"{VOCABULARY}/era-shacl").glob("*.ttl"):
        shapes.load(path=path, lenient=True)
    failed = set()
    for shape, target, query in rows(
        shapes, "SELECT ?c ?k ?q { ?s sh:targetClass ?k ; sh:sparql ?c . ?c sh:select ?q }"
    ):
        bound = re.sub(r"(?i)WHERE\s*\{", f"WHERE {{ $this a/rdfs:subClassOf* <{target}> . ", query, count=1)
        if list(store.query(OPENING + bound)):
            failed.add(shape.rpartition("/")[2])
    assert {name.removesuffix("Applicability") for name in failed} == documented("SPARQL constraints")
