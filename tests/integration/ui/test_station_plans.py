import httpx

from tests.support.layouts import JUNCTION
from tests.support.pages import checked, fill, opened, press, text


def test_a_route_shows_where_the_train_reverses(register):
    app = opened("route", **{"from": "Choceň", "to": "Hradec Králové", "tab": "Station plans"})
    assert "Pardubice: reverses on track" in str([box.options for box in app.selectbox])
    assert "Connections were checked in the track layout of Pardubice" in text(app)


def test_a_manager_imports_a_layout_and_sees_what_is_not_tied(register):
    app = opened("layouts", register.token("manager"))
    assert "Must reverse" in text(app)
    app = fill(
        checked(app.file_uploader[0].upload("b.railml", JUNCTION).run()), "text_input", "Point", "Olomouc"
    )
    app = press(app, next(button.label for button in app.button if button.label.startswith("Publish from")))
    assert all(words in text(app) for words in ("is published as revision", "A section is not tied"))


def test_a_plan_is_drawn_in_the_language_asked_for(register):
    (layout, *_), url = register.get("/v1/layouts")["items"], f"{register.url}/v1/layouts"
    czech, wrong = (
        httpx.get(f"{url}/{layout['id']}/plan", params={"language": code}) for code in ("cs", "xx")
    )
    assert "kolej 1" in czech.text and "track 1" not in czech.text
    assert "There is no language" in wrong.json()["detail"]
