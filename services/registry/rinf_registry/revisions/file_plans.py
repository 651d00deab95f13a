"""What a full file does to the register. It can be worked out before the file's turn has come."""

from datetime import date
from typing import NamedTuple

from rinf_domain.ownership.holdings import Holdings
from rinf_domain.ownership.senders import Sender
from rinf_domain.ownership.submissions import SettledPlan, Submitting
from rinf_domain.register.datasets import member_state
from rinf_domain.register.nodes import Node
from rinf_domain.register.packing import Pack, pack_records, unpack_nodes
from rinf_domain.register.records import Record
from rinf_runtime.storage.files import FileStore
from rinf_runtime.storage.mirror import Mirror


class FileInputs(NamedTuple):
    """All that a file's plan depends on."""

    revision: int
    today: date
    dataset: str
    sender: Sender
    elements_ref: str
    effective: date | None
    allow_mass_withdrawal: bool


class PackedPlan(NamedTuple):
    settled: SettledPlan
    # A file's root, where that is new.
    header: Node | None
    # By dataset. The submission's own is first, so a hand-over leaves no gap.
    records: dict[str, list[Record]]
    packs: dict[str, tuple[Pack, ...]]


def packed_plan(dataset: str, settled: SettledPlan, header: Node | None = None) -> PackedPlan:
    by_dataset: dict[str, list[Record]] = {dataset: []}
    for record in settled.records:
        by_dataset.setdefault(record.dataset, []).append(record)
    packs = {name: tuple(pack_records(records)) for name, records in by_dataset.items()}
    return PackedPlan(settled, header, by_dataset, packs)


def plan_full_file(inputs: FileInputs, mirror: Mirror, files: FileStore) -> PackedPlan:
    header, *elements = unpack_nodes(files.get(inputs.elements_ref))
    submitting = Submitting(Holdings(mirror, inputs.revision), inputs.dataset, inputs.sender, inputs.today)
    settled = submitting.file(
        member_state(header), elements, inputs.effective, allow_mass_withdrawal=inputs.allow_mass_withdrawal
    )
    is_known = header == mirror.header(inputs.dataset, inputs.revision)
    return packed_plan(inputs.dataset, settled, None if is_known else header)
