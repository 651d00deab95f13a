"""Certificates: anyone may get and verify one, and an undertaking may have the register keep and watch it."""

import uuid
from typing import Annotated, Protocol, cast

from fastapi import Query, Request, Response
from fastapi.responses import HTMLResponse

from rinf_contracts.identity import Principal, Role
from rinf_contracts.paging import Page
from rinf_contracts.signatures import KeySet
from rinf_domain.errors import InvalidRequestError
from rinf_domain.languages.current import using_language
from rinf_route.certificates import web_pages
from rinf_route.certificates.models import (
    CertificateRequest,
    CertificateVerification,
    KeptCertificate,
    Recomputation,
)
from rinf_route.certificates.service import MEDIA_TYPES, CertificateService, FileFormat, Issued
from rinf_route.pdf.language_query import PageLanguage, PaperLanguage
from rinf_runtime.http.api import Api, Caller, note
from rinf_runtime.http.bodies import UPLOAD_BODY, SmallUploads, Upload
from rinf_runtime.http.params import Paging, download

_HOLDERS = (Role.UNDERTAKING,)
Reason = Annotated[str, Query(max_length=200, description="It is published with the keys.")]
Refusal = Annotated[bool, Query(description="With no route, certify that. Otherwise the answer is 404.")]
Code = Annotated[str, Query(max_length=64, description="As in the address that the PDF shows.")]


class HasCertificates(Protocol):
    @property
    def certificates(self) -> CertificateService: ...


def routes(service: HasCertificates) -> Api:
    api, certificates = Api("Certificates"), service.certificates

    def issued(
        body: CertificateRequest, caller: Principal, request: Request, *, keep: bool, refusal: bool
    ) -> Issued:
        result = certificates.issue(
            str(uuid.uuid4()), body, caller, keep=keep, address=_own_address(request), refusal=refusal
        )
        note(request, certificate=result.state.id, sha256=result.state.sha256, revision=result.state.revision)
        return result

    def as_file(document: bytes, certificate_id: str, form: FileFormat, language: str) -> Response:
        name = (
            certificates.pdf_name(document, language)
            if form == "pdf"
            else f"certificate-{certificate_id}.json"
        )
        return download(certificates.file(document, form, language), name, MEDIA_TYPES[form])

    @api.post("/v1/certificates", action="certificate.issue", roles=_HOLDERS, status=201)
    def issue_certificate(
        body: CertificateRequest, caller: Caller, request: Request, refusal: Refusal = False
    ) -> KeptCertificate:
        """Issue a certificate and keep it. Your organisation is notified when it stops being current."""
        return issued(body, caller, request, keep=True, refusal=refusal).state

    @api.post("/v1/certificates/export", action="certificate.issue")
    def export_certificate(
        body: CertificateRequest,
        caller: Caller,
        request: Request,
        language: PaperLanguage,
        format: FileFormat = "json",
        refusal: Refusal = False,
    ) -> Response:
        """A signed export of a route or a search. The register keeps no copy, and notifies nobody."""
        document, state = issued(body, caller, request, keep=False, refusal=refusal)
        return as_file(document, state.id, format, language)

    @api.get("/v1/certificates", action="certificate.list", roles=_HOLDERS)
    def list_certificates(
        caller: Caller, window: Paging, current: bool | None = None
    ) -> Page[KeptCertificate]:
        """Those of the caller's organisation, the newest first."""
        return certificates.page(caller, window, current)

    @api.get("/v1/certificates/keys", action="certificate.keys")
    def certificate_keys() -> KeySet:
        """Every public key that has signed certificates, as a JWK Set. Keep it to verify offline."""
        return certificates.keys.key_set()

    @api.post("/v1/certificates/keys", action="certificate.rotate", roles=(Role.ADMIN,))
    def rotate_certificate_key(request: Request) -> KeySet:
        """Sign with a new key from now on. Earlier certificates still verify."""
        note(request, key=certificates.keys.rotate())
        return certificates.keys.key_set()

    @api.post("/v1/certificates/keys/{key_id}/revocation", action="certificate.revoke", roles=(Role.ADMIN,))
    def revoke_certificate_key(key_id: str, request: Request, reason: Reason = "") -> KeySet:
        """Nothing that this key signed verifies any more, and the holders are told. This is final."""
        note(request, key=key_id, reason=reason)
        certificates.revoke_key(key_id, reason)
        return certificates.keys.key_set()

    @api.get("/v1/certificates/verify", action="certificate.form")
    def verification_form(language: PageLanguage) -> Response:
        """A page on which to upload a certificate."""
        with using_language(language):
            return HTMLResponse(web_pages.upload_page(certificates.demo_warning), headers=web_pages.HEADERS)

    @api.post("/v1/certificates/verify", action="certificate.verify", openapi=UPLOAD_BODY)
    def verify_certificate(
        language: PageLanguage, uploads: SmallUploads, request: Request
    ) -> CertificateVerification:
        """Whether a JSON or PDF certificate is authentic, and still current. A browser gets a page."""
        return _shown(
            certificates.verify(_one_file(uploads)),
            request,
            certificates.demo_warning,
            language,
            of_file=True,
        )

    @api.post("/v1/certificates/recompute", action="certificate.recompute", openapi=UPLOAD_BODY)
    def recompute_certificate(uploads: SmallUploads) -> Recomputation:
        """Answer a certificate's question again, at its revision, and compare."""
        return certificates.recompute(_one_file(uploads))

    @api.get("/v1/certificates/{certificate_id}", action="certificate.show", roles=_HOLDERS)
    def show_certificate(certificate_id: str, caller: Caller) -> KeptCertificate:
        """A kept certificate, and what has changed since."""
        return certificates.get(certificate_id, caller)

    @api.get("/v1/certificates/{certificate_id}/file", action="certificate.download", roles=_HOLDERS)
    def download_certificate(
        certificate_id: str, caller: Caller, language: PaperLanguage, format: FileFormat = "json"
    ) -> Response:
        """The signed JSON, or a PDF that holds it."""
        return as_file(certificates.document(certificate_id, caller), certificate_id, format, language)

    @api.get("/v1/certificates/{certificate_id}/status", action="certificate.verify")
    def certificate_status(
        certificate_id: str, request: Request, language: PageLanguage, code: Code = ""
    ) -> CertificateVerification:
        """Where the QR code leads: the register's own copy, verified. A browser gets a page."""
        return _shown(
            certificates.status(certificate_id, code),
            request,
            certificates.demo_warning,
            language,
            of_file=False,
        )

    return api


def _own_address(request: Request) -> str:
    """The socket's, not the Host header's: a caller must not choose the address that is signed."""
    host, port = request.scope.get("server") or ("localhost", 8000)
    return f"{request.url.scheme}://{f'[{host}]' if ':' in host else host}:{port}"


def _one_file(uploads: list[Upload]) -> bytes:
    if len(uploads) > 1:
        raise InvalidRequestError("Send one certificate at a time.")
    return uploads[0].path.read_bytes()


def _shown(
    result: CertificateVerification, request: Request, warning: str | None, language: str, *, of_file: bool
) -> CertificateVerification:
    if request.headers.get("accept", "").startswith("text/html"):
        with using_language(language):
            content = web_pages.result_page(result, of_file=of_file, warning=warning)
        page = HTMLResponse(content, headers=web_pages.HEADERS)
        # The annotation is what the OpenAPI document promises to programs.
        return cast(CertificateVerification, page)
    return result
