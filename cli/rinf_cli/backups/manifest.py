"""What a backup says about itself."""

import re
import sqlite3
from contextlib import closing
from datetime import datetime
from pathlib import Path
from typing import Annotated, Any

import msgspec

FORMAT = 1
NAME = "rinf-backup.json"
PREFIX = "data/"


class Stored(msgspec.Struct, frozen=True):
    size_bytes: Annotated[int, msgspec.Meta(ge=0)]
    sha256: str


class Origin(msgspec.Struct, frozen=True):
    """The part that every format has, and that is read first."""

    format: int
    release: str


class State(msgspec.Struct, frozen=True):
    revision: int
    audit_size: int
    audit_root: str | None


class Manifest(Origin, frozen=True):
    taken_at: datetime
    state: State
    files: dict[str, Stored]

    def summary(self) -> dict[str, Any]:
        return {
            "release": self.release,
            "taken_at": self.taken_at,
            **msgspec.structs.asdict(self.state),
            "files": len(self.files),
            "size_bytes": sum(file.size_bytes for file in self.files.values()),
        }

    @property
    def words(self) -> str:
        state = self.state
        log = (
            f"{state.audit_size} audit entries with root {state.audit_root}"
            if state.audit_root
            else "no audit log"
        )
        return f"revision {state.revision}, {log}, as of {self.taken_at:%Y-%m-%d %H:%M:%S} UTC"


def release_number(release: str) -> tuple[int, ...]:
    return tuple(int(part) for part in re.findall(r"[0-9]{1,9}", release)[:3])


def state_of(copies: Path) -> State:
    """Read from copies that no service has opened, since opening one may move it on."""
    revision = _value(copies / "registry.db", "SELECT max(number) FROM revisions")
    head = "SELECT json_extract(CAST(checkpoint AS TEXT), '$.checkpoint.{}') FROM head"
    size, root = (_value(copies / "audit.db", head.format(field)) for field in ("size", "root"))
    return State(revision or 0, size or 0, root)


def _value(database: Path, query: str) -> Any:
    try:
        with closing(
            sqlite3.connect(f"{database.resolve().as_uri()}?immutable=1&mode=ro", uri=True)
        ) as connection:
            return next((row[0] for row in connection.execute(query)), None)
    except sqlite3.OperationalError:
        # The service has not run yet, and has no file or no tables.
        return None
