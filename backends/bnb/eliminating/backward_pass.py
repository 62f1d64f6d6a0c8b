"""The cheapest way to decide each column of narrow blocks otherwise than an optimum does.

Elimination makes a table for each group of columns. A backward pass makes one for all that lies outside each
group, from the outside of its parent and its sibling. Joining a column's outside with the column, decided the
other way, gives the answer. Pruning states stays sound, since no table holds the column that it serves.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np

from ..core.arrays import NOTHING, Integers, Mask, as_lists, marked, offsets
from ..core.part import Part
from ..reducing.splitting import Blocks
from .contraction import Contraction, Level
from .elimination import Tables
from .join_order import plan_quickly
from .state_pruning import mending_prices

_MAX_ROWS = 36
_MAX_PAIRS = 300_000


def reversals_by_tables(
    part: Part, blocks: Blocks, optimum: Mask, prune: bool, check: Callable[[], None]
) -> tuple[dict[int, list[int]], Mask]:
    """For columns, those that change with them; and the blocks that are too wide. All is by position.

    Every row must have a column to spare, and every column a row.
    """
    forward, given_up = plan_quickly(part, blocks, _MAX_ROWS, check)
    if given_up.all():
        return {}, given_up
    plan = _ThereAndBack(part, forward, (~given_up[blocks.of_column]).nonzero()[0])
    tables = _SparingTables(_fewest_changes_first(part, optimum), blocks, plan, prune, check)
    opposites = 2 * np.arange(part.width) + ~optimum
    tables.starts[plan.opposites], tables.sizes[plan.opposites] = opposites, 1
    tables.fill(given_up, _MAX_PAIRS)
    done = ~given_up[blocks.of_column[plan.columns]]
    if not done.any():
        return {}, given_up
    if not tables.sizes[plan.answers[done]].all():
        raise AssertionError("no cover was found for a column that can be reversed")
    changes = _changes(tables, tables.starts[plan.answers[done]], opposites)
    return dict(zip(plan.columns[done].tolist(), changes, strict=True)), given_up


def _fewest_changes_first(part: Part, optimum: Mask) -> Part:
    """Ties go to the cover that differs least from `optimum`, so that the changes stay local."""
    scale = part.width + 1
    fits = (int(part.costs.sum()) + 1) * scale < 2**62
    return replace(part, costs=part.costs.astype(np.int64 if fits else object) * scale + 1 - 2 * optimum)


class _SparingTables(Tables):
    """The column that would mend a rival may be the one that is forbidden, so the next in price must do."""

    @cached_property
    def _row_prices(self) -> Integers:
        return np.maximum(mending_prices(replace(self._part, demands=self._part.demands + 1)), 0)


class _ThereAndBack(Contraction):
    """After the groups of `forward` come each column's opposite, the outsides, and the answers."""

    def __init__(self, part: Part, forward: Contraction, columns: Integers) -> None:
        self._forward, self.columns = forward, columns
        self.levels, self.size = list(forward.levels), forward.size + part.width
        self.opposites = np.arange(forward.size, self.size)
        self.first_column = np.resize(forward.first_column, 2 * self.size + part.width)
        self.first_column[self.opposites] = np.arange(part.width)
        open_rows = [part.entry_columns << 32 | part.entry_rows]
        open_rows += [((each.first + each.joins) << 32 | each.rows)[~each.closes] for each in forward.levels]
        self._open = np.sort(np.concatenate(open_rows))
        self._outside = np.full(forward.size, -1)
        for level in reversed(forward.levels):
            self._turn_back(level)
        entries = marked(part.width, columns)[part.entry_columns]
        rows, joins = part.entry_rows[entries], columns.searchsorted(part.entry_columns[entries])
        self.answers = self._add(
            self._outside[columns], self.opposites[columns], rows, joins, ~marked(len(rows))
        )

    def slots(self, height: int) -> Integers:
        """A join backwards involves no row that its join forwards does not."""
        return self._forward.slots(height)

    def _turn_back(self, level: Level) -> None:
        around = self._outside[level.first + np.arange(len(level.lefts))]
        groups, siblings = np.append(level.lefts, level.rights), np.append(level.rights, level.lefts)
        around, rows = np.tile(around, 2), np.tile(level.rows, 2)
        joins, inner = np.append(level.joins, level.joins + len(level.lefts)), around >= 0
        self._outside[groups[~inner]] = siblings[~inner]
        if inner.any():
            rows, joins = rows[inner[joins]], joins[inner[joins]]
            keys = groups[joins] << 32 | rows
            closes = self._open.take(self._open.searchsorted(keys), mode="clip") != keys
            joins = (inner.cumsum() - 1)[joins]
            self._outside[groups[inner]] = self._add(around[inner], siblings[inner], rows, joins, closes)

    def _add(
        self, lefts: Integers, rights: Integers, rows: Integers, joins: Integers, closes: Mask
    ) -> Integers:
        self.levels.append(Level(self.size, lefts, rights, rows, joins, closes))
        groups = np.arange(self.size, self.size + len(lefts))
        self.first_column[groups], self.size = self.first_column[lefts], self.size + len(lefts)
        return groups


def _changes(tables: Tables, entries: Integers, opposites: Integers) -> list[list[int]]:
    """For each of the `entries`, the columns that its cheapest way decides otherwise than the optimum."""
    inputs, differs = np.zeros((2, tables.made), dtype=np.int64), marked(tables.made, opposites)
    for ways in tables.ways:
        made, first = np.unique(ways.entries, return_index=True)
        inputs[:, made] = ways.lefts[first], ways.rights[first]
        differs[made] = differs[inputs[:, made]].any(axis=0)
    number, found = len(entries), [NOTHING]
    owners = np.arange(number)
    while len(entries):
        is_column = entries < 2 * len(opposites)
        found.append((owners << 32 | entries >> 1)[is_column])
        owners, entries = np.tile(owners[~is_column], 2), inputs[:, entries[~is_column]].ravel()
        owners, entries = owners[differs[entries]], entries[differs[entries]]
    keys = np.sort(np.concatenate(found))
    return as_lists(keys & 0xFFFFFFFF, offsets(np.bincount(keys >> 32, minlength=number)))
