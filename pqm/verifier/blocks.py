"""Splitting a model into blocks, once the columns in every optimum and in none are proven."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from ..model.cover import CoverModel
from ..optima.diagram import Diagram, used_columns
from .column_order import narrow_order

Demand = tuple[tuple[int, ...], int]
"""A row's free columns, and how many of them it still needs."""


class Pattern(NamedTuple):
    """The columns in every optimum, and those in some. The rest are in none."""

    always: set[int]
    free: set[int]


class Block(NamedTuple):
    columns: list[int]
    """The model's indices, in the order of the block's own model."""
    model: CoverModel
    factors: list[Diagram]
    """The claim's independent choices among these columns."""


def independent_columns(
    model: CoverModel, pattern: Pattern, ties: Iterable[Iterable[int]]
) -> list[list[int]]:
    """Groups of free columns that no unmet row joins, and none of `ties`."""
    links: dict[int, list[int]] = {column: [] for column in sorted(pattern.free)}
    for group in (*(row for row, _ in _unmet_rows(model, pattern)), *map(tuple, ties)):
        for column in group[1:]:
            links[group[0]].append(column)
            links[column].append(group[0])
    groups = []
    for start in list(links):
        reached, pending = set(), [start]
        while pending:
            if (column := pending.pop()) in links:
                reached.add(column)
                pending += links.pop(column)
        if reached:
            groups.append(sorted(reached))
    return groups


def split_into_blocks(model: CoverModel, pattern: Pattern, factors: Sequence[Diagram]) -> list[Block]:
    """Smallest first. The claim may join blocks that the rows leave apart, but never part them."""
    supports = [sorted(used_columns(factor) & pattern.free) for factor in factors]
    # The extra, empty group takes any choice that has no free column.
    groups = [*independent_columns(model, pattern, supports), []]
    group_of = {column: index for index, group in enumerate(groups) for column in group}
    rows: list[list[Demand]] = [[] for _ in groups]
    for row, demand in _unmet_rows(model, pattern):
        rows[group_of[row[0]]].append((row, demand))
    held: list[list[Diagram]] = [[] for _ in groups]
    for factor, support in zip(factors, supports, strict=True):
        held[group_of[support[0]] if support else -1].append(factor)
    blocks = [_block(model, *each) for each in zip(groups, rows, held, strict=True) if each[0] or each[2]]
    return sorted(blocks, key=lambda block: len(block.columns))


def _unmet_rows(model: CoverModel, pattern: Pattern) -> list[Demand]:
    unmet = [
        (tuple(column for column in row if column in pattern.free), left)
        for row, demand in zip(model.rows, model.demands, strict=True)
        if (left := demand - len(pattern.always.intersection(row))) > 0
    ]
    return list(dict.fromkeys(unmet))


def _block(model: CoverModel, columns: list[int], rows: list[Demand], factors: list[Diagram]) -> Block:
    order = narrow_order(columns, [row for row, _ in rows])
    position = {column: at for at, column in enumerate(order)}
    local = sorted((sorted(position[column] for column in row), demand) for row, demand in rows)
    own_model = CoverModel.build(
        model.labels(order),
        [row for row, _ in local],
        demands=[demand for _, demand in local],
        name=model.name,
    )
    # Scaled costs may have more digits than `build` takes from a user.
    return Block(order, replace(own_model, costs=tuple(model.costs[column] for column in order)), factors)
