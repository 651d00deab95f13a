"""What makes the map readable: which names it shows, its colours, and why a country is blank."""

import math
from itertools import combinations, pairwise

import pytest

from rinf_ui.map import colours, names
from rinf_ui.map.blanks import BlankDataset, blank_datasets
from rinf_ui.map.importance import ranked


def point(name, longitude, latitude, weight, kind="station"):
    return {
        "id": f"SE{name}",
        "name": name,
        "type": kind,
        "position": [longitude, latitude],
        "weight": weight,
    }


def order(*points):
    return [points[place]["name"] for place in ranked(points)]


def test_a_citys_main_station_comes_before_a_larger_junction_and_its_own_suburbs():
    assert order(
        point("Storuman", 17.11, 65.09, 90),
        point("Partille", 12.1, 57.74, 74),
        point("Göteborg Central", 11.97, 57.71, 50),
        point("Göteborg Kville", 11.95, 57.72, 40),
        point("Göteborg Marieholm", 12.0, 57.72, 44),
    )[:2] == ["Göteborg Central", "Storuman"]


def test_a_capital_counts_double_but_only_for_one_of_its_stations():
    assert order(
        point("Nässjö", 14.69, 57.65, 81),
        point("Stockholms Södra", 18.06, 59.31, 45),
        point("Stockholm City", 18.06, 59.33, 50),
        {**point("Nowhere", 0, 0, 10), "position": None},
    ) == ["Stockholm City", "Nässjö", "Stockholms Södra", "Nowhere"]


def shown(points, level):
    return {one["name"] for tile in names.placed(points, level).values() for one in tile}


def test_a_name_appears_once_there_is_room_and_no_suburb_stands_in_for_it():
    points = [point("Praha hl.n.", 14.4, 50.1, 0), point("Bruxelles-Midi | Brussel-Zuid", 4.3, 50.8, 0)]
    points.append(point("Jette", 4.25, 50.9, 0))
    assert shown(points, 2) == {"Praha hl.n."}
    assert shown(points, 3) == {"Praha hl.n.", points[1]["name"]}
    assert len(shown(points, 9)) == 3


def test_a_capital_beside_another_is_named_below_its_point():
    points = [point("Wien Hbf", 16.38, 48.19, 0), point("Bratislava hl.st.", 17.11, 48.16, 0)]
    offsets = {
        one["name"]: one["name_offset_px"] for tile in names.placed(points, 5).values() for one in tile
    }
    assert offsets["Wien Hbf"] < 0 < offsets["Bratislava hl.st."]


def test_far_out_a_village_is_not_named_though_there_is_room():
    points = [point(f"Town {number}", 14, 50, 0) for number in range(500)] + [point("Storuman", 17, 65, 0)]
    assert "Storuman" not in shown(points, 3)
    assert "Storuman" in shown(points, 6)


# Machado, Oliveira and Fernandes (2009), at full severity, on linear RGB.
EYES = {
    "usual": ((1, 0, 0), (0, 1, 0), (0, 0, 1)),
    "deuteranopia": ((0.367, 0.861, -0.228), (0.280, 0.673, 0.047), (-0.012, 0.043, 0.969)),
    "protanopia": ((0.152, 1.053, -0.205), (0.115, 0.786, 0.099), (-0.004, -0.048, 1.052)),
}
TO_XYZ = ((0.434, 0.376, 0.190), (0.213, 0.715, 0.072), (0.018, 0.109, 0.873))


def lab(colour, eye):
    values = [(part / 255) ** 2.2 for part in colours.Style(colour).rgb]
    for matrix in (EYES[eye], TO_XYZ):
        values = [max(0, sum(a * b for a, b in zip(row, values, strict=True))) for row in matrix]
    x, y, z = (v ** (1 / 3) if v > 0.008856 else 7.787 * v + 16 / 116 for v in values)
    return 116 * y - 16, 500 * (x - y), 200 * (y - z)


@pytest.mark.parametrize("eye", EYES)
@pytest.mark.parametrize("steps", [7, 12])
def test_neighbouring_classes_differ_clearly_also_without_red_or_green(steps, eye):
    seen = [lab(colour, eye) for colour in colours.scale(steps)]
    assert min(math.dist(*pair) for pair in pairwise(seen)) > 22
    assert eye != "usual" or min(math.dist(*pair) for pair in combinations(seen, 2)) > 22


def dataset(name, *periods):
    validity = [{"valid_from": first, "valid_to": last} for first, last in periods]
    return {"name": name, "member_state": name[:2], "validity": validity}


def test_a_blank_dataset_has_the_nearest_day_with_data():
    datasets = [
        dataset("NL-0084", ("2020-01-01", "2020-12-31"), ("2023-04-06", "2024-12-31"), ("2030-01-01", None)),
        dataset("IT-0064", (None, "2026-06-01")),
        dataset("IT-3379", ("2026-06-02", None)),
        dataset("LT"),
    ]
    assert blank_datasets(datasets, "2026-06-01") == [
        BlankDataset("NL-0084", "NL", "2024-12-31", has_ended=True, is_whole_country=True),
        BlankDataset("IT-3379", "IT", "2026-06-02", has_ended=False, is_whole_country=False),
    ]
