import pytest
from fastapi.testclient import TestClient

from rinf_notify.delivery.guard import Guard
from tests.support.network import line_of_three, point, section, write_file
from tests.support.receivers import webhook_server
from tests.support.subscribers import DATASET, Subscriber
from tests.support.system import import_file, submit_change


@pytest.fixture
def elements():
    """The main line L1 from Alfa to Čárlí, and a longer way round by Delta that another manager keeps."""
    return [
        *line_of_three(),
        point("CZD", "Delta", lon=15.12, lat=50.6),
        section("CZA", "CZD", line="L2", km=70, manager="9902"),
        section("CZD", "CZC", line="L2", km=70, manager="9902"),
    ]


@pytest.fixture
def load(system, tmp_path):
    def load(elements, dataset=DATASET, **options):
        receipt = import_file(system, write_file(tmp_path / "file.xml", elements), dataset=dataset, **options)
        assert receipt.revision, receipt

    return load


@pytest.fixture
def subscriber(system, load, elements):
    load(elements)
    client = TestClient(system.app(("notify",)))
    return lambda org, **options: Subscriber(system, client, org, **options)


@pytest.fixture
def undertaking(subscriber):
    return subscriber("RU1")


@pytest.fixture
def change(system):
    def change(*operations, **fields):
        receipt = submit_change(system, DATASET, *operations, **fields)
        assert receipt.revision, receipt
        return receipt.revision

    return change


@pytest.fixture
def notify(system):
    system.notify.guard = Guard("127.0.0.1", resolve=lambda _: ["127.0.0.1"])
    return system.notify


@pytest.fixture
def hook(notify):
    with webhook_server() as server:
        yield server
