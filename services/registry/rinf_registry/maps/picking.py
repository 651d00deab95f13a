"""Reading a few parameters from every element quickly: each distinct entry is looked at once."""

from collections.abc import Callable, Collection, Hashable
from datetime import date
from functools import lru_cache
from typing import Generic, TypeVar

from rinf_contracts.catalogue import Parameter, catalogue
from rinf_contracts.elements import all_parts, on_day
from rinf_contracts.nodes import Node
from rinf_contracts.periods import ALWAYS, Period, validity
from rinf_contracts.places import LAYOUT_OF_PLACE, LAYOUT_OF_TAG, Place
from rinf_contracts.readings import Entry, read_entry

K = TypeVar("K", bound=Hashable)
V = TypeVar("V")

# More than the elements of all Europe.
ELEMENTS_KEPT = 262_144


class Memo(dict[K, V], Generic[K, V]):
    """A cache whose `__getitem__` runs at the speed of C inside `map` and `filter`."""

    def __init__(self, compute: Callable[[K], V]) -> None:
        self._compute = compute

    def __missing__(self, key: K) -> V:
        value = self[key] = self._compute(key)
        return value


@lru_cache(maxsize=ELEMENTS_KEPT)
def parts_of(element: Node) -> tuple[Node, ...]:
    return tuple(all_parts(element))


@lru_cache(maxsize=ELEMENTS_KEPT)
def _days_of_all_parts(element: Node) -> Period:
    days = ALWAYS
    for part in parts_of(element)[1:]:
        days = days.within(validity(part)) if part.attrs else days
    return days


def cut_to(element: Node, day: date) -> Node:
    """As `on_day`, at no cost where every part is in force."""
    return element if _days_of_all_parts(element).covers(day) else on_day(element, day)


def is_link(element: Node) -> bool:
    """Table 1 asks nothing of a link's tracks."""
    return element.value("SOLNature") == "20"


def parameter_of(place: Place, child: Node) -> Parameter | None:
    if child.tag in LAYOUT_OF_TAG:
        return None
    is_parameter = child.tag == LAYOUT_OF_PLACE[place].parameter_tag
    return catalogue().resolve(place, (child.get("ID") or "") if is_parameter else child.tag)


class Picker:
    """Finds some parameters of one place, on all such parts of an element."""

    def __init__(self, place: Place, xml_ids: Collection[str | None]) -> None:
        def is_wanted(child: Node) -> bool:
            parameter = parameter_of(place, child)
            return parameter is not None and parameter.xml_id in xml_ids

        self._place, self._tag = place, LAYOUT_OF_PLACE[place].tag
        self._is_wanted = Memo(is_wanted).__getitem__

    def pick(self, element: Node) -> tuple[Node, ...] | None:
        """None where the element has no such part."""
        owners = [part for part in parts_of(element) if part.tag == self._tag]
        if not owners:
            return None
        return tuple([child for owner in owners for child in filter(self._is_wanted, owner.children)])

    def read(self, picked: tuple[Node, ...]) -> list[Entry]:
        return [read_entry(self._place, child) for child in dict.fromkeys(picked)]
