"""What is asked for, what is signed, and what verification answers."""

from datetime import date, datetime
from typing import Annotated, Literal

import msgspec

from rinf_contracts.route_query import RouteQuery
from rinf_contracts.signatures import Signature
from rinf_domain.operations.lineside import LinesideItem
from rinf_domain.operations.restrictions import Restriction
from rinf_domain.query.search import SearchQuery, Text
from rinf_domain.vehicles.models import Vehicle, Verdict
from rinf_route.compatibility.outcomes import Outcome
from rinf_route.routing.answers.models import RouteAnswer
from rinf_route.routing.requests import AsOf

FORMAT = "rinf-certificate/1"
STATEMENT = (
    "This certificate attests the data that the register held at the revision named, for the day named, and "
    "what the rules make of that data. It does not authorise a vehicle, and it does not grant a train path. "
    "The railway undertaking remains responsible for the route compatibility check "
    "(Directive (EU) 2016/797, Article 23)."
)

REFUSAL = (
    "This is a refusal, and no permission to run. It attests that the register's data, at the revision named "
    "and for the day named, gives no route for this request."
)

Kind = Literal["route", "search"]


class CertificateRequest(
    msgspec.Struct, frozen=True, kw_only=True, forbid_unknown_fields=True, omit_defaults=True
):
    """Either a `route`, perhaps with a `vehicle`, or a `search`, perhaps narrowed to some `parameters`."""

    route: RouteQuery | None = None
    vehicle: Vehicle | None = None
    search: SearchQuery | None = None
    parameters: Annotated[tuple[Text, ...], msgspec.Meta(max_length=500)] = ()
    as_of: AsOf = None

    def __post_init__(self) -> None:
        if (self.route is None) == (self.search is None):
            raise ValueError("give either a `route` or a `search`")
        if (self.search and self.vehicle) or (self.route and self.parameters):
            raise ValueError("a `vehicle` goes with a `route`, and `parameters` with a `search`")


class Written(msgspec.Struct, frozen=True, kw_only=True, omit_defaults=True):
    """An entry that is more than a plain value. `locations` are pairs of kilometre and value."""

    applicable: str = "Y"
    value: str | None = None
    set: str | None = None
    locations: tuple[tuple[str, str], ...] = ()


# By part, such as `track 1, tunnel T4`, and then by parameter number: the entries as they were written.
# A second part of one name is `track 1 #2`.
Values = dict[str, dict[str, list[str | Written]]]


class AttestedElement(msgspec.Struct, frozen=True, kw_only=True, omit_defaults=True):
    """A point or section, and what the certificate relies on in it."""

    key: str
    name: str
    # The tracks and sidings that count; null means all. The tunnels of a point always count.
    parts: tuple[str, ...] | None = None
    forward: bool | None = None
    changes_gauge: bool = False
    # At a point, the datasets of the sections on either side. What other managers declare there is left out.
    datasets: tuple[str, ...] = ()
    values: Values = {}
    restrictions: tuple[Restriction, ...] = ()
    # Those that the check or the permitted speed read. Null where an earlier release attested none.
    lineside: tuple[LinesideItem, ...] | None = None


class Ruling(msgspec.Struct, frozen=True, omit_defaults=True):
    """One outcome, and the sections and points that it holds for, counted from 1 along the route."""

    outcome: Outcome
    sections: tuple[int, ...] = ()
    points: tuple[int, ...] = ()


class Issuer(msgspec.Struct, frozen=True):
    name: str
    url: str


class CertificateContent(msgspec.Struct, frozen=True, kw_only=True):
    """All that follows from the question and the revision, so that it can be recomputed."""

    kind: Kind
    query: CertificateRequest
    day: date
    revision: int
    revision_recorded_at: datetime
    ruleset_version: str
    # The names of the parameters attested, by number. One that an element does not list, it did not have.
    parameters: dict[str, str]
    elements: list[AttestedElement]
    route: RouteAnswer | None = None
    verdicts: list[Ruling] = []

    @property
    def refusal(self) -> bool:
        return self.route is not None and not self.route.found

    @property
    def judged(self) -> RouteAnswer | None:
        """The route that `elements` and `verdicts` are about. In a refusal, the one that is blocked."""
        return self.route and (self.route.nearest or self.route)

    @property
    def verdict(self) -> Verdict | None:
        """A refusal has one even without a vehicle, so that no reader takes it for route data."""
        verdict = self.route.verdict if self.route else None
        return Verdict.INCOMPATIBLE if self.refusal and verdict is not Verdict.UNKNOWN else verdict


class Certificate(CertificateContent, frozen=True, kw_only=True):
    format: str
    id: str
    issuer: Issuer
    issued_at: datetime
    # The organisation that it was issued to.
    holder: str | None
    # Whether the register keeps a copy, and so can answer for it by its id.
    kept: bool
    statement: str
    # Whether the register holds the invented data of the demo.
    demo: bool = False
    # The ids of the holder's own evidence that the check was given. Outcomes name what they used of it.
    evidence: tuple[str, ...] = ()

    @property
    def ends(self) -> tuple[str, ...]:
        """The names of the first and the last point. A search has none."""
        if self.judged is None:
            return ()
        names = [point.name or point.id for point in self.judged.points]
        first, *_, last = names * 2 or [self.elements[0].name, self.elements[-1].name]
        return first, last

    @property
    def subject(self) -> str:
        if self.route is None:
            return f"Search: {len(self.elements):,} found"
        first, last = self.ends
        return f"No route from {first} to {last}" if self.refusal else f"{first} to {last}"


class SignedCertificate(msgspec.Struct, frozen=True):
    certificate: Certificate
    signature: Signature


class _Asked(msgspec.Struct):
    query: CertificateRequest


class _AskedFile(msgspec.Struct):
    certificate: _Asked


def question_of(document: bytes) -> CertificateRequest:
    """Without decoding the values, which may run to megabytes."""
    return msgspec.json.decode(document, type=_AskedFile).certificate.query


class _SignedFile(msgspec.Struct):
    signature: Signature


def signature_of(document: bytes) -> Signature:
    return msgspec.json.decode(document, type=_SignedFile).signature


class ChangedValue(msgspec.Struct, frozen=True, kw_only=True):
    """A value that a certificate relied on, as it was then and as it is now, for the certificate's day."""

    element: str
    name: str
    part: str = ""
    parameter: str | None = None
    what: str
    before: str
    after: str

    @property
    def words(self) -> str:
        what = f"{self.what} ({self.parameter})" if self.parameter else self.what
        where = ", ".join(filter(None, (self.name, self.part)))
        return f"{where}: {what} was {self.before}, and is now {self.after}"


class CertificateSummary(msgspec.Struct, frozen=True, kw_only=True):
    id: str
    kind: Kind
    subject: str
    vehicle: str | None
    verdict: str | None
    day: date
    revision: int
    issuer: str
    issued_at: datetime
    holder: str | None
    # Of the certificate's canonical form.
    sha256: str
    # It certifies that there is no route.
    refusal: bool = False
    headline: str | None = None
    demo: bool = False


class KeptCertificate(CertificateSummary, frozen=True, kw_only=True):
    """`changes` holds the first hundred."""

    current: bool
    change_count: int
    changes: list[ChangedValue]


class CertificateVerification(msgspec.Struct, frozen=True, kw_only=True):
    """`current` is null where the register was not asked. `changes` holds the first hundred."""

    authentic: bool
    current: bool | None
    reason: str | None = None
    certificate: CertificateSummary | None = None
    checked_revision: int | None = None
    change_count: int = 0
    changes: list[ChangedValue] = []


class Recomputation(msgspec.Struct, frozen=True, omit_defaults=True):
    """`differing` names the fields of the certificate that come out otherwise.

    The last two are given for one that was issued under other rules, which cannot come out the `same`.
    """

    same: bool
    revision: int
    differing: list[str]
    values_same: bool | None = None
    reason: str | None = None
