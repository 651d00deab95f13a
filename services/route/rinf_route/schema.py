"""The route service's tables."""

import sqlalchemy as sa

from rinf_runtime.context import service_metadata
from rinf_runtime.schema import Schema, Serial

metadata = service_metadata()

# A watched route, stored once however many watch it.
courses = sa.Table(
    "courses",
    metadata,
    sa.Column("id", Serial, primary_key=True),
    sa.Column("digest", sa.Text, nullable=False, unique=True),
    sa.Column("course", sa.LargeBinary, nullable=False),
    sqlite_autoincrement=True,
)
watches = sa.Table(
    "watches",
    metadata,
    sa.Column("id", sa.Text, primary_key=True),
    sa.Column("course", sa.BigInteger, primary_key=True, index=True),
    sa.Column("org", sa.Text, nullable=False),
    sa.Column("since", sa.Integer, nullable=False),
    # Of the message, to tell a repeat.
    sa.Column("digest", sa.Text, nullable=False),
)
# One row: the last revision whose verdicts have been published.
reported = sa.Table("reported", metadata, sa.Column("revision", sa.Integer, nullable=False))

SCHEMA = Schema("route", metadata)
