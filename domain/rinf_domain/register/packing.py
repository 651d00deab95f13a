"""The stored form of nodes and records: each distinct node once, as compressed MessagePack."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from functools import lru_cache

import msgspec
import zstandard

from rinf_domain.errors import NewerStoreError
from rinf_domain.register.nodes import Attributes, Node
from rinf_domain.register.records import Record, Span, Spans
from rinf_domain.register.validity import Period

FORMAT = 1
# Small enough to open for one element, large enough that repeated values are shared.
RECORDS_PER_PACK = 256
_MAX_SHARED_LEAVES = 500_000

_Row = tuple[str, Attributes, tuple[int, ...], str]
_SpanRow = tuple[int, int, int, int]
_RecordRow = tuple[tuple[_SpanRow, ...], tuple[_SpanRow, ...]]

_NODES = msgspec.msgpack.Decoder(tuple[list[_Row], list[int]])
_RECORDS = msgspec.msgpack.Decoder(tuple[list[_Row], list[_RecordRow]])
_UNREAD_RECORDS = msgspec.msgpack.Decoder(tuple[list[msgspec.Raw], list[_RecordRow]])
_ROW = msgspec.msgpack.Decoder(_Row)
_shared_leaves: dict[_Row, Node] = {}


class Pack(msgspec.Struct, frozen=True):
    """Some records of one dataset. The keys can be indexed without opening the data."""

    keys: tuple[str, ...]
    data: bytes


class _Table(dict[Node, int]):
    """Numbers nodes as they are asked for, children first."""

    def __init__(self) -> None:
        self.rows: list[_Row] = []

    def __missing__(self, node: Node) -> int:
        children = tuple(map(self.__getitem__, node.children))
        number = self[node] = len(self.rows)
        self.rows.append((node.tag, node.attrs, children, node.text))
        return number

    def spans(self, spans: Spans) -> list[_SpanRow]:
        return [(p.start.toordinal(), p.end.toordinal(), self[node], origin) for p, node, origin in spans]


def pack_nodes(nodes: Iterable[Node]) -> bytes:
    table = _Table()
    roots = [table[node] for node in nodes]
    return _sealed((table.rows, roots))


def unpack_nodes(data: bytes) -> list[Node]:
    rows, roots = _NODES.decode(_opened(data))
    nodes = _built(rows)
    return [nodes[root] for root in roots]


def pack_records(records: Sequence[Record]) -> Iterator[Pack]:
    # Sorted, a pack holds points or sections but seldom both, and routes open only what they need.
    records = sorted(records, key=lambda record: record.key)
    for offset in range(0, len(records), RECORDS_PER_PACK):
        batch, table = records[offset : offset + RECORDS_PER_PACK], _Table()
        rows = [(table.spans(record.timeline), table.spans(record.declared)) for record in batch]
        yield Pack(tuple(record.key for record in batch), _sealed((table.rows, rows)))


def unpack_records(dataset: str, pack: Pack) -> list[Record]:
    rows, records = _RECORDS.decode(_opened(pack.data))
    nodes = _built(rows)
    return [_record(dataset, key, stored, nodes) for key, stored in zip(pack.keys, records, strict=True)]


class _Nodes(dict[int, Node]):
    """Builds a pack's nodes as they are asked for."""

    def __init__(self, rows: list[msgspec.Raw]) -> None:
        self._rows = rows

    def __missing__(self, number: int) -> Node:
        tag, attrs, children, text = row = _ROW.decode(self._rows[number])
        if children:
            node = Node(tag, attrs, tuple(map(self.__getitem__, children)), text)
        else:
            node = _shared_leaves.get(row) or _shared_leaves.setdefault(row, Node(tag, attrs, (), text))
        self[number] = node
        return node


class _Tagged(msgspec.Struct, array_like=True, gc=False):
    """The start of a row."""

    tag: str


_TAGGED = msgspec.msgpack.Decoder(_Tagged)


class _PrunedNodes(dict[int, Node]):
    """Elements with only some of their children."""

    def __init__(self, rows: list[msgspec.Raw], whole: _Nodes, tags: frozenset[str]) -> None:
        self._rows, self._whole, self._tags = rows, whole, tags

    def __missing__(self, number: int) -> Node:
        tag, attrs, children, text = _ROW.decode(self._rows[number])
        kept = [self._whole[one] for one in children if _TAGGED.decode(self._rows[one]).tag in self._tags]
        return Node(tag, attrs, tuple(kept), text)


class OpenedPack(dict[str, Record]):
    """The records by key, each built when first asked for. For all of them, `unpack_records` is quicker."""

    def __init__(self, dataset: str, pack: Pack) -> None:
        rows, records = _UNREAD_RECORDS.decode(_opened(pack.data))
        self._dataset, self._rows, self._nodes = dataset, rows, _Nodes(rows)
        self._stored = dict(zip(pack.keys, records, strict=True))

    def __missing__(self, key: str) -> Record:
        record = self[key] = _record(self._dataset, key, self._stored[key], self._nodes)
        return record

    def with_only(self, tags: frozenset[str], keys: Iterable[str]) -> list[Record]:
        """These records, of whose elements only the children with these tags are built."""
        nodes = _PrunedNodes(self._rows, self._nodes, tags)
        return [_record(self._dataset, key, self._stored[key], nodes) for key in keys]


def _record(dataset: str, key: str, stored: _RecordRow, nodes: list[Node] | dict[int, Node]) -> Record:
    def spans(rows: tuple[_SpanRow, ...]) -> Spans:
        return tuple([Span(_period(start, end), nodes[node], origin) for start, end, node, origin in rows])

    timeline, declared = stored
    in_force = spans(timeline)
    return Record(dataset, key, in_force, in_force if declared == timeline else spans(declared))


@lru_cache(maxsize=4096)
def _period(start: int, end: int) -> Period:
    return Period(date.fromordinal(start), date.fromordinal(end))


def _built(rows: list[_Row]) -> list[Node]:
    if len(_shared_leaves) > _MAX_SHARED_LEAVES:
        _shared_leaves.clear()
    nodes: list[Node] = []
    earlier, shared = nodes.__getitem__, _shared_leaves.get
    for row in rows:
        tag, attrs, children, text = row
        if children:
            node = Node(tag, attrs, tuple(map(earlier, children)), text)
        else:
            node = shared(row) or _shared_leaves.setdefault(row, Node(tag, attrs, (), text))
        nodes.append(node)
    return nodes


def _sealed(content: object) -> bytes:
    compressor = zstandard.ZstdCompressor(level=3, write_checksum=True)
    return bytes([FORMAT]) + compressor.compress(msgspec.msgpack.encode(content))


def _opened(data: bytes) -> bytes:
    if data[0] > FORMAT:
        raise NewerStoreError(
            f"The data is in pack format {data[0]}; this release reads {FORMAT}. Upgrade rinf."
        )
    return zstandard.ZstdDecompressor().decompress(data[1:])
