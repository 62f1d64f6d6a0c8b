"""Better covers for blocks whose LP guides poorly: local search with row weights.

It stays just below the best cost, and makes each row weigh more for as long as it is unmet. The idea is that
of Gao, Yao, Weise and Li (2015).
"""

from collections.abc import Callable, Iterator
from random import Random

import numpy as np

from ..core.arrays import Mask, offsets
from ..core.part import Part


class LocalSearch:
    def __init__(self, part: Part, cover: Mask, check: Callable[[], None]) -> None:
        self._check, self._draw = check, Random(0).random
        self._members = np.split(part.entry_columns, offsets(part.row_sizes)[1:-1])
        self._rows_of, self._costs = part.column_lists(), part.costs.tolist()
        self._per_cost = 1 / (part.costs.astype(np.float64) + 1e-9)
        self._chosen, self._cost = cover.copy(), part.cost_of(cover)
        surplus = part.held(cover) - part.demands
        self._surplus, self._weights = surplus.tolist(), [1.0] * part.height
        self._unmet: dict[int, None] = {}
        self._gain = np.zeros(part.width)
        """The weight of the unmet rows that each column is in."""
        self._loss = np.bincount(part.entry_columns, surplus[part.entry_rows] <= 0, part.width)
        """The same for the rows that have nothing to spare."""
        # A hair's difference, which lets the column that has waited longest win a tie.
        self._moved_at = np.zeros(part.width)
        self._step = 0

    def covers(self, wanted: int, steps: int) -> Iterator[Mask]:
        """Go on for `steps` more, and give each cover that costs `wanted` or less and beats the last."""
        added = dropped = -1
        for _ in range(steps):
            self._check()
            self._step += 1
            if not self._unmet:
                if self._cost <= wanted:
                    wanted = self._cost - 1
                    yield self._chosen.copy()
                if wanted < 0:
                    return
                dropped = self._drop(-1)
                continue
            unmet = list(self._unmet)
            added = self._add(unmet[int(self._draw() * len(unmet))], dropped)
            while self._cost > wanted >= 0:
                dropped = self._drop(added)
            for row in self._unmet:
                self._weights[row] += 1
                self._gain[self._members[row]] += 1
                self._loss[self._members[row]] += 1

    def _add(self, row: int, barred: int) -> int:
        members = self._members[row]
        members = members[~self._chosen[members]]
        scores = self._gain[members] * self._per_cost[members] * (1 - self._moved_at[members])
        column = int(members[(scores * (members != barred)).argmax()])
        self._chosen[column], self._moved_at[column] = True, self._step * 1e-12
        self._cost += self._costs[column]
        for held in self._rows_of[column]:
            surplus = self._surplus[held] = self._surplus[held] + 1
            if surplus == 0:
                del self._unmet[held]
                self._gain[self._members[held]] -= self._weights[held]
            elif surplus == 1:
                self._loss[self._members[held]] -= self._weights[held]
        return column

    def _drop(self, spared: int) -> int:
        members = self._chosen.nonzero()[0]
        scores = (self._loss[members] + 1e-6) * self._per_cost[members] * (1 + self._moved_at[members])
        column = int(members[np.where(members == spared, np.inf, scores).argmin()])
        self._chosen[column], self._moved_at[column] = False, self._step * 1e-12
        self._cost -= self._costs[column]
        for held in self._rows_of[column]:
            surplus = self._surplus[held] = self._surplus[held] - 1
            if surplus == -1:
                self._unmet[held] = None
                self._gain[self._members[held]] += self._weights[held]
            elif surplus == 0:
                self._loss[self._members[held]] += self._weights[held]
        return column
