"""A RINF file, read: its root, and its points and sections with the lines they stood on."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from rinf_contracts.elements import SECTION_TAG, managers
from rinf_contracts.nodes import Node


class Located(NamedTuple):
    node: Node
    # One line number for each node of `node.walk()`. Empty where the source has no lines.
    lines: Sequence[int] = ()

    @property
    def line(self) -> int | None:
        return self.lines[0] if self.lines else None


class Document(NamedTuple):
    # The root with all its children that are neither points nor sections.
    header: Node
    elements: list[Located]

    @property
    def member_state(self) -> str:
        state = self.header.child("MemberStateCode")
        return (state.get("Code") or "").strip().upper() if state else ""

    @property
    def main_manager(self) -> str:
        """The manager code with most sections or, in a file without sections, with most points."""
        nodes = [element.node for element in self.elements]
        codes = Counter(node.value("SOLIMCode") for node in nodes if node.tag == SECTION_TAG)
        del codes[""]
        codes = codes or Counter(code for node in nodes for code in managers(node))
        return min(codes, key=lambda code: (-codes[code], code), default="")

    @property
    def default_dataset(self) -> str:
        """Empty where the file names no member state."""
        name = "-".join(filter(None, (self.member_state, self.main_manager)))
        return re.sub(r"[^A-Za-z0-9._-]", "_", name) if self.member_state else ""
