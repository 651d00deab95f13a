"""Finding the point that a user means. A name that fits several is never guessed."""

import difflib
from collections.abc import Iterable
from datetime import date

from rinf_domain.errors import AmbiguousError, InvalidRequestError
from rinf_domain.query.geometry import Atlas
from rinf_domain.register.elements import POINT, id_of, point_key, position
from rinf_domain.register.records import Record
from rinf_domain.register.snapshot import Extract, RecordId, Snapshot
from rinf_domain.register.standings import CLAIM
from rinf_domain.text.folding import fold

_MOST_LISTED = 12


class UnknownPointError(InvalidRequestError):
    """`suggestions` in the context lists the points with a like name."""

    type = "unknown-point"
    title = "There is no such point"


def squeezed(name: str) -> str:
    return fold(name).replace(" ", "")


def other_names(snapshot: Snapshot) -> dict[RecordId, set[str]]:
    """What a manager calls a point that it shares, and that bears its owner's name."""
    found = {}
    for claim in snapshot.select(CLAIM):
        record = snapshot.records.get((claim.dataset, id_of(claim.key)))
        if record and record.kind == POINT and record.timeline:
            sent, borne = ({span.node.value("OPName") for span in r.timeline} for r in (claim, record))
            if names := sent - borne - {""}:
                found[record.dataset, record.key] = names
    return found


def _names_of(points: list[Record]) -> list[tuple[str, str]]:
    return [
        (id_of(record.key), squeezed(span.node.value("OPName")))
        for record in points
        for span in record.timeline or record.declared
    ]


POINT_NAMES = Extract("names", (POINT,), _names_of, list[tuple[str, str]], frozenset({"OPName"}))


class Names:
    """The ids and names that points have on any day of one revision."""

    def __init__(self, snapshot: Snapshot) -> None:
        self._by_id: dict[str, set[str]] = {}
        self._by_name: dict[str, set[str]] = {}
        for part in snapshot.extracts(POINT_NAMES):
            for point_id, name in part:
                self._by_id.setdefault(point_id.casefold().replace(" ", ""), set()).add(point_id)
                self._by_name.setdefault(name, set()).add(point_id)
        self._by_name.pop("", None)

    def find(self, text: str, snapshot: Snapshot, day: date) -> str:
        """The id. Only an id that is written exactly comes before a name: `Luka` also fits the id LUKa.

        Points that bear the name on the day come before those that bore it on another.
        """
        wanted = squeezed(text)
        by_id = self._by_id.get(text.casefold().replace(" ", ""), set())
        if text.strip() in by_id:
            return text.strip()
        named = self._by_name.get(wanted, set())
        if not by_id and not named:
            # Only now, so that no manager's name for a shared point can draw a user from another point.
            others = other_names(snapshot).items()
            named = {id_of(key) for (_, key), names in others if wanted in map(squeezed, names)}
        if not by_id and not named:
            raise self._unknown(text, snapshot, day)
        bearing = {point_id for point_id in named if _bears(snapshot, point_id, day, wanted)}
        fitting = sorted(by_id | (bearing or named))
        if len(fitting) == 1:
            return fitting[0]
        candidates = _candidates(fitting, snapshot, day)
        raise AmbiguousError(
            f"{text!r} fits {len(fitting)} points: {_listed(candidates)}. Give the id of the one you mean.",
            candidates=candidates,
        )

    def _unknown(self, text: str, snapshot: Snapshot, day: date) -> UnknownPointError:
        wanted = squeezed(text)
        holding = [name for name in self._by_name if wanted and wanted in name]
        holding.sort(key=lambda name: (not name.startswith(wanted), len(name), name))
        names = holding or difflib.get_close_matches(wanted, self._by_name, n=5, cutoff=0.75)
        ids = dict.fromkeys(point_id for name in names for point_id in sorted(self._by_name[name]))
        likely = _candidates(list(ids)[:_MOST_LISTED], snapshot, day)
        hint = f"Did you mean: {_listed(likely)}?" if likely else "`rinf search` finds points."
        return UnknownPointError(f"No point has the id or name {text!r}. {hint}", suggestions=likely)


def _bears(snapshot: Snapshot, point_id: str, day: date, name: str) -> bool:
    spans = (span for record in snapshot.declarations(point_key(point_id)) for span in record.spans_on(day))
    return any(squeezed(span.node.value("OPName")) == name for span in spans)


def _listed(points: list[dict[str, object]]) -> str:
    shown = (f"{point['name']} ({point['id']})" for point in points[:_MOST_LISTED])
    return ", ".join(shown) + (", and more" if len(points) > _MOST_LISTED else "")


def _candidates(ids: Iterable[str], snapshot: Snapshot, day: date) -> list[dict[str, object]]:
    found: list[dict[str, object]] = []
    for point_id in ids:
        records = snapshot.declarations(point_key(point_id))
        atlas = Atlas(records, day)
        longitude, latitude = position(atlas.points.get(point_id)) or (None, None)
        found.append(
            {
                "id": point_id,
                "name": atlas.name(point_id),
                "datasets": [record.dataset for record in records],
                "longitude": longitude,
                "latitude": latitude,
            }
        )
    return found
