"""Track layouts."""

from datetime import date
from typing import Annotated

from fastapi import Query, Request, Response

from rinf_contracts.paging import Page
from rinf_domain.errors import InvalidRequestError
from rinf_domain.languages.current import ENGLISH, LANGUAGES, using_language
from rinf_domain.operations.layouts.models import TrackLayout
from rinf_ingest.layouts.models import LayoutReport, LayoutSubmitted, LayoutSummary, LayoutTieRequest
from rinf_ingest.layouts.service import Layouts
from rinf_ingest.overlays.service import EditSubmitter, OverlayHistory, Submitted
from rinf_ingest.restrictions.api import SENDERS
from rinf_runtime.http.api import Api, Caller, note
from rinf_runtime.http.bodies import UPLOAD_BODY, SmallUploads
from rinf_runtime.http.params import AsOf, Dataset, On, Paging, day_query


def routes(service: EditSubmitter) -> Api:
    api, layouts = Api("layouts"), Layouts(service)

    @api.get("/v1/layouts", action="layout.list")
    def list_layouts(
        window: Paging, on: On, as_of: AsOf = None, dataset: Dataset = None
    ) -> Page[LayoutSummary]:
        """The layouts in force on a day; by default, today."""
        return layouts.find(window, on=on, as_of=as_of, dataset=dataset)

    @api.post("/v1/layouts", action="layout.put", roles=SENDERS, status=202, openapi=UPLOAD_BODY)
    def import_layout(
        files: SmallUploads,
        caller: Caller,
        request: Request,
        valid_from: Annotated[date | None, day_query("valid_from", "The first day. Default: today.")],
        valid_to: Annotated[date | None, day_query("valid_to", "The last day.")],
        dataset: Dataset = None,
        point: Annotated[str | None, Query(max_length=200, description="Default: found by position.")] = None,
        licence: Annotated[str | None, Query(max_length=200)] = None,
    ) -> LayoutSubmitted:
        """One file in ERA's ontology, railML 2 or OpenStreetMap. It replaces the point's layout."""
        note(request, files=[file.name for file in files])
        if len(files) != 1 or dataset is None:
            raise InvalidRequestError("Send one file, and name its `dataset`.")
        return layouts.import_file(
            files[0].path.read_bytes(),
            files[0].name,
            dataset,
            caller,
            point=point,
            valid_from=valid_from,
            valid_to=valid_to,
            licence=licence,
        )

    @api.get("/v1/layouts/{id}", action="layout.show")
    def show_layout(id: str, on: On, dataset: Dataset = None, as_of: AsOf = None) -> LayoutReport:
        """Its counts, ties and findings, and which sections it connects. The id is that of its point."""
        return layouts.report(id, dataset, on, as_of)

    @api.get("/v1/layouts/{id}/history", action="layout.history")
    def layout_history(id: str, dataset: Dataset = None, as_of: AsOf = None) -> OverlayHistory[LayoutSummary]:
        """As each revision left it."""
        return layouts.history(id, dataset, as_of)

    @api.get("/v1/layouts/{id}/topology", action="layout.show")
    def layout_topology(id: str, on: On, dataset: Dataset = None, as_of: AsOf = None) -> TrackLayout:
        """Every net element, relation, switch, signal and buffer stop."""
        return layouts.located(id, dataset, on, as_of)[0]

    @api.get("/v1/layouts/{id}/export", action="layout.export")
    def export_layout(id: str, on: On, dataset: Dataset = None, as_of: AsOf = None) -> Response:
        """As Turtle, in ERA's ontology."""
        return Response(layouts.turtle(id, dataset, on, as_of), media_type="text/turtle; charset=utf-8")

    @api.get("/v1/layouts/{id}/plan", action="layout.plan")
    def layout_plan(
        id: str,
        on: On,
        dataset: Dataset = None,
        as_of: AsOf = None,
        way: Annotated[list[str] | None, Query(description="The `way` of a route's movement.")] = None,
        closed: Annotated[list[str] | None, Query(description="Tracks to draw as closed.")] = None,
        language: Annotated[str, Query(json_schema_extra={"enum": [*LANGUAGES]})] = ENGLISH,
    ) -> Response:
        """The station plan, as SVG."""
        with using_language(language):
            svg = layouts.plan(id, dataset, on, as_of, way or (), closed or ())
        return Response(svg, media_type="image/svg+xml")

    @api.post("/v1/layouts/{id}/ties", action="layout.tie", roles=SENDERS, status=202)
    def tie_layout(
        id: str, body: LayoutTieRequest, caller: Caller, dataset: Dataset = None
    ) -> LayoutSubmitted:
        """Tie a section or a track by hand."""
        return layouts.tie(id, dataset, body, caller)

    @api.delete("/v1/layouts/{id}", action="layout.withdraw", roles=SENDERS, status=202)
    def withdraw_layout(id: str, caller: Caller, on: On, dataset: Dataset = None) -> Submitted:
        """Withdraw a layout from the day `on`; by default, from today."""
        return layouts.withdraw(id, dataset, on, caller)

    return api
