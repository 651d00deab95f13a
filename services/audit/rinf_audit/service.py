"""The audit service."""

from rinf_audit.schema import SCHEMA
from rinf_runtime.context import Context, FollowingService


class AuditService(FollowingService):
    def __init__(self, context: Context) -> None:
        super().__init__(context, SCHEMA)
