"""A tree of 0/1 forks over a block's LP, walked depth first and written down as it goes."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..core.arrays import INTEGRALITY, Floats
from ..core.steps import Steps
from .prices import SCALE, Box, Pricing
from .relaxation import Relaxation, Relaxed


class Fork(NamedTuple):
    column: int
    value: int
    distance: float
    """How far the column has moved from its value in the parent's LP."""
    parent: Pricing


class Gains:
    """How much the bound has risen, for each unit that a fork moved a column: pseudo-costs."""

    def __init__(self, width: int) -> None:
        self._sums, self._times = np.zeros((2, width)), np.zeros((2, width))

    def note(self, fork: Fork, pricing: Pricing, ceiling: int) -> None:
        if fork.distance > 1e-3:
            rise = min(pricing.total, (ceiling + 1) * SCALE) - fork.parent.total
            self._sums[fork.value, fork.column] += max(rise, 0) / SCALE / fork.distance
            self._times[fork.value, fork.column] += 1

    def expected(self, guesses: Floats) -> Floats:
        """For leaving and for taking each column. Untried ones follow `guesses`, which have no unit."""
        tried = (self._times * guesses).sum(axis=1, keepdims=True)
        usual = (self._sums.sum(axis=1, keepdims=True) + 1e-9) / (tried + 1e-9)
        return np.asarray((self._sums + usual * guesses) / (self._times + 1))


class PriceTree:
    """The caller prices each box that `boxes` gives, and then either forks it or lets it be a leaf."""

    def __init__(self, lp: Relaxation, gains: Gains, steps: Steps) -> None:
        self.nodes = 0
        self._lp, self._gains, self._steps = lp, gains, steps.fresh()
        self._pending: list[tuple[Box, Fork | None]] = [(lp.whole, None)]
        self._priced: set[int] = set()

    def boxes(self) -> Iterator[tuple[Box, Fork | None]]:
        """Those that hold a cover, the side with a column before the side without."""
        while self._pending:
            box, fork = self._pending.pop()
            waiting = len(self._pending)
            if fork and (row := self._lp.short_row(box)) is not None:
                self._steps.add("short", (self._lp.part.rows[row],))
            else:
                self.nodes += 1
                yield box, fork
            if len(self._pending) == waiting:
                self._steps.add("leaf")

    def use(self, pricing: Pricing) -> None:
        if self._steps.kept:
            self._steps.add("price", (SCALE,), pricing.names, pricing.prices)
            self._priced.update(pricing.names[pricing.names >= self._lp.book.first_name].tolist())

    def fork(self, box: Box, relaxed: Relaxed) -> None:
        """On the free column that promises to raise the bound most on both sides."""
        part, point = self._lp.part, relaxed.point
        distance = np.minimum(point, 1 - point)
        in_rows = np.bincount(part.entry_rows, distance[part.entry_columns], part.height)
        reach = np.bincount(part.entry_columns, in_rows[part.entry_rows], part.width)
        down, up = self._gains.expected(np.asarray(reach + 1))
        promise = np.where(
            distance > INTEGRALITY, 2 + down * point * up * (1 - point) / (down * up + 1e-12).max(), point
        )
        column = int(np.where(box.free, promise, -1).argmax())
        self._steps.add("fork", (part.columns[column],))
        chosen, value = part.mask([column]), float(point[column])
        self._pending.append((Box(box.taken, box.allowed & ~chosen), Fork(column, 0, value, relaxed.pricing)))
        self._pending.append(
            (Box(box.taken | chosen, box.allowed), Fork(column, 1, 1 - value, relaxed.pricing))
        )

    def write(self, word: str, ceiling: int, steps: Steps) -> None:
        if steps.kept:
            steps.add(word, (ceiling,))
            self._lp.book.write(self._priced, self._lp.part.columns, steps)
            steps.include(self._steps)
