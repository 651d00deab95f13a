"""A path request as it is stored."""

from datetime import date, datetime
from typing import Literal

import msgspec

from rinf_domain.formats.taf.models import TafIdentifier
from rinf_domain.register.elements import point_key
from rinf_domain.vehicles.models import Verdict
from rinf_route.capacity.application import Application, RequestKind, TrainKind, minutes_of

Status = Literal[
    "created",
    "submitted",
    "validated",
    "drafted",
    "accepted",
    "allocated",
    "declined",
    "refused",
    "withdrawn",
]
# How far one manager has come with its part.
Progress = Literal["waiting", "acknowledged", "validated", "drafted", "allocated", "refused"]
StepName = Literal[
    "submit", "acknowledge", "validate", "draft", "refuse", "accept", "decline", "allocate", "withdraw",
    "allocate_round", "give_up",
]  # fmt: skip
# The activity of a stop that the manager adds, to cross or be overtaken.
TRAFFIC_STOP = "traffic"


class Call(msgspec.Struct, frozen=True, kw_only=True):
    """The train at one point. `pure_min` is the running time so far, without supplements and dwell."""

    id: str
    name: str | None
    distance_km: float
    arrival: str
    departure: str
    stop: bool
    activity: str | None
    least_dwell_min: float
    pure_min: float

    def __str__(self) -> str:
        return self.name or self.id

    @property
    def arrival_min(self) -> float:
        return minutes_of(self.arrival)

    @property
    def departure_min(self) -> float:
        return minutes_of(self.departure)


class PathSection(msgspec.Struct, frozen=True):
    key: str
    forward: bool
    gauge_mm: int | None


class Part(msgspec.Struct, frozen=True, kw_only=True):
    """One manager's sections in a row, between two places of the request's `points`, counted from 0."""

    manager: str
    member_state: str
    first: int
    last: int
    progress: Progress = "waiting"
    receipt_due: date | None = None
    answer_due: date | None = None
    # The manager's draft path: its times at the points from `first` to `last`.
    draft: tuple[Call, ...] = ()
    # Given with the draft. Releases before 0.2 stored none, and the applicant's own counted.
    train_number: int | None = None
    train_kind: TrainKind | None = None
    # The draft's traffic stops at which the register does not tell whether the train fits.
    unconfirmed_stops: tuple[str, ...] = ()


class TimeFrame(msgspec.Struct, frozen=True, kw_only=True):
    """The applicant's windows. Hours go on counting after midnight."""

    earliest_departure: str
    latest_departure: str
    earliest_arrival: str | None = None
    latest_arrival: str | None = None


class AllocationRound(msgspec.Struct, frozen=True):
    """Requests that are allocated together. `closes` is the last day to file one."""

    kind: Literal["annual", "late", "change"]
    starts: date
    closes: date

    def __str__(self) -> str:
        if self.kind == "change":
            return f"the timetable change of {self.starts}"
        return f"the {'annual' if self.kind == 'annual' else 'late'} round for {self.starts.year + 1}"


class TafOrigin(msgspec.Struct, frozen=True):
    """What the answer to a PathRequestMessage repeats from it."""

    sender: str
    identifiers: tuple[TafIdentifier, ...]
    message_ids: tuple[str, ...]


class PathFault(msgspec.Struct, frozen=True):
    """Why the train cannot run as planned, and on which running days."""

    element: str
    text: str
    days: tuple[date, ...]


class PathRequestEvent(msgspec.Struct, frozen=True):
    step: str
    at: datetime
    user: str
    org: str | None
    comment: str = ""


class PathRequest(msgspec.Struct, frozen=True, kw_only=True):
    """`points` has the wanted times. `revision` is the last one that the request was checked against."""

    id: str
    org: str
    status: Status = "created"
    application: Application
    days: tuple[date, ...]
    revision: int
    length_km: float
    verdict: Verdict | None
    # What the register could not confirm, and is the manager's to validate.
    remarks: tuple[str, ...]
    points: tuple[Call, ...]
    sections: tuple[PathSection, ...]
    parts: tuple[Part, ...]
    # Its place in the order of arrival.
    arrival_number: int | None = None
    faults: tuple[PathFault, ...] = ()
    # With other trains, since it was allocated.
    conflicts: tuple[PathFault, ...] = ()
    events: tuple[PathRequestEvent, ...] = ()
    frame: TimeFrame | None = None
    round: AllocationRound | None = None
    taf: TafOrigin | None = None

    @property
    def kind(self) -> RequestKind:
        return self.round.kind if self.round else self.application.kind

    @property
    def number(self) -> int | None:
        """The one that a manager has given with its draft."""
        return next((self.number_on(part) for part in self.parts if part.draft), None)

    def number_on(self, part: Part) -> int | None:
        return part.train_number or self.application.train_number

    @property
    def train_kind(self) -> TrainKind:
        """As the applicant stated it, unless a manager has corrected it."""
        return next((p.train_kind for p in self.parts if p.train_kind), self.application.stated_kind)

    @property
    def holds_capacity(self) -> bool:
        """Whether other trains must keep clear of it, once it is allocated."""
        return not self.application.study and self.application.kind != "residual"

    @property
    def managers(self) -> list[str]:
        """Those that it has been put to: none before it is submitted."""
        return list(dict.fromkeys(part.manager for part in self.parts)) if self.arrival_number else []

    @property
    def title(self) -> str:
        number = self.number or self.application.train_number
        train = f"train {number}" if number else f"{self.train_kind} train"
        ends = f"{self.points[0]} – {self.points[-1]}"
        return f"{'Study' if self.application.study else 'Path'} {self.id} ({train}, {ends})"

    def elements(self, manager: str | None = None) -> set[str]:
        """The keys of its sections and points, or of those in one manager's parts."""
        own = [part for part in self.parts if manager in (None, part.manager)]
        points = {point_key(call.id) for part in own for call in self.points[part.first : part.last + 1]}
        return points | {section.key for part in own for section in self.sections[part.first : part.last]}

    def timetable(self) -> list[Call]:
        """Each manager's draft where there is one, and the wanted times elsewhere."""
        calls: list[Call] = []
        handed = False
        for part in self.parts:
            own = list(part.draft or self.points[part.first : part.last + 1])
            if calls:
                own[0] = msgspec.structs.replace(own[0], arrival=calls.pop().arrival)
                if part.draft and not own[0].stop and own[0].departure_min > own[0].arrival_min and handed:
                    # It was to pass, but waits for the next manager's path: it must fit, and start again.
                    own[0] = msgspec.structs.replace(own[0], stop=True, activity=TRAFFIC_STOP)
            handed = bool(part.draft)
            calls += own
        return calls
