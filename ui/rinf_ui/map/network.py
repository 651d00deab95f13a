"""The network of one day and revision. Neither ever changes, so all visitors share the last few."""

import threading
from collections.abc import Iterable, Sequence
from datetime import date
from functools import cached_property, lru_cache
from typing import NamedTuple

from rinf_domain.register.elements import point_key
from rinf_domain.text.folding import fold
from rinf_ui.client import Client, Json, segment
from rinf_ui.map import importance, traffic_theme
from rinf_ui.settings import settings

Position = Sequence[float]
_loading = threading.Lock()


class Bounds(NamedTuple):
    west: float
    south: float
    east: float
    north: float


EUROPE = Bounds(-9, 37, 28, 62)


class Filters(NamedTuple):
    country: str | None = None
    manager: str | None = None
    where: tuple[str, ...] = ()


class DrawnNetwork:
    def __init__(self, answer: Json) -> None:
        self.points: list[Json] = answer["points"]
        self.sections: list[Json] = answer["sections"]
        self.notice: str | None = answer["notice"]
        self.shape_credits: list[str] = answer.get("shape_credits", [])

    @cached_property
    def by_key(self) -> dict[str, Json]:
        return {point_key(p["id"]): p for p in self.points} | {s["key"]: s for s in self.sections}

    @cached_property
    def ranking(self) -> list[int]:
        """Places in `points`, the most important first."""
        return importance.ranked(self.points)

    @cached_property
    def rank_by_id(self) -> dict[str, int]:
        return {self.points[place]["id"]: rank for rank, place in enumerate(self.ranking)}

    @cached_property
    def bounds(self) -> Bounds:
        return bounds_of((p["position"] for p in self.points if p["position"]), trimmed=True) or EUROPE

    @cached_property
    def _folded_names(self) -> list[tuple[str, str]]:
        return [(fold(point["name"]), point["id"]) for point in self.points]

    def only_point(self, typed: str) -> str | None:
        """The id of the one point with this id, or this name, or a name that begins so."""
        if point_key(typed) in self.by_key:
            return typed
        wanted = fold(typed)
        begun = [
            (name, point_id) for name, point_id in self._folded_names if wanted and name.startswith(wanted)
        ]
        fitting = [each for each in begun if each[0] == wanted] or begun
        return fitting[0][1] if len(fitting) == 1 else None

    def line(self, key: str) -> list[Position]:
        found = self.by_key.get(key, {})
        return found.get("coordinates") or list(filter(None, [found.get("position")]))

    def name(self, key: str) -> str:
        return str(self.by_key[key]["name"]) if key in self.by_key else key.partition(":")[2]


def network(on: date, revision: int) -> DrawnNetwork:
    with _loading:
        return _network(settings().api_url, on, revision)


def theme(on: date, revision: int, name: str, filters: Filters) -> Json:
    return _theme(settings().api_url, on, revision, name, filters)


def member_states(revision: int) -> frozenset[str]:
    return frozenset(each["member_state"] for each in datasets(revision))


def datasets(revision: int) -> list[Json]:
    return _datasets(settings().api_url, revision)


def bounds_of(places: Iterable[Position], *, trimmed: bool = False) -> Bounds | None:
    """Trimmed, a few places with wrong coordinates do not widen it."""
    places = list(places)
    if not places:
        return None
    xs, ys = sorted(place[0] for place in places), sorted(place[1] for place in places)
    skip = len(places) // 400 if trimmed else 0
    return Bounds(xs[skip], ys[skip], xs[-1 - skip], ys[-1 - skip])


@lru_cache(maxsize=4)
def _network(_api_url: str, on: date, revision: int) -> DrawnNetwork:
    return DrawnNetwork(Client().get("/v1/map", on=on, as_of=revision))


@lru_cache(maxsize=8)
def _datasets(_api_url: str, revision: int) -> list[Json]:
    return Client().items("/v1/datasets", as_of=revision)


@lru_cache(maxsize=32)
def _theme(_api_url: str, on: date, revision: int, name: str, filters: Filters) -> Json:
    if traffic_theme.is_meant(name):
        return traffic_theme.themed(
            on, network(on, revision).sections, theme(on, revision, "manager", filters)
        )
    return Client().get(f"/v1/map/themes/{segment(name)}", on=on, as_of=revision, **filters._asdict())
