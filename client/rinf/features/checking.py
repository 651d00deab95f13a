"""The methods that find, check and certify routes."""

import re
import time
from pathlib import Path
from typing import Any, Literal, TypedDict, Unpack

from rinf.certificates import CertificateFile
from rinf.features.reading import listed
from rinf.inputs import (
    AsOf,
    Day,
    FilePath,
    Names,
    VehicleInput,
    day_of,
    moment_of,
    names_of,
    opened,
    segment,
    vehicle_of,
)
from rinf.listing import Listing
from rinf.transport import Transport
from rinf.types import CertificateVerification, KeptCertificate, RouteAnswer
from rinf_domain.errors import InvalidRequestError, NotFoundError, UnavailableError
from rinf_domain.languages.current import checked_language

_CATCH_UP_S, _POLL_S = 60, 0.1
FileFormat = Literal["json", "pdf"]


class RouteOptions(TypedDict, total=False):
    """As the options of `rinf route`."""

    on: Day
    via: Names
    avoid: Names
    stops: Names
    stabling: Names
    # Such as `08:00-12:30`.
    hours: str
    prefer: Literal["shortest", "fastest"]
    any_direction: bool
    avoid_unknown: bool


def route_query(origin: str, destination: str, options: RouteOptions) -> dict[str, Any]:
    query: dict[str, Any] = {**options, "from": origin, "to": destination, "on": day_of(options.get("on"))}
    lists = ("via", "avoid", "stops", "stabling")
    return query | {name: names_of(query[name]) for name in lists if name in query}


class RouteMethods:
    _transport: Transport

    def route(
        self,
        origin: str,
        destination: str,
        *,
        vehicle: VehicleInput | None = None,
        as_of: AsOf | None = None,
        alternatives: int = 0,
        detail: bool = False,
        **options: Unpack[RouteOptions],
    ) -> RouteAnswer:
        """The best route and, with a vehicle, its verdict. With no route, `found` is false.

        `vehicle` is a file (JSON, YAML or ERATV XML), or its fields as a dict.
        """
        asked = {"vehicle": vehicle_of(vehicle), "as_of": moment_of(as_of), "alternatives": alternatives}
        body = route_query(origin, destination, options) | asked | {"detail": detail}
        if as_of is None:
            self._await_own_revision(origin, destination)
        return self._transport.ask(RouteAnswer, "POST", "routes", body=body)

    def issue_certificate(
        self,
        origin: str,
        destination: str,
        *,
        vehicle: VehicleInput | None = None,
        as_of: AsOf | None = None,
        format: FileFormat = "pdf",
        keep: bool = False,
        language: str = "en",
        **options: Unpack[RouteOptions],
    ) -> CertificateFile:
        """A signed answer, which is a refusal where there is no route.

        With `keep`, the register keeps it, and tells your organisation when it ends.
        `language` is that of the PDF: en, cs, sk or de.
        """
        checked_language(language)
        route = route_query(origin, destination, options)
        body = {"route": route, "vehicle": vehicle_of(vehicle), "as_of": moment_of(as_of)}
        if as_of is None:
            self._await_own_revision(origin, destination)
        if keep:
            kept = self._transport.ask(KeptCertificate, "POST", "certificates", {"refusal": "true"}, body)
            return self.certificate_file(kept.id, format=format, language=language)
        response = self._transport.request(
            "POST", "certificates/export", {"format": format, "language": language, "refusal": "true"}, body
        )
        (certificate_id,) = re.findall(r"[0-9a-f-]{36}(?=\.)", response.headers["content-disposition"])
        return CertificateFile(certificate_id, format, response.content)

    def certificates(self) -> Listing[KeptCertificate]:
        """Those that your organisation keeps, the newest first. Each says whether it is `current`."""
        return listed(self._transport, KeptCertificate, "certificates", {})

    def certificate_file(
        self, certificate_id: str, *, format: FileFormat = "pdf", language: str = "en"
    ) -> CertificateFile:
        """A kept certificate again, in any language."""
        path = f"certificates/{segment(certificate_id)}/file"
        content = self._transport.request("GET", path, {"format": format, "language": language}).content
        return CertificateFile(certificate_id, format, content)

    def verify_certificate(self, certificate: CertificateFile | bytes | FilePath) -> CertificateVerification:
        """Whether it is `authentic`, and whether it is still `current`."""
        if isinstance(certificate, CertificateFile):
            certificate = certificate.content
        elif not isinstance(certificate, bytes):
            with opened(Path(certificate)) as file:
                certificate = file.read()
        return self._transport.ask(
            CertificateVerification, "POST", "certificates/verify", content=certificate
        )

    def _await_own_revision(self, origin: str, destination: str) -> None:
        """A distributed register's routes learn of a revision a moment after its sender has the receipt."""
        deadline = time.monotonic() + _CATCH_UP_S
        while revision := self._transport.own_revision if self._transport.wait_s else 0:
            try:
                self._transport.request(
                    "POST", "routes", body={"from": origin, "to": destination, "as_of": revision}
                )
            except NotFoundError:
                if time.monotonic() > deadline:
                    raise UnavailableError(f"Routes do not yet know your revision {revision}.") from None
                time.sleep(_POLL_S)
                continue
            except InvalidRequestError:
                # It has the revision, and the real request will say what else is wrong.
                pass
            self._transport.own_revision = 0
