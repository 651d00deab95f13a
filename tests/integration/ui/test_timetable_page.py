"""The page that finds a path, on the demo."""

import json

import pytest

from tests.support.pages import fill, opened, refusals, text

pytestmark = pytest.mark.usefixtures("register")

LINE = {"from": "Brno hl.n.", "to": "Přerov"}


def test_a_path_is_found_and_drawn_and_a_wrong_time_is_refused():
    app = opened("timetable", after="08:00", **LINE)

    assert "The earliest free path leaves Brno hl.n." in text(app)
    assert "Proposed path" in app.get("vega_lite_chart")[0].proto.spec
    assert "is not a time" in refusals(fill(app, "text_input", "Leaves after", "noon"))[0]


def test_a_whole_day_s_graph_opens_on_its_first_trains():
    app = opened("timetable", tab="Time-distance graph", **LINE)

    first, last = json.loads(app.get("vega_lite_chart")[0].proto.spec)["encoding"]["x"]["scale"]["domain"]
    assert first["expr"].endswith(f" {5 * 3600})") and last["expr"].endswith(f" {8 * 3600})")


def test_a_closure_can_be_chosen_only_with_a_role(register):
    closure = register.get("/v1/restrictions", kind="closure")["items"][0]
    link = {
        "tab": "Round a closure",
        "on": closure["start"][:10],
        "closure": f"{closure['dataset']}/{closure['id']}",
    }

    assert "needs the role" in text(opened("timetable", **link))
    assert "Check that the timetable covers this day" in text(
        opened("timetable", register.token("manager"), **link)
    )
