"""Time-distance graphs."""

from fastapi import Response

from rinf_route.pdf.file_names import file_name
from rinf_route.pdf.language_query import PaperLanguage
from rinf_route.time_distance.models import GraphRequest, TimeDistanceGraph
from rinf_route.time_distance.service import time_distance_graph
from rinf_route.timetable.traffic import TrafficResources
from rinf_runtime.http.api import Api, Caller
from rinf_runtime.http.params import download


def routes(service: TrafficResources) -> Api:
    api = Api("Timetable")

    @api.post("/v1/timetable/graph", action="timetable.graph")
    def gather_time_distance_graph(body: GraphRequest, caller: Caller) -> TimeDistanceGraph:
        """The trains, conflicts and closures along a line, ready to draw."""
        return time_distance_graph(service, body, caller)

    @api.post("/v1/timetable/graph/pdf", action="timetable.graph")
    def print_time_distance_graph(body: GraphRequest, caller: Caller, language: PaperLanguage) -> Response:
        """The same, drawn as a PDF."""
        from rinf_route.time_distance.pdf import print_graph

        graph = time_distance_graph(service, body, caller)
        ends = graph.points[0].name, graph.points[-1].name
        name = file_name("time-distance", *ends, language=language, last=graph.on)
        return download(print_graph(graph, language), name, "application/pdf")

    return api
