"""A network takes over what was judged on another. Nothing that has changed may be taken over."""

from datetime import timedelta
from itertools import permutations

import pytest

from rinf_contracts.route_query import RouteQuery
from rinf_domain.register.snapshot import Snapshot
from rinf_domain.statements.filling import Fill
from rinf_domain.statements.models import StatedValue
from rinf_domain.statements.snapshots import FilledSnapshot
from rinf_route.compatibility import Checker
from rinf_route.compatibility.checker import RULES
from rinf_route.compatibility.part_values import needs_kilometres
from rinf_route.compatibility.rule import KILOMETRES_RISE
from rinf_route.routing.answers import answer
from rinf_route.routing.planner import Planner
from rinf_route.routing.track_choice import TrainTerms
from tests.support.network import point
from tests.support.routing import DATASET, DAY, Register, line
from tests.support.vehicles import entry, full_track, part, station, unit

LATER = DAY + timedelta(days=9)


def railway(*tracks_of_b, tunnel_of_z=None):
    """A, B and C on one line, and Z apart. No tunnel gives a national fire category, unless Z's does."""
    tunnel = part("OPTrackTunnel", ITU_NatFireCatReq=None)
    return [
        station("A"),
        point("B", None, *(tracks_of_b or [part("OPTrack", tunnel)])),
        station("C"),
        point("Z", None, part("OPTrack", tunnel_of_z or tunnel)),
        line("A", "B"),
        line("B", "C"),
    ]


def filled(snapshot, category):
    """As a statement or an undertaking's evidence fills it."""
    value = StatedValue(parameter="1.2.1.0.5.8", values=(category,), point="B", manager="9901")
    return FilledSnapshot(snapshot, {DATASET: [Fill(value, "a letter")]})


def states():
    """Each is a snapshot and a day, and in each the train passes B differently."""
    register = Register(railway())
    found = [(register.snapshot, DAY), (filled(register.snapshot, "N2"), DAY)]
    found.append((filled(register.snapshot, "N9"), DAY))
    found.append((register.load(railway(tunnel_of_z=part("OPTrackTunnel"))).snapshot, DAY))
    ending = part("OPTrack").with_attrs({"ValidityDateEnd": str(LATER - timedelta(days=1))})
    register.load(railway(ending, part("OPTrack", name="2", ILL_GaugeCheckLoc="km 1")))
    found += [(register.snapshot, DAY), (register.snapshot, LATER)]
    register.restrict(point="B", track="1")
    return [*found, (register.snapshot, DAY)]


def asked(planner, snapshot, day):
    return answer(
        planner.plan(RouteQuery(origin="A", destination="C", on=day), unit(), snapshot), detail=True
    )


def test_a_point_is_judged_again_after_any_change_that_bears_on_it():
    found = states()
    fresh = [asked(Planner(lambda: DAY), Snapshot(s.revision, dict(s.records)), day) for s, day in found]
    assert len({(route.points[1].checks, route.restrictions == []) for route in fresh}) == len(found)
    for order in permutations(range(len(found)), 2):
        planner, unseen = Planner(lambda: DAY), states()
        for number in (*order, order[0]):
            assert asked(planner, *unseen[number]) == fresh[number], order


def test_a_point_is_judged_again_when_its_own_dataset_comes_to_owe_a_value():
    def points_b_and_z(**changes):
        return railway(**changes)[1:4:2]

    register = Register([station("A"), station("C"), line("A", "B"), line("B", "C")])
    register.load(points_b_and_z(), "CZ-9902")
    assert register.plan(vehicle=unit()).verdict == "compatible"
    register.load(points_b_and_z(tunnel_of_z=part("OPTrackTunnel")), "CZ-9902")
    assert register.plan(vehicle=unit()).verdict == "unknown"


def test_a_point_is_not_judged_again_on_another_day_or_after_a_change_elsewhere():
    register = Register(railway())
    first = register.plan(vehicle=unit())
    register.load([*railway(), station("Y")])
    network = register.planner.network(register.snapshot, LATER, range(0))
    graph = register.planner.graph(network, TrainTerms(unit()))
    assert list(graph.points_passed.values()) == [first.visits[1].check]


@pytest.mark.parametrize(
    ("profile", "needed"),
    [
        (entry("ILL_GradProfile", "+20.0(1.000) -01.0(2.000)"), True),
        (entry("ILL_GradProfile", "+20.0(1.000) +01.0(2.000)"), False),
        (entry("ILL_GradProfile", "+20.0(2.000) -01.0(1.000)"), False),
        (entry("ILL_GradProfile", "NYA"), False),
        (entry("ILL_GradProfile", "+01.0(1.000)", (3, "+90.0(3.000) -01.0(4.000)")), True),
    ],
)
def test_the_way_of_the_kilometres_is_left_out_only_where_it_changes_no_outcome(profile, needed):
    track, checker = full_track(profile, ILL_GradProfile=None), Checker(unit())
    checks = {checker.track(track, forward=True, kilometres_rise=rise) for rise in (None, False, True)}
    assert needs_kilometres(track) is needed
    assert (len(checks) > 1) is needed
    assert [rule.id for rule in RULES if KILOMETRES_RISE in rule.reads] == ["brake_heat"]


def test_a_shared_point_is_judged_again_when_its_second_dataset_comes_to_owe_a_value():
    def second(**changes):
        return railway(**changes)[1:4:2]

    register = Register([station("B")])
    register.load([station("A"), station("C"), line("A", "B"), line("B", "C")], "CZ-9903")
    register.load(second(), "CZ-9902")
    assert register.plan(vehicle=unit()).verdict == "compatible"
    register.load(second(tunnel_of_z=part("OPTrackTunnel")), "CZ-9902")
    assert register.plan(vehicle=unit()).verdict == "unknown"


def test_a_section_that_is_not_judged_again_still_shows_a_new_speed_profile():
    register = Register(railway())
    before = register.plan(vehicle=unit())
    assert answer(before).sections[0].permitted_speed_kmh > 30
    register.put_lineside("speed_profile", end_km=10, speed_kmh=30, cant_deficiency_mm=100)
    after = register.plan(vehicle=unit())
    assert after.passages[0] is before.passages[0]
    assert answer(after).sections[0].permitted_speed_kmh == 30
