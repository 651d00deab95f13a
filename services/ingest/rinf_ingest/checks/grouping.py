"""Turns faults into findings, so that 8,000 alike read as one."""

from collections import Counter
from collections.abc import Iterable, Sequence

from rinf_domain.register.findings import Finding, Occurrence, Severity
from rinf_ingest.checks.faults import Group, Kind
from rinf_ingest.checks.reports import Seen

# A file that invents a new id or tag on every line must not bury the other findings.
MOST_FINDINGS_OF_A_KIND = 300

_SEVERITIES, _KINDS = list(Severity), list(Kind)


class Grouping:
    def __init__(self) -> None:
        self._counts: dict[Group, int] = {}
        self._occurrences: dict[Group, list[Occurrence]] = {}
        self._of_kind: Counter[Kind] = Counter()

    def add(self, group: Group, occurrence: Occurrence | None, times: int = 1) -> None:
        if group not in self._counts:
            group = self._opened(group)
        self._counts[group] += times
        if occurrence:
            self._occurrences[group].append(occurrence)

    def add_seen(self, faults: Iterable[Seen], key: str, lines: Sequence[int]) -> None:
        """The faults of one element."""
        counts, occurrences = self._counts, self._occurrences
        for group, times, offset, detail in faults:
            if group not in counts:
                group = self._opened(group)
            counts[group] += times
            occurrences[group].append(Occurrence(key, lines[offset] if lines else None, detail))

    def _opened(self, group: Group) -> Group:
        self._of_kind[group.kind] += 1
        if self._of_kind[group.kind] > MOST_FINDINGS_OF_A_KIND:
            group = Group(group.kind, "More faults of this kind, too many to list one by one.", None)
        self._counts.setdefault(group, 0)
        self._occurrences.setdefault(group, [])
        return group

    def findings(self) -> list[Finding]:
        """The gravest first and, within a kind, the most frequent."""
        return [self._finding(group) for group in sorted(self._counts, key=self._rank)]

    def _rank(self, group: Group) -> tuple[int, int, int, str]:
        kind = group.kind
        return _SEVERITIES.index(kind.severity), _KINDS.index(kind), -self._counts[group], group.message

    def _finding(self, group: Group) -> Finding:
        occurrences = sorted(self._occurrences[group], key=lambda occurrence: occurrence.line or 0)
        return Finding(
            code=group.kind.code,
            severity=group.kind.severity,
            message=group.message,
            count=self._counts[group],
            parameter=group.parameter,
            element=occurrences[0].element if occurrences else None,
            line=occurrences[0].line if occurrences else None,
            occurrences=tuple(occurrences),
        )
