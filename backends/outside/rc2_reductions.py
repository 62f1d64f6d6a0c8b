"""What is done to a model before a MaxSAT solver sees it: reductions, and a split into blocks."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from pqm.model.cover import CoverModel


class Block(NamedTuple):
    """Rows that share no column with any other block's."""

    columns: list[int]
    rows: list[tuple[list[int], int]]
    """Each with what is left of its demand."""


class Reduction:
    """Shrinks a feasible model until no rule applies.

    Every cover within `slack` of the optimum survives. With None, at least one optimum does.
    """

    def __init__(self, model: CoverModel, check: Callable[[], None], *, slack: int | None) -> None:
        self.taken: list[int] = []
        self._costs, keep_ties = model.costs, slack is not None
        self._least_saving = 0 if slack is None else slack + 1
        self._priced_alike = len(set(model.costs)) == 1
        self._needs = list(model.demands)
        self._members = {row: set(columns) for row, columns in enumerate(model.rows)}
        self._holders = {column: set(rows) for column, rows in enumerate(model.column_rows)}
        self._rows_to_try, self._columns_to_try = set(self._members), set(self._holders)
        for column in sorted(model.fixed_out):
            self._drop_column(column)
        for column, cost in enumerate(model.costs):
            if column in model.fixed_in or not (cost or keep_ties or column in model.fixed_out):
                self._take(column)
        while self._rows_to_try or self._columns_to_try:
            while self._rows_to_try:
                check()
                if (row := self._rows_to_try.pop()) in self._members:
                    self._try_row(row)
            columns, self._columns_to_try = self._columns_to_try, set()
            for column in columns:
                check()
                if column in self._holders and self._is_replaceable(column):
                    self._drop_column(column)

    def blocks(self) -> Iterator[Block]:
        """A column that no row needs, and that the slack can buy, is a block with no rows."""
        unseen = set(self._holders)
        for start in self._holders:
            if start not in unseen:
                continue
            unseen.remove(start)
            columns, rows = [start], set[int]()
            for column in columns:
                for row in self._holders[column] - rows:
                    rows.add(row)
                    reached = self._members[row] & unseen
                    unseen -= reached
                    columns += reached
            yield Block(sorted(columns), [(sorted(self._members[r]), self._needs[r]) for r in sorted(rows)])

    def _try_row(self, row: int) -> None:
        members, need = self._members[row], self._needs[row]
        if need <= 0:
            self._drop_row(row)
        elif need == len(members):
            for column in sorted(members):
                self._take(column)
        else:
            # Whatever meets this row meets any that has all its columns and needs no more.
            for wider in set.intersection(*[self._holders[column] for column in members]):
                if wider != row and self._needs[wider] <= need:
                    self._drop_row(wider)

    def _is_replaceable(self, column: int) -> bool:
        rows, costs = self._holders[column], self._costs
        allowance = costs[column] - self._least_saving
        if not rows:
            return allowance >= 0
        need = max([self._needs[row] for row in rows])
        # Given `need` stand-ins, a cover has one spare to swap in, or has them all and can drop the column.
        in_all_rows = set.intersection(*[self._members[row] for row in rows])
        if sum([other != column and costs[other] <= allowance for other in in_all_rows]) >= need:
            return True
        if need > 1 or self._priced_alike:
            return False
        # Or each row's cheapest other column stands in for it there.
        stand_ins: set[int] = set()
        for row in rows:
            if not stand_ins.isdisjoint(self._members[row]):
                continue
            other = min(self._members[row] - {column}, key=costs.__getitem__, default=None)
            if other is None or (allowance := allowance - costs[other]) < 0:
                return False
            stand_ins.add(other)
        return True

    def _take(self, column: int) -> None:
        self.taken.append(column)
        for row in self._holders[column]:
            self._needs[row] -= 1
            self._columns_to_try |= self._members[row]
        self._drop_column(column)

    def _drop_column(self, column: int) -> None:
        for row in self._holders.pop(column):
            self._members[row].remove(column)
            self._rows_to_try.add(row)

    def _drop_row(self, row: int) -> None:
        for column in self._members.pop(row):
            self._holders[column].remove(row)
            self._columns_to_try.add(column)
