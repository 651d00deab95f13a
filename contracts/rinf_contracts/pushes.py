"""What becomes of a message on a manager's own topic that the register cannot take as a submission."""

from datetime import datetime

import msgspec

from rinf_contracts.messages import Receipt

EXCERPT_BYTES = 64 << 10


class Refusal(Receipt, frozen=True, kw_only=True):
    """The receipt of a message that never became a submission. `offset` is its place in the changes topic."""

    error: str
    offset: int


class DeadLetter(msgspec.Struct, frozen=True, kw_only=True):
    """A refused message, with its reason. The whole of it stays in `topic`, at `offset`."""

    id: str
    manager: str
    topic: str
    offset: int
    received_at: datetime
    error: str
    reason: str
    size_bytes: int
    excerpt: str
