"""Real Kafka, PostgreSQL and Keycloak as fixtures, each started only when a test asks for it.

RINF_TEST_SERVERS=native never uses Docker. RINF_TEST_STACK=FOLDER uses the servers that
`scripts/stack up --servers-only --folder FOLDER` left running, which saves their start-up.
"""

import os
import secrets
from contextlib import contextmanager
from pathlib import Path

import pytest


@contextmanager
def tools_needed():
    """Where a server's tools are missing, a user's run skips the test and CI fails it."""
    from deploy.native.tools import MissingToolError

    try:
        yield
    except MissingToolError as error:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(error.message)


@contextmanager
def running(name, tmp_path_factory, shared=True):
    # Imported here, so that a run without these fixtures does not load three client libraries.
    from tests.support.servers import NATIVE, server_class

    folder = os.environ.get("RINF_TEST_STACK")
    if shared and folder and (server := NATIVE[name](Path(folder))).runner.running:
        yield server.start()
        return
    server = server_class(name)(tmp_path_factory.mktemp(name))
    try:
        with tools_needed():
            server.start()
        yield server
    finally:
        server.discard()


@pytest.fixture(scope="session")
def kafka(tmp_path_factory):
    """`.service(prefix)` and `.add_manager(code, prefix)` give KafkaSettings; `.kill()`, `.start()`."""
    with running("kafka", tmp_path_factory) as server:
        yield server


@pytest.fixture(scope="session")
def killable_kafka(request, tmp_path_factory):
    """The session's broker, unless other runs share that one. A test that kills it starts it again."""
    if not os.environ.get("RINF_TEST_STACK"):
        yield request.getfixturevalue("kafka")
        return
    with running("kafka", tmp_path_factory, shared=False) as server:
        yield server


@pytest.fixture(scope="session")
def postgres(tmp_path_factory):
    """`.create_database(name)` gives an address."""
    with running("postgres", tmp_path_factory) as server:
        yield server


@pytest.fixture(scope="session")
def keycloak(tmp_path_factory):
    """`.env`, and `.token(roles, org, member_state)` for a new user who has signed in."""
    with running("keycloak", tmp_path_factory) as server:
        yield server


@pytest.fixture
def database_url(postgres):
    """An empty database of this test's own."""
    name = f"test_{secrets.token_hex(6)}"
    yield postgres.create_database(name)
    postgres.drop_database(name)


@pytest.fixture
def topic_prefix():
    return new_topic_prefix()


@pytest.fixture
def kafka_env(kafka, topic_prefix):
    """The settings of a service that has topics of this test's own."""
    return kafka.env | {"RINF_TOPIC_PREFIX": topic_prefix}


def new_topic_prefix():
    return f"rinf-{secrets.token_hex(4)}"
