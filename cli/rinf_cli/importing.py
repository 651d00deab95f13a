"""What `rinf import` and `rinf validate` share: the files' reading begins before the register is opened."""

from collections.abc import Sequence
from pathlib import Path

from rinf_cli.arguments.incoming_files import check_named, label
from rinf_cli.read_ahead import ReadAhead
from rinf_contracts.messages import Receipt
from rinf_domain.formats.archives import Progress
from rinf_ingest.files.earlier_files import EarlierFiles
from rinf_ingest.files.examination import FileOptions
from rinf_ingest.files.readers import Incoming
from rinf_ingest.files.stages import LocalStages
from rinf_runtime.settings import Settings, load
from rinf_runtime.storage.files import FileStore


def take_files(
    data: Path | None,
    names: list[str],
    options: FileOptions,
    *,
    merge: bool,
    dry_run: bool,
    limit: int,
    as_json: bool,
) -> list[Receipt]:
    """A file that is rejected does not hold the others up."""
    check_named(names)
    groups, settings = [names] if merge else [[name] for name in names], load(Settings)
    folder = data or Path(settings.data)
    earlier_files = EarlierFiles(folder, FileStore(folder / "files"))

    def stages(files: Sequence[Incoming], progress: Progress | None) -> LocalStages:
        return LocalStages(files, options, settings.max_unpacked_mb << 20, progress, earlier_files)

    on_disk = {
        place: [Incoming(label(name), Path(name)) for name in group]
        for place, group in enumerate(groups)
        if not any("://" in name for name in group)
    }
    with ReadAhead(on_disk, stages).running() as ahead:
        # It loads the database's libraries, and the readers work meanwhile.
        from rinf_cli.submitting_files import submit_in_turn

        return submit_in_turn(data, groups, options, ahead, dry_run=dry_run, limit=limit, as_json=as_json)
