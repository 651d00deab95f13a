"""Keeps allocated paths under watch: a revision that breaks one is told to both sides."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import TYPE_CHECKING

import sqlalchemy as sa
from msgspec.structs import replace

from rinf_contracts.periods import DAY
from rinf_contracts.snapshot import Snapshot
from rinf_contracts.watches import Notice
from rinf_route.dependents import Step
from rinf_route.judging import Terms
from rinf_route.paths import checking, notices, shelf
from rinf_route.paths.model import Fault, PathRequest

if TYPE_CHECKING:
    from rinf_route.service import RouteService

# A train that left on an earlier day may still be under way.
_LONGEST_JOURNEY = 3 * DAY


class PathKeeper:
    def __init__(self, service: "RouteService") -> None:
        self._service = service

    def faults(self, request: PathRequest, snapshot: Snapshot, today: date) -> list[Fault]:
        application = request.application
        judge = self._service.planner.judge(Terms(application.vehicle, application.any_direction))
        return checking.faults(request, snapshot, today, judge, self._service.profiles)

    def notices(self, connection: sa.Connection, step: Step) -> Sequence[Notice]:
        told = []
        for path, faults, fresh in self._affected(connection, step):
            shelf.save(connection, replace(path, faults=tuple(faults), revision=step.revision))
            if fresh or (not faults and any(fault.days[-1] >= step.day for fault in path.faults)):
                told += notices.of_revision(path, step.revision, fresh)
        return told

    def broken_by(self, step: Step) -> int:
        with self._service.store.read() as connection:
            return sum(bool(fresh) for _, _, fresh in self._affected(connection, step))

    def _affected(
        self, connection: sa.Connection, step: Step
    ) -> Iterator[tuple[PathRequest, list[Fault], list[Fault]]]:
        """Each path that the revision touches, with all its faults and with those that are new."""
        for path in shelf.running(connection, ["allocated"], step.day - _LONGEST_JOURNEY):
            if path.revision < step.revision and step.elements & path.elements():
                faults = self.faults(path, step.after, step.day)
                known = {(fault.text, day) for fault in path.faults for day in fault.days}
                yield path, faults, [f for f in faults if any((f.text, day) not in known for day in f.days)]
