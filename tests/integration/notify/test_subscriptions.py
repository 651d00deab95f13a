from tests.support.network import point, section, set_speed

SLOWER = "track 1, Maximum permitted speed: 100 km/h → 80 km/h"
AROUND_ALFA = {"bbox": [14.99, 49.99, 15.01, 50.01]}


def rename(point_id, name):
    return {"op": "set", "point": point_id, "parameter": "OPName", "values": [name]}


def test_a_notification_says_what_changed_from_what_to_what_and_from_which_day(undertaking, change):
    made = undertaking.subscribe(lines=["L1"])
    days = {"valid_from": "2027-03-01", "valid_to": "2027-05-31"}
    revision = change(set_speed("CZA", "CZB", 80, **days), comment="Bridge works")

    (told,) = undertaking.inbox()
    assert told["title"] == f"Alfa – Bravo (line L1): {SLOWER} (2027-03-01 to 2027-05-31)"
    assert (told["revision"], told["valid_from"], told["comment"]) == (revision, "2027-03-01", "Bridge works")
    assert told["subscriptions"] == [{"id": made["id"], "name": "Line L1"}]
    expected = {"element": "section:L1|CZA|CZB", "before": "100 km/h", "after": "80 km/h", **days}
    assert told["changes"][0].items() >= expected.items()


def test_reuse_hands_out_only_an_own_subscription_with_the_same_fields(subscriber, change):
    own, other = subscriber("own"), subscriber("other")

    def reused(user, **fields):
        return user.request("POST", "subscriptions", 201, json=fields, params={"reuse": True})["id"]

    made = own.subscribe(points=["CZB"])["id"]
    assert reused(own, points=["bravo"]) == made
    others = [reused(other, points=["CZB"]), reused(own, points=["CZB"], remind_days=1)]
    assert len({made, *others, own.subscribe(points=["CZB"])["id"]}) == 4
    change(rename("CZB", "Bravo sever"))
    assert [one["change_count"] for one in own.inbox()] == [1]


def test_reuse_tells_apart_each_term_of_a_subscription(subscriber):
    own, route = subscriber("own"), {"from": "CZA", "to": "CZC"}
    terms = [
        {"lines": ["L1"]},
        {"lines": ["L2"]},
        {"lines": ["L1"], "name": "Works"},
        {"lines": ["L1"], "parameters": ["IPP_MaxSpeed"]},
        {"route": route, "name": "Freight"},
        {"route": route | {"via": ["CZD"]}, "name": "Freight"},
        {"route": route, "name": "Freight", "vehicle": {"axle_load_t": 20}},
        {"route": route, "name": "Freight", "vehicle": {"axle_load_t": 22.5}},
    ]

    def ids():
        asked = {"params": {"reuse": True}}
        return [own.request("POST", "subscriptions", 201, json=each, **asked)["id"] for each in terms]

    first = ids()
    assert len(set(first)) == len(terms) and ids() == first


def test_each_scope_hears_of_its_own_elements_and_no_others(subscriber, change):
    scopes = {
        "line": {"lines": ["L2"]},
        "point": {"points": ["bravo"]},
        "box": {"area": AROUND_ALFA},
        "crossed": {"area": {"polygon": [[15.17, 49.9], [15.19, 49.9], [15.18, 50.05]]}},
        "world": {"area": {"bbox": [-180, -90, 180, 90]}},
        "manager": {"manager": "9902"},
    }
    for org, scope in scopes.items():
        subscriber(org).subscribe(**scope)
    first = change(set_speed("CZA", "CZB", 80))
    second = change(set_speed("CZB", "CZC", 80))
    round_about = change(set_speed("CZD", "CZC", 80, line="L2"))
    bravo, delta = change(rename("CZB", "Bravo sever")), change(rename("CZD", "Delta jih"))

    assert {org: sorted(one["revision"] for one in subscriber(org).inbox()) for org in scopes} == {
        "line": [round_about, delta],
        "point": [bravo],
        "box": [first],
        "crossed": [second],
        "world": [first, second, round_about, bravo, delta],
        "manager": [round_about],
    }


def test_an_element_that_leaves_an_area_or_a_manager_is_still_reported_to_it(subscriber, load, elements):
    subscriber("area").subscribe(area={"bbox": [15.1, 50.59, 15.2, 50.61]}, parameters=["1.2.0.0.0.5"])
    subscriber("manager").subscribe(manager="9902")
    moved = point("CZD", "Delta", lon=17, lat=49, start="0001-01-01")
    handed_over = section("CZA", "CZD", line="L2", km=70, manager="9903", start="0001-01-01")
    load([*elements[:5], moved, handed_over, elements[7]])

    assert [change["element"] for change in subscriber("area").inbox()[0]["changes"]] == ["point:CZD"]
    assert [change["after"] for change in subscriber("manager").inbox()[0]["changes"]] == ["9903"]


def test_a_section_with_wild_coordinates_is_still_matched_with_areas(undertaking, load, elements):
    undertaking.subscribe(area={"bbox": [7, 24, 8, 26]})
    load([*elements, point("CZN", "Null", lon=0, lat=0), section("CZA", "CZN", line="L3")])
    assert undertaking.texts() == [["section added"]]


def test_several_subscriptions_of_an_undertaking_make_one_notification(undertaking, change):
    for scope in ({"lines": ["L1"]}, {"lines": ["L2"]}, {"area": AROUND_ALFA}, {"points": ["CZB"]}):
        undertaking.subscribe(**scope)
    change(set_speed("CZA", "CZB", 80), set_speed("CZA", "CZD", 60, line="L2"))

    (told,) = undertaking.inbox()
    assert (told["change_count"], told["element_count"], len(told["subscriptions"])) == (2, 2, 3)
    assert told["title"] == "2 changes to 2 points and sections, from 2026-06-01"


def test_a_large_revision_is_one_bounded_notification_with_all_its_changes_paged(undertaking, load, elements):
    undertaking.subscribe(manager="9901")
    load([*elements, *(section("CZA", "CZB", line=f"N{number:03}") for number in range(150))])

    (told,) = undertaking.inbox()
    assert (told["change_count"], len(told["changes"])) == (150, 20)
    pages = [undertaking.get(f"notifications/{told['id']}/changes", offset=at) for at in (0, 100)]
    assert [page["total"] for page in pages] == [150, 150]
    keys = [change["element"] for page in pages for change in page["items"]]
    assert keys == [f"section:N{number:03}|CZA|CZB" for number in range(150)]


def test_a_long_value_is_cut_in_the_notification_and_whole_in_its_changes(undertaking, load, elements):
    undertaking.subscribe(lines=["L1"])
    profile = " ".join(f"+01.0(+{km}.000)" for km in range(300))
    load([*elements[:3], section("CZA", "CZB", ILL_GradProfile=profile), *elements[4:]])

    (told,) = undertaking.inbox()
    (whole,) = undertaking.get(f"notifications/{told['id']}/changes")["items"]
    assert len(told["changes"][0]["after"]) == 500 < len(whole["after"])
    assert len(told["title"]) <= 240


def test_narrowed_to_a_parameter_it_hears_of_that_and_of_withdrawals(undertaking, change):
    assert undertaking.subscribe(lines=["L1"], parameters=["max speed"])["parameters"] == ["IPP_MaxSpeed"]
    altitude = {**set_speed("CZA", "CZB", 300), "parameter": "IPP_MaxAltitude"}
    change(altitude)
    change(set_speed("CZA", "CZB", 80), {**altitude, "values": ["400"]})
    change({"op": "withdraw", "section": {"line": "L1", "start": "CZB", "end": "CZC"}})
    assert undertaking.texts() == [[SLOWER], ["section withdrawn"]]


def test_narrowed_to_a_vehicle_it_hears_of_what_can_bear_on_that_vehicle(subscriber, change):
    subscriber("diesel").subscribe(lines=["L1"], vehicle={"self_powered": True, "energy_systems": []})
    subscriber("electric").subscribe(lines=["L1"], vehicle={"energy_systems": ["DC 3kV"]})
    values = {"ECS_VoltFreq": "DC 3kV", "IPP_TENGISID": "77", "IPP_MaxSpeed": "80"}
    change(*({**set_speed("CZA", "CZB", value), "parameter": name} for name, value in values.items()))

    def heard(org):
        return {change["parameter"] for change in subscriber(org).inbox()[0]["changes"]}

    assert (heard("diesel"), heard("electric")) == ({"IPP_MaxSpeed"}, {"IPP_MaxSpeed", "ECS_VoltFreq"})


def test_only_revisions_between_subscribing_and_unsubscribing_are_announced(subscriber, change):
    subscriber("earlier").subscribe(lines=["L1"])
    change(set_speed("CZA", "CZB", 90))
    undertaking = subscriber("RU1")
    made = undertaking.subscribe(lines=["L1"])
    during = change(set_speed("CZA", "CZB", 80))
    undertaking.request("DELETE", f"subscriptions/{made['id']}", 204)
    change(set_speed("CZA", "CZB", 70))

    assert [one["revision"] for one in undertaking.inbox()] == [during]
    assert undertaking.get("subscriptions")["total"] == 0


def test_a_line_that_two_datasets_have_needs_its_dataset(undertaking, load, change):
    load([point("CZX", "Xaver"), point("CZY", "Ypsilon"), section("CZX", "CZY")], "CZ-9905")
    assert "CZ-9901, CZ-9905" in undertaking.refusal(lines=["L1"])
    undertaking.subscribe(lines=["L1"], dataset="CZ-9905")
    change(set_speed("CZA", "CZB", 80))
    assert undertaking.inbox() == []


def test_names_are_stored_as_ids_and_a_name_that_fits_two_points_is_refused(undertaking, load, elements):
    made = undertaking.subscribe(route={"from": "alfa", "to": "carli", "via": ["Bravo"]})
    assert (made["route"], made["name"]) == (
        {"from": "CZA", "to": "CZC", "via": ["CZB"]},
        "Alfa – Bravo – Čárlí",
    )
    assert undertaking.get(f"subscriptions/{made['id']}") == made

    load([*elements, point("CZE", "Bravo")])
    assert [one["id"] for one in undertaking.subscribe(422, points=["Bravo"])["candidates"]] == ["CZB", "CZE"]


WRONG = [
    ({}, "exactly one of"),
    ({"lines": ["L1"], "manager": "9901"}, "exactly one of"),
    ({"line": ["L1"]}, "Did you mean `lines`?"),
    ({"lines": ["l1"]}, "no line 'l1'. Did you mean `L1`?"),
    ({"lines": ["L1"], "dataset": "CZ-9910"}, "no dataset 'CZ-9910'"),
    ({"points": ["Bravoo"]}, "Did you mean: Bravo (CZB)?"),
    ({"route": {"from": "Alfa", "to": "Nowhere"}}, "No point has the id or name 'Nowhere'"),
    ({"route": {"from": "Alfa", "to": "Bravo", "on": "2020-01-01"}}, "is past"),
    ({"manager": "1234"}, "no infrastructure manager '1234'"),
    ({"manager": " "}, "no infrastructure manager"),
    ({"area": {"bbox": [16, 50, 15, 51]}}, "west,south,east,north"),
    ({"area": {"polygon": [[15, 50], [16, 95], [15, 51]]}}, "latitude up to 90"),
    ({"area": {}}, "either a `bbox` or a `polygon`"),
    ({"lines": ["L1"], "parameters": ["colour"]}, "No parameter is called 'colour'"),
    ({"lines": ["L1"], "digest": True}, "needs an `email`"),
    ({"lines": ["L1"], "email": "ops@example.org"}, "RINF_SMTP_HOST"),
    ({"lines": ["L1"], "webhook": ""}, "webhook's address"),
]


def test_a_subscription_that_could_never_work_is_refused_with_the_cause(undertaking):
    for fields, cause in WRONG:
        assert cause in undertaking.refusal(**fields)
    assert undertaking.get("subscriptions")["total"] == 0


def test_what_can_stop_a_train_comes_before_paperwork(undertaking, load, elements):
    undertaking.subscribe(lines=["L1"])
    paperwork = section("CZA", "CZB", IPP_LineCat="NYA", IPP_MaxAltitude="+300")
    load([*elements[:3], paperwork, section("CZB", "CZC", IPP_MaxSpeed="80"), *elements[5:]])
    told = [change["parameter"] for change in undertaking.inbox()[0]["changes"]]
    assert told == ["IPP_MaxSpeed", "IPP_MaxAltitude", "IPP_LineCat"]
