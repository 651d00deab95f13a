"""What a time-distance graph shows. Seconds count from the local midnight that begins its day."""

from datetime import date
from typing import Annotated, Literal

import msgspec

from rinf_contracts.route_query import PointName, Waypoints
from rinf_route.path_search.models import ClockTime, SlotCall

# The styles of SM069 art. 46. `express` is Ex, R and Sp.
TrainGroup = Literal["express", "stopping", "empty_stock", "express_freight", "freight", "light_engine"]


class GraphRequest(msgspec.Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """The line is the fastest route between two points, or that of a `proposed` path, which is drawn too.

    The time is from `start` to `end`: by default the whole day, or the hours of the proposed path.
    """

    origin: PointName | None = msgspec.field(name="from", default=None)
    destination: PointName | None = msgspec.field(name="to", default=None)
    via: Waypoints = ()
    # The `calls` that a search has given.
    proposed: Annotated[tuple[SlotCall, ...], msgspec.Meta(max_length=2000)] = ()
    on: date | None = None
    start: ClockTime | None = None
    end: ClockTime | None = None


class GraphPoint(msgspec.Struct, frozen=True, kw_only=True):
    id: str
    name: str
    # From the first point of the graph.
    distance_km: float
    # A station or a junction, not a mere halt.
    major: bool
    # Of the section that leads to the next point.
    tracks: int | None = None


class GraphCall(msgspec.Struct, frozen=True, kw_only=True):
    """`place` is the position among the graph's points."""

    place: int
    arrival_s: int
    departure_s: int
    stop: bool = False
    traffic_stop: bool = False


class GraphTrain(msgspec.Struct, frozen=True, kw_only=True):
    """One unbroken run along the line. A train that leaves the line and comes back has several."""

    path: str
    label: str
    group: TrainGroup
    calls: list[GraphCall]
    # It comes from, or goes on to, a point outside the graph.
    enters: bool = False
    leaves: bool = False
    # A path that a search has found. It reserves nothing.
    proposed: bool = False


class GraphMark(msgspec.Struct, frozen=True, kw_only=True):
    """A conflict or a closure: between two places, or at one, and between two times."""

    first_place: int
    last_place: int
    start_s: int
    end_s: int
    text: str


class TimeDistanceGraph(msgspec.Struct, frozen=True, kw_only=True):
    on: date
    revision: int
    start_s: int
    end_s: int
    points: list[GraphPoint]
    trains: list[GraphTrain]
    conflicts: list[GraphMark]
    closures: list[GraphMark]
    # Set where the register holds the demo's data.
    demo_warning: str | None = None
