"""Reads the usual RINF XML, which is tags alone, several times faster than a parser that reports each tag.

A file repeats its tags many times. It is cut before each tag that is not a closing one, and expat reads each
distinct piece once. At anything else, such as text, CDATA or a mistake, this reader gives up, and `reader`
takes the whole file.
"""

import re
from array import array
from collections.abc import Iterable
from itertools import accumulate, compress, count, pairwise
from xml.parsers import expat

import msgspec

from rinf_domain.formats.rinf_xml import reader
from rinf_domain.formats.rinf_xml.known_elements import KnownElements
from rinf_domain.formats.rinf_xml.reader import ROOT_TAG, Located
from rinf_domain.register.elements import POINT_TAG, SECTION_TAG
from rinf_domain.register.nodes import Node, ordered

_SPACE = b" \t\r\n"
_NAME = re.compile(rb"[^\s/>]+")
_CLOSING_TAG = re.compile(rb"([^\s/>]+)[ \t\r\n]*>[ \t\r\n]*")
_BEFORE_A_PIECE = re.compile(rb"<(?=[^/])")
_DECLARATION = re.compile(rb"(?:<\?xml[ \t\r\n][^<>]*\?>)?[ \t\r\n]*")
# The last may go on in the next chunk.
_COMMENTS = re.compile(rb"<(!--.*?(?:-->|\Z))", re.DOTALL)
_ELEMENT_STARTS = (f"<{POINT_TAG}".encode(), f"<{SECTION_TAG}".encode())
_MOST_BYTES_HELD = 4 << 20
_NO_NODE = Node("")


class NotPlainError(Exception):
    """The file needs the full reader."""


class _Nesting(msgspec.Struct, frozen=True, gc=False):
    """Names are as written, for matching a closing tag to its opening one."""

    opens: bytes
    closes: tuple[bytes, ...]


class _Piece(msgspec.Struct, frozen=True, gc=False):
    """A tag or a comment, with the white space and the closing tags after it."""

    # An opening tag's node has no children yet. A comment has `_NO_NODE`.
    node: Node
    line_breaks: int
    # None for a whole node and nothing else, as most are.
    nesting: _Nesting | None


def read_plain_xml(
    chunks: Iterable[bytes], name: str, encoding: str | None, known: KnownElements | None = None
) -> tuple[Node, list[Located]]:
    """The same as `read_xml` gives, or NotPlainError."""
    builder, rest, digests = _Builder(), b"", {}
    known = known or KnownElements(lambda _: {})
    try:
        for number, chunk in enumerate(reader.as_utf8(iter(chunks), name, encoding)):
            text = rest + (chunk if number else builder.after_prolog(chunk))
            if b"!" in text and b"!--" in text:
                text = _COMMENTS.sub(_without_tags, b"<" + text)[1:]
            *runs, rest = _cut_before_elements(text)
            for written in runs:
                if digest := builder.take_run(written, known):
                    digests[len(builder.elements) - 1] = digest
            if len(rest) > _MOST_BYTES_HELD:
                *whole, rest = _BEFORE_A_PIECE.split(rest)
                builder.take(whole)
                if len(rest) > reader.MAX_VALUE_CHARACTERS:
                    raise NotPlainError
        builder.take(_BEFORE_A_PIECE.split(rest))
    except expat.ExpatError:
        raise NotPlainError from None
    root, known.digests = builder.root(), digests
    return root, builder.elements


def _without_tags(comment: re.Match[bytes]) -> bytes:
    return b"<" + comment[1].replace(b"<", b"_")


def _cut_before_elements(text: bytes) -> list[bytes]:
    cuts = [-1, len(text)]
    for start in _ELEMENT_STARTS:
        at = -1
        while (at := text.find(start, at + 1)) >= 0:
            cuts.append(at)
    return [text[begin + 1 : end] for begin, end in pairwise(sorted(cuts))]


def _line_breaks(text: bytes) -> int:
    return len((text + b".").splitlines()) - 1


def _from_last_node(written: bytes) -> bytes:
    at = written.rfind(b"<")
    while at >= 0 and written.startswith((b"</", b"<!"), at):
        at = written.rfind(b"<", 0, at)
    return written[at + 1 :]


def _refuse_text(text: str) -> None:
    if not text.isspace():
        raise NotPlainError


def _closed_name(written: bytes) -> bytes:
    if not (closing := _CLOSING_TAG.fullmatch(written)):
        raise NotPlainError
    return closing[1]


class _Pieces(dict[bytes, _Piece]):
    """Each is read when it is first asked for."""

    def __init__(self) -> None:
        self._reported: list[Node] = []
        self._leaves: dict[Node, Node] = {}
        # Attribute names as some tag has them, and in the order that a node keeps.
        self._orders: dict[tuple[str, ...], list[str]] = {}
        self._parser = expat.ParserCreate("utf-8")
        self._parser.StartElementHandler = self._report
        self._parser.CharacterDataHandler = _refuse_text

    def __missing__(self, written: bytes) -> _Piece:
        markup, *closings = written.split(b"</")
        markup = markup.rstrip(_SPACE)
        if not markup.endswith(b">") or len(written) > reader.MAX_VALUE_CHARACTERS:
            raise NotPlainError
        closes = tuple(map(_closed_name, closings)) if closings else ()
        opens, nesting = b"", None
        if markup[0] in b"/!?":
            if not markup.startswith(b"!--") or markup.find(b"-->", 3) != len(markup) - 3:
                raise NotPlainError
            self._reported.append(_NO_NODE)
        elif not markup.endswith(b"/>"):
            if not (name := _NAME.match(markup)):
                raise NotPlainError
            opens = name[0]
            markup += b"</%b>" % opens
            if closes and closes[0] == opens:
                opens, closes = b"", closes[1:]
        self._parser.Parse(b"<" + markup, False)
        if len(self._reported) != 1:
            raise NotPlainError
        if (node := self._reported.pop()) is _NO_NODE or opens or closes:
            nesting = _Nesting(opens, closes)
        piece = self[written] = _Piece(node, _line_breaks(written), nesting)
        return piece

    def parse_prolog(self, prolog: bytes) -> None:
        self._parser.Parse(prolog + b"<pieces>", False)
        self._reported.clear()

    def _report(self, tag: str, attributes: dict[str, str]) -> None:
        if len(attributes) > 1:
            if (order := self._orders.get(names := tuple(attributes))) is None:
                order = self._orders[names] = [name for name, _ in ordered(attributes.items())]
            node = Node(tag, tuple([(name, attributes[name]) for name in order]))
        else:
            node = Node(tag, tuple(attributes.items()))
        self._reported.append(self._leaves.setdefault(node, node))


class _Builder:
    def __init__(self) -> None:
        self.elements: list[Located] = []
        self._pieces = _Pieces()
        self._inner: dict[Node, Node] = {}
        # The tags that are open, each with its name and the number of finished nodes when it began.
        self._open: list[tuple[Node, bytes, int]] = []
        self._done: list[Node] = []
        self._line = 1
        # Of the nodes that have begun since the last element ended.
        self._lines = array("Q")

    def after_prolog(self, head: bytes) -> bytes:
        prolog = head[: _DECLARATION.match(head).end()]  # type: ignore[union-attr]
        if not head.startswith(b"<", len(prolog)):
            raise NotPlainError
        self._pieces.parse_prolog(prolog)
        self._line += _line_breaks(prolog)
        return head[len(prolog) + 1 :]

    def take_run(self, written: bytes, known: KnownElements) -> bytes | None:
        """All from one element's opening tag to the next one's. Gives its hash if it holds no other part."""
        if len(self._open) != 1:
            self.take(_BEFORE_A_PIECE.split(written))
            return None
        line, done, number = self._line, len(self._done), len(self.elements)
        digest, earlier = known.find(written)
        if earlier:
            node, lines = earlier
            moved_by = line - lines[0]
            self.elements.append(
                Located(node, array("Q", map(moved_by.__add__, lines))) if moved_by else earlier
            )
            self._line = lines[-1] + moved_by + _line_breaks(_from_last_node(written))
            self._check_size()
            return digest
        self.take(_BEFORE_A_PIECE.split(written))
        alone = (len(self._open), len(self._done), len(self.elements)) == (1, done, number + 1)
        return digest if alone and self.elements[-1].line == line else None

    def take(self, written: list[bytes]) -> None:
        pieces = list(map(self._pieces.__getitem__, written))
        lines = list(accumulate([piece.line_breaks for piece in pieces], initial=self._line))
        self._line = lines.pop()
        self._build(pieces, lines)
        self._check_size()

    def _check_size(self) -> None:
        distinct = len(self._pieces) + len(self._inner) + len(self.elements)
        held = max(len(self._lines), len(self._done))
        if distinct > reader.MAX_DISTINCT_NODES or held > reader.MAX_NODES_PER_ELEMENT:
            raise NotPlainError

    def root(self) -> Node:
        if self._open or len(self._done) != 1 or self._done[0].tag != ROOT_TAG:
            raise NotPlainError
        # An element that holds nothing has passed in a run.
        if any(child.tag in (POINT_TAG, SECTION_TAG) for child in self._done[0].children):
            raise NotPlainError
        return self._done[0]

    def _build(self, pieces: list[_Piece], lines: list[int]) -> None:
        """Whole nodes, which most pieces are, pass in runs. Only the others take a turn of the loop."""
        opened, done, shared = self._open, self._done, self._inner.setdefault
        nodes, nestings = [piece.node for piece in pieces], [piece.nesting for piece in pieces]
        taken = lined = 0
        for place, nesting in zip(compress(count(), nestings), filter(None, nestings), strict=True):
            done += nodes[taken:place]
            taken, node = place + 1, nodes[place]
            if nesting.opens:
                if not opened and (done or node.tag != ROOT_TAG):
                    raise NotPlainError
                if len(opened) == 1:
                    del self._lines[:]
                    lined = place
                elif len(opened) >= reader.MAX_DEPTH:
                    raise NotPlainError
                opened.append((node, nesting.opens, len(done)))
            elif node is _NO_NODE:
                self._lines.fromlist(lines[lined:place])
                lined = taken
            else:
                done.append(node)
            for name in nesting.closes:
                if not opened or opened[-1][1] != name:
                    raise NotPlainError
                node, _, mark = opened.pop()
                if mark < len(done):
                    node = Node(node.tag, node.attrs, tuple(done[mark:]))
                    node = shared(node, node)
                    del done[mark:]
                if len(opened) == 1 and node.tag in (POINT_TAG, SECTION_TAG):
                    self._lines.fromlist(lines[lined:taken])
                    self.elements.append(Located(node, self._lines[:]))
                    lined = taken
                else:
                    done.append(node)
        done += nodes[taken:]
        self._lines.fromlist(lines[lined:])
