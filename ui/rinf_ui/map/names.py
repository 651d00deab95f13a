"""Which names the map shows at each level of zoom. A name is shown whole or not at all."""

import math
from collections import defaultdict
from collections.abc import Iterable
from itertools import islice

from rinf_ui.client import Json
from rinf_ui.map.tiles import TILE_PX

LAST_LEVEL = 14
_LONGEST = 28
# The room that a name keeps free, a little more than its letters take.
_LETTER_PX, _MARGIN_PX, _HEIGHT_PX = 6.2, 4, 16
_CELL_PX = 256
# Far out, empty land stays empty and is not filled with the names of villages.
_CANDIDATES_AT_LEVEL_3, _GROWTH = 90, 3.2


def shown_name(name: str) -> str:
    """A name in two languages keeps the first."""
    name = name.partition(" | ")[0]
    return name if len(name) <= _LONGEST else f"{name[:_LONGEST]}…"


def placed(points: Iterable[Json], level: int) -> dict[tuple[int, int], list[Json]]:
    """The points that are named, by their tile's column and row. The most important must come first."""
    # deck.gl shows a level from half a step of zoom before its own.
    world_px = TILE_PX * 2 ** (level - 0.5)
    taken: dict[tuple[int, int], list[tuple[float, float, float]]] = defaultdict(list)
    tiles: dict[tuple[int, int], list[Json]] = defaultdict(list)
    for point in islice(points, math.ceil(_CANDIDATES_AT_LEVEL_3 * _GROWTH ** (level - 3)) + 10):
        longitude, latitude = point["position"]
        east = longitude / 360 + 0.5
        south = 0.5 - math.asinh(math.tan(math.radians(max(-85, min(85, latitude))))) / math.tau
        x, y = east * world_px, south * world_px
        half_px = (len(shown_name(point["name"])) * _LETTER_PX + _MARGIN_PX) / 2
        column, row = int(x // _CELL_PX), int(y // _HEIGHT_PX)
        near = (
            (abs(x - other_x), other_half_px)
            for across in (-1, 0, 1)
            for down in (-1, 0, 1)
            for other_x, other_y, other_half_px in taken.get((column + across, row + down), ())
            if abs(y - other_y) < _HEIGHT_PX
        )
        # A name without room keeps its spot, or a suburb with a shorter name would stand for the city.
        is_free = all(apart >= (half_px + other if other else _HEIGHT_PX) for apart, other in near)
        taken[column, row].append((x, y, half_px if is_free else 0))
        if is_free:
            tiles[int(east * 2**level), int(south * 2**level)].append(point)
    return dict(tiles)
