"""What one question leaves in a planner must not change the answer to another."""

import sys
from datetime import timedelta
from itertools import product

import msgspec
import pytest

from rinf_contracts.route_query import RouteQuery
from rinf_domain.register.snapshot import Snapshot
from rinf_route.routing.answers import answer, summary_answer
from rinf_route.routing.answers.building import answer_to_encode
from rinf_route.routing.answers.shortening import shortened
from rinf_route.routing.planner import Planner
from rinf_route.routing.speeds.legs import lay_out
from rinf_route.routing.speeds.permitted import lowest_kmh, permitted_speeds
from rinf_route.routing.track_choice import TrainTerms
from tests.support.routing import AC_15_KV, DAY, Register, ends, line, triangle
from tests.support.vehicles import entry, full_track, station, unit


def forget_all():
    """Empties the caches that all planners share."""
    for name, module in list(sys.modules.items()):
        if name.startswith(("rinf_route.routing", "rinf_route.compatibility")):
            for value in vars(module).values():
                if hasattr(value, "cache_clear") and value.__module__.startswith("rinf_route"):
                    value.cache_clear()


def test_a_used_planner_answers_as_a_new_one_does():
    register = Register(triangle())
    vehicles = [
        None,
        unit(name="one"),
        unit(name="other"),
        unit(name="one", max_speed_kmh=60),
        unit(name="one", track_gauges_mm=[1520]),
        unit(name="one", track_gauges_mm=[1435, 1520]),
    ]
    later = DAY + timedelta(days=9)
    questions = [{}, {"stops": ("B",)}, {"on": later}, {"prefer": "fastest"}]
    steps = [
        lambda: None,
        lambda: register.change(AC_15_KV | {"section": ends("A", "B"), "valid_from": str(later)}),
        lambda: register.restrict("speed", speed_kmh=40),
        lambda: register.put_lineside("train_length_limit", ("B", "C"), max_length_m=10),
        lambda: register.restrict("speed", speed_kmh=20, point="X"),
        lambda: register.restrict(point="B"),
    ]
    asked = []
    for step in steps:
        step()
        for vehicle, question in product(vehicles, questions):
            plan = register.plan(vehicle=vehicle, **question)
            whole, detailed = answer(plan), answer(plan, detail=True)
            assert msgspec.json.encode(answer_to_encode(plan)) == msgspec.json.encode(whole)
            assert summary_answer(plan) == shortened(whole)
            assert whole.vehicle == (vehicle and vehicle.name)
            asked.append((register.snapshot, vehicle, question, detailed))
    # Backwards, so that a cache that the forgetting misses would be filled in another order.
    for number, (snapshot, vehicle, question, detailed) in enumerate(reversed(asked)):
        if number % len(questions) == 0:
            forget_all()
        query = RouteQuery(origin="A", destination="C", **question)
        unseen = Snapshot(snapshot.revision, dict(snapshot.records))
        assert answer(Planner(lambda: DAY).plan(query, vehicle, unseen), detail=True) == detailed


def test_a_speed_restriction_in_a_point_slows_only_the_routes_through_that_point():
    register = Register([*triangle(), station("D", "Dora"), line("C", "D", 0.1)])
    register.restrict("speed", speed_kmh=20, point="D")

    def speeds_kmh(destination):
        return [one.permitted_speed_kmh for one in register.route("A", destination, unit()).sections]

    free = speeds_kmh("C")
    assert speeds_kmh("D") == [free[0], 20, 20]
    assert speeds_kmh("C") == free
    assert 20 not in free


@pytest.mark.parametrize("guess_km", [0, 10, 19.9, 20.1, 1000])
def test_a_wrong_guess_at_a_length_changes_no_route(guess_km):
    register = Register([*triangle(), station("D", "Dora"), line("B", "D"), line("X", "D", 30, "L3")])
    graph = register.planner.graph(register.plan().network, TrainTerms())
    for way in ("ABC", "CBD", "XABD"):
        path = graph.search([way[0], *way[1:2] * (len(way) > 3), way[-1]], likely_within=guess_km)
        assert [passage.exit for passage in path] == list(way[1:])


def test_a_vehicle_under_another_name_is_not_judged_again():
    register = Register(triangle())
    one, other = (register.plan(vehicle=unit(name=name)) for name in ("one", "other"))
    assert one.passages[0] is other.passages[0]
    assert (one.vehicle.name, other.vehicle.name) == ("one", "other")


@pytest.mark.parametrize("vehicle", [None, unit(), unit(max_speed_kmh=60)])
@pytest.mark.parametrize("slowed", [None, {}, {"point": "B"}])
@pytest.mark.parametrize(
    "track",
    [
        full_track(),
        full_track(IPP_MaxSpeed=None),
        full_track(entry("IPP_MaxSpeed", "120", (4, "50")), IPP_MaxSpeed=None),
    ],
)
def test_the_speeds_of_an_answer_are_those_of_the_route_laid_out_whole(vehicle, slowed, track):
    register = Register(triangle(track))
    if slowed is not None:
        register.restrict("speed", speed_kmh=30, **slowed)
    plan = register.plan(vehicle=vehicle, via=("B",))
    course = lay_out(register.snapshot, DAY, plan.points, plan.passages)
    whole = [lowest_kmh(stretches) for stretches in permitted_speeds(course, vehicle)]
    assert len(whole) == 2
    assert [section.permitted_speed_kmh for section in answer(plan).sections] == whole


def test_a_snapshot_takes_over_only_the_selections_that_a_revision_leaves_alone():
    register = Register(triangle())
    steps = [
        lambda: register.change(AC_15_KV | {"section": ends("A", "B")}),
        lambda: register.restrict(point="B"),
        lambda: register.load(triangle()[:2], "SK-9902"),
    ]
    kinds = [(), ("point",), ("section",), ("restriction",)]
    for step in [lambda: None, *steps]:
        step()
        unseen = Snapshot(register.snapshot.revision, dict(register.snapshot.records))
        for chosen, dataset in product(kinds, (None, "CZ-9901", "SK-9902")):
            found = list(register.snapshot.select(*chosen, dataset=dataset))
            assert found == list(unseen.select(*chosen, dataset=dataset))
    assert len(list(register.snapshot.select("restriction"))) == 1


def empty_everything_in(value):
    if isinstance(value, msgspec.Struct):
        for name in value.__struct_fields__:
            empty_everything_in(getattr(value, name))
            if not value.__struct_config__.frozen:
                setattr(value, name, None)
    elif isinstance(value, list | tuple | set | dict):
        for item in value.values() if isinstance(value, dict) else value:
            empty_everything_in(item)
        if not isinstance(value, tuple):
            value.clear()


@pytest.mark.parametrize("detail", [False, True])
def test_a_caller_who_alters_an_answer_alters_no_later_one(detail):
    register = Register(triangle(ILL_MinRadHorzCurve=None)).restrict("speed", speed_kmh=40)

    def asked():
        return register.route(vehicle=unit(), alternatives=1, detail=detail)

    written = msgspec.json.encode(first := asked())
    empty_everything_in(first)
    assert msgspec.json.encode(asked()) == written
