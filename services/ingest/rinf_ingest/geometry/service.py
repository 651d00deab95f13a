"""Imports, lists and withdraws the shapes of sections."""

from collections.abc import Mapping, Sequence
from datetime import date

from rinf_contracts.identity import Principal
from rinf_contracts.messages import Receipt
from rinf_contracts.paging import Page, Window
from rinf_domain.errors import ForbiddenError, InvalidRequestError, NotFoundError
from rinf_domain.operations.shapes.in_force import end_positions, judged_shapes, shape_findings
from rinf_domain.operations.shapes.lines import as_wkt
from rinf_domain.operations.shapes.models import SHAPE_FAULTS
from rinf_domain.operations.shapes.records import SHAPE, shape_key, shape_node, stored_shape
from rinf_domain.query.geometry import Atlas
from rinf_domain.register.datasets import manager_of
from rinf_domain.register.edits import Edit, Put, Remove
from rinf_domain.register.elements import SECTION, id_of, length_km, managers, section_id, section_key
from rinf_domain.register.findings import Finding, Severity
from rinf_domain.register.nodes import Node
from rinf_domain.register.record_time import AsOf
from rinf_domain.register.records import Record, Span, put
from rinf_domain.register.snapshot import Snapshot
from rinf_domain.register.validity import ALWAYS, Period
from rinf_ingest.geometry.models import (
    GeometryImport,
    GeometryOptions,
    ShapeSummary,
    ShapesWithdrawn,
    ShapeVersion,
)
from rinf_ingest.overlays.service import OverlayHistory, OverlayService
from rinf_ingest.submissions.service import SubmissionService

_LONGEST_CREDIT = 200
_NO_LICENCE = Finding(
    "shape-licence",
    Severity.INFO,
    "The file names no licence. If its lines are not your own, import it again and give the licence.",
)
_AXES_SWAPPED = Finding(
    "shape-axes",
    Severity.INFO,
    "The file gives north before east. It was read so, since only then do its lines lie on your network.",
)
_NOTHING_FITS = Finding(
    "shape-no-match",
    Severity.ERROR,
    "No line fits a section. Check the dataset and the coordinate system.",
)


class SectionShapes(OverlayService[ShapeVersion]):
    def __init__(self, service: SubmissionService) -> None:
        super().__init__(service, SHAPE, lambda record: list(map(_version, record.timeline)))
        self._sender = service

    def import_files(
        self, files: Mapping[str, bytes], dataset: str, sender: Principal, options: GeometryOptions
    ) -> GeometryImport:
        """A section for which the file has no line keeps the shape that it had."""
        # Not at the top: they load numpy and shapely, which the other commands do without.
        from rinf_domain.formats.geodata.reader import read_lines
        from rinf_domain.operations.shapes.matching import SectionToMatch, match_shapes

        snapshot, today = self._snapshot(), self._service.context.today()
        day = options.valid_from or today
        if options.valid_to and options.valid_to < day:
            raise InvalidRequestError(f"The last day, {options.valid_to}, is before the first, {day}.")
        spans = {
            section_id(span.node): span
            for record in self._own_sections(snapshot, dataset, sender)
            if (span := _span_to_match(record, day))
        }
        ends = {name: end_positions(snapshot, dataset, span.node, day) for name, span in spans.items()}
        read = read_lines(files, options.crs, list({end for pair in ends.values() for end in pair if end}))
        sections = [SectionToMatch(name, length_km(span.node), ends[name]) for name, span in spans.items()]
        matches = match_shapes(read.features, sections, Atlas.of(snapshot, day).points)
        source, licence = options.source or next(iter(files)), options.licence or read.licence
        edits, unlicensed = [], False
        for name, (line, origin, drawn_from) in matches.found.items():
            # The register's own export says where each shape came from.
            own_source = options.source or _each(drawn_from, "shape_source", source)
            own_licence = _credit(options.licence or _each(drawn_from, "shape_licence", licence)) or None
            content = shape_node(str(name), line, ends[name], origin, _credit(own_source), own_licence)
            unlicensed |= own_licence is None
            edits += _edits(snapshot, dataset, spans[name], content, options, today)
        findings = [
            *([] if matches.found else [_NOTHING_FITS]),
            *shape_findings((section_key(*name), fault) for name, fault in matches.faults.items()),
            *([_AXES_SWAPPED] if read.axes_swapped else []),
            *([_NO_LICENCE] if unlicensed else []),
        ]
        by_id = sum(match.origin == "id" for match in matches.found.values())
        comment = f"Shapes from {_credit(source)}"
        sent = [] if options.dry_run else self._send(dataset, edits, sender, files, comment, findings)
        return GeometryImport(
            dataset=dataset,
            source=source,
            licence=licence,
            matched=len(matches.found),
            unmatched=len(sections) - len(matches.found),
            by_id=by_id,
            by_position=len(matches.found) - by_id,
            id_columns=matches.id_columns,
            lines=len(read.features),
            features_without_line=read.without_line,
            findings=findings,
            submissions=sent,
        )

    def withdraw(
        self, dataset: str, sender: Principal, section: str | None, source: str | None, first_day: date | None
    ) -> ShapesWithdrawn:
        """A section's shape, or all from one source. Without a day, for all days."""
        if not (section or source):
            raise InvalidRequestError("Name a `section`, or the `source` whose shapes are to go.")
        snapshot, days = self._snapshot(), Period(first_day or date.min)
        own = {shape_key(id_of(record.key)) for record in self._own_sections(snapshot, dataset, sender)}
        keys = own & {shape_key(section.removeprefix("section:"))} if section else own
        edits = [
            Remove(key=record.key, valid_from=gone.start, valid_to=gone.valid_to)
            for record in snapshot.select(SHAPE, dataset=dataset)
            for span in (record.timeline if record.key in keys else ())
            if source in (None, span.node.get("Source")) and not (gone := span.period.within(days)).empty
        ]
        if not edits:
            which = f"of {section!r}" if section else f"from {source!r}"
            raise NotFoundError(f"{dataset} has no imported shape {which}. `rinf geometry list` shows them.")
        sent = self._send(dataset, edits, sender, {}, "Shapes withdrawn", ())
        return ShapesWithdrawn(len({edit.key for edit in edits}), sent)

    def find(
        self,
        window: Window,
        *,
        on: date | None = None,
        as_of: AsOf = None,
        dataset: str | None = None,
        used: bool | None = None,
    ) -> Page[ShapeSummary]:
        snapshot, day = self._snapshot(as_of), on or self._service.context.today()
        self._service.mirror.check_dataset(dataset, self._service.mirror.head())
        records = sorted(snapshot.select(SECTION, dataset=dataset), key=lambda r: (r.dataset, r.key))
        atlas = Atlas.of(snapshot, day)
        found = (
            _summary(snapshot, atlas, r, span.node, day) for r in records for span in r.spans_on(day)[:1]
        )
        return window.of([one for one in found if used in (None, one.used)])

    def history(self, section: str, dataset: str | None, as_of: AsOf = None) -> OverlayHistory[ShapeVersion]:
        return self.show(section.removeprefix("section:"), dataset, as_of)

    def _own_sections(self, snapshot: Snapshot, dataset: str, sender: Principal) -> list[Record]:
        """In a file of several managers, each may give shapes to the sections that bear its code."""
        self._service.mirror.check_dataset(dataset, snapshot.revision)
        records = list(snapshot.select(SECTION, dataset=dataset))
        if sender.operator or manager_of(dataset) == sender.org:
            return records
        own = [r for r in records if {code for s in r.timeline for code in managers(s.node)} == {sender.org}]
        if not own:
            raise ForbiddenError(f"The dataset {dataset} is not that of manager {sender.org}.")
        return own

    def _send(
        self,
        dataset: str,
        edits: Sequence[Edit],
        sender: Principal,
        files: Mapping[str, bytes],
        comment: str,
        findings: Sequence[Finding],
    ) -> list[Receipt]:
        if not edits:
            return []
        return [self._sender.submit_stored_edits(dataset, edits, sender, files, comment, findings)]


def _each(features: Sequence[Mapping[str, str]], name: str, default: str | None) -> str:
    return "; ".join(sorted({properties.get(name) or default or "" for properties in features} - {""}))


def _credit(text: str) -> str:
    return " ".join("".join(c if c.isprintable() else " " for c in text[:_LONGEST_CREDIT]).split())


def _span_to_match(record: Record, day: date) -> Span | None:
    """In force on the day, or next. In a file whose dates have all run out, the last."""
    coming = (span for span in record.timeline if span.period.end >= day)
    return next(coming, record.timeline[-1] if record.timeline and record.declared else None)


def _edits(
    snapshot: Snapshot, dataset: str, section: Span, content: Node, options: GeometryOptions, today: date
) -> list[Edit]:
    """As with a file: the first shape holds for the past too, and a later one from today."""
    identity = section_id(section.node)
    key = shape_key(str(identity))
    held = snapshot.records.get((dataset, key)) or Record(dataset, key)
    is_later = bool(held.timeline) and section.period.end >= today
    days = Period(options.valid_from or (today if is_later else date.min), options.valid_to or date.max)
    is_shared = any(
        r.timeline and r.dataset != dataset for r in snapshot.declarations(section_key(*identity))
    )
    # On its other days, a section that was handed over is another manager's.
    days = days.within(section.period if is_shared else ALWAYS)
    if days.empty or put(held, days, content) == held:
        return []
    return [Put(key=key, valid_from=days.start, valid_to=days.valid_to, node=content)]


def _version(span: Span) -> ShapeVersion:
    shape = stored_shape(span.node)
    return ShapeVersion(
        valid_from=span.period.valid_from,
        valid_to=span.period.valid_to,
        length_km=shape.length_km,
        matched_by=shape.origin,
        source=shape.source,
        licence=shape.licence,
        wkt=as_wkt(shape.line),
    )


def _summary(snapshot: Snapshot, atlas: Atlas, record: Record, section: Node, day: date) -> ShapeSummary:
    judged = judged_shapes(snapshot, record.dataset, section, day)
    shape, fault = min(judged, key=lambda pair: pair[1] is not None, default=(None, None))
    reason = f"{SHAPE_FAULTS[fault.code].partition('. ')[0]}: {fault.detail}" if fault else None
    return ShapeSummary(
        section=id_of(record.key),
        name=atlas.title(section),
        dataset=record.dataset,
        used=shape is not None and fault is None,
        reason=reason or (None if shape else "It has no shape"),
        declared_km=length_km(section),
        length_km=round(shape.length_km, 3) if shape else None,
        matched_by=shape.origin if shape else None,
        source=shape.source if shape else None,
        licence=shape.licence if shape else None,
    )
