"""The tables of a mirror, and how a revision enters them."""

from collections.abc import Sequence

import msgspec
import sqlalchemy as sa

from rinf_contracts.messages import RevisionContent
from rinf_runtime.storage.schema import Instant

metadata = sa.MetaData()

revisions = sa.Table(
    "revisions",
    metadata,
    sa.Column("number", sa.Integer, primary_key=True, autoincrement=False),
    sa.Column("recorded_at", Instant, nullable=False, index=True),
    sa.Column("dataset", sa.Text, nullable=False),
    sa.Column("revision", sa.LargeBinary, nullable=False),
    sa.Index("ix_revisions_dataset", "dataset", "number"),
)
headers = sa.Table(
    "headers",
    metadata,
    sa.Column("dataset", sa.Text, primary_key=True),
    sa.Column("revision", sa.Integer, primary_key=True),
    sa.Column("header", sa.LargeBinary, nullable=False),
)
packs = sa.Table(
    "packs",
    metadata,
    sa.Column("revision", sa.Integer, primary_key=True),
    sa.Column("number", sa.Integer, primary_key=True),
    sa.Column("dataset", sa.Text, nullable=False),
    sa.Column("pack", sa.LargeBinary, nullable=False),
)
# Which pack holds each version of each record.
versions = sa.Table(
    "versions",
    metadata,
    sa.Column("key", sa.Text, primary_key=True),
    sa.Column("dataset", sa.Text, primary_key=True),
    sa.Column("revision", sa.Integer, primary_key=True),
    sa.Column("pack", sa.Integer, nullable=False),
    sqlite_with_rowid=False,
)
# Each record's latest version, so that opening the register does not read its history.
latest = sa.Table(
    "latest",
    metadata,
    sa.Column("key", sa.Text, primary_key=True),
    sa.Column("dataset", sa.Text, primary_key=True),
    sa.Column("revision", sa.Integer, nullable=False),
    sa.Column("pack", sa.Integer, nullable=False),
    sqlite_with_rowid=False,
)

HEAD = sa.select(sa.func.coalesce(sa.func.max(revisions.c.number), 0))
# A file has thousands of these rows, and SQLAlchemy would take longer over each than the database.
_ADD_VERSION = "INSERT INTO versions (key, dataset, revision, pack) VALUES (?, ?, ?, ?)"
_SET_LATEST = (
    "INSERT INTO latest (key, dataset, revision, pack) VALUES (?, ?, ?, ?) "
    "ON CONFLICT (key, dataset) DO UPDATE SET revision = excluded.revision, pack = excluded.pack"
)


def head(connection: sa.Connection) -> int:
    number: int = connection.execute(HEAD).scalar_one()
    return number


def insert(connection: sa.Connection, contents: Sequence[RevisionContent]) -> None:
    encode = msgspec.msgpack.encode
    rows: dict[sa.Table, list[dict[str, object]]] = {revisions: [], headers: [], packs: []}
    located: list[tuple[str, str, int, int]] = []
    for content in contents:
        revision = content.revision
        number, dataset = revision.number, revision.dataset
        rows[revisions].append(
            {
                "number": number,
                "recorded_at": revision.recorded_at,
                "dataset": dataset,
                "revision": encode(revision),
            }
        )
        common = {"dataset": dataset, "revision": number}
        if content.header is not None:
            rows[headers].append({**common, "header": encode(content.header)})
        for index, pack in enumerate(content.packs):
            rows[packs].append({**common, "number": index, "pack": encode(pack)})
            located += [(key, dataset, number, index) for key in pack.keys]
    for table, values in rows.items():
        if values:
            connection.execute(table.insert(), values)
    if located:
        marker = "?" if connection.dialect.paramstyle == "qmark" else "%s"
        connection.exec_driver_sql(_ADD_VERSION.replace("?", marker), located)
        connection.exec_driver_sql(
            _SET_LATEST.replace("?", marker), list({r[:2]: r for r in located}.values())
        )


def clear(connection: sa.Connection) -> None:
    for table in metadata.sorted_tables:
        connection.execute(table.delete())
