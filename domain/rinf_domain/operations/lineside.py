"""Lineside data: what stands along a track, located by kilometre post and valid by the day."""

import hashlib
from collections.abc import Sequence
from datetime import date
from functools import lru_cache
from typing import Annotated, Literal, Self, get_args

import msgspec
from msgspec.structs import replace

from rinf_domain.operations.chainage import Chainage
from rinf_domain.operations.following.index import FollowingIndex
from rinf_domain.operations.lineside_design import (
    DESIGN_FIELDS,
    DESIGN_NEEDS,
    BlockType,
    DesignKind,
    Facing,
    Handling,
    LimitCause,
    check_words,
    planned_values,
)
from rinf_domain.operations.lineside_nouns import KIND_NOUNS
from rinf_domain.operations.overlays import (
    Kilometre,
    Overlay,
    Placement,
    Posts,
    Speed,
    attributes,
    element_attributes,
    from_attributes,
    km_words,
)
from rinf_domain.register.edits import Put
from rinf_domain.register.elements import POINT, id_of, kind_of
from rinf_domain.register.nodes import Node, node
from rinf_domain.register.records import Record, Span
from rinf_domain.register.snapshot import Snapshot

LINESIDE = "lineside"
LINESIDE_TAG = "LinesideItem"

LinesideKind = Literal[
    "balise_group",
    "signal",
    "level_crossing",
    "neutral_section",
    "lowered_pantograph_area",
    "non_stopping_area",
    "radio_hole",
    "level_border",
    "rbc_border",
    "kilometre_jump",
    "speed_profile",
    "gradient",
    "train_length_limit",
    "platform_edge",
    "switch",
    "buffer_stop",
    "tunnel",
    "bridge",
    "industrial_risk",
    "sanding_test_area",
    DesignKind,
]
Label = Annotated[str, msgspec.Meta(max_length=200)]
Metres = Annotated[float, msgspec.Meta(ge=0, le=100_000)]

# The fields that a kind must have, and those that it may have besides `name`, `type` and `end_km`.
NEEDED_FIELDS: dict[str, tuple[str, ...]] = {
    "balise_group": ("nid_bg",),
    "signal": ("name",),
    "neutral_section": ("end_km",),
    "lowered_pantograph_area": ("end_km",),
    "non_stopping_area": ("end_km",),
    "radio_hole": ("end_km",),
    "kilometre_jump": ("section", "next_km"),
    "speed_profile": ("section", "end_km", "speed_kmh", "cant_deficiency_mm"),
    "gradient": ("section", "gradient_mm_per_m"),
    "train_length_limit": ("section", "max_length_m"),
    "tunnel": ("end_km",),
    "bridge": ("end_km",),
    **DESIGN_NEEDS,
}
OWN_FIELDS = {
    "balise_group": ("nid_bg", "nid_c", "beside"),
    "signal": ("release_speed_kmh", "usable_length_m"),
    "kilometre_jump": ("next_km",),
    "speed_profile": ("speed_kmh", "cant_deficiency_mm"),
    "gradient": ("gradient_mm_per_m",),
    "train_length_limit": ("max_length_m",),
}
# For each field that not every item may have, the kinds that may.
_KINDS_WITH = {
    name: [kind for fields in (OWN_FIELDS, DESIGN_FIELDS) for kind in fields if name in fields[kind]]
    for names in (*OWN_FIELDS.values(), *DESIGN_FIELDS.values())
    for name in names
}


class LinesideItem(Overlay, frozen=True, kw_only=True):
    """One thing at `km`, or from there to `end_km`. `valid_from` defaults to the day it is recorded."""

    kind: LinesideKind
    km: Kilometre
    end_km: Kilometre | None = None
    name: Label | None = None
    type: Label | None = None
    # Where a kilometre jump makes a post occur twice in a section: the one nearer the section's end.
    after_jump: bool = False
    nid_bg: Annotated[int, msgspec.Meta(ge=0, le=16_382)] | None = None
    nid_c: Annotated[int, msgspec.Meta(ge=0, le=1023)] | None = None
    # The signal or switch that a balise group stands by.
    beside: Label | None = None
    release_speed_kmh: Speed | None = None
    # Of the track that ends at this signal.
    usable_length_m: Annotated[int, msgspec.Meta(gt=0, le=100_000)] | None = None
    max_length_m: Annotated[int, msgspec.Meta(gt=0, le=100_000)] | None = None
    # Running forward, the post `km` is also the post `next_km`.
    next_km: Kilometre | None = None
    speed_kmh: Annotated[int, msgspec.Meta(gt=0, le=600)] | None = None
    cant_deficiency_mm: Annotated[int, msgspec.Meta(gt=0, le=400)] | None = None
    # Rising when running forward.
    gradient_mm_per_m: Annotated[float, msgspec.Meta(ge=-300, le=300)] | None = None
    valid_from: date | None = None
    valid_to: date | None = None

    # The rest serves the ETCS design check, and docs/managers/etcs.md explains it. None is "not known".
    facing: Facing | None = None
    # In a point on several lines: the one whose kilometres are meant.
    km_line: Label | None = None
    planned: Label | None = None
    reason: Label | None = None
    balises: Annotated[int, msgspec.Meta(ge=1, le=8)] | None = None
    balise_ids: Label | None = None
    mounting: Label | None = None
    duplicated: bool | None = None
    ice_guard: bool | None = None
    main_track: bool | None = None
    track_speed_kmh: Speed | None = None
    switchable: bool | None = None
    encoder: Label | None = None
    contents: Label | None = None
    by_direction: bool | None = None
    national_systems: Label | None = None
    ends_authority: bool | None = None
    sighting_m: Metres | None = None
    throat_speed_kmh: Speed | None = None
    warns_outside: bool | None = None
    confirmation: Handling | None = None
    entry_mode: Handling | None = None
    class_b_beyond: bool | None = None
    width_m: Metres | None = None
    approach_m: Metres | None = None
    # From the toe at `km` to the fouling point; negative where that has the lower kilometre.
    fouling_m: Annotated[float, msgspec.Meta(ge=-2000, le=2000)] | None = None
    joint_m: Metres | None = None
    branch_speed_kmh: Speed | None = None
    branch_track: Label | None = None
    locked: bool | None = None
    all_trains_start: bool | None = None
    safety_system: bool | None = None
    front_only: bool | None = None
    cause: LimitCause | None = None
    sent_to_trains: bool | None = None
    control_areas: Annotated[int, msgspec.Meta(ge=1, le=100)] | None = None
    partitioned: bool | None = None
    block: BlockType | None = None
    route_speed_kmh: Speed | None = None
    restricted_protection: bool | None = None
    connections: Annotated[int, msgspec.Meta(ge=1, le=100)] | None = None
    turntable: bool | None = None
    unread_path: bool | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if missing := [
            name for name in NEEDED_FIELDS.get(self.kind, ()) if getattr(self, name) in (None, "")
        ]:
            raise ValueError(f"a {self.kind} needs {', '.join(f'`{name}`' for name in missing)}")
        for name, kinds in _KINDS_WITH.items():
            if getattr(self, name) is not None and self.kind not in kinds:
                raise ValueError(f"`{name}` is for a {' or '.join(kinds)}, not a {self.kind}")
        if self.section is not None and (self.facing or self.km_line):
            raise ValueError("`facing` and `km_line` are for an item in a point; a section has `direction`")
        if self.kind == "section_design" and (self.track is not None or self.direction != "both"):
            raise ValueError("a section_design is for all tracks and both directions")
        if self.fouling_m == 0:
            raise ValueError("`fouling_m` cannot be 0: its sign tells which way the switch lies")
        check_words(self.kind, self.type, self.contents)
        planned_values(self.planned)
        if self.valid_from and self.valid_to and self.valid_to < self.valid_from:
            raise ValueError(f"`valid_to` {self.valid_to} is before `valid_from` {self.valid_from}")

    @property
    def posts(self) -> Posts | None:
        if self.kind in ("train_length_limit", "section_design"):
            return None
        return Posts(self.km, self.km if self.end_km is None else self.end_km)

    @property
    def runs_on(self) -> bool:
        return self.kind == "gradient" and self.end_km is None

    def with_its_end(self, others: Sequence[Self], along: Chainage) -> Self:
        if (start := along.place(self.km, after_jump=self.after_jump)) is None:
            return self
        alike = (o for o in others if o.kind == self.kind and o.track in (None, self.track))
        starts = ((along.place(other.km, after_jump=other.after_jump), other.km) for other in alike)
        later = [(at, post) for at, post in starts if at is not None and at > start]
        return replace(self, end_km=min(later)[1] if later else along.runs[-1].last)

    def placed(self, placement: Placement) -> list[Self]:
        # A point's item that follows onto a section keeps no way to face: the check then asks for one.
        onto_section = kind_of(placement.element) != POINT
        item = replace(self, facing=None, km_line=None) if onto_section else self
        (moved,), posts = super(LinesideItem, item).placed(placement), placement.posts
        if self.next_km is not None and not (posts and placement.certain):
            # On the wrong section, a kilometre jump would misplace all else there.
            return []
        if posts:
            moved = replace(moved, km=posts.first, end_km=None if self.end_km is None else posts.last)
        if placement.same_way is None and self.gradient_mm_per_m:
            return [moved, moved._reversed()]
        return [moved._reversed() if placement.same_way is False else moved]

    def _reversed(self) -> Self:
        """For a section whose start and end have changed places."""
        turned = replace(self, after_jump=not self.after_jump)
        if self.next_km is not None:
            return replace(turned, km=self.next_km, next_km=self.km)
        if self.gradient_mm_per_m:
            turned = replace(turned, gradient_mm_per_m=-self.gradient_mm_per_m)
        return turned if self.end_km is None else replace(turned, km=self.end_km, end_km=self.km)

    @property
    def what(self) -> str:
        """Such as `Balise group NID_BG 412, beside S1`."""
        noun = KIND_NOUNS[self.kind]
        details = {
            "{}": self.type.replace("_", " ") if self.type and self.kind in DESIGN_NEEDS else self.type,
            "facing {}": self.facing,
            "NID_C {}": self.nid_c,
            "NID_BG {}": self.nid_bg,
            "beside {}": self.beside,
            "release speed {} km/h": self.release_speed_kmh,
            "usable length {} m": self.usable_length_m,
            "{} m": self.max_length_m,
            "continues as km {:.3f}": self.next_km,
            "{} km/h": self.speed_kmh,
            "cant deficiency {} mm": self.cant_deficiency_mm,
            "{:+g} ‰": self.gradient_mm_per_m,
        }
        told = [form.format(value) for form, value in details.items() if value is not None]
        return ", ".join([f"{noun} {self.name or ''}".strip(), *told])

    @property
    def words(self) -> str:
        """One line: what and where."""
        note = " ".join(self.note.split())
        return f"{self.what}, on {self.where}, {km_words(self.km, self.end_km)}" + (
            f" ({note})" if note else ""
        )


def lineside_key(item_id: str) -> str:
    return f"{LINESIDE}:{item_id}"


def default_id(item: LinesideItem) -> str:
    """From what and where the item is, so that a file without ids can be sent again."""
    identity = [item.kind, item.element, item.track, item.direction, item.km, item.after_jump, item.name]
    identity.append(item.cant_deficiency_mm)
    if item.kind in get_args(DesignKind):
        # Several boards can share a pole. The kinds of earlier releases keep their ids.
        identity += [item.facing, item.type]
    return f"L-{hashlib.sha256(msgspec.json.encode(identity)).hexdigest()[:12]}"


def lineside_edit(item_id: str, item: LinesideItem) -> Put:
    """It overwrites the days that the item names, and no others."""
    content = _content(item)
    return Put(key=lineside_key(item_id), valid_from=item.valid_from, valid_to=item.valid_to, node=content)


def _content(item: LinesideItem) -> Node:
    return node(LINESIDE_TAG, **element_attributes(item), **attributes(item, "valid_from", "valid_to"))


def jumps_at(snapshot: Snapshot, key: str) -> list[tuple[float, float]]:
    """The kilometre jumps that were last recorded for a section."""
    records = LINESIDE_ITEMS.written.records(snapshot).get(key, ())
    latest = (_read(record.dataset, record.key, record.timeline[-1]) for record in records)
    return [(item.km, item.next_km) for item in latest if item.next_km is not None and item.element == key]


def versions_of(record: Record) -> list[LinesideItem]:
    """The item in each of its periods, in order of time."""
    return [_read(record.dataset, record.key, span) for span in record.timeline]


def items_on(record: Record, day: date) -> list[LinesideItem]:
    return [_read(record.dataset, record.key, span) for span in record.spans_on(day)]


@lru_cache(maxsize=131_072)
def _read(dataset: str, key: str, span: Span) -> LinesideItem:
    days = {"valid_from": span.period.valid_from, "valid_to": span.period.valid_to}
    return from_attributes(LinesideItem, dict(span.node.attrs), id=id_of(key), dataset=dataset, **days)


LINESIDE_ITEMS: FollowingIndex[LinesideItem] = FollowingIndex(LINESIDE, items_on, _content, jumps_at)


def describe(content: Node) -> str:
    """The node of a lineside record, in words."""
    return from_attributes(LinesideItem, dict(content.attrs)).words
