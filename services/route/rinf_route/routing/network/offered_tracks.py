"""The tracks of a section that a train can choose from, with all that is the same for every vehicle."""

from collections.abc import Iterable
from datetime import date
from functools import lru_cache
from typing import NamedTuple

from rinf_domain.operations.lineside import LinesideItem
from rinf_domain.operations.restrictions import Restriction
from rinf_domain.register.elements import part_id
from rinf_domain.register.nodes import Node
from rinf_domain.register.validity import Period
from rinf_route.routing.network.datasets import member_state_code
from rinf_route.routing.network.points import parts_on, unchanged_around
from rinf_route.routing.network.sections import Section, is_link
from rinf_route.routing.network.track_properties import runs


class OfferedTrack(NamedTuple):
    """One declaration of a track, for one direction of travel."""

    dataset: str
    state: str | None
    # The declaration of the section.
    node: Node
    # None where the section has no track to take.
    track: Node | None
    name: str | None
    link: bool
    # Whether that is its normal running direction; None where that cannot be read.
    normal: bool | None
    # Those that a train meets on it and at both ends.
    restrictions: tuple[Restriction, ...]
    lineside: tuple[LinesideItem, ...]


class SectionOffer(NamedTuple):
    # The days on which the same tracks and tunnels are in force.
    holds: Period
    # For each declaration of the section, its tracks; and for each of those, its declarations.
    declarations: list[list[list[OfferedTrack]]]


@lru_cache(maxsize=32_768)
def offer_of(section: Section, day: date, forward: bool, any_direction: bool) -> SectionOffer:
    """It reads nothing but its arguments, and a section holds its own restrictions and lineside items."""
    holds = unchanged_around((node for _, node in section.declarations), day)
    declarations = [
        [
            [_offered(section, dataset, node, track, forward) for track in namesakes]
            for namesakes in _tracks(node, day, None if any_direction else forward)
        ]
        for dataset, node in section.declarations
    ]
    return SectionOffer(holds, declarations)


def _offered(section: Section, dataset: str, node: Node, track: Node | None, forward: bool) -> OfferedTrack:
    name = None if track is None else part_id(track)
    return OfferedTrack(
        dataset=dataset,
        state=member_state_code(dataset),
        node=node,
        track=track,
        name=name,
        link=is_link(node),
        normal=None if track is None else runs(track, forward=forward),
        # The register does not say which track of a point a running track leads to.
        restrictions=tuple(r for r in section.restrictions if r.point or r.concerns(name, forward=forward)),
        lineside=tuple(item for item in section.lineside if item.concerns(name, forward=forward)),
    )


def _tracks(section: Node, day: date, forward: bool | None) -> list[list[Node | None]]:
    """The declarations of each track. Any track beats one that runs the other way, so that is left out.

    Tracks with no id cannot be told to be the same.
    """
    tracks = parts_on(section, day).all("SOLTrack")
    declared: dict[str | int, list[Node | None]] = {} if tracks else {0: [None]}
    for place, track in enumerate(tracks):
        declared.setdefault(part_id(track) or place, []).append(track)
    offered = list(declared.values())
    return [same for same in offered if forward is None or not _any_other_way(same, forward)] or offered


def _any_other_way(tracks: Iterable[Node | None], forward: bool) -> bool:
    return any(track is not None and runs(track, forward=forward) is False for track in tracks)
