import dataclasses

import msgspec

from rinf_contracts.identity import Principal
from rinf_contracts.paging import Window
from rinf_contracts.route_query import RouteQuery
from rinf_route.certificates import currency
from rinf_route.certificates.models import CertificateRequest
from tests.support.network import set_speed, write_file
from tests.support.system import import_file, open_system, submit_change
from tests.support.vehicles import full_network, station

FIRST = {"line": "L1", "start": "CZA", "end": "CZB"}
ON_THE_DAY = {"start": "2026-07-01T08:00", "end": "2026-07-01T10:00"}


def change(register, *operations):
    assert submit_change(register.system, "CZ-9901", *operations).status == "accepted"


def changes(register, issued):
    """Verification, the certificate itself and the list must all agree."""
    result = register.verify(register.file(issued))
    listed = register.client.get("/v1/certificates", headers=register.holder).json()["items"]
    shown = register.client.get(f"/v1/certificates/{issued['id']}", headers=register.holder).json()
    assert shown in listed
    assert (result["authentic"], result["current"], result["changes"]) == (
        True,
        shown["current"],
        shown["changes"],
    )
    assert result["current"] == (not result["changes"])
    return [(one["what"], one["before"], one["after"]) for one in result["changes"]]


def notices(register):
    inbox = register.client.get("/v1/notifications", headers=register.holder).json()["items"]
    return [notice for entry in inbox for notice in entry["notices"]]


def test_a_changed_value_ends_a_certificate_and_its_holder_hears_which_once(register):
    issued = register.issue()
    change(register, set_speed("CZB", "CZC", 80, valid_from="2026-07-01", valid_to="2026-07-01"))
    assert changes(register, issued) == [("Maximum permitted speed", "160 km/h", "80 km/h")]
    change(register, set_speed("CZB", "CZC", 60))
    (notice,) = notices(register)
    assert (notice["kind"], notice["subject"]) == ("certificate", issued["id"])
    assert (
        "(line L1), track 1: Maximum permitted speed (1.1.1.1.2.5) was 160 km/h, and is now 80"
        in notice["text"]
    )


def test_the_title_names_the_earliest_of_the_certificates_that_one_change_ends(register):
    days = [f"2026-07-0{day}" for day in range(1, 7)]
    for day in reversed(days):
        register.issue(route={"from": "CZA", "to": "CZC", "on": day})
    change(register, set_speed("CZB", "CZC", 80))
    (entry,) = register.client.get("/v1/notifications", headers=register.holder).json()["items"]
    assert entry["title"].startswith("The certificate for 2026-07-01 ")
    assert [notice["title"].split()[3] for notice in entry["notices"]] == days


def test_a_change_undone_makes_it_current_and_the_next_is_notified_again(register):
    issued = register.issue()
    for speed_kmh in (80, 160):
        change(register, set_speed("CZB", "CZC", speed_kmh))
    assert changes(register, issued) == []
    change(register, set_speed("CZB", "CZC", 80))
    assert len(notices(register)) == 2


def test_unrelated_changes_leave_it_current(register):
    issued = register.issue()
    for operation in (
        set_speed("CZB", "CZD", 80, line="L2"),
        set_speed("CZA", "CZB", 80, track="2"),
        set_speed("CZB", "CZC", 80, valid_from="2026-07-02"),
        set_speed("CZB", "CZC", 80, valid_from="2026-06-02", valid_to="2026-06-30"),
        set_speed("CZA", "CZB", "0160", track="1"),
        {"op": "set", "section": FIRST, "parameter": "IPP_TENClass", "values": ["40"]},
    ):
        change(register, operation)
    assert register.system.route.mirror.head() == 7
    assert (changes(register, issued), notices(register)) == ([], [])


def test_a_full_file_ends_it_when_it_leaves_out_a_section_of_the_route(register, tmp_path):
    issued = register.issue()
    elements = full_network()
    del elements[5]
    import_file(register.system, write_file(tmp_path / "next.xml", elements), allow_mass_withdrawal=True)
    assert changes(register, issued) == [("the section", "in force", "not in force")]
    assert len(notices(register)) == 1


def test_a_restriction_counts_on_its_track_and_day_only(register):
    issued = register.issue()
    for elsewhere in (
        {"track": "2", **ON_THE_DAY},
        {"direction": "backward", **ON_THE_DAY},
        {"start": "2026-07-02T00:00"},
    ):
        register.as_manager("POST", "/v1/restrictions", kind="closure", section=FIRST, **elsewhere)
    assert changes(register, issued) == []
    register.as_manager("POST", "/v1/restrictions", kind="speed", speed_kmh=30, point="CZB", **ON_THE_DAY)
    ((what, before, after),) = changes(register, issued)
    assert (what, before) == ("the temporary restriction", "none")
    assert after.startswith("Speed restriction to 30 km/h on CZB")
    assert len(notices(register)) == 1


def test_a_restriction_that_it_lists_may_change_for_other_days_but_not_be_lifted(register):
    terms = {
        "kind": "speed",
        "speed_kmh": 30,
        "section": FIRST,
        "start": "2026-06-20T00:00",
        "end": "2026-07-10",
    }
    register.as_manager("POST", "/v1/restrictions", id="works", **terms)
    issued = register.issue()
    assert issued["verdict"] == "conditional"
    register.as_manager("PATCH", "/v1/restrictions/works", end="2026-08-31")
    assert changes(register, issued) == []
    register.as_manager("PATCH", "/v1/restrictions/works", note="Sound the horn")
    assert ["Sound the horn" in after for *_, after in changes(register, issued)] == [True]
    register.as_manager("DELETE", "/v1/restrictions/works")
    assert [after for *_, after in changes(register, issued)] == ["none"]


def test_one_issued_for_an_earlier_revision_says_at_once_that_it_is_out_of_date(register):
    change(register, set_speed("CZB", "CZC", 80))
    issued = register.issue(as_of=1)
    assert (issued["revision"], issued["current"], issued["change_count"]) == (1, False, 1)
    assert register.client.get("/v1/certificates?current=true", headers=register.holder).json()["total"] == 0


def test_a_search_is_current_while_it_finds_the_same_elements_with_the_same_values(register):
    slow = register.issue(search={"where": ["max speed < 100"]})
    speeds = register.issue(search={"line": "L2"}, parameters=["max speed"])
    branch = {"line": "L2", "start": "CZB", "end": "CZD"}
    change(register, {"op": "set", "section": branch, "parameter": "IPP_TempRange", "values": ["20"]})
    assert changes(register, slow) == changes(register, speeds) == []
    change(register, set_speed("CZB", "CZD", 80, line="L2"))
    assert changes(register, slow) == [("the section", "not found by the search", "found")]
    assert changes(register, speeds) == [("Maximum permitted speed", "160 km/h", "80 km/h")]
    assert register.verify(register.file(slow, "pdf"))["authentic"]


def test_a_revision_reruns_only_the_searches_that_it_bears_on(register, tmp_path, monkeypatch):
    by_name = register.issue(search={"name": "Delta", "kind": "section"}, parameters=["max speed"])
    rerun, changes_in = [], currency.changes_in
    with monkeypatch.context() as patch:
        patch.setattr(currency, "changes_in", lambda *given: rerun.append(given) or changes_in(*given))
        change(register, set_speed("CZB", "CZC", 80))
        assert not rerun
        elements = full_network()
        elements[0] = station("CZA", "Delta West")
        import_file(register.system, write_file(tmp_path / "next.xml", elements))
        assert len(rerun) == 1
    assert changes(register, by_name) == [("the section", "not found by the search", "found")]


def test_a_manager_sees_how_many_a_change_would_end_and_nothing_is_changed(register):
    issued = register.issue()
    register.issue(route={"from": "CZA", "to": "CZD"})
    for (first, last), count in {("CZA", "CZB"): 2, ("CZB", "CZC"): 1}.items():
        impact = register.as_manager(
            "POST", "/v1/impact", dataset="CZ-9901", changes=[set_speed(first, last, 80)]
        )
        assert impact["broken"]["certificates"] == count
    assert changes(register, issued) == []


def test_certificates_are_kept_and_overtaken_on_either_database(tmp_path, database_url):
    with open_system(tmp_path / "data") as system:
        settings = msgspec.structs.replace(system.context.settings, database_url=database_url)
        system.context = dataclasses.replace(system.context, settings=settings)
        import_file(system, write_file(tmp_path / "network.xml", full_network()))
        office, holder = system.route.certificates, Principal("anna", org="1154")
        request = CertificateRequest(route=RouteQuery(origin="CZA", destination="CZC"))
        document, _ = office.issue("one", request, holder, keep=True, address="http://localhost")
        assert office.document("one", holder) == document
        submit_change(system, "CZ-9901", set_speed("CZB", "CZC", 80))
        assert [kept.change_count for kept in office.page(holder, Window(), current=False).items] == [1]
