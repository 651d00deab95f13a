"""What an export holds."""

from datetime import date
from typing import NamedTuple

from rinf_contracts.datasets import member_state, state_of
from rinf_contracts.errors import InvalidRequestError
from rinf_contracts.geometry import Atlas
from rinf_contracts.nodes import Node
from rinf_contracts.periods import dated
from rinf_contracts.search import Hit
from rinf_contracts.xml_writer import plain_header


class Selection(NamedTuple):
    """Points come before sections."""

    hits: list[Hit]
    # By dataset, the root of its latest full file.
    headers: dict[str, Node | None]
    atlas: Atlas
    revision: int
    on: date | None
    notice: str | None

    @property
    def elements(self) -> list[Node]:
        return [dated(node, period) for hit in self.hits for _, period, node in hit.declarations]

    def header(self) -> Node:
        """The root for a format that holds one member state."""
        roots = [header or plain_header(state_of(name)) for name, header in self.headers.items()]
        if len({member_state(root) for root in roots}) != 1:
            choices = ", ".join(self.headers) or "none yet"
            raise InvalidRequestError(f"This format holds one member state. Name a dataset: {choices}.")
        return roots[0]
