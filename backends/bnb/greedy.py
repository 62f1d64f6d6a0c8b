"""Quick covers, with no claim to be optimal."""

from collections.abc import Iterable

from .part import Part


class Rounding:
    def __init__(self, part: Part) -> None:
        self._part = part
        self._rows_of: list[list[int]] = [[] for _ in part.columns]
        for index, row in enumerate(part.rows):
            for position in row:
                self._rows_of[position].append(index)

    def cover(self, order: Iterable[int] | None = None) -> list[int]:
        """Take columns in `order` while they help, then drop the spare ones, last taken first.

        The default order is by cost per row.
        """
        costs, rows_of = self._part.costs, self._rows_of
        if order is None:
            order = sorted(range(len(costs)), key=lambda at: costs[at] / max(1, len(rows_of[at])))
        lacking = list(self._part.demands)
        taken = []
        for position in order:
            if any(lacking[row] > 0 for row in rows_of[position]):
                taken.append(position)
                for row in rows_of[position]:
                    lacking[row] -= 1
        kept = []
        for position in reversed(taken):
            if all(lacking[row] < 0 for row in rows_of[position]):
                for row in rows_of[position]:
                    lacking[row] += 1
            else:
                kept.append(position)
        return kept
