"""Every list is paged the same way."""

from collections.abc import Sequence
from typing import Generic, NamedTuple, TypeVar

import msgspec

T = TypeVar("T")

DEFAULT_PAGE_SIZE = 100
MAX_PAGE_SIZE = 1000


class Page(msgspec.Struct, Generic[T], kw_only=True):
    items: list[T]
    total: int
    offset: int
    limit: int


class Window(NamedTuple):
    """The part of a list that a caller asked for."""

    offset: int = 0
    limit: int = DEFAULT_PAGE_SIZE

    @property
    def span(self) -> slice:
        return slice(self.offset, self.offset + self.limit)

    def cut(self, items: Sequence[T]) -> list[T]:
        return list(items[self.span])

    def of(self, items: Sequence[T]) -> Page[T]:
        return self.holding(self.cut(items), len(items))

    def holding(self, items: list[T], total: int) -> Page[T]:
        return Page(items=items, total=total, offset=self.offset, limit=self.limit)
