"""Which points a reader looks for first.

The register holds no population, and a station's size misleads: a rural junction may have more tracks than
a capital's terminus. So a town's main station also counts the points named after the town, and those near it.
"""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Sequence

from rinf_domain.text.folding import fold
from rinf_ui.client import Json

_TOWN_KM, _KM_PER_DEGREE = 10, 111.2
# "Main station" in Europe's languages, and the capitals as their railways name them. All are folded.
_MAIN = re.compile(r"\b(hl n|hlavn[ai]|hbf|hb|centra+l[ea]?|c$|gk$|glavni|glown[ay]|termini)\b")
_CAPITAL = re.compile(
    r"(amsterdam|athina|berlin|bern|bratislava|bruxelles|bucuresti|budapest|dublin|helsinki|k.benhavn|lisboa"
    r"|ljubljana|london|luxembourg|madrid|oslo|paris|praha|riga|roma|sofia|stockholms?|tallinn|vilnius"
    r"|warszawa|wien|zagreb)\b"
)
_STATIONS = {"station", "small station", "passenger terminal"}
_MAIN_FACTOR, _CAPITAL_FACTOR, _OTHER_FACTOR = 1.6, 2, 0.4
_NAMESAKE_SHARE, _NEIGHBOUR_SHARE = 0.5, 0.1
_FEWEST_TO_COMPARE = 50


def ranked(points: Sequence[Json]) -> list[int]:
    """Places in `points`, the most important first."""
    names = [fold(point["name"] or "") for point in points]
    # Without the Swedish genitive: `Stockholms central` and `Stockholm City` share a town.
    towns = [name.partition(" ")[0].removesuffix("s") for name in names]
    scores = [
        weight
        * (_MAIN_FACTOR if _MAIN.search(name) else 1)
        * (1 if point["type"] in _STATIONS else _OTHER_FACTOR)
        for weight, name, point in zip(_comparable_weights(points), names, points, strict=True)
    ]
    _gather(points, scores, towns.__getitem__, _NAMESAKE_SHARE)
    _gather(points, scores, lambda _: "", _NEIGHBOUR_SHARE)
    order = sorted(range(len(points)), key=lambda place: -scores[place])
    capitals = {towns[place]: place for place in reversed(order) if _CAPITAL.match(names[place])}
    for place in capitals.values():
        scores[place] *= _CAPITAL_FACTOR
    return sorted(order, key=lambda place: -scores[place])


def _comparable_weights(points: Sequence[Json]) -> list[float]:
    """Managers differ in how many tracks they list, so each is a share of its country's tenth largest."""
    by_country: dict[str, list[int]] = defaultdict(list)
    for point in points:
        by_country[point["id"][:2]].append(point["weight"])
    largest = max((point["weight"] for point in points), default=1)
    # The ids of border points begin with EU.
    usual = {
        country: sorted(weights)[-10] if len(weights) >= _FEWEST_TO_COMPARE and country != "EU" else largest
        for country, weights in by_country.items()
    }
    return [point["weight"] / max(1, usual[point["id"][:2]]) for point in points]


def _gather(points: Sequence[Json], scores: list[float], group: Callable[[int], str], share: float) -> None:
    """Adds a share of each point's score to the highest of its group within a town's reach."""
    heads: dict[tuple[str, int, int], list[tuple[int, float, float]]] = defaultdict(list)
    for place in sorted(range(len(points)), key=lambda place: -scores[place]):
        if not points[place]["position"]:
            continue
        longitude, latitude = points[place]["position"]
        x_km, y_km = longitude * _KM_PER_DEGREE * math.cos(math.radians(latitude)), latitude * _KM_PER_DEGREE
        name, column, row = group(place), int(x_km // _TOWN_KM), int(y_km // _TOWN_KM)
        near = [
            head
            for across in (-1, 0, 1)
            for up in (-1, 0, 1)
            for head, x, y in heads.get((name, column + across, row + up), ())
            if math.hypot(x - x_km, y - y_km) < _TOWN_KM
        ]
        if near:
            scores[max(near, key=scores.__getitem__)] += share * scores[place]
        else:
            heads[name, column, row].append((place, x_km, y_km))
