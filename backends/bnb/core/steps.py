"""The engine's reasons, kept as the steps of a certificate. docs/certificates.md gives their meaning."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import starmap

import numpy as np

from .arrays import Integers

Numbers = Sequence[int] | Integers
Step = tuple[str, tuple[Numbers, ...]]


class Steps:
    """Steps, and lists of steps that may be filled in later. It holds nothing unless `kept`."""

    def __init__(self, kept: bool) -> None:
        self.kept = kept
        self._items: list[Step | Steps] = []

    def add(self, word: str, *groups: Numbers) -> None:
        if self.kept:
            self._items.append((word, groups))

    def include(self, other: Steps) -> None:
        if self.kept:
            self._items.append(other)

    def fresh(self) -> Steps:
        return Steps(self.kept)

    def __iter__(self) -> Iterator[Step]:
        pending = [iter(self._items)]
        while pending:
            item = next(pending[-1], None)
            if item is None:
                pending.pop()
            elif isinstance(item, Steps):
                pending.append(iter(item._items))
            else:
                yield item

    def lines(self) -> Iterator[str] | None:
        return starmap(_line, self) if self.kept else None


def _line(word: str, groups: Sequence[Numbers]) -> str:
    listed = (group.tolist() if isinstance(group, np.ndarray) else list(map(int, group)) for group in groups)
    # The text of a list is made in C, which is faster than joining that of each number.
    return f"{word} {' ; '.join([str(numbers)[1:-1] for numbers in listed])}".replace(",", "").rstrip() + "\n"
