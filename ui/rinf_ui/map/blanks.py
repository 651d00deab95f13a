"""Why a country that has data is blank on a day."""

from collections.abc import Iterable
from typing import NamedTuple

from rinf_ui.client import Json


class BlankDataset(NamedTuple):
    name: str
    member_state: str
    # The last day with data before the day shown or, if there is none, the first after it.
    day: str
    has_ended: bool
    is_whole_country: bool


def blank_datasets(datasets: Iterable[Json], on: str) -> list[BlankDataset]:
    dated = [each for each in datasets if each["validity"]]
    in_force = [
        each
        for each in dated
        if any((days["valid_from"] or on) <= on <= (days["valid_to"] or on) for days in each["validity"])
    ]
    found = []
    for each in dated:
        if each not in in_force:
            ends = [days["valid_to"] for days in each["validity"] if (days["valid_to"] or on) < on]
            day = max(ends) if ends else min(days["valid_from"] for days in each["validity"])
            alone = all(other["member_state"] != each["member_state"] for other in in_force)
            found.append(BlankDataset(each["name"], each["member_state"], day, bool(ends), alone))
    return found
