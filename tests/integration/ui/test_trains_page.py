import httpx
import pytest
from starlette.applications import Starlette
from starlette.testclient import TestClient

from rinf_runtime.identity_provider.issuer import LocalIssuer
from rinf_ui.map import feeds
from tests.support.network import write_file
from tests.support.pages import fill, layers, opened, press, text
from tests.support.system import import_file, open_system, server
from tests.support.timetables import DAY, DOWN, UP, B, czptt, main_line


@pytest.fixture
def manager(tmp_path, monkeypatch):
    """A manager's token, and a function that imports a message."""
    with open_system(tmp_path / "data") as system:
        import_file(system, write_file(tmp_path / "cz.xml", main_line()))
    with server(tmp_path / "data") as (_, url):
        monkeypatch.setenv("RINF_API_URL", url)
        token = LocalIssuer(tmp_path / "data" / "auth").issue("eva", ["infrastructure-manager"], "9901", "CZ")

        def send(message):
            headers = {"Authorization": f"Bearer {token}"}
            httpx.post(
                f"{url}/v1/timetable/imports", content=message, headers=headers, timeout=60
            ).raise_for_status()

        yield token, send


def test_an_import_shows_on_the_map_the_board_and_the_conflicts(manager):
    token, send = manager

    def counts():
        url = layers(opened("network", theme="trains", on=str(DAY)))["sections"]["data"]
        rows = TestClient(Starlette(routes=feeds.ROUTES)).get(f"/{url}").json()
        return sorted(row["t"].rpartition("Trains per day: ")[2] for row in rows)

    send(czptt(2, *DOWN))
    assert counts() == ["0", "1", "1"]
    send(czptt(1, *UP))
    assert counts() == ["1", "2", "2"]
    assert "Os 1" in text(opened("trains", point=B, on=str(DAY)))
    assert "run towards each other" in text(opened("trains", token, tab="Conflicts", on=str(DAY)))
    margins = fill(opened("trains", token, tab="Margins"), "text_input", "Headway", "270")
    assert "270" in text(press(margins, "Save"))
    closing = opened("restrict", token, element=f"point:{B}")
    closing = fill(fill(closing, "button_group", "Kind", "closure"), "date_input", "Start", DAY)
    assert "It hits 2 trains, in 6 runs" in text(press(closing, "List the trains"))
    past = opened("trains", token, tab="Past imports")
    assert "Withdrawn by eva" in text(
        press(fill(past, "checkbox", "Import 2 was wrong", True), "Withdraw import 2")
    )
