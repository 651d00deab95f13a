"""The notify service."""

from rinf_notify.schema import SCHEMA
from rinf_runtime.context import Context, FollowingService


class NotifyService(FollowingService):
    def __init__(self, context: Context) -> None:
        super().__init__(context, SCHEMA)
