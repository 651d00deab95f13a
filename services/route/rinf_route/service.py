"""The route service."""

from rinf_route.schema import SCHEMA
from rinf_runtime.context import Context, FollowingService


class RouteService(FollowingService):
    def __init__(self, context: Context) -> None:
        super().__init__(context, SCHEMA)
