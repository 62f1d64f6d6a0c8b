"""Judging every member of a diagram against a model, in integers, without expanding it."""

from collections import Counter

from ..model.cover import CoverModel, Placement
from .diagram import Diagram, factorise, lightest_member, used_columns

Coverage = dict[int, int]


def overlapping_column(diagram: Diagram) -> int | None:
    """A column that some member would take twice. The other checks need there to be none."""
    common, factors = factorise(diagram)
    taken = Counter(common)
    for factor in factors:
        columns = sorted(used_columns(factor))
        taken.update(columns)
        if (position := _overlap_within(factor, columns)) is not None:
            return columns[position]
    return min((column for column, times in taken.items() if times > 1), default=None)


def _overlap_within(diagram: Diagram, columns: list[int]) -> int | None:
    position = {column: at for at, column in enumerate(columns)}
    supports: list[int] = []
    for node in diagram:
        whole = 0
        for own, children in node:
            seen = 0
            for part in [1 << position[column] for column in own] + [supports[child] for child in children]:
                if seen & part:
                    return (seen & part).bit_length() - 1
                seen |= part
            whole |= seen
        supports.append(whole)
    return None


def invalid_member(diagram: Diagram, model: CoverModel) -> Placement | None:
    """A member that is not a cover; None proves that all are. Every node must have a member."""
    width = len(model.columns)
    if model.fixed_out:
        greedy = lightest_member(diagram, [-(column in model.fixed_out) for column in range(width)])
        if not model.fixed_out.isdisjoint(greedy):
            return greedy
    rows = [*model.rows, *((column,) for column in sorted(model.fixed_in))]
    demands = [*model.demands, *(1 for _ in model.fixed_in)]
    holders = [list(held) for held in model.column_rows]
    for index in range(len(model.rows), len(rows)):
        holders[rows[index][0]].append(index)

    assured = _assured_coverage(diagram, holders)
    for index, demand in enumerate(demands):
        if assured.get(index, 0) < demand:
            return lightest_member(diagram, [int(column in rows[index]) for column in range(width)])
    return None


def common_columns(diagram: Diagram, width: int) -> set[int]:
    """The columns that every member has."""
    return set(_assured_coverage(diagram, [[column] for column in range(width)]))


def _assured_coverage(diagram: Diagram, holders: list[list[int]]) -> Coverage:
    """For each row, the fewest of its columns in any member: sums over parts, minima over branches."""
    last_reader = {child: index for index, node in enumerate(diagram) for _, kids in node for child in kids}
    assured: dict[int, Coverage] = {}
    for index, node in enumerate(diagram):
        least: Coverage | None = None
        for columns, children in node:
            total = Counter(row for column in columns for row in holders[column])
            for child in children:
                total.update(assured[child])
            least = total if least is None else {r: min(n, total[r]) for r, n in least.items() if r in total}
        assured[index] = least or {}
        for child in {child for _, children in node for child in children if last_reader[child] == index}:
            del assured[child]
    return assured[len(diagram) - 1]
