"""A point's name in place of its id, for the commands whose services take only ids."""

from pathlib import Path

from msgspec.structs import replace

from rinf_cli.wiring import System, settings_for
from rinf_domain.query.names import Names, UnknownPointError
from rinf_domain.register.elements import SECTION, SectionId, id_of, point_key
from rinf_domain.statements.models import StatedValue


def point_id(data: Path | None, text: str | None, *, or_line: bool = False) -> str | None:
    """A name that fits several points is refused. What fits none is left for the service to judge.

    With `or_line`, the id of a line comes before a point's name.
    """
    if not text or "|" in text:
        return text
    with System(settings_for(data)) as system:
        system.settle("registry", "ingest")
        snapshot = system.ingest.mirror.snapshot()
        if snapshot.declarations(point_key(text)):
            return text
        sections = (SectionId.parse(id_of(one.key)) for one in snapshot.select(SECTION)) if or_line else ()
        if any(section and section.line == text for section in sections):
            return text
        try:
            return Names(snapshot).find(text, snapshot, system.context.today())
        except UnknownPointError:
            return text


def with_point_ids(data: Path | None, values: list[StatedValue]) -> list[StatedValue]:
    ids = {text: point_id(data, text) for text in {one.point for one in values}}
    return [replace(one, point=ids[one.point]) for one in values]
