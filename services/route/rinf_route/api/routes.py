"""Routes between operational points."""

from fastapi import Request, Response

from rinf_contracts.errors import NotFoundError
from rinf_route.answers import RouteAnswer, answer
from rinf_route.answers.exports import Format, export
from rinf_route.period_check import PeriodAnswer
from rinf_route.plans import Plan
from rinf_route.questions import PeriodRequest, RouteRequest, TableRequest
from rinf_route.route_table import RouteTable
from rinf_route.service import RouteService
from rinf_runtime.http.api import Api, Caller, note
from rinf_runtime.http.params import download


def routes(service: RouteService) -> Api:
    api = Api("Routes")

    def planned(body: RouteRequest, request: Request) -> Plan:
        note(request, origin=body.origin, destination=body.destination)
        return service.plan(body)

    @api.post("/v1/routes", action="route")
    def find_route(body: RouteRequest, request: Request) -> RouteAnswer:
        """The best route and, with a vehicle, its verdict. With no route, `found` is false."""
        return answer(planned(body, request), detail=body.detail)

    @api.post("/v1/routes/export", action="route.export")
    def export_route(body: RouteRequest, request: Request, format: Format = Format.CSV) -> Response:
        """The route's points and sections as a file."""
        plan = planned(body, request)
        if not plan.found:
            raise NotFoundError(plan.notice or "There is no route. POST /v1/routes says what is in the way.")
        return download(export(plan, format, detail=body.detail), f"route.{format}", format.media_type)

    @api.post("/v1/routes/period", action="route.period")
    def check_route_over_period(body: PeriodRequest) -> PeriodAnswer:
        """The days on which the route's verdict changes, with the reasons and the detours."""
        return service.check_period(body)

    @api.post("/v1/routes/table", action="route.table")
    def tabulate_routes(body: TableRequest, caller: Caller) -> RouteTable:
        """Vehicles against routes."""
        return service.route_table(body, caller)

    return api
