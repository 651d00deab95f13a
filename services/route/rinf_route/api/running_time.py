"""Estimated running times."""

from rinf_route.running.questions import RunningTime, RunningTimeRequest, running_time
from rinf_route.service import RouteService
from rinf_runtime.http.api import Api


def routes(service: RouteService) -> Api:
    api = Api("Routes")

    @api.post("/v1/routes/running-time", action="route.running-time")
    def estimate_running_time(body: RunningTimeRequest) -> RunningTime:
        """The time to each point of the route, with supplements and stops, and all that had to be assumed."""
        return running_time(service, body)

    return api
