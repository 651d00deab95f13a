"""From a vehicle file and its load to the forces on the train, with all that had to be assumed."""

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Literal, NamedTuple

from rinf_domain.vehicles.models import Member, Vehicle
from rinf_route.running_time.profiles import TrainType
from rinf_route.running_time.simulation import GRAVITY_M_S2, KMH, Forces

Method = Literal["physics", "estimate"]

_FIGURES = {
    "length_m": "length {:g} m",
    "acceleration_m_s2": "acceleration {:g} m/s²",
    "braking_m_s2": "braking {:g} m/s²",
    "max_speed_kmh": "top speed {:g} km/h",
}
# Cautious figures for what a vehicle does not state, in the order above.
_TYPICAL: dict[TrainType, tuple[float, ...]] = {
    "freight": (600, 0.15, 0.3, 100),
    "regional": (100, 0.6, 0.5, 120),
    "express": (250, 0.35, 0.5, 160),
    "light_engine": (20, 0.6, 0.5, 100),
}
# With traction data, braking and rotating masses default to those of railtoolkit's TrainRuns.jl.
_FREIGHT_BRAKING_M_S2, _PASSENGER_BRAKING_M_S2 = 0.225, 0.375
_UNIT_ROTATION, _HAULED_ROTATION = 1.09, 1.06
_HEAD_WIND_KMH = 15
# Base, rolling and air resistance in ‰ of the weight, for a vehicle that states none of them.
_UNIT_RESISTANCE, _COACH_RESISTANCE, _WAGON_RESISTANCE = (2.5, 1.4, 5.0), (2.0, 0.7, 3.6), (1.9, 0.0, 4.7)
# Base and air resistance of a load. SM069 names the types but gives no figures, so these are assumptions.
LOAD_RESISTANCE = {
    "R": (1.4, 3.3), "Rk": (1.4, 3.3), "S": (1.9, 4.7), "T": (1.7, 3.9), "T2": (1.7, 3.9),
    "T4": (1.4, 3.3), "U": (2.0, 12.5), "U2": (2.0, 12.5), "U4": (2.0, 8.0), "M": (1.5, 8.7),
    "M2": (1.5, 8.7), "M4": (1.8, 5.8),
}  # fmt: skip
# Without traction data, the most that any traction gives: by its adhesion and its power for each tonne, or
# what SM069 Annex G.3.1 allows for pulling and pushing together.
_BEST_ADHESION, _BEST_KW_PER_T, _MOST_EFFORT_KN = 0.4, 80, 450 + 350
# A vehicle that is longer or heavier describes a whole train.
_LOCOMOTIVE_M, _LOCOMOTIVE_T = 50, 250


class TrainLoad(NamedTuple):
    """What is said beyond the vehicle file. The hauled vehicles are part of the trailing mass."""

    length_m: float | None = None
    trailing_mass_t: float | None = None
    resistance_type: str | None = None
    brake_percent: float | None = None
    max_speed_kmh: float | None = None


class TrainModel(NamedTuple):
    forces: Forces
    method: Method
    mass_t: float | None
    multiple_unit: bool
    brake_percent: float | None
    assumptions: tuple[str, ...]


class _Consist(NamedTuple):
    train: Vehicle
    members: Sequence[Member]
    working: Sequence[Member]
    # The trailing mass that none of the vehicles accounts for.
    further_t: float
    # There is a load, of which the vehicle file says nothing.
    lacks_load: bool

    @property
    def known_mass_t(self) -> float:
        return self.further_t + sum((one.vehicle.mass_t or 0) * one.count for one in self.members)


@lru_cache(maxsize=256)
def model_of(vehicle: Vehicle | None, train_type: TrainType, load: TrainLoad) -> TrainModel:
    consist = _consist(vehicle or Vehicle(), train_type, load)
    lacking = _lacking(consist, load)
    stated = _stated(consist, train_type, load)
    typical = dict(zip(_FIGURES, _TYPICAL[train_type], strict=True))
    if not lacking:
        braking = _FREIGHT_BRAKING_M_S2 if train_type == "freight" else _PASSENGER_BRAKING_M_S2
        typical |= {"acceleration_m_s2": math.inf, "braking_m_s2": braking}
        if not _describes_whole(consist) and (stated["braking_m_s2"] or 0) > braking:
            # A locomotive's own brakes say nothing of the wagons behind it.
            stated["braking_m_s2"] = None
    length_m, up, down, top_kmh = (stated[name] or typical[name] for name in _FIGURES)
    # What is known binds the train, also where the rest is taken as typical.
    length_m = max(length_m, sum((one.vehicle.length_m or 0) * one.count for one in consist.members))
    top_kmh = min(filter(None, (top_kmh, *_top_speeds_kmh(consist, load))))
    taken = dict(zip(_FIGURES, (length_m, up, down, top_kmh), strict=True))
    assumed = [
        wording.format(taken[name])
        for name, wording in _FIGURES.items()
        if not stated[name] and taken[name] < math.inf
    ]
    notes = [f"Not stated for the train, and taken as: {', '.join(assumed)}."] if assumed else []
    if not lacking:
        notes += _resistance_notes(consist, load)
    elif not stated["acceleration_m_s2"]:
        notes.append(f"This is an estimate, with one acceleration on any gradient, because {lacking}.")
    rotation = _rotation(consist)
    surplus = _surplus_m_s2(consist, load, math.ceil(top_kmh) + 2, rotation, at_best=bool(lacking))
    percent = min(filter(None, (load.brake_percent, _brake_percent(consist))), default=None)
    forces = Forces(
        length_m,
        top_kmh / KMH,
        down,
        surplus,
        up,
        GRAVITY_M_S2 / 1000 / rotation,
        _full_braking_m_s2(percent),
    )
    carrying = {one.vehicle.carries_passengers for one in consist.working}
    multiple_unit = carrying == {True} and not consist.further_t
    mass_t = consist.known_mass_t if all(one.vehicle.mass_t for one in consist.members) else None
    return TrainModel(
        forces, "estimate" if lacking else "physics", mass_t, multiple_unit, percent, tuple(notes)
    )


def coupled(vehicle: Vehicle, count: int) -> Vehicle:
    """So many alike, all working. A file that describes a whole train, or no traction, stays as it is."""
    if count < 2 or vehicle.formation or _is_whole_train(vehicle) or not _has_effort(vehicle):
        return vehicle
    return Vehicle(
        name=vehicle.name,
        formation=(Member(vehicle=vehicle, count=count),),
        acceleration_m_s2=vehicle.acceleration_m_s2,
        brake_build_up_s=vehicle.brake_build_up_s,
    )


def effort_kn(vehicle: Vehicle, speed_kmh: float) -> float:
    """Beyond the end of a curve, the power stays the same."""
    if curve := vehicle.tractive_effort_kn:
        above = bisect_right(curve, speed_kmh, key=lambda row: row[0])
        if above in (0, len(curve)):
            return curve[-1][1] * curve[-1][0] / speed_kmh if above else curve[0][1]
        (low_kmh, low_kn), (high_kmh, high_kn) = curve[above - 1], curve[above]
        return low_kn + (high_kn - low_kn) * (speed_kmh - low_kmh) / (high_kmh - low_kmh)
    return _at_power_kn(vehicle.starting_effort_kn or 0, vehicle.power_kw or 0, speed_kmh)


def _at_power_kn(starting_kn: float, power_kw: float, speed_kmh: float) -> float:
    return min(starting_kn, power_kw * KMH / speed_kmh) if speed_kmh else starting_kn


def _consist(train: Vehicle, train_type: TrainType, load: TrainLoad) -> _Consist:
    members = train.formation or (Member(vehicle=train),)
    working = [one for one in members if not (one.hauled_dead or one.vehicle.hauled)]
    hauled = [one for one in members if one not in working or _is_whole_train(one.vehicle)]
    hauled_t = sum((one.vehicle.mass_t or 0) * one.count for one in hauled)
    # A tonne more is the rounding of the same load.
    further_t = excess_t if (excess_t := (load.trailing_mass_t or 0) - hauled_t) > 1 else 0.0
    only_locomotives = not hauled and (
        train_type == "freight"
        or (train_type != "light_engine" and all(one.vehicle.carries_passengers is False for one in working))
    )
    lacks_load = only_locomotives and load.trailing_mass_t != 0
    return _Consist(train, members, working, further_t, lacks_load or further_t > 0)


def _is_whole_train(vehicle: Vehicle) -> bool:
    large = (vehicle.length_m or 0) > _LOCOMOTIVE_M or (vehicle.mass_t or 0) > _LOCOMOTIVE_T
    return large and not vehicle.carries_passengers


def _describes_whole(consist: _Consist) -> bool:
    return not consist.lacks_load or (
        len(consist.members) == 1 and _is_whole_train(consist.members[0].vehicle)
    )


def _has_effort(vehicle: Vehicle) -> bool:
    return bool(vehicle.tractive_effort_kn or vehicle.power_kw)


def _lacking(consist: _Consist, load: TrainLoad) -> str | None:
    """Why the forces cannot be worked out."""
    if not consist.working or not all(_has_effort(one.vehicle) for one in consist.working):
        return "the traction is not described by a tractive effort curve, or by power and starting effort"
    for one in consist.members:
        if not one.vehicle.mass_t and (one in consist.working or not load.trailing_mass_t):
            return f"the mass of {one.vehicle.name or 'a vehicle'} is not given"
    if consist.lacks_load and load.trailing_mass_t is None:
        return "the load behind the locomotive is not given"
    return None


def _stated(consist: _Consist, train_type: TrainType, load: TrainLoad) -> dict[str, float | None]:
    """A locomotive's length is not that of its train, nor is its speed that of unknown wagons."""
    vehicles = [one.vehicle for one in consist.members]
    lengths = [(one.vehicle.length_m or 0) * one.count for one in consist.members]
    whole = _describes_whole(consist)
    speeds_known = all(one.max_speed_kmh for one in vehicles) and (whole or train_type != "freight")
    for_train = load.max_speed_kmh or (consist.train.max_speed_kmh if consist.train.formation else None)
    return {
        "length_m": load.length_m or (sum(lengths) if all(lengths) and whole else None),
        "acceleration_m_s2": consist.train.acceleration_m_s2,
        "braking_m_s2": consist.train.braking_m_s2
        or min(filter(None, (one.braking_m_s2 for one in vehicles)), default=None),
        "max_speed_kmh": for_train or (min(_top_speeds_kmh(consist, load)) if speeds_known else None),
    }


def _top_speeds_kmh(consist: _Consist, load: TrainLoad) -> list[float]:
    own = (one.vehicle.max_speed_kmh for one in consist.members)
    return list(filter(None, (load.max_speed_kmh, consist.train.max_speed_kmh, *own)))


def _brake_percent(consist: _Consist) -> float | None:
    """The train's own, or the mean by mass where each vehicle states one."""
    vehicles = [(one.vehicle, one.count) for one in consist.members]
    if consist.train.brake_percent or not all(one.brake_percent and one.mass_t for one, _ in vehicles):
        return consist.train.brake_percent
    braked_t = sum((one.brake_percent or 0) * (one.mass_t or 0) * count for one, count in vehicles)
    return braked_t / (consist.known_mass_t - consist.further_t)


def _full_braking_m_s2(percent: float | None) -> float:
    """ETCS's conversion model (SUBSET-026). It holds from 30 % up, and is scaled down below that."""
    if percent is None:
        return math.inf
    return (0.0075 * max(percent, 30) + 0.076) * min(percent / 30, 1)


def _rotation(consist: _Consist) -> float:
    """The mean over the empty masses."""
    weighted = [(consist.further_t, _HAULED_ROTATION)]
    for one in consist.members:
        vehicle = one.vehicle
        factor = vehicle.rotating_mass_factor or (_HAULED_ROTATION if vehicle.hauled else _UNIT_ROTATION)
        weighted.append(((vehicle.empty_mass_t or vehicle.mass_t or 0) * one.count, factor))
    total_t = sum(mass_t for mass_t, _ in weighted)
    return sum(mass_t * factor for mass_t, factor in weighted) / total_t if total_t else _HAULED_ROTATION


def _surplus_m_s2(
    consist: _Consist, load: TrainLoad, speeds: int, rotation: float, *, at_best: bool
) -> tuple[float, ...]:
    """For an estimate, it is what the train could not exceed with the best traction."""
    if not consist.known_mass_t:
        return ()
    base, air = LOAD_RESISTANCE.get(load.resistance_type or "", LOAD_RESISTANCE["S"])
    table = []
    for kmh in range(speeds):
        effort = _best_effort_kn(consist, kmh) if at_best else _effort_of_kn(consist.working, kmh)
        resisting_kg = consist.further_t * (base + air * (kmh / 100) ** 2)
        resisting_kg += sum(_resistance_kg(one.vehicle, kmh) * one.count for one in consist.members)
        table.append((effort - resisting_kg * GRAVITY_M_S2 / 1000) / (consist.known_mass_t * rotation))
    return tuple(table)


def _effort_of_kn(members: Sequence[Member], speed_kmh: float) -> float:
    return sum(effort_kn(one.vehicle, speed_kmh) * one.count for one in members)


def _best_effort_kn(consist: _Consist, speed_kmh: float) -> float:
    if not consist.working:
        return _MOST_EFFORT_KN
    total_kn = _effort_of_kn(consist.working, speed_kmh)
    for one in (one for one in consist.working if not _has_effort(one.vehicle)):
        mass_t = one.vehicle.driven_mass_t or one.vehicle.mass_t
        if not mass_t or (_is_whole_train(one.vehicle) and not one.vehicle.driven_mass_t):
            return max(_MOST_EFFORT_KN, total_kn)
        starting_kn = _BEST_ADHESION * GRAVITY_M_S2 * mass_t
        total_kn += _at_power_kn(starting_kn, _BEST_KW_PER_T * mass_t, speed_kmh) * one.count
    return total_kn


def _coefficients(vehicle: Vehicle) -> tuple[float, ...] | None:
    given = (
        vehicle.base_resistance_per_mille,
        vehicle.rolling_resistance_per_mille,
        vehicle.air_resistance_per_mille,
    )
    return None if given == (None, None, None) else tuple(figure or 0.0 for figure in given)


def _resistance_kg(vehicle: Vehicle, speed_kmh: float) -> float:
    """As the mass whose weight it equals: by Wende for a traction unit, else by Sauthoff or Strahl."""
    loaded_t, in_wind = vehicle.mass_t or 0, ((speed_kmh + _HEAD_WIND_KMH) / 100) ** 2
    if not vehicle.hauled:
        base, rolling, air = _coefficients(vehicle) or _UNIT_RESISTANCE
        empty_t = vehicle.empty_mass_t or loaded_t
        driven_t = min(vehicle.driven_mass_t or empty_t, empty_t)
        return base * driven_t + rolling * (empty_t - driven_t) + air * in_wind * empty_t
    if vehicle.carries_passengers:
        base, rolling, air = _coefficients(vehicle) or _COACH_RESISTANCE
        return (base + rolling * speed_kmh / 100 + air * in_wind) * loaded_t
    base, _, air = _coefficients(vehicle) or _WAGON_RESISTANCE
    return (base + air * (speed_kmh / 100) ** 2) * loaded_t


def _resistance_notes(consist: _Consist, load: TrainLoad) -> Iterator[str]:
    plain = (one.vehicle.name or "the vehicle" for one in consist.members if not _coefficients(one.vehicle))
    if names := ", ".join(dict.fromkeys(plain)):
        yield f"A typical running resistance is taken for {names}."
    if consist.further_t:
        kind = load.resistance_type if load.resistance_type in LOAD_RESISTANCE else "S"
        yield f"{consist.further_t:,.0f} t of the load have the resistance that is assumed for type {kind}."
