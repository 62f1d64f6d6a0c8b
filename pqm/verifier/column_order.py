"""An order of a block's columns that keeps few rows half decided. It changes speed, never the verdict."""

from collections.abc import Sequence
from random import Random

_MAX_TRIES = 30
_GOOD_ENOUGH = 40  # estimated states for each column


def narrow_order(columns: Sequence[int], rows: Sequence[Sequence[int]]) -> list[int]:
    rows_of: dict[int, list[int]] = {column: [] for column in columns}
    for index, row in enumerate(rows):
        for column in row:
            rows_of[column].append(index)
    random = Random(0)
    starts, best = list(columns), (float("inf"), list(columns))
    for _ in range(min(_MAX_TRIES, len(columns))):
        attempt = _greedy_order(starts, rows, rows_of)
        best = min(best, attempt)
        if best[0] <= _GOOD_ENOUGH * len(columns):
            break
        starts = attempt[1][::-1] if random.random() < 0.5 else random.sample(starts, len(starts))
    return best[1]


def _greedy_order(
    starts: Sequence[int], rows: Sequence[Sequence[int]], rows_of: dict[int, list[int]]
) -> tuple[float, list[int]]:
    """Take next the column that opens the fewest rows and does the most to close others."""
    undecided = [len(row) for row in rows]

    def burden(column: int) -> float:
        return sum(1 if undecided[r] == len(rows[r]) else -1 / undecided[r] for r in rows_of[column])

    order: dict[int, None] = {}
    open_rows, effort = 0, 0.0
    for start in starts:
        frontier = {} if start in order else {start: 0.0}
        while frontier:
            column = min(reversed(frontier), key=frontier.__getitem__)
            del frontier[column]
            order[column] = None
            for row in rows_of[column]:
                open_rows += (undecided[row] == len(rows[row])) - (undecided[row] == 1)
                undecided[row] -= 1
            for other in {other for row in rows_of[column] for other in rows[row] if other not in order}:
                frontier.pop(other, None)
                frontier[other] = burden(other)
            effort += 1.6 ** min(open_rows, 1000)
    return effort, list(order)
