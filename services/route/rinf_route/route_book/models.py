"""The JSON of a route book, and the request for one."""

from datetime import date, datetime
from typing import Literal

import msgspec

from rinf_contracts.route_query import RouteQuery
from rinf_domain.operations.restrictions import Restriction
from rinf_domain.ownership.organisations import Organisation
from rinf_domain.vehicles.models import Vehicle, Verdict
from rinf_route.routing.requests import AsOf


class Since(msgspec.Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """An earlier edition, by the revision and the day that it states. Each defaults to this book's."""

    as_of: AsOf = None
    on: date | None = None


class BookRequest(RouteQuery, frozen=True, kw_only=True):
    """With a vehicle, the book follows a route that it can use, and shows the speeds permitted to it."""

    vehicle: Vehicle | None = None
    as_of: AsOf = None
    since: Since | None = None


class RouteBookEntry(msgspec.Struct, kw_only=True, omit_defaults=True):
    """Distances are measured along the track from the origin; posts are those beside the line.

    One that is not `placed` lies somewhere in its section, and is listed where the section begins.
    """

    # Tells the same entry in another edition.
    id: str
    kind: str
    element: str
    distance_km: float
    text: str
    details: tuple[str, ...] = ()
    placed: bool = True
    end_distance_km: float | None = None
    post_km: float | None = None
    end_post_km: float | None = None
    speed_kmh: float | None = None
    # Rising in the direction of travel, unless `unsigned`: then the register gives only the steepness.
    gradient_mm_per_m: float | None = None
    unsigned: bool = False
    # Several where ETCS outages merge.
    restrictions: tuple[Restriction, ...] = ()
    longitude: float | None = None
    latitude: float | None = None
    change: Literal["added", "changed", "removed"] | None = None
    before: str | None = None
    # Of a platform: its name, and whether it is curved.
    platform: str | None = None
    # Of a speed: the ids of the temporary speed restrictions that hold from here.
    slowed_by: tuple[str, ...] = ()


class MissingItem(msgspec.Struct, frozen=True):
    """An item of Appendix D2 that the register does not have, or has for a part of the route only."""

    item: str
    title: str
    extent: str


class Edition(msgspec.Struct, frozen=True):
    revision: int
    recorded_at: datetime | None
    on: date


class RouteBook(msgspec.Struct, frozen=True, kw_only=True):
    origin: str = msgspec.field(name="from")
    destination: str = msgspec.field(name="to")
    edition: Edition
    hours: str | None
    since: Edition | None
    changes: int
    length_km: float
    managers: list[str]
    vehicle: str | None
    verdict: Verdict | None
    warnings: list[str]
    # In running order.
    entries: list[RouteBookEntry]
    lacking: list[MissingItem]
    # One for each section, in running order; empty where it has no shape.
    shapes: list[tuple[tuple[float, float], ...]] = []
    shape_credits: list[str] = []
    # Set where the register holds the demo's data.
    demo_warning: str | None = None
    # The names and contacts of `managers`.
    organisations: list[Organisation] = []
