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
# From the point down to the foot of its name.
_ABOVE_PX, _BELOW_PX = -6, 22
# The most important points, such as Bratislava beside Wien, are named below if there is no room above.
_MOST_NAMED_BELOW = 30
# A level's map grows to twice its size while the offsets stay, so a name below keeps two rows free.
_ROWS_PX = {_ABOVE_PX: (0,), _BELOW_PX: (22, 28)}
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

    def has_room(x: float, y: float, half_px: float) -> bool:
        column, row = _cell(x, y)
        return all(
            abs(x - other_x) >= (half_px + other_half_px if half_px and other_half_px else _HEIGHT_PX)
            for across in (-1, 0, 1)
            for down in (-1, 0, 1)
            for other_x, other_y, other_half_px in taken.get((column + across, row + down), ())
            if abs(y - other_y) < _HEIGHT_PX
        )

    candidates = islice(points, math.ceil(_CANDIDATES_AT_LEVEL_3 * _GROWTH ** (level - 3)) + 10)
    for rank, point in enumerate(candidates):
        longitude, latitude = point["position"]
        east = longitude / 360 + 0.5
        south = 0.5 - math.asinh(math.tan(math.radians(max(-85, min(85, latitude))))) / math.tau
        x, y = east * world_px, south * world_px
        half_px = (len(shown_name(point["name"])) * _LETTER_PX + _MARGIN_PX) / 2
        may_go_below = rank < _MOST_NAMED_BELOW and has_room(x, y, 0)
        offsets = (_ABOVE_PX, _BELOW_PX) if may_go_below else (_ABOVE_PX,)
        offset = next(
            (o for o in offsets if all(has_room(x, y + down, half_px) for down in _ROWS_PX[o])), None
        )
        # A name without room keeps its spot, or a suburb with a shorter name would stand for the city.
        taken[_cell(x, y)].append((x, y, 0))
        if offset is not None:
            for down in _ROWS_PX[offset]:
                taken[_cell(x, y + down)].append((x, y + down, half_px))
            tiles[int(east * 2**level), int(south * 2**level)].append({**point, "name_offset_px": offset})
    return dict(tiles)


def _cell(x: float, y: float) -> tuple[int, int]:
    return int(x // _CELL_PX), int(y // _HEIGHT_PX)
