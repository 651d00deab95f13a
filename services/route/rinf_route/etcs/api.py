"""The ETCS design check. It reads public data and stores nothing, so anyone may ask."""

from typing import Annotated, Literal

from fastapi import Query, Response

from rinf_contracts.paging import Page
from rinf_domain.formats.lineside_files import read_items
from rinf_domain.formats.read_options import ReadOptions
from rinf_domain.formats.sheets.days import DateOrder
from rinf_route.etcs.balise_sheet import MEDIA_TYPES, BaliseFormat, balise_list
from rinf_route.etcs.models import DesignDraft, DesignReport, DesignRequest, DesignRuleView
from rinf_route.etcs.profile import DesignProfile, profile_of
from rinf_route.etcs.service import DesignChecks, rule_views
from rinf_route.etcs.work_limit import MAX_STEPS, CheckSlots
from rinf_route.pdf.file_names import file_name
from rinf_route.pdf.language_query import PaperLanguage
from rinf_route.routing.service import RoutingResources
from rinf_runtime.http.api import Api
from rinf_runtime.http.bodies import UPLOAD_BODY, SmallUploads
from rinf_runtime.http.params import Dataset, Paging, download


def routes(service: RoutingResources) -> Api:
    api, checks, slots = Api("ETCS design"), DesignChecks(service, MAX_STEPS), CheckSlots()

    @api.post("/v1/etcs/check", action="etcs.check")
    def check_etcs_design(body: DesignRequest) -> DesignReport:
        """Where the published lineside data, or a draft laid over it, breaks the manager's conditions."""
        with slots.one():
            return checks.check(body)

    @api.post("/v1/etcs/check/pdf", action="etcs.check")
    def print_etcs_design_check(body: DesignRequest, language: PaperLanguage) -> Response:
        """The same as a PDF, with line diagrams."""
        from rinf_route.etcs.pdf import print_report

        with slots.one():
            report = checks.check(body)
            name = file_name("etcs-check", body.line or body.dataset or "", language=language, last=report.on)
            return download(print_report(report, language), name, "application/pdf")

    @api.post("/v1/etcs/draft", action="etcs.draft", openapi=UPLOAD_BODY)
    def read_etcs_draft(
        files: SmallUploads,
        dataset: Dataset = None,
        encoding: Annotated[str | None, Query(max_length=40)] = None,
        decimal_mark: Literal["point", "comma"] | None = None,
        date_order: DateOrder | None = None,
    ) -> DesignDraft:
        """The items of JSON, YAML, CSV or xlsx files, to send as a `draft`. Nothing is stored."""
        options = ReadOptions(encoding=encoding, decimal_mark=decimal_mark, date_order=date_order)
        return DesignDraft(
            read_items([(file.name, file.path.read_bytes()) for file in files], dataset, options)
        )

    @api.post("/v1/etcs/balises", action="etcs.balises")
    def list_balises(body: DesignRequest, format: BaliseFormat = "xlsx") -> Response:
        """The balise groups as a spreadsheet, which `POST /v1/lineside/files` takes back."""
        with slots.one():
            content = balise_list(checks.balise_groups(body), format)
        return download(content, f"balises.{format}", MEDIA_TYPES[format])

    @api.get("/v1/etcs/rules", action="etcs.rules")
    def list_etcs_rules(window: Paging) -> Page[DesignRuleView]:
        """Each rule with its clause, and what it leaves out."""
        rules = rule_views()
        return window.holding(window.cut(rules), len(rules))

    @api.get("/v1/etcs/profile", action="etcs.profile")
    def show_etcs_profile(manager: Annotated[str, Query(max_length=100)] = "*") -> DesignProfile:
        """The values that the rules use for a manager. A request's `settings` replace any of them."""
        return profile_of(manager)

    return api
