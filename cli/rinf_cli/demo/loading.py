"""Loads the demo through ingest, as a manager's files and changes would come."""

from collections.abc import Callable
from datetime import date
from functools import partial

from rinf_cli.demo import activity
from rinf_cli.demo.activity import VEHICLES
from rinf_cli.demo.changes import changes
from rinf_cli.demo.etcs_design import add_design
from rinf_cli.demo.folder import Progress, refuse_other_datasets
from rinf_cli.demo.layouts import add_layouts
from rinf_cli.demo.network import full_file
from rinf_cli.demo.organisations import add_organisations
from rinf_cli.demo.outline import outline
from rinf_cli.demo.timetable import add_timetable
from rinf_cli.printing.output import write_output
from rinf_cli.serving import PORT
from rinf_cli.session import operator
from rinf_cli.wiring import System
from rinf_domain.errors import RinfError
from rinf_ingest.files.examination import FileOptions, Incoming


def _import_network(system: System, _: date) -> None:
    folder = system.context.folder / "network"
    folder.mkdir(exist_ok=True)
    for manager in outline().managers:
        path = folder / f"illustrative-{outline().dataset(manager)}.xml"
        write_output(path, full_file(manager))
        sent = system.ingest.submit_files([Incoming(path.name, path)], operator(), FileOptions())
        _await_acceptance(system, sent.id)


def _submit_changes(system: System, day: date) -> None:
    for change in changes(day):
        _await_acceptance(system, system.ingest.submit_change(change, operator()).id)


def _write_vehicles(system: System, _: date) -> None:
    folder = system.context.folder / "vehicles"
    folder.mkdir(exist_ok=True)
    for path in VEHICLES.glob("*.json"):
        write_output(folder / path.name, path.read_bytes())


def _await_acceptance(system: System, submission_id: str) -> None:
    system.settle("ingest", "registry")
    receipt = system.ingest.receipt(submission_id, operator())
    if receipt.status != "accepted":
        raise RinfError(f"The demo's submission {submission_id} is {receipt.status}. {receipt.reason or ''}")


# Each step runs once in a folder, so what users change in the demo stays. One that was cut short runs again.
STEPS: dict[str, Callable[[System, date], None]] = {
    "network": _import_network,
    "changes": _submit_changes,
    "organisations": add_organisations,
    "vehicles": _write_vehicles,
    "undertaking": activity.equip_undertaking,
    "restrictions": activity.restrict,
    "lineside": activity.add_lineside_data,
    "layouts": add_layouts,
    "etcs": add_design,
    "documents": activity.add_documents,
    "certificate": activity.certify_main_line,
    "timetable": add_timetable,
    "path": activity.request_path,
    "question": activity.ask_question,
    "evidence": activity.record_evidence,
    "accounts": activity.add_accounts,
}


def datasets(system: System) -> list[str]:
    mirror = system.registry.mirror
    return mirror.datasets(mirror.head())


def load(system: System, progress: Progress, port: int = PORT) -> None:
    """`port` is the API's, which the certificates name."""
    certifying = {
        "undertaking": partial(activity.equip_undertaking, port=port),
        "certificate": partial(activity.certify_main_line, port=port),
    }
    folder = system.context.folder
    system.settle("ingest", "registry")
    refuse_other_datasets(folder, datasets(system))
    for name, step in (STEPS | certifying).items():
        if name not in progress.done:
            step(system, progress.day)
            progress.done.append(name)
            progress.save(folder)
    system.settle()
