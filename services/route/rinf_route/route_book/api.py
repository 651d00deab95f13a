"""Route books."""

from fastapi import Response

from rinf_route.pdf.file_names import file_name
from rinf_route.pdf.language_query import PaperLanguage
from rinf_route.route_book.models import BookRequest, RouteBook
from rinf_route.route_book.service import route_book
from rinf_route.running_time.service import TimingResources
from rinf_runtime.http.api import Api, Caller
from rinf_runtime.http.params import download


def routes(service: TimingResources) -> Api:
    api = Api("Route books")

    @api.post("/v1/route-books", action="route-book")
    def compile_route_book(body: BookRequest, caller: Caller) -> RouteBook:
        """What a driver meets on a route, in running order. The same revision and day give the same book."""
        return route_book(service.seen_by(caller), body)

    @api.post("/v1/route-books/pdf", action="route-book")
    def print_route_book(body: BookRequest, caller: Caller, language: PaperLanguage) -> Response:
        """The same as a PDF."""
        from rinf_route.route_book.pdf import print_book

        book = route_book(service.seen_by(caller), body)
        name = file_name("route-book", book.origin, book.destination, language=language, last=book.edition.on)
        return download(print_book(book, language), name, "application/pdf")

    return api
