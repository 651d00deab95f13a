"""The index finds what reading every element finds, also after changes."""

from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rinf_domain.query import search_index
from rinf_domain.query.geometry import Atlas
from rinf_domain.query.search import SearchQuery, search
from rinf_domain.query.search_index import SearchIndex
from rinf_domain.register.elements import POINT, key_of
from rinf_domain.register.nodes import node
from rinf_domain.register.records import Record, declare
from rinf_domain.register.snapshot import Snapshot
from rinf_domain.register.standings import claim_key
from rinf_registry.elements.summaries import Summaries
from rinf_registry.models import summary
from tests.support.network import entries, point, section, track

STATES = {"CZ-9901": "CZ", "SK-9902": "SK"}
DAYS = [date(2026, month, 1) for month in (1, 4, 7)]
IDS = ["CZA", "CZB", "CZ C"]
one_of = st.sampled_from
dates = one_of(
    [{}, {}, {"start": "2026-03-01"}, {"end": "2026-05-31"}, {"start": "2026-06-01", "end": "2026-01-01"}]
)


def part(tag, **parameters):
    return node(tag, node(f"{tag}Identification", Value="1"), *entries(f"{tag}Parameter", parameters))


lengths = one_of(["100", "500", "NYA"])
tracks = st.builds(
    lambda name, tunnels, days, speed, gauge: track(
        name,
        *(part("SOLTunnel", ITU_Length=m) for m in tunnels),
        **days,
        IPP_MaxSpeed=speed,
        ITP_NomGauge=gauge,
    ),
    one_of("12"),
    st.lists(lengths, max_size=2),
    dates,
    one_of(["80", "160", ["80", "160"], "NYA", "N/A", []]),
    one_of(["30", "20", []]),
)
sections = st.builds(
    lambda ends, own, line, km, days: section(*ends[:2], *own, line=line, km=km, **days),
    st.permutations(IDS),
    st.lists(tracks, min_size=1, max_size=2),
    one_of(["L1", "L2"]),
    one_of([3, 12]),
    dates,
)
station_parts = st.builds(lambda m: part("OPSiding", IPP_Length=m), lengths) | st.builds(
    lambda gauge: part("OPTrack", ITP_NomGauge=gauge), one_of(["30", "20"])
)
points = st.builds(
    lambda own_id, name, own, lon, taf, days: point(own_id, name, *own, lon=lon, taf=taf, **days),
    one_of(IDS),
    one_of(["Praha hl.n.", "Praha-Libeň", "Aš", "Cza"]),
    st.lists(station_parts, max_size=2),
    one_of([14.0, 16.0]),
    one_of([None, "CZ12345"]),
    dates,
)
files = st.lists(st.tuples(one_of(list(STATES)), points | sections, st.booleans()), min_size=1, max_size=8)
CONDITIONS = [
    "max speed >= 160", "max speed != 80", "max speed = NYA", "max speed != n/a", "ITP_NomGauge = 1435",
    "1.1.1.1.8.7 > 200", "1.1.1.1.8.7 < 200", "SOLLength > 5", "1.2.2.0.2.1 > 200",
]  # fmt: skip
PAIRS = [(CONDITIONS[a], CONDITIONS[b]) for a, b in [(0, 4), (0, 5), (5, 6), (5, 7), (1, 7), (4, 8)]]
ASKED = [
    {},
    *({"where": (condition,)} for condition in CONDITIONS),
    *({"where": pair} for pair in PAIRS),
    *({"text": text} for text in ("praha", "liben pra", "prahahl", "as", "cza", "12345", "L1|CZA|CZB", "?")),
    *(
        {"id": "czc"},
        {"id": "section:L2|CZB|CZA"},
        {"taf_tap": "CZ12345"},
        {"name": "hl n", "kind": "section"},
    ),
    *({"line": "l2"}, {"manager": "9902"}, {"country": "sk"}, {"dataset": "CZ-9901", "kind": "point"}),
    {"bbox": (13.5, 49, 14.5, 51)},
]


def snapshots_of(revisions):
    snapshots = [Snapshot(0, {})]
    for number, written in enumerate(revisions, 1):
        records = {}
        for dataset, element, kept in written:
            held = snapshots[-1].records.get((dataset, key_of(element))) or Record(dataset, key_of(element))
            nodes = [element] if kept or not held.timeline else []
            records[dataset, held.key] = declare(held, nodes, date(2026, 2, 1), first_file=number == 1)
        snapshots.append(snapshots[-1].after(records.values(), number))
    return snapshots


@settings(max_examples=60)
@given(st.lists(files, min_size=1, max_size=3), st.permutations(DAYS))
def test_a_kept_summary_is_the_one_that_would_be_made_anew(revisions, days):
    kept, snapshots = Summaries(), snapshots_of(revisions)
    for asked in ({}, {"country": "SK"}, {}):
        for snapshot in (*snapshots, snapshots[1]):
            for when in (*({"on": day} for day in days), {"valid_from": days[0]}):
                query = SearchQuery(**asked, **when)
                atlas = Atlas.of(snapshot, query.days(DAYS[0]).start)
                hits = SearchIndex(snapshot).find(query, DAYS[0], STATES, atlas)
                assert kept.of(hits, hits.keys, atlas) == [summary(hit, atlas) for hit in hits[:]]


@settings(max_examples=40)
@given(
    st.lists(files, min_size=1, max_size=3), one_of([*({"on": day} for day in DAYS), {"valid_from": DAYS[1]}])
)
def test_the_index_finds_what_a_reading_of_every_element_finds(revisions, when):
    snapshots = snapshots_of(revisions)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(search_index, "_MOST_CHANGED_SHARE", 100)
        # From the middle revision, both to a later and to an earlier one.
        shared = SearchIndex(snapshots[len(snapshots) // 2])
        indexes = [SearchIndex(snapshots[-1], shared), SearchIndex(snapshots[1], shared)]
    for index in indexes:
        day = SearchQuery(**when).days(DAYS[0]).start
        ordered = sorted(index.snapshot.select(POINT), key=lambda record: record.dataset)
        for asked in ASKED:
            query = SearchQuery(**asked, **when)
            due = search(index.snapshot, query, DAYS[0], STATES, Atlas(ordered, day))
            assert index.find(query, DAYS[0], STATES, Atlas.of(index.snapshot, day))[:] == due, asked
        for dataset in STATES:
            assert index.has_data(dataset, day) == (index.snapshot.notice(day, dataset) is None)


def test_conditions_on_a_siding_and_on_a_track_are_met_together():
    station = point("CZA", "Alfa", part("OPSiding", IPP_Length="500"), part("OPTrack", ITP_NomGauge="30"))
    record = declare(Record("CZ-9901", "point:CZA"), [station], DAYS[0], first_file=True)
    snapshot = Snapshot(0, {}).after([record], 1)
    found = SearchIndex(snapshot).find(SearchQuery(where=PAIRS[-1]), DAYS[0], STATES, Atlas([record]))
    assert found.keys == ["point:CZA"]


@pytest.mark.parametrize("asked", [{}, {"id": "CZA"}, {"taf_tap": "12345"}])
def test_a_shared_point_is_found_by_the_name_that_its_other_manager_sent(asked):
    records = [
        declare(Record("SK-9902", key), [point("CZA", name, taf="CZ12345")], DAYS[0], first_file=True)
        for key, name in (("point:CZA", "Alfa"), (claim_key("point:CZA"), "Hranica"))
    ]
    index = SearchIndex(Snapshot(0, {}).after(records, 1))
    found = index.find(SearchQuery(name="hranica", **asked), DAYS[0], STATES, Atlas(records))
    assert found.keys == ["point:CZA"]
