"""Issuing, listing, verifying and recomputing certificates."""

import hmac
from typing import Any, Literal, NamedTuple

import msgspec
import sqlalchemy as sa

from rinf_contracts.identity import Principal, Role
from rinf_contracts.paging import Page, Window
from rinf_contracts.watches import VERDICTS_KEY, VERDICTS_TOPIC, Verdicts
from rinf_domain.errors import LimitError, NotFoundError
from rinf_domain.languages.current import ENGLISH, using_language
from rinf_domain.query.search import SearchQuery
from rinf_route.certificates import contents
from rinf_route.certificates.currency import changes_in, changes_in_values
from rinf_route.certificates.files import (
    MAX_FILE_MB,
    NotAuthenticError,
    Opened,
    open_certificate,
    sealed_pdf,
    signed_json,
)
from rinf_route.certificates.models import (
    FORMAT,
    REFUSAL,
    STATEMENT,
    Certificate,
    CertificateContent,
    CertificateRequest,
    CertificateVerification,
    ChangedValue,
    Issuer,
    KeptCertificate,
    Recomputation,
    SignedCertificate,
    signature_of,
)
from rinf_route.certificates.rejudging import UNDER_TODAYS_RULES
from rinf_route.certificates.repository import (
    ANY_ELEMENT,
    ANY_REVISION,
    MOST_CHANGES,
    end_signed_with,
    packed,
    state_columns,
    unpacked,
    with_changes,
)
from rinf_route.compatibility import RULESET_VERSION
from rinf_route.evidence.service import EvidenceResources
from rinf_route.organisations import owner, visible_to
from rinf_route.pdf.file_names import file_name
from rinf_route.schema import certificate_keys, certificates
from rinf_runtime.demo_data import demo_warning
from rinf_runtime.messaging import outbox
from rinf_runtime.messaging.message_log import outgoing
from rinf_runtime.settings import load
from rinf_runtime.signing import KeyRing, canonical
from rinf_runtime.storage import mirror_tables

FileFormat = Literal["json", "pdf"]
MEDIA_TYPES = {"json": "application/json", "pdf": "application/pdf"}
CODE_LENGTH = 16


class IssuerSettings(msgspec.Struct, frozen=True):
    issuer_name: str = "Register of Infrastructure"
    public_url: str | None = None


class Issued(NamedTuple):
    document: bytes
    state: KeptCertificate


class CertificateService:
    def __init__(self, service: EvidenceResources) -> None:
        self._store, self._mirror, self._context = service.store, service.mirror, service.context
        self._planner, self._snapshot = service.planner, service.snapshot
        self._evidence = service.evidence
        self.keys = KeyRing(service.context.folder, "certificates")

    @property
    def demo_warning(self) -> str | None:
        return demo_warning(self._context.settings.data)

    def issue(
        self,
        certificate_id: str,
        request: CertificateRequest,
        caller: Principal,
        *,
        keep: bool,
        address: str,
        refusal: bool = False,
    ) -> Issued:
        """`address` is where the API answers, unless RINF_PUBLIC_URL says otherwise.

        No route is an error, which a program may rely on, unless it asks for the `refusal`.
        """
        settings, org = load(IssuerSettings), owner(caller) if keep else caller.org
        revision = self._snapshot(request.as_of).revision
        evidence = self._evidence.ids(org, revision) if request.route and caller.has(Role.UNDERTAKING) else ()
        content = self._content(request, revision, evidence)
        if content.route and content.refusal and not refusal:
            raise NotFoundError(
                f"There is no route to certify. {content.route.headline} "
                "For a certificate of this refusal, ask again with `?refusal=true`."
            )
        statement = f"{REFUSAL} {STATEMENT}" if content.refusal else STATEMENT
        certificate = Certificate(
            **msgspec.structs.asdict(content),
            evidence=evidence,
            format=FORMAT,
            id=certificate_id,
            issuer=Issuer(settings.issuer_name, (settings.public_url or address).rstrip("/")),
            issued_at=self._context.now().replace(microsecond=0),
            holder=org or None,
            kept=keep,
            statement=f"{self.demo_warning}. {statement}" if self.demo_warning else statement,
            demo=bool(self.demo_warning),
        )
        document = signed_json(certificate, self.keys)
        if len(document) > MAX_FILE_MB << 20:
            raise LimitError(f"A certificate is at most {MAX_FILE_MB} MB. {contents.NARROW_IT}")
        summary = msgspec.structs.asdict(self._open(document).summary)
        state = KeptCertificate(**summary, current=True, change_count=0, changes=[])
        compared = certificate.revision
        # A revision that arrives before the row is there would otherwise go unnoticed.
        while not (
            self._keep(certificate, document, state, compared) if keep else self._mirror.head() == compared
        ):
            compared, changes = self._changes(certificate)
            state = with_changes(state, changes)
        return Issued(document, state)

    def file(self, document: bytes, file_format: FileFormat, language: str = ENGLISH) -> bytes:
        """The JSON is the same in every `language`. The seal of a PDF covers its pages as they are."""
        if file_format == "json":
            return document
        from rinf_route.certificates.pdf import pages_of

        opened = self._open(document)
        own = opened.certificate
        check = f"{own.id}/status?code={opened.sha256[:CODE_LENGTH]}" if own.kept else "verify"
        address = f"{own.issuer.url}/v1/certificates/{check}"
        platforms = contents.platform_counts(own, self._snapshot())
        with using_language(language):
            pages = pages_of(opened, address, self.demo_warning, platforms)
        return sealed_pdf(pages, document, self.keys)

    def pdf_name(self, document: bytes, language: str) -> str:
        own = msgspec.json.decode(document, type=SignedCertificate).certificate
        kind = "certificate-of-refusal" if own.refusal else "certificate"
        return file_name(kind, *own.ends or ["search"], str(own.day), language=language, last=own.id)

    def page(self, caller: Principal, window: Window, current: bool | None = None) -> Page[KeptCertificate]:
        """The newest first."""
        chosen = [
            visible_to(caller, certificates),
            *([] if current is None else [certificates.c.current == current]),
        ]
        query = sa.select(certificates.c.state).where(*chosen).order_by(certificates.c.number.desc())
        with self._store.read() as connection:
            states = connection.execute(query.offset(window.offset).limit(window.limit)).scalars().all()
            total = connection.execute(
                sa.select(sa.func.count(certificates.c.id)).where(*chosen)
            ).scalar_one()
        return window.holding([msgspec.json.decode(state, type=KeptCertificate) for state in states], total)

    def get(self, certificate_id: str, caller: Principal) -> KeptCertificate:
        row = self._row(certificate_id, visible_to(caller, certificates))
        state, document = msgspec.json.decode(row.state, type=KeptCertificate), unpacked(row.document)
        if signature_of(document).kid in {key.kid for key in self.keys.key_set().revoked}:
            return msgspec.structs.replace(state, current=False)
        return with_changes(state, self._changes(self._open(document).certificate)[1])

    def document(self, certificate_id: str, caller: Principal) -> bytes:
        return unpacked(self._row(certificate_id, visible_to(caller, certificates)).document)

    def status(self, certificate_id: str, code: str) -> CertificateVerification:
        """For whoever holds the paper, which has the code. Without it the certificate is not found."""
        row = self._row(certificate_id, sa.true())
        expected = msgspec.json.decode(row.state, type=KeptCertificate).sha256[:CODE_LENGTH]
        if not hmac.compare_digest(code.encode(), expected.encode()):
            raise _not_found(certificate_id)
        return self.verify(unpacked(row.document))

    def verify(self, data: bytes) -> CertificateVerification:
        try:
            opened = self._open(data)
        except NotAuthenticError as error:
            return CertificateVerification(authentic=False, current=False, reason=error.message)
        revision, changes = self._changes(opened.certificate)
        return CertificateVerification(
            authentic=True,
            current=not changes,
            reason=_reason(opened.certificate, changes),
            certificate=opened.summary,
            checked_revision=revision,
            change_count=len(changes),
            changes=changes[:MOST_CHANGES],
        )

    def recompute(self, data: bytes) -> Recomputation:
        opened = self._open(data)
        revision = opened.certificate.revision
        again = msgspec.json.decode(
            canonical(self._content(opened.certificate.query, revision, opened.certificate.evidence))
        )
        differing = [field for field, value in again.items() if opened.signed.get(field) != value]
        if (rules := opened.certificate.ruleset_version) == RULESET_VERSION:
            return Recomputation(not differing, revision, differing)
        own = opened.certificate
        snapshot = self._evidence.layer(self._snapshot(revision), own.evidence)
        values_same = not changes_in_values(own, snapshot, self._mirror.member_states(revision))
        held = "are" if values_same else "are NOT"
        reason = (
            f"It is authentic, and the values that it attests {held} those of that revision. "
            f"It was issued under the rules {rules}, and today's are {RULESET_VERSION}, so what follows from "
            "the values can differ. Verify it to see whether it is still current."
        )
        return Recomputation(False, revision, differing, values_same, reason)

    def revoke_key(self, key_id: str, reason: str = "") -> int:
        """Gives the number of kept certificates that this ends. It is safe to repeat."""
        revoked = self.keys.revoke(key_id, self._context.now(), " ".join(reason.split())[:200])
        with self._store.write() as connection:
            head = mirror_tables.head(connection)
            ended, notices = end_signed_with(connection, revoked, head)
            messages = (Verdicts(revision=head, late=True, notices=(notice,)) for notice in notices)
            outbox.send(connection, [outgoing(VERDICTS_TOPIC, VERDICTS_KEY, one) for one in messages])
        return ended

    def _open(self, data: bytes) -> Opened:
        return open_certificate(data, self.keys.key_set())

    def _content(
        self, request: CertificateRequest, revision: int, evidence: tuple[str, ...]
    ) -> CertificateContent:
        snapshot = self._evidence.layer(self._snapshot(revision), evidence)
        if not snapshot.revision:
            raise NotFoundError("The register is empty, so there is nothing to certify.")
        recorded_at = self._mirror.revision(snapshot.revision).recorded_at
        if request.route:
            return contents.of_route(
                self._planner.plan(request.route, request.vehicle, snapshot), recorded_at
            )
        query, states = request.search or SearchQuery(), self._mirror.member_states(snapshot.revision)
        self._mirror.check_dataset(query.dataset, snapshot.revision)
        today = self._context.today()
        return contents.of_search(
            query, request.parameters, snapshot, states, today=today, recorded_at=recorded_at
        )

    def _changes(self, content: Certificate) -> tuple[int, list[ChangedValue]]:
        head = self._evidence.relied_on(self._snapshot(), content.holder, content.evidence)
        states = self._mirror.member_states(head.revision)
        return head.revision, changes_in(content, head, states, self._planner)

    def _keep(self, certificate: Certificate, document: bytes, state: KeptCertificate, compared: int) -> bool:
        """Not if the register has moved on since it was compared."""
        keys = {element.key for element in certificate.elements} if certificate.route else {ANY_ELEMENT}
        keys = {ANY_REVISION} if certificate.refusal else keys
        row = {
            "id": state.id,
            "org": state.holder or "",
            "document": packed(document),
            **state_columns(state, compared),
        }
        with self._store.write() as connection:
            if mirror_tables.head(connection) != compared:
                return False
            connection.execute(certificates.insert().values(row))
            connection.execute(
                certificate_keys.insert(), [{"key": key, "certificate": state.id} for key in keys]
            )
        return True

    def _row(self, certificate_id: str, visible: sa.ColumnElement[bool]) -> sa.Row[Any]:
        query = sa.select(certificates).where(certificates.c.id == certificate_id, visible)
        with self._store.read() as connection:
            if certificate_id.isprintable() and (row := connection.execute(query).first()):
                return row
        raise _not_found(certificate_id)


def _reason(certificate: Certificate, changes: list[ChangedValue]) -> str | None:
    if any(change.what.endswith(UNDER_TODAYS_RULES) for change in changes):
        return "It was issued under earlier rules, and today's rules give a worse result for its day."
    if changes:
        return "The register has changed what this certificate relied on for its day."
    return REFUSAL if certificate.refusal else None


def _not_found(certificate_id: str) -> NotFoundError:
    return NotFoundError(f"There is no certificate with the id {certificate_id[:100]!r}.")
