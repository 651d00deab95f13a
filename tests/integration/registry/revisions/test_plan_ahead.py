"""A file's plan, made before its turn, counts only if nothing that it depends on has changed."""

import pytest

from rinf_cli.session import operator
from rinf_ingest.files.examination import FileOptions, Incoming
from rinf_ingest.files.originals import sources_of
from rinf_registry.revisions import decisions
from rinf_registry.revisions.file_plans import FileInputs
from tests.support.network import line_of_three, set_speed, write_file
from tests.support.system import import_file, submit_change


@pytest.fixture
def planned(system, tmp_path):
    import_file(system, write_file(tmp_path / "1.xml", line_of_three()))
    later = write_file(tmp_path / "2.xml", [*line_of_three()[:-1], line_of_three(IPP_MaxSpeed="80")[-1]])
    files = [Incoming(later.name, later)]
    reading = system.ingest.keeper.keep(files, sources_of(files), FileOptions(), lambda _: None, None)
    today, sender = system.context.now().date(), operator().as_sender
    system.registry.plan_ahead(FileInputs(1, today, "CZ-9901", sender, reading.elements_ref, None, False))
    return later


def test_the_plan_is_not_made_twice(system, planned, monkeypatch):
    monkeypatch.delattr(decisions, "plan_full_file")
    receipt = import_file(system, planned)
    assert (receipt.revision, receipt.changed) == (2, 1)


def test_a_change_that_comes_in_between_is_met(system, planned):
    submit_change(system, "CZ-9901", set_speed("CZA", "CZB", 40))
    receipt = import_file(system, planned)
    assert (receipt.revision, receipt.changed) == (3, 2)
    assert "overwritten-change" in {finding.code for finding in receipt.findings}
