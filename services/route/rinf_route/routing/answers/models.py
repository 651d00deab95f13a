"""The JSON of a route."""

from datetime import date
from typing import Literal

import msgspec

from rinf_domain.operations.restrictions import Restriction
from rinf_domain.ownership.organisations import Organisation
from rinf_domain.vehicles.models import Verdict
from rinf_route.compatibility.coverage import UncheckedItem
from rinf_route.compatibility.outcomes import Outcome, Owner
from rinf_route.routing.checks.points import Activity
from rinf_route.routing.network.track_properties import TrackProperties, Tunnel
from rinf_route.routing.point_movement import RouteMovement

# Longitude, latitude.
Coordinates = tuple[float, float]


class PointCheck(msgspec.Struct, frozen=True):
    activity: Activity
    verdict: Verdict
    # The track and platform, or the siding, that the verdict holds for. Another may be worse.
    parts: tuple[str, ...] = ()
    # With `detail`.
    outcomes: tuple[Outcome, ...] | None = None


class RoutePoint(msgspec.Struct, gc=False):
    id: str
    name: str | None
    longitude: float | None
    latitude: float | None
    # From the start of the route.
    distance_km: float
    checks: tuple[PointCheck, ...] = ()


class RouteSection(msgspec.Struct, frozen=True, kw_only=True):
    """`start` and `end` are as declared; `from` and `to` are in the direction of travel."""

    key: str
    dataset: str
    manager: str
    line: str
    start: str
    end: str
    origin: str = msgspec.field(name="from")
    destination: str = msgspec.field(name="to")
    from_name: str | None
    to_name: str | None
    # None where the register gives none that can be read.
    length_km: float | None
    link: bool
    track: str | None
    # The gauge that a vehicle with several runs on.
    gauge_mm: int | None
    properties: TrackProperties
    # The lowest anywhere in the section, temporary restrictions included.
    permitted_speed_kmh: float | None
    verdict: Verdict | None
    blocked: bool
    restrictions: tuple[str, ...]
    # In the direction of travel; a shape is exact to 15 m. Empty where an end has no coordinates.
    coordinates: tuple[Coordinates, ...]
    # With `detail`.
    outcomes: tuple[Outcome, ...] | None = None


class RouteSummary(msgspec.Struct, frozen=True, kw_only=True):
    """Sections with no value count under `unknown`, and links with none under `link`."""

    km_by_supply: dict[str, float]
    km_by_etcs_level: dict[str, float]
    km_by_manager: dict[str, float]
    km_by_verdict: dict[str, float]
    lowest_speed_kmh: float | None
    # The heaviest categories that every section with a value carries.
    lowest_load: tuple[str, ...]
    km_without_speed: float
    km_without_load: float
    # At the permitted speed throughout, with no time for braking or stops. None where a speed is missing.
    minutes_at_permitted_speed: float | None
    tunnels: list[Tunnel]
    tunnel_length_m: float
    links: int


class Stretch(msgspec.Struct, frozen=True, gc=False):
    """Sections in a row that share a cause, or one point."""

    origin: str = msgspec.field(name="from")
    destination: str = msgspec.field(name="to")
    from_name: str | None
    to_name: str | None
    # From the start of the route.
    from_km: float
    to_km: float
    sections: int
    # The condition, or the value that blocks.
    note: str | None
    # Who owes the value.
    manager: str | None
    # The speed that the condition allows.
    speed_kmh: float | None = None


class Cause(msgspec.Struct, frozen=True, kw_only=True):
    rule: str
    title: str
    verdict: Verdict
    parameters: list[str]
    vehicle_values: list[str]
    # At most eight; `detail` gives them all.
    track_values: list[str]
    missing: tuple[Owner, ...]
    # Why it is unknown, where that is more than a value that is missing or implausible.
    reason: str | None = None
    # The managers who owe a value.
    managers: list[str]
    length_km: float
    stretches: list[Stretch]
    # What to observe, each wording once. The stretches have the speeds.
    conditions: list[str] = []
    # The numbers of the parameters that the managers would have to give.
    missing_parameters: list[str] = []
    # Where the values come from, if not from the track itself.
    sources: list[str] = []


class ValueSource(msgspec.Struct, frozen=True):
    """Something other than a track's own value that settled some rules, such as a manager's statement."""

    source: str
    titles: list[str]


class RouteReport(msgspec.Struct, frozen=True):
    blocking: list[Cause]
    conditions: list[Cause]
    unknown: list[Cause]
    # The titles of the rules that are met wherever they apply.
    passed: list[str]
    # Conditions that exist only because a value is missing. Whoever gives it can lift them.
    to_confirm: list[Cause] = []
    sources: list[ValueSource] = []
    # What the law asks for and no rule judges.
    not_checked: list[UncheckedItem] = []


class RouteWarning(msgspec.Struct, frozen=True):
    code: Literal[
        "reversal", "length-missing", "length-zero", "gauge-change", "undeclared-point", "no-connection"
    ]
    # The key of the point or section.
    element: str
    text: str


class RouteAnswer(msgspec.Struct, kw_only=True):
    """With no route, `length_km` is null, and `nearest` or `notice` says why."""

    # Whether the vehicle may run, and why.
    headline: str = ""
    origin: str = msgspec.field(name="from")
    destination: str = msgspec.field(name="to")
    on: date
    revision: int
    vehicle: str | None
    found: bool
    length_km: float | None
    # The length of a section is missing, and `warnings` says what was counted for it.
    length_estimated: bool = False
    verdict: Verdict | None
    notice: str | None = None
    summary: RouteSummary | None = None
    report: RouteReport | None = None
    warnings: list[RouteWarning] = []
    # Where the switches were checked in a track layout, and where they are assumed to allow the route.
    connections: str | None = None
    movements: list[RouteMovement] = []
    # Those on the route, and the closures that it goes round.
    restrictions: list[Restriction] = []
    avoided_closures: list[Restriction] = []
    points: list[RoutePoint] = []
    sections: list[RouteSection] = []
    # The source and licence of the shapes in the sections' `coordinates`.
    shape_credits: list[str] = []
    # Those that the route and its report name, with their contacts.
    managers: list[Organisation] = []
    # Where the vehicle must go round or has no route: the route without a vehicle, and what bars it there.
    usual: "RouteAnswer | None" = None
    nearest: "RouteAnswer | None" = None
    alternatives: list["RouteAnswer"] = []
