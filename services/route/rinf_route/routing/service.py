"""Answers questions about routes from the service's mirror of the register."""

import copy
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated, Protocol, Self

import msgspec

from rinf_contracts.identity import Principal, Role
from rinf_domain.query.names import POINT_NAMES
from rinf_domain.register.record_time import AsOf
from rinf_domain.register.snapshot import Snapshot
from rinf_domain.register.validity import Period
from rinf_route.routing.checks.sections import MAX_EMPTY_LINK_KM
from rinf_route.routing.network.datasets import PARAMETERS_GIVEN
from rinf_route.routing.network.filled_mirror import FilledMirror
from rinf_route.routing.network.sections import SECTION_OUTLINES
from rinf_route.routing.period_check import PeriodAnswer, check_period
from rinf_route.routing.planner import Planner
from rinf_route.routing.plans import RoutePlan
from rinf_route.routing.reach import ReachAnswer, reach
from rinf_route.routing.requests import PeriodRequest, ReachRequest, RouteRequest
from rinf_runtime.service import Context, FollowingService, Resources
from rinf_runtime.settings import load
from rinf_runtime.storage.mirror import RecordsAtHand
from rinf_runtime.storage.schema import Schema

_EXTRACTS_FILE = "cache/route-extracts"


class RoutingSettings(msgspec.Struct, frozen=True):
    max_empty_link_km: Annotated[float, msgspec.Meta(ge=0, le=10_000)] = MAX_EMPTY_LINK_KM


class RoutingResources(Resources, Protocol):
    """What a feature needs to find routes of its own."""

    @property
    def planner(self) -> Planner: ...

    def snapshot(self, as_of: AsOf = None) -> Snapshot: ...

    def seen_by(self, caller: Principal) -> Self: ...


class RoutingService(FollowingService):
    def __init__(self, context: Context, schema: Schema) -> None:
        super().__init__(context, schema)
        self.mirror = FilledMirror(self.store)
        self.planner = Planner(context.today, load(RoutingSettings).max_empty_link_km)
        # The undertaking whose own evidence is filled into the snapshots.
        self.undertaking: str | None = None

    def seen_by(self, caller: Principal) -> Self:
        """The same service, with the same stores and caches, answering for one caller."""
        if not (caller.org and caller.has(Role.UNDERTAKING)):
            return self
        view = copy.copy(self)
        view.undertaking = caller.org
        return view

    @contextmanager
    def for_one_question(self) -> Iterator[None]:
        """For a process that finds one route and ends. It imports and unpacks as little as it can."""
        self.planner.one_off = True
        with self.mirror.packed(self.context.folder / _EXTRACTS_FILE):
            yield

    def prepare_one_question(self, at_hand: RecordsAtHand) -> None:
        """For a process that has the latest records in memory: it spares the next one unpacking them."""
        self.catch_up()
        wanted = (POINT_NAMES, SECTION_OUTLINES, PARAMETERS_GIVEN)
        self.mirror.store_extracts(self.context.folder / _EXTRACTS_FILE, wanted, at_hand)

    def snapshot(self, as_of: AsOf = None) -> Snapshot:
        if self.context.catch_up_before_routes:
            self.catch_up()
        return self.mirror.snapshot(as_of)

    def plan(self, request: RouteRequest) -> RoutePlan:
        snapshot = self.snapshot(request.as_of)
        return self.planner.plan(request, request.vehicle, snapshot, alternatives=request.alternatives)

    def check_period(self, request: PeriodRequest) -> PeriodAnswer:
        days = Period(request.on or self.context.today(), request.until)
        return check_period(self.planner, request, request.vehicle, self.snapshot(request.as_of), days)

    def reach(self, request: ReachRequest) -> ReachAnswer:
        return reach(self.planner, request, self.snapshot(request.as_of), self.context.today())
