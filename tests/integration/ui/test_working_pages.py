from datetime import UTC, datetime, timedelta

import httpx
import pytest

from rinf_cli.demo.network import full_file
from rinf_cli.demo.outline import outline
from rinf_contracts.identity import Role
from rinf_domain.formats.rinf_xml.writer import write_xml
from rinf_domain.register.elements import section_key
from rinf_domain.register.nodes import node
from tests.support import network
from tests.support.ownership import add, link
from tests.support.pages import checked, fill, layers, markup, opened, press, refusals, text, widget
from tests.support.system import eventually

MAIN_LINE = {"from": "Praha hl.n.", "to": "Wien Hbf", "vehicle": "multi-system-locomotive"}
HOSTILE = "@@=<img src=x onerror=alert(1)> **b** [l](http://127.0.0.1/) :red[x] {t}"
TOMORROW = datetime.now(UTC).date() + timedelta(1)


def key_of(line, first, last):
    section = outline().stretch(line, first, last)[0]
    return section_key(section.line, section.start.id, section.end.id)


def upload(app, name, content):
    return checked(app.file_uploader[0].upload(name, content).run())


def test_a_managers_edit_is_previewed_published_and_acknowledged(register):
    manager, undertaking = register.token("manager"), register.token("undertaking")
    key = key_of("DEMO-101", "Úvaly", "Český Brod")
    app = opened("edit", manager, element=key, parameter="1.1.1.1.2.5")
    widget(app, "date_input", "First day").set_value(TOMORROW)
    app = fill(fill(app, "text_input", "New value", "70"), "text_input", "Reason", "Bank slip")
    assert all(words in text(app) for words in ("160 km/h", "70 km/h", "Watched routes touched"))
    assert "is published as revision" in text(press(app, "Publish"))
    change = register.get(f"/v1/history/{key}")["items"][0]["differences"][0]
    assert (change["after"][0]["value"], change["valid_from"]) == ("70", str(TOMORROW))
    eventually(lambda: "Bank slip" in str(register.get("/v1/notifications", "undertaking")))
    inbox = opened("inbox", undertaking)
    assert "Acknowledged by demo-undertaking" in text(press(inbox, "Acknowledge"))
    assert "demo-undertaking" in text(opened("submissions", manager, tab="Acknowledgements"))


def test_an_edit_is_refused_where_the_element_changed_after_its_preview(register):
    key = key_of("DEMO-102", "Lovosice", "Ústí nad Labem")
    mine, theirs = (
        fill(
            opened("edit", register.token("manager"), element=key, parameter="1.1.1.1.2.5"),
            "text_input",
            "New value",
            speed,
        )
        for speed in ("60", "90")
    )
    press(theirs, "Publish")
    assert refusals(press(mine, "Publish"))
    assert register.get(f"/v1/history/{key}")["items"][0]["differences"][0]["after"][0]["value"] == "90"


def test_a_value_that_breaks_its_format_cannot_be_published(register):
    app = opened(
        "edit",
        register.token("manager"),
        element=key_of("DEMO-101", "Úvaly", "Český Brod"),
        parameter="1.1.1.1.2.5",
    )
    app = fill(app, "text_input", "New value", "fast")
    assert "'fast' is not a number" in refusals(app)[0]
    assert not [button for button in app.button if button.label.startswith("Publish")]


def test_a_file_is_published_only_once_it_is_confirmed(register):
    content = full_file("9906").replace(b'<OPName Value="', b'<OPName Value="Old ', 1)
    head = register.get("/v1/revisions")["total"]
    app = upload(opened("upload", register.token("national-entity")), "branch.xml", content)
    assert "Differences" in text(app)
    assert register.get("/v1/revisions")["total"] == head
    assert f"published as revision {head + 1}" in text(press(app, "Confirm"))


def test_a_file_that_cannot_be_read_cannot_be_confirmed(register):
    app = upload(opened("upload", register.token("manager")), "broken.xml", b"<RINFData><")
    assert refusals(app)
    assert not [button for button in app.button if button.label.startswith("Confirm")]


def test_a_restriction_is_added_and_lifted(register):
    key = key_of("DEMO-109", "Říčany", "Benešov")
    app = opened("restrict", register.token("manager"), element=key)
    widget(app, "date_input", "Start").set_value(TOMORROW)
    widget(app, "text_input", "Local time").set_value("8:30")
    app = press(fill(app, "text_input", "Speed", "40"), "Publish the restriction")
    (added,) = register.get("/v1/restrictions", element=key)["items"]
    assert (added["speed_kmh"], added["start"][:16]) == (40, f"{TOMORROW}T08:30")
    press(opened("restrict", register.token("manager"), element=key), "Lift")
    assert register.get("/v1/restrictions", element=key)["items"] == []


def test_a_restriction_over_two_sections_is_added_and_lifted_as_one(register):
    key, last = key_of("DEMO-190", "Olomouc", "Šternberk"), key_of("DEMO-190", "Šternberk", "Uničov")
    app = fill(opened("restrict", register.token("manager"), element=key), "selectbox", "Up to the", last)
    for label, value in (("From km", "5,5"), ("To km", "20")):
        widget(app, "text_input", label).set_value(value)
    press(fill(app, "text_input", "Speed", "50"), "Publish the restriction")
    first, second = register.get("/v1/restrictions", element="DEMO-190")["items"]
    assert (first["from_km"], second["to_km"], second["element_key"]) == (5.5, 20, last)
    press(opened("restrict", register.token("manager"), element=key), "Lift")
    assert register.get("/v1/restrictions", element="DEMO-190")["items"] == []


@pytest.mark.parametrize(
    ("label", "typed", "said"),
    [("Speed", "1.400", "whole number"), ("Speed", "700", "at most 600"), ("To km", "1,400", "two ways")],
)
def test_nothing_is_published_while_a_figure_is_wrong(register, label, typed, said):
    key = key_of("DEMO-190", "Olomouc", "Šternberk")
    app = fill(opened("restrict", register.token("manager"), element=key), "text_input", "Speed", "50")
    app = press(fill(app, "text_input", label, typed), "Publish the restriction")
    assert [said in refusal for refusal in refusals(app)] == [True, True]
    assert register.get("/v1/restrictions", element=key)["items"] == []


def test_a_value_that_may_be_a_thousand_times_too_small_is_not_offered_for_publishing(register):
    asked = {"element": key_of("DEMO-190", "Olomouc", "Šternberk"), "parameter": "1.1.1.1.3.7", "lang": "de"}
    app = fill(opened("edit", register.token("manager"), **asked), "text_input", "Neuer Wert", "1.400")
    assert "1400 oder 1,400" in refusals(app)[0] and not app.button
    assert "1400 m" in text(fill(app, "text_input", "Neuer Wert", "1 400")).replace("\xa0", "")


def test_a_closure_that_followed_a_renamed_track_is_settled(register):
    def line(*names):
        built = network.section("CZS1", "CZS2", *map(network.track, names), line="DEMO-S")
        written = b"".join(write_xml(node("RINFData"), [built])).decode()
        return written[written.index("<SectionOfLine") : written.index("</RINFData>")]

    def sent(path, body):
        answer = register.post(path, "manager", body)
        receipt = register.get(
            f"/v1/submissions/{answer.get('submission', answer)['id']}", "manager", wait=30
        )
        assert receipt["status"] == "accepted", receipt

    where = {"line": "DEMO-S", "start": "CZS1", "end": "CZS2"}
    sent("/v1/changes", {"dataset": "CZ-9901", "changes": [{"op": "add", "xml": line("1", "2")}]})
    sent("/v1/restrictions", {"id": "S1", "kind": "closure", "section": where, "track": "1"})
    sent("/v1/changes", {"dataset": "CZ-9901", "changes": [{"op": "replace", "xml": line("101", "102")}]})
    app = opened("restrict", register.token("manager"))
    assert "To settle: 1" in text(app)
    press(fill(app, "selectbox", "Track", "101"), "Settle")
    assert [one["track"] for one in register.get("/v1/restrictions", element="DEMO-S")["items"]] == ["101"]


def test_a_lineside_item_is_added(register):
    section = outline().stretch("DEMO-109", "Říčany", "Benešov")[0]
    key = key_of("DEMO-109", "Říčany", "Benešov")
    app = fill(opened("lineside", register.token("manager"), element=key), "selectbox", "Kind", "signal")
    widget(app, "text_input", "At km").set_value(f"{section.start_km + 1:.3f}")
    press(fill(app, "text_input", "Name", "S7"), "Publish the item")
    assert "S7" in text(opened("network", element=key, tab="Lineside"))


def test_a_document_is_opened_from_the_parameter_that_names_it(register):
    manager, key = register.token("manager"), key_of("DEMO-109", "Benešov", "Tábor")
    edit = opened("edit", manager, element=key, parameter="1.1.1.1.6.4")
    press(fill(edit, "multiselect", "New value", ["brakes.txt"]), "Publish")
    app = opened("documents", manager)
    assert "Not uploaded" in text(app)
    app = fill(upload(app, "brakes.txt", b"Brake gently."), "multiselect", "Languages", ["en"])
    assert "Needs a second language" in text(press(app, "Publish the document"))
    address = (
        markup(opened("network", element=key)).split('" target="_blank">Open (English)')[0].rpartition('"')[2]
    )
    assert httpx.get(address).content == b"Brake gently."


def test_a_checked_route_becomes_a_subscription_and_a_certificate_in_one_click_each(register):
    token = register.token("undertaking")
    assert not [button for button in opened("route", **MAIN_LINE).button if button.label == "Subscribe"]
    app = opened("route", token, **MAIN_LINE | {"to": "Linz"})
    press(press(app, "Subscribe"), "Keep the certificate")
    assert "Linz" in text(opened("subscriptions", token))
    shown = text(opened("certificates", token))
    assert all(words in shown for words in ("Linz", "Current", "No longer current"))


def test_a_certificate_is_verified_and_a_forged_one_is_not(register):
    body = {"route": {"from": "Wien Hbf", "to": "Linz"}}
    content = httpx.post(f"{register.url}/v1/certificates/export", json=body, timeout=60).content
    assert "Authentic and current" in text(upload(opened("verify"), "a.json", content))
    assert "Not authentic" in text(upload(opened("verify"), "a.json", content.replace(b"Linz", b"Graz")))


def test_a_path_request_goes_from_the_form_to_allocation(register):
    undertaking, manager = register.token("undertaking"), register.token("manager")
    app = opened("paths", undertaking, **MAIN_LINE | {"to": "Kolín"}, tab="New request")
    for kind, label, value in (
        ("text_input", "Departure", "08:15"),
        ("text_input", "Class", "383"),
        ("text_input", "Train number", "47100"),
        ("text_input", "Trailing mass", "900"),
        ("text_input", "Brake percentage", "80"),
    ):
        widget(app, kind, label).set_value(value)
    app = press(fill(app, "text_input", "Train length", "400"), "Create")
    assert refusals(app) == []
    path_id = app.query_params["id"]
    assert "working days left" in text(press(opened("paths", undertaking, id=path_id), "Submit"))
    assert "Demo Rail Czechia (9901) má odpovedať do" in text(opened("inbox", manager, lang="sk"))
    press(press(opened("path-desk", manager, id=path_id), "Validate"), "Offer a draft")
    press(opened("paths", undertaking, id=path_id), "Accept")
    assert "The request is allocated" in text(press(opened("path-desk", manager, id=path_id), "Allocate"))


def test_a_vehicle_is_removed_from_the_fleet(register):
    before = register.get("/v1/vehicles", "undertaking")["total"]
    press(opened("fleet", register.token("undertaking")), "Remove it")
    assert register.get("/v1/vehicles", "undertaking")["total"] == before - 1


def test_an_auditor_verifies_the_log_and_sees_what_was_corrected(register):
    token = register.token("auditor")
    assert "The log is intact" in text(press(opened("log-check", token), "Verify now"))
    assert "Line upgraded" in text(opened("report", token, as_of="6", tab="Corrected since"))
    assert "No entries fit" in text(opened("activity", token, until="2001-01-01"))


def test_an_admin_creates_a_user_and_changes_its_roles(register):
    token = register.token("admin")
    app = opened("users", token)
    widget(app, "text_input", "User name").set_value("eva")
    widget(app, "text_input", "Password").set_value("a long enough passphrase")
    widget(app, "multiselect", "Roles").set_value(["auditor"])
    assert "eva can sign in" in text(press(app, "Create"))
    app = opened("users", token, user="eva")
    widget(app, "multiselect", "Roles").set_value(["admin"])
    press(app, "Save")
    assert register.get("/v1/users/eva", "admin")["roles"] == ["admin"]


def test_an_admin_makes_a_machine_account_renews_its_secret_and_removes_it(register):
    def secret(app):
        return app.code[0].value.rpartition("=")[2]

    token, machines = register.token("admin"), register.issuer.machines
    app = opened("users", token)
    widget(app, "text_input", "Client id").set_value("nightly")
    widget(app, "text_input", "Acts for the organisation").set_value("9901")
    widget(app, "multiselect", "Its roles").set_value(["infrastructure-manager"])
    assert machines.authenticate("nightly", secret(press(app, "Add the machine"))).org == "9901"
    app = opened("users", token, machine="nightly")
    assert not app.code
    assert machines.authenticate("nightly", secret(press(app, "Renew")))
    widget(app, "checkbox", "I want to remove").check().run()
    press(app, "Remove the machine")
    assert [one.name for one in machines.list()] == ["example-nightly-job"]


@pytest.fixture(scope="module")
def hostile_point(register):
    point = outline().points["Rokycany"].id
    rename = {"op": "set", "point": point, "parameter": "OPName", "values": [HOSTILE]}
    register.post(
        "/v1/changes?wait=60", "manager", {"dataset": "CZ-9901", "changes": [rename], "comment": HOSTILE}
    )
    eventually(lambda: "onerror" in str(register.get("/v1/notifications", "undertaking")))
    return point


@pytest.mark.parametrize("page", ["network", "route", "compare", "inbox", "edit", "data", "reach"])
def test_a_name_written_as_html_or_markdown_stays_text(register, hostile_point, page):
    query = {
        "element": hostile_point,
        "from": hostile_point,
        "to": "Plzeň",
        "tab": "Revisions" * (page == "data"),
    }
    query |= {"declared": "1", "from_as_of": str(register.get("/v1/revisions")["total"] - 1)}
    app = opened(page, register.token("manager" if page == "edit" else "undertaking"), **query)
    drawn = [
        row["t"]
        for layer in (layers(app) if app.get("deck_gl_json_chart") else {}).values()
        if isinstance(layer["data"], list)
        for row in layer["data"]
    ]
    offered = [option for box in app.selectbox for option in box.options]
    assert HOSTILE in " ".join([text(app), *drawn, *offered])
    assert "<img" not in markup(app)
    assert not [each for each in drawn if each.startswith("@@")]
    read_as_markdown = [e.value for e in (*app.markdown, *app.caption)] + [b.label for b in app.button]
    assert not [each for each in read_as_markdown if "onerror" in each]


def test_an_admin_names_a_newcomer_and_the_owner_agrees_to_its_connection_and_takes_that_back(register):
    app = opened("organisations", register.token("admin"))
    for label, value in {
        "Code": "0099",
        "Name": HOSTILE,
        "Contact, which anyone can read": "a@b.example",
    }.items():
        widget(app, "text_input", label).set_value(value)
    assert "0099 is saved" in text(press(app, "Save"))
    station = outline().stretch("DEMO-101", "Úvaly", "Český Brod")[0].start.id
    newcomer = {"Authorization": f"Bearer {register.issuer.issue('new', [Role.MANAGER], '0099', 'CZ')}"}
    change = {"dataset": "CZ-0099", "changes": add(link(station, "CZ99001"))}
    httpx.post(
        f"{register.url}/v1/changes?wait=60", json=change, headers=newcomer, timeout=60
    ).raise_for_status()

    app = opened("agreements", register.token("manager"))
    assert "a@b.example" in text(app) and "<img" not in markup(app)
    app = press(app, "Agree")
    assert register.get("/v1/search", dataset="CZ-0099")["total"] == 1
    press(
        fill(app, "selectbox", "Section or point", f"CZ-0099/section:X|{station}|CZ99001"),
        "Withdraw the agreement",
    )
    assert register.get("/v1/search", dataset="CZ-0099")["total"] == 0


def test_the_demos_question_is_replied_to_and_evidence_settles_its_route_for_one_undertaking(register):
    manager, undertaking = register.token("manager"), register.token("undertaking")
    desk = fill(opened("manager-questions", manager), "toggle", "Places and replies", True)
    assert "We plan a weekly train." in text(desk) and "Nepomuk" in text(desk)
    press(fill(desk, "text_input", "Your message", "See our letter."), "Reply")
    assert "See our letter." in text(opened("questions", undertaking))

    app = upload(opened("evidence", undertaking, parameter="1.1.1.1.3.7"), "letter.txt", b"300 m")
    app = fill(fill(app, "selectbox", "Manager", "9901"), "text_input", "Value", "300")
    assert "Recorded as E-" in text(press(app, "Record it"))
    check = MAIN_LINE | {"from": "Plzeň", "to": "Nepomuk"}
    assert "own evidence" in text(opened("route", undertaking, **check))
    assert "? Unknown" in text(opened("route", **check))

    app = fill(opened("gaps", manager, parameter="1.1.1.1.3.7"), "text_input", "Value", "250")
    assert "is published as revision" in text(press(app, "Publish 1 statement"))
    assert "250 m" in text(opened("gaps", manager, tab="Statements"))
    eventually(lambda: register.get("/v1/questions", "undertaking", state="answered")["total"])
