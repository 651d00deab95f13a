"""Operational points and sections of line: their keys, and the reading of their own fields."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

from rinf_domain.catalogue.places import LAYOUT_OF_TAG
from rinf_domain.catalogue.values import kilometre
from rinf_domain.errors import LimitError
from rinf_domain.register.nodes import Node
from rinf_domain.register.validity import ALWAYS, Period, validity

POINT, SECTION = "point", "section"
POINT_TAG, SECTION_TAG = "OperationalPoint", "SectionOfLine"
# What a full file replaces. Records of any other kind lie over the network and outlive its files.
NETWORK_KINDS = (POINT, SECTION)
# PostgreSQL cannot index a key of over 2,700 bytes, and a revision that it refuses would stop all others.
MAX_KEY_BYTES = 1500
# No length, kilometre or coordinate comes near this, and sums of smaller numbers cannot overflow.
_LARGEST_NUMBER = 1e12
# How a user writes a section's id.
SECTION_FORM = "LINE|START|END"


class SectionId(NamedTuple):
    line: str
    start: str
    end: str

    def __str__(self) -> str:
        return "|".join([part.replace("%", "%25").replace("|", "%7C") for part in self])

    @classmethod
    def parse(cls, text: str) -> "SectionId | None":
        parts = [part.strip().replace("%7C", "|").replace("%25", "%") for part in text.split("|")]
        return cls(*parts) if len(parts) == len(cls._fields) else None


class Position(NamedTuple):
    longitude: float
    latitude: float


def point_key(point_id: str) -> str:
    return f"{POINT}:{point_id.strip()}"


def section_key(line: str, start: str, end: str) -> str:
    return f"{SECTION}:{SectionId(line.strip(), start.strip(), end.strip())}"


def section_id(section: Node) -> SectionId:
    return SectionId(
        section.value("SOLLineIdentification"), section.value("SOLOPStart"), section.value("SOLOPEnd")
    )


def key_of(element: Node) -> str:
    """`point:CZ57076`, or `section:620-00_1651|CZ56790|CZ57510`."""
    if element.tag == POINT_TAG:
        return point_key(element.value("UniqueOPID"))
    return section_key(*section_id(element))


def check_ids(key: str, content: Node | None, place: str) -> None:
    """Services index the key and the manager codes."""
    for name in (key, *(managers(content) if content and content.tag in LAYOUT_OF_TAG else ())):
        if len(name.encode()) > MAX_KEY_BYTES:
            raise LimitError(
                f"{place}: the id {name[:60]}… is longer than {MAX_KEY_BYTES:,} bytes, the limit."
            )


def kind_of(key: str) -> str:
    return key.partition(":")[0]


def id_of(key: str) -> str:
    return key.partition(":")[2]


def decimal(text: str | None) -> float | None:
    """A written number, with a decimal comma or a leading plus; None for anything else."""
    try:
        value = float((text or "").replace(",", ".").replace("_", "?"))
    except ValueError:
        return None
    return value if abs(value) < _LARGEST_NUMBER else None


def km_of(located: Node) -> float | None:
    """The kilometre of a railway location, a tunnel end or a location point."""
    written = located.get("Kilometer")
    return (
        km if (km := decimal(written)) is not None or "+" not in (written or "")[1:] else kilometre(written)
    )


def length_km(section: Node) -> float | None:
    length = decimal(section.value("SOLLength"))
    return None if length is None or length < 0 else length


def position(located: Node | None) -> Position | None:
    """The coordinates of a point, a tunnel end or a location point, where they are on the globe."""
    if located is not None and located.tag == POINT_TAG:
        located = located.child("OPGeographicLocation")
    if located is None:
        return None
    longitude, latitude = decimal(located.get("Longitude")), decimal(located.get("Latitude"))
    if longitude is None or latitude is None or abs(longitude) > 180 or abs(latitude) > 90:
        return None
    return Position(longitude, latitude)


def parts(owner: Node) -> list[Node]:
    """The tracks, sidings, tunnels, platforms and rules directly under a node."""
    return [child for child in owner.children if child.tag in LAYOUT_OF_TAG]


def all_parts(owner: Node) -> Iterator[Node]:
    """The node itself, and every part at any depth."""
    yield owner
    for part in parts(owner):
        yield from all_parts(part)


def part_id(part: Node) -> str:
    id_tag = LAYOUT_OF_TAG[part.tag].id_tag
    return part.value(id_tag) if id_tag else ""


def with_name(point: Node, name: str) -> Node:
    return point.with_children(
        c.with_attrs({"Value": name}) if c.tag == "OPName" else c for c in point.children
    )


def managers(element: Node) -> list[str]:
    """The manager codes that an element names, its own first."""
    tags = ((part, LAYOUT_OF_TAG[part.tag].manager_tag) for part in all_parts(element))
    return list(dict.fromkeys(code for part, tag in tags if tag and (code := part.value(tag))))


def part_periods(element: Node) -> set[Period]:
    """The dates of the parts that have their own."""
    return {validity(part) for child in parts(element) for part in all_parts(child)} - {ALWAYS}


def on_day(owner: Node, day: date) -> Node:
    """The node without the parts whose own dates leave the day out."""
    replaced: dict[Node, Node | None] = {}
    for part in parts(owner):
        kept = on_day(part, day) if validity(part).covers(day) else None
        if kept is not part:
            replaced[part] = kept
    if not replaced:
        return owner
    children = (replaced.get(child, child) for child in owner.children)
    return owner.with_children(child for child in children if child is not None)


def same_content(one: Node, other: Node) -> bool:
    """Equal but for the order of children, which exporters shuffle from one file to the next."""
    return one == other or _unordered(one) == _unordered(other)


def as_known(nodes: Sequence[Node], known: Sequence[Node]) -> list[Node]:
    """Each node, or the known one with the same content. Elements with no id share a key by the thousand."""
    exact = {old: old for old in known}
    if not known or all(new in exact for new in nodes):
        return [exact.get(new, new) for new in nodes]
    heads = set(map(_head, nodes)).intersection(map(_head, exact))
    by_form = {_unordered(old): old for old in reversed(exact) if _head(old) in heads}
    return [
        exact.get(new) or (by_form.get(_unordered(new), new) if _head(new) in heads else new) for new in nodes
    ]


def _head(owner: Node) -> object:
    """What no shuffling changes, and is quick to compare."""
    return owner.attrs, len(owner.children)


def _unordered(owner: Node) -> object:
    if not owner.children:
        return owner
    forms = [_unordered(child) if child.children else child for child in owner.children]
    content = frozenset(forms)
    if len(content) < len(forms):
        content = frozenset(Counter(forms).items())
    return owner.tag, owner.attrs, owner.text, content
