"""A path request as one of its parties sees it today."""

from datetime import date, datetime

import msgspec
from msgspec.structs import asdict

from rinf_domain.register.local_time import local, zone_of
from rinf_route.capacity import deadlines, drafts, notices
from rinf_route.capacity.models import Call, Part, PathRequest, StepName
from rinf_route.capacity.steps import WITH_MANAGERS, open_steps
from rinf_route.running_time.profiles import Profiles

_LABELS = {
    "annual": "Request for the annual timetable",
    "late": "Late request for the annual timetable",
    "change": "Request for a timetable change",
    "ad_hoc": "Ad hoc request",
    "residual": "Residual capacity: the times are only indicative, and other trains go first",
    "modified": "Modified path",
}


class Deadline(msgspec.Struct, frozen=True, kw_only=True):
    """Something that a manager still owes. `working_days_left` is negative once it is late."""

    part: int
    manager: str
    owed: str
    due: date
    working_days_left: int
    overdue: bool


class PathView(PathRequest, frozen=True, kw_only=True):
    """`timetable` has the drafted times, and the wanted ones where a draft is outstanding."""

    summary: str
    times: list[Call] = msgspec.field(name="timetable")
    deadlines: list[Deadline]
    mismatches: list[str]
    # The steps that the caller can take now.
    open_steps: list[StepName]
    # How much earlier or later than its times an allocated path may be used.
    usable_early_h: float
    usable_late_h: float
    # The manager's, once there is a draft.
    train_number: int | None = None
    # How the draft differs from what was asked for.
    differences: tuple[str, ...] = ()
    # The request's kind in words, and the train's as the manager has it.
    label: str = ""
    kind_of_train: str = msgspec.field(default="", name="train_kind")


def view(
    request: PathRequest, now: datetime, profiles: Profiles, *, applicant: bool, manager: str | None
) -> PathView:
    rules = [profiles.of(part.manager) for part in request.parts]
    waiting = enumerate(request.parts, 1) if request.status in WITH_MANAGERS else ()
    return PathView(
        **asdict(request),
        summary=request.title,
        times=request.timetable(),
        deadlines=[deadline for number, part in waiting for deadline in _deadlines(number, part, now)],
        mismatches=drafts.mismatches(request),
        open_steps=open_steps(request, applicant=applicant, manager=manager),
        usable_early_h=min(profile.usable_early_h for profile in rules),
        usable_late_h=min(profile.usable_late_h for profile in rules),
        train_number=request.number,
        label=_label(request),
        kind_of_train=request.train_kind,
        differences=tuple(notices.differences(request)),
    )


def _label(request: PathRequest) -> str:
    application = request.application
    if request.round:
        return f"Request in {request.round}"
    if application.emergency:
        rescue = application.emergency == "rescue"
        return f"Emergency request ({'rescue' if rescue else 'replacement'}), handled at once"
    return _LABELS[application.kind]


def _deadlines(number: int, part: Part, now: datetime) -> list[Deadline]:
    today = local(now, zone_of(part.member_state)).date()
    owed = {
        "receipt": part.receipt_due if part.progress == "waiting" else None,
        "draft": None if part.draft else part.answer_due,
    }
    return [
        Deadline(
            part=number,
            manager=part.manager,
            owed=what,
            due=day,
            working_days_left=deadlines.working_days_left(today, day, part.member_state),
            overdue=today > day,
        )
        for what, day in owed.items()
        if day
    ]
