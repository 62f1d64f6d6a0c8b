"""Settling columns by trial: decide one, follow what that forces, and see whether a row breaks.

A row with no column to spare takes the rest of them, and a tight row that is met drops the rest. Every
optimum obeys both, so a decision that ends in a broken row is in none.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..core.arrays import Mask
from ..core.part import Part

_FREE = -1


class Probed(NamedTuple):
    columns: list[int]
    values: list[int]
    """With `columns`, the decisions that failed, in order."""
    outcome: tuple[Mask, Mask] | None
    """The columns to take and to drop. None if no cover keeps the tight rows."""


def probe(part: Part, check: Callable[[], None]) -> Probed:
    trial = _Trial(part)
    failed = Probed([], [], None)
    if not trial.start():
        return failed
    values, before = trial.values, -1
    while len(failed.columns) - before > part.width // 200:
        before = len(failed.columns)
        # What a harmless decision forces is harmless too.
        harmless: set[tuple[int, int]] = set()
        for value in (1, 0):
            for column in range(part.width):
                if values[column] != _FREE or (column, value) in harmless:
                    continue
                check()
                made, holds = trial.decide([(column, value)])
                if holds:
                    harmless.update(made)
                trial.undo(made)
                if not holds:
                    failed.columns.append(column)
                    failed.values.append(value)
                    if not trial.decide([(column, 1 - value)])[1]:
                        return failed
    return failed._replace(outcome=(np.array(values) == 1, np.array(values) == 0))


class _Trial:
    def __init__(self, part: Part) -> None:
        self.values = [_FREE] * part.width
        self._members, rows_of = part.row_lists(), part.column_lists()
        tight = part.tight.tolist()
        self._rows = rows_of, [[row for row in rows if tight[row]] for rows in rows_of]
        self._room = (part.row_sizes - part.demands).tolist(), part.demands.tolist()
        """By value: how many more columns each row can lose, and how many more a tight one can take."""

    def start(self) -> bool:
        full = (members for members, spare in zip(self._members, self._room[0], strict=True) if not spare)
        return self.decide([(column, 1) for members in full for column in members])[1]

    def decide(self, pending: list[tuple[int, int]]) -> tuple[list[tuple[int, int]], bool]:
        """The decisions that were made, and whether every row still holds."""
        values, members, made, holds = self.values, self._members, [], True
        for decision in pending:
            column, value = decision
            if values[column] != _FREE:
                continue
            values[column] = value
            made.append(decision)
            room = self._room[value]
            for row in self._rows[value][column]:
                left = room[row] = room[row] - 1
                if not left:
                    pending += [(other, 1 - value) for other in members[row] if values[other] == _FREE]
                elif left < 0:
                    holds = False
            if not holds:
                break
        return made, holds

    def undo(self, made: list[tuple[int, int]]) -> None:
        for column, value in made:
            self.values[column] = _FREE
            room = self._room[value]
            for row in self._rows[value][column]:
                room[row] += 1
