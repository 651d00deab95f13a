"""Working timetables. That of a private train is for its undertaking and its managers only."""

import re
from datetime import date
from typing import Annotated, Literal

from fastapi import Query, Response

from rinf_route.capacity.construction import CapacityResources
from rinf_route.pdf.file_names import file_name
from rinf_route.pdf.language_query import PaperLanguage
from rinf_route.working_timetable.files import MEDIA_TYPES, file_of
from rinf_route.working_timetable.models import WorkingTimetable
from rinf_route.working_timetable.service import working_timetable
from rinf_runtime.http.api import Api, Caller
from rinf_runtime.http.params import download

_Train = Annotated[
    str, Query(min_length=1, max_length=200, description="The id of a path or a path request, or a number.")
]


def routes(service: CapacityResources) -> Api:
    api = Api("Timetable")

    @api.get("/v1/timetable/working", action="timetable.working")
    def show_working_timetable(train: _Train, caller: Caller, on: date | None = None) -> WorkingTimetable:
        """A train's times and speeds at every point. `on` is by default its next running day."""
        return working_timetable(service, train, on, caller)

    @api.get("/v1/timetable/working/file", action="timetable.working")
    def print_working_timetable(
        train: _Train,
        caller: Caller,
        language: PaperLanguage,
        on: date | None = None,
        format: Literal["pdf", "xml"] = "pdf",
    ) -> Response:
        """The same for the driver, or as XML."""
        found = working_timetable(service, train, on, caller)
        number = re.sub(r"[^A-Za-z0-9_-]", "_", found.number or found.id)
        name = f"working-timetable-{number}.xml"
        if format == "pdf":
            name = file_name("working-timetable", language=language, last=number)
        return download(file_of(found, format, language), name, MEDIA_TYPES[format])

    return api
