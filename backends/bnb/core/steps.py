"""The engine's reasons, kept as the steps of a certificate. docs/certificates.md gives their meaning."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from itertools import starmap
from typing import NamedTuple

import numpy as np

from .arrays import Integers

Numbers = Sequence[int] | Integers
Step = tuple[str, tuple[Numbers, ...]]


class _Block(NamedTuple):
    problem: Hashable
    columns: Numbers
    proof: Steps


class Steps:
    """Steps, and lists of steps that may be filled in later. It holds nothing unless `kept`."""

    def __init__(self, kept: bool) -> None:
        self.kept = kept
        self._items: list[Step | Steps | _Block] = []

    def add(self, word: str, *groups: Numbers) -> None:
        if self.kept:
            self._items.append((word, groups))

    def include(self, other: Steps) -> None:
        if self.kept:
            self._items.append(other)

    def add_block(self, problem: Hashable, columns: Numbers, proof: Steps) -> None:
        """`problem` is the same for equal blocks. One proof may serve several, and is written once."""
        if self.kept:
            self._items.append(_Block(problem, columns, proof))

    def fresh(self) -> Steps:
        return Steps(self.kept)

    def __iter__(self) -> Iterator[Step]:
        # The engine does not solve blocks in the order in which they are written, so only now is it known
        # which proof `again` would refer to.
        latest: dict[Hashable, Steps] = {}
        pending: list[tuple[Iterator[Step | Steps | _Block], _Block | None]] = [(iter(self._items), None)]
        while pending:
            item = next(pending[-1][0], None)
            if item is None:
                if ended := pending.pop()[1]:
                    latest[ended.problem] = ended.proof
            elif isinstance(item, Steps):
                pending.append((iter(item._items), None))
            elif not isinstance(item, _Block):
                yield item
            elif latest.get(item.problem) is item.proof:
                yield "again", (item.columns,)
            else:
                yield "block", (item.columns,)
                pending.append((iter(item.proof._items), item))

    def lines(self) -> Iterator[str] | None:
        return starmap(_line, self) if self.kept else None


def _line(word: str, groups: Sequence[Numbers]) -> str:
    listed = (group.tolist() if isinstance(group, np.ndarray) else list(map(int, group)) for group in groups)
    # The text of a list is made in C, which is faster than joining that of each number.
    return f"{word} {' ; '.join([str(numbers)[1:-1] for numbers in listed])}".replace(",", "").rstrip() + "\n"
