"""The route service."""

from functools import cached_property
from typing import TYPE_CHECKING

from rinf_contracts.errors import InvalidRequestError
from rinf_contracts.identity import Principal, Role
from rinf_contracts.moments import AsOf
from rinf_contracts.periods import Period
from rinf_contracts.snapshot import Snapshot
from rinf_route.certificates.keeping import Keeper
from rinf_route.dependents import Dependent
from rinf_route.period_check import PeriodAnswer, check_period
from rinf_route.planner import Planner
from rinf_route.plans import Plan
from rinf_route.questions import PeriodRequest, ReachRequest, RouteRequest, TableRequest
from rinf_route.reach import ReachAnswer, reach
from rinf_route.route_table import RouteTable, route_table
from rinf_route.schema import SCHEMA
from rinf_route.vehicles.fleet import Fleet
from rinf_route.watching.workers import Intake, Reporter
from rinf_runtime.context import Context, FollowingService

if TYPE_CHECKING:
    from rinf_route.certificates.office import Office
    from rinf_route.running.profiles import Profiles


class RouteService(FollowingService):
    def __init__(self, context: Context) -> None:
        super().__init__(context, SCHEMA)
        self.planner = Planner(context.today)
        self.fleet = Fleet(self.store, context.now)
        self.reporter = Reporter(self, self.planner, self.dependents)
        self.workers[1:1] = [Intake(self, self.planner), self.reporter]

    @cached_property
    def certificates(self) -> "Office":
        from rinf_route.certificates.office import Office

        return Office(self)

    @cached_property
    def profiles(self) -> "Profiles":
        from rinf_route.running.profiles import configured

        return configured()

    def snapshot(self, as_of: AsOf = None) -> Snapshot:
        """Embedded, it holds what the caller has just written. Routes never wait for a broker."""
        if not self.context.settings.kafka_servers:
            self.catch_up()
        return self.mirror.snapshot(as_of)

    def plan(self, request: RouteRequest) -> Plan:
        snapshot = self.snapshot(request.as_of)
        return self.planner.plan(request, request.vehicle, snapshot, alternatives=request.alternatives)

    def check_period(self, request: PeriodRequest) -> PeriodAnswer:
        days = Period(request.on or self.context.today(), request.until)
        return check_period(self.planner, request, request.vehicle, self.snapshot(request.as_of), days)

    def reach(self, request: ReachRequest) -> ReachAnswer:
        return reach(self.planner, request, self.snapshot(request.as_of), self.context.today())

    def route_table(self, request: TableRequest, caller: Principal) -> RouteTable:
        if not request.vehicles and not (caller.org and caller.has(Role.UNDERTAKING)):
            raise InvalidRequestError("Give some vehicles, or act for an undertaking that keeps a fleet.")
        vehicles = request.vehicles or [kept.vehicle for kept in self.fleet.all(caller)]
        return route_table(self.planner, request.routes, vehicles, self.snapshot(request.as_of))

    def dependents(self) -> dict[str, Dependent]:
        """By the name under which an impact preview counts them."""
        from rinf_route.paths.keeper import PathKeeper

        return {"certificates": Keeper(self.store, self.mirror), "paths": PathKeeper(self)}
