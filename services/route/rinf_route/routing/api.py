"""Routes between operational points."""

from typing import Protocol

from fastapi import Request, Response

from rinf_contracts.identity import Principal
from rinf_domain.errors import NotFoundError
from rinf_route.routing.answers import RouteAnswer, summary_answer
from rinf_route.routing.answers.building import answer_to_encode
from rinf_route.routing.answers.exports import RouteFormat, export
from rinf_route.routing.period_check import PeriodAnswer
from rinf_route.routing.plans import RoutePlan
from rinf_route.routing.requests import PeriodRequest, RouteRequest, TableRequest
from rinf_route.routing.route_table import RouteTable
from rinf_runtime.http.api import Api, Caller, note
from rinf_runtime.http.params import download
from rinf_runtime.http.turns import Turns


class RouteQuestions(Protocol):
    def seen_by(self, caller: Principal) -> "RouteQuestions": ...

    def plan(self, request: RouteRequest) -> RoutePlan: ...

    def check_period(self, request: PeriodRequest) -> PeriodAnswer: ...

    def route_table(self, request: TableRequest, caller: Principal) -> RouteTable: ...


def routes(service: RouteQuestions) -> Api:
    api, turns = Api("Routes"), Turns()

    def planned(body: RouteRequest, request: Request, caller: Principal) -> RoutePlan:
        note(request, origin=body.origin, destination=body.destination)
        return service.seen_by(caller).plan(body)

    @api.post("/v1/routes", action="route", turns=turns)
    def find_route(body: RouteRequest, request: Request, caller: Caller) -> RouteAnswer:
        """The best route and, with a vehicle, its verdict. With no route, `found` is false."""
        return answer_to_encode(planned(body, request, caller), detail=body.detail)

    @api.post("/v1/routes/summary", action="route", turns=turns)
    def summarise_route(body: RouteRequest, request: Request, caller: Caller) -> RouteAnswer:
        """The same answer with empty `points`, `sections` and `stretches`, so with no local speeds."""
        return summary_answer(planned(body, request, caller))

    @api.post("/v1/routes/export", action="route.export")
    def export_route(
        body: RouteRequest, request: Request, caller: Caller, format: RouteFormat = RouteFormat.CSV
    ) -> Response:
        """The route's points and sections as a file."""
        plan = planned(body, request, caller)
        if not plan.found:
            raise NotFoundError(plan.notice or "There is no route. POST /v1/routes says what is in the way.")
        return download(export(plan, format, detail=body.detail), f"route.{format}", format.media_type)

    @api.post("/v1/routes/period", action="route.period")
    def check_route_over_period(body: PeriodRequest, caller: Caller) -> PeriodAnswer:
        """The days on which the route's verdict changes, with the reasons and the detours."""
        return service.seen_by(caller).check_period(body)

    @api.post("/v1/routes/table", action="route.table")
    def tabulate_routes(body: TableRequest, caller: Caller) -> RouteTable:
        """Vehicles against routes."""
        return service.route_table(body, caller)

    return api
