"""A change, the same over HTTP, Kafka and the command line."""

from datetime import date
from typing import Annotated, Literal

import msgspec

from rinf_contracts.elements import point_key, section_key
from rinf_contracts.periods import Period

MAX_OPERATIONS = 1000

Name = Annotated[str, msgspec.Meta(max_length=450)]
SubmissionId = Annotated[str, msgspec.Meta(pattern=r"^[A-Za-z0-9][A-Za-z0-9._:-]{0,99}$(?!\n)")]
DATASET_PATTERN = r"^[A-Za-z0-9][A-Za-z0-9._-]{0,63}$(?!\n)"
DatasetName = Annotated[str, msgspec.Meta(pattern=DATASET_PATTERN)]


class _Strict(msgspec.Struct, frozen=True, kw_only=True, forbid_unknown_fields=True, omit_defaults=True):
    pass


class SectionRef(_Strict, frozen=True):
    line: Name
    start: Name
    end: Name


class _Operation(_Strict, frozen=True, kw_only=True, tag_field="op"):
    point: Name | None = None
    section: SectionRef | None = None
    track: Name | None = None
    siding: Name | None = None
    tunnel: Name | None = None
    platform: Name | None = None
    # The first day defaults to the day the change is recorded; the last is open.
    valid_from: date | None = None
    valid_to: date | None = None

    def __post_init__(self) -> None:
        if self.point is not None and self.section is not None:
            raise ValueError("name a `point` or a `section`, not both")
        if self.valid_from and self.valid_to and self.valid_to < self.valid_from:
            raise ValueError(f"`valid_to` {self.valid_to} is before `valid_from` {self.valid_from}")

    @property
    def key(self) -> str | None:
        if self.section is not None:
            return section_key(self.section.line, self.section.start, self.section.end)
        return None if self.point is None else point_key(self.point)

    def period(self, today: date) -> Period:
        return Period(self.valid_from or today, self.valid_to or date.max)


class SetParameter(_Operation, frozen=True, kw_only=True, tag="set"):
    """Replace a parameter's values, given as codes or labels. Without `track`, on all tracks."""

    parameter: Name
    values: Annotated[
        list[Annotated[str, msgspec.Meta(max_length=1000)] | int | float],
        msgspec.Meta(min_length=1, max_length=100),
    ]
    set: Name | None = None


class ClearParameter(_Operation, frozen=True, kw_only=True, tag="clear"):
    """Take a parameter's values away, leaving it not yet available (`NYA`) or not applicable (`N`)."""

    parameter: Name
    applicable: Literal["NYA", "N"] = "NYA"
    set: Name | None = None


class Add(_Operation, frozen=True, kw_only=True, tag="add"):
    """Add the point, section, track, siding, tunnel or platform that `xml` holds, as in a RINF file."""

    xml: str


class Replace(_Operation, frozen=True, kw_only=True, tag="replace"):
    """Put `xml` in the place of the point, section or part that has its id."""

    xml: str


class Withdraw(_Operation, frozen=True, kw_only=True, tag="withdraw"):
    """Withdraw the innermost thing named."""


Operation = SetParameter | ClearParameter | Add | Replace | Withdraw


class Change(_Strict, frozen=True, kw_only=True):
    """Operations that take effect together or not at all. Sending the same `id` again is harmless."""

    id: SubmissionId | None = None
    dataset: DatasetName
    changes: Annotated[list[Operation], msgspec.Meta(min_length=1, max_length=MAX_OPERATIONS)]
    # Refused if a later revision has touched one of the elements named here.
    expected_revision: Annotated[int, msgspec.Meta(ge=0)] | None = None
    comment: Annotated[str, msgspec.Meta(max_length=1000)] | None = None
