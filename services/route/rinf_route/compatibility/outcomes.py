"""What the check says."""

from operator import attrgetter
from typing import Literal

import msgspec

from rinf_domain.vehicles.models import Verdict, worst

Owner = Literal["vehicle", "manager"]
_verdict, _speed_kmh = attrgetter("verdict"), attrgetter("speed_kmh")


class Outcome(msgspec.Struct, frozen=True, cache_hash=True, kw_only=True, omit_defaults=True):
    """The verdict of one rule, with both values in words."""

    rule: str
    title: str
    verdict: Verdict
    parameters: tuple[str, ...]
    vehicle_value: str
    track_value: str
    # For `conditional`, what must be observed. Otherwise a reason that the two values do not show.
    condition: str | None = None
    # For `unknown` and `to_confirm`, whose value is missing or implausible.
    missing: tuple[Owner, ...] = ()
    speed_kmh: float | None = None
    # The tunnel, platform or siding concerned.
    part: str | None = None
    # In a train, the vehicles with this verdict. Semicolons part those whose values differ, in both fields.
    vehicle: str | None = None
    # The condition exists only because a value is missing. Whoever gives the value can lift it.
    to_confirm: bool = False
    # The numbers of the parameters that the manager would have to give.
    missing_parameters: tuple[str, ...] = ()
    # What settled the verdict, where that was not the track's own values.
    source: str | None = None
    # At a point that several managers declare, the one whose value is missing.
    manager: str | None = None

    @property
    def condition_words(self) -> str | None:
        """The condition with its speed, for a place that shows one outcome by itself."""
        if self.condition and self.speed_kmh and "km/h" not in self.condition:
            return f"{self.condition} At most {self.speed_kmh:g} km/h."
        return self.condition

    @property
    def vehicle_words(self) -> str:
        return f"{self.vehicle_value} ({self.vehicle})" if self.vehicle else self.vehicle_value


class Check(msgspec.Struct, frozen=True, cache_hash=True):
    """The worst verdict and the lowest speed of some outcomes."""

    verdict: Verdict
    speed_kmh: float | None
    outcomes: tuple[Outcome, ...]

    @classmethod
    def of(cls, outcomes: tuple[Outcome, ...]) -> "Check":
        speed_kmh = min(filter(None, map(_speed_kmh, outcomes)), default=None)
        return cls(worst(set(map(_verdict, outcomes))), speed_kmh, outcomes)

    def followed_by(self, outcomes: tuple[Outcome, ...]) -> "Check":
        more = Check.of(outcomes)
        speed_kmh = min(filter(None, (self.speed_kmh, more.speed_kmh)), default=None)
        return Check(worst((self.verdict, more.verdict)), speed_kmh, self.outcomes + outcomes)
