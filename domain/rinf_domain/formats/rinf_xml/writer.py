"""Writes nodes as RINF XML, with the elements and attributes that they were read with."""

from collections.abc import Iterable, Iterator

from rinf_domain.register.nodes import Node, node

_IN_TEXT = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", "\r": "&#13;"})
_IN_ATTRIBUTES = _IN_TEXT | str.maketrans({'"': "&quot;", "\n": "&#10;", "\t": "&#9;"})


def plain_header(member_state: str) -> Node:
    """The root for data that came in no file."""
    return node("RINFData", node("MemberStateCode", Code=member_state, Version="1"))


def write_xml(header: Node, elements: Iterable[Node]) -> Iterator[bytes]:
    writer = _Writer(prefix=header.tag.removesuffix("RINFData"))
    opening = f"<{header.tag}{_attributes(header)}>{header.text.translate(_IN_TEXT)}\n"
    pieces = ['<?xml version="1.0" encoding="UTF-8"?>\n', opening]
    for element in (*header.children, *elements):
        pieces.append(writer.text(element, 1))
        if len(pieces) >= 64:
            yield "".join(pieces).encode()
            pieces.clear()
    yield "".join([*pieces, f"</{header.tag}>\n"]).encode()


def fragment(element: Node) -> str:
    """One element or part, as a change carries it."""
    return _Writer(prefix="").text(element, 0)


def _attributes(element: Node) -> str:
    return "".join(f' {name}="{value.translate(_IN_ATTRIBUTES)}"' for name, value in element.attrs)


class _Writer:
    def __init__(self, prefix: str) -> None:
        self._prefix = prefix
        self._leaves: dict[Node, str] = {}

    def text(self, element: Node, depth: int) -> str:
        indent = " " * depth
        if known := self._leaves.get(element):
            return indent + known
        tag = element.tag if ":" in element.tag else self._prefix + element.tag
        opening, content = f"<{tag}{_attributes(element)}", element.text.translate(_IN_TEXT)
        if not element.children:
            self._leaves[element] = f"{opening}>{content}</{tag}>\n" if content else f"{opening}/>\n"
            return indent + self._leaves[element]
        inner = "".join([self.text(child, depth + 1) for child in element.children])
        return f"{indent}{opening}>{content}\n{inner}{indent}</{tag}>\n"
