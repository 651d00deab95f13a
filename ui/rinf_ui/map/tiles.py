"""The map in square tiles, so that the browser fetches whole shapes only for what it shows."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from rinf_domain.operations.shapes.lines import thinned
from rinf_domain.register.elements import Position as Place
from rinf_ui.client import Client
from rinf_ui.map.network import Bounds, Position

TILE_PX = 1024
# From this level, shapes come from the register. Below it, the overview is as fine as the screen.
FIRST_DETAILED, LAST_LEVEL = 8, 11
_EQUATOR_M = 40_075_000


class MapTile(NamedTuple):
    z: int
    x: int
    y: int

    @property
    def exists(self) -> bool:
        return self.is_within(LAST_LEVEL)

    def is_within(self, last_level: int) -> bool:
        return 0 <= self.z <= last_level and 0 <= self.x < 2**self.z and 0 <= self.y < 2**self.z

    @property
    def bounds(self) -> Bounds:
        count = 2**self.z
        west, east = (360 * x / count - 180 for x in (self.x, self.x + 1))
        south, north = (
            math.degrees(math.atan(math.sinh(math.pi * (1 - 2 * y / count)))) for y in (self.y + 1, self.y)
        )
        return Bounds(west, south, east, north)

    @property
    def tolerance_m(self) -> float:
        """A fraction of a pixel. On the last level, shapes are whole."""
        return 0 if self.z == LAST_LEVEL else _EQUATOR_M / 2**self.z / TILE_PX / 8

    def simplified(self, line: list[Position]) -> Sequence[Position]:
        """The overview has more places than a far view can show."""
        return line if self.z >= FIRST_DETAILED else thinned([Place(*at) for at in line], self.tolerance_m)

    def shapes(self, on: object, revision: int) -> dict[str, list[Position]]:
        """By the key of the section."""
        if self.z < FIRST_DETAILED:
            return {}
        box = ",".join(map(str, self.bounds))
        found = Client().get("/v1/map/shapes", on=on, as_of=revision, bbox=box, tolerance_m=self.tolerance_m)
        return {one["key"]: one["coordinates"] for one in found["shapes"]}
