"""Every wanted cover of narrow blocks, by joining their columns into ever larger groups.

A group's table holds, for each state (how far its choices cover its open rows), the least cost of a choice
in that state, and the ways to reach the state within the slack of that. The rest of the block sees only the
state, so a dearer way is in no wanted cover. States never overlap, so each cover is kept once. All the joins
of a level are made at once.
"""

from collections.abc import Callable
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..core.arrays import NOTHING, Integers, Mask, marked, offsets, rising_order, run_starts, spans, totals
from ..core.part import Part
from ..reducing.splitting import Blocks
from .contraction import Contraction, Level
from .matching import Partners, match
from .state_pruning import beaten_states, mending_prices
from .states import Fields, Layout

_BATCH = 1_000_000
_WORTH_MATCHING = 20_000  # pairs
_FEW_STATES = 4
_SLOWER_IF_LONG = 8  # a state that does not fit a machine word
_WORTH_PRUNING = 100  # states in one table
_WORTHWHILE_SHARE = 0.08


class Ways(NamedTuple):
    """Each pair of entries that comes within the slack of an entry's cost: by that entry, then by cost."""

    entries: Integers
    lefts: Integers
    rights: Integers


class _Pairs(NamedTuple):
    joins: Integers
    states: Integers
    costs: Integers
    lefts: Integers
    rights: Integers

    @classmethod
    def of(cls, pieces: list["_Pairs"]) -> "_Pairs":
        return cls(*map(np.concatenate, zip(*pieces, strict=True))) if pieces[1:] else pieces[0]

    def at(self, places: Integers) -> "_Pairs":
        return _Pairs(*(values[places] for values in self))


class Tables:
    """The entries of all tables, numbered as they are made. Entry 2c leaves column c; 2c + 1 takes it."""

    def __init__(self, part: Part, blocks: Blocks, plan: Contraction, prune: bool, check: Callable[[], None]):
        self._part, self._blocks, self._plan, self._prune, self._check = part, blocks, plan, prune, check
        self.slots = plan.slots(part.height)
        self._layout = Layout(part, self.slots)
        self.ways: list[Ways] = []
        self.made, self.pruned, self._worth_pruning = 2 * part.width, 0, _WORTH_PRUNING
        self.knot = part.rows[:0]
        """The positions of the rows of the last join that was given up."""
        shared = part.row_sizes[part.entry_rows] > 1
        covers = totals(part.width, part.entry_columns[shared], self._layout.ones[part.entry_rows[shared]])
        self._states = np.zeros(4 * self.made, dtype=covers.dtype)
        self.costs = np.zeros(4 * self.made, dtype=part.costs.dtype)
        self._states[1 : self.made : 2], self.costs[1 : self.made : 2] = covers, part.costs
        needed = marked(part.width, part.entry_columns[~shared])
        self.starts, self.sizes = np.zeros((2, plan.size), dtype=np.int64)
        """For each group, where its entries start and how many they are."""
        self.starts[: part.width], self.sizes[: part.width] = 2 * np.arange(part.width) + needed, 2 - needed

    def fill(self, given_up: Mask, max_pairs: int) -> None:
        """Make every join. A block in which one would make over `max_pairs` pairs is added to `given_up`."""
        if self._states.dtype == object:
            max_pairs //= _SLOWER_IF_LONG
        for level in self._plan.levels:
            self._check()
            owners = self._blocks.of_column[self._plan.first_column[level.lefts]]
            fields = self._layout.fields(level)
            pairs = self.sizes[level.lefts] * self.sizes[level.rights] * ~given_up[owners]
            lopsided = np.minimum(self.sizes[level.lefts], self.sizes[level.rights]) <= _FEW_STATES
            large = (pairs > max_pairs) | (pairs > _WORTH_MATCHING) & ~lopsided
            joins, lefts = spans(self.starts[level.lefts], self.sizes[level.lefts] * ((pairs > 0) & ~large))
            firsts, counts = self.starts[level.rights][joins], self.sizes[level.rights][joins]
            found = [self._join(fields, joins, Partners(lefts, firsts, counts, NOTHING))]
            for join in large.nonzero()[0].tolist():
                if given_up[owners[join]]:
                    continue
                if (made := self._join_large(level, fields, join, max_pairs)) is None:
                    given_up[owners[join]], self.knot = True, level.rows[level.joins == join]
                else:
                    found.append(made)
            if given_up.all():
                return
            made = _Pairs.of(found)
            self._store(level, made.at(made.joins.argsort(kind="stable")) if found[1:] else made)

    def _join_large(self, level: Level, fields: Fields, join: int, max_pairs: int) -> _Pairs | None:
        one, other = (self.starts[side[join]] for side in (level.lefts, level.rights))
        sizes = self.sizes[level.lefts[join]], self.sizes[level.rights[join]]
        tables = self._states[one : one + sizes[0]], self._states[other : other + sizes[1]]
        partners = match(*tables, self._layout, Fields(*(each[[join]] for each in fields)), max_pairs)
        if partners is None:
            return None
        entries = partners._replace(lefts=partners.lefts + one, rights=partners.rights + other)
        return self._join(fields, np.full(len(entries.lefts), join), entries)

    def _join(self, fields: Fields, joins: Integers, partners: Partners) -> _Pairs:
        """With no `rights` given, `firsts` are entries themselves."""
        ends, found = offsets(partners.counts), []
        cuts = [0, len(joins)]
        if ends[-1] > _BATCH:
            cuts[1:1] = ends.searchsorted(np.arange(_BATCH, ends[-1], _BATCH)).tolist()
        for start, stop in pairwise(cuts):
            self._check()
            owners, right = spans(partners.firsts[start:stop], partners.counts[start:stop])
            right = partners.rights[right] if len(partners.rights) else right
            join, left = joins[start:stop][owners], partners.lefts[start:stop][owners]
            # One join needs no copy of its fields for each pair.
            at = join[:1] if len(join) and join[0] == join[-1] else join
            closing, tight = fields.closing[at], fields.tight[at]
            counters = (fields.involved[at], fields.full[at]) if self._layout.field > 1 else (tight, tight)
            fit, states = self._layout.combine(
                self._states[left], self._states[right], Fields(closing, tight, *counters)
            )
            kept = fit.nonzero()[0]
            left, right = left[kept], right[kept]
            costs = self.costs[left] + self.costs[right]
            found.append(self._cheapest(_Pairs(join[kept], states[kept], costs, left, right)))
        return self._cheapest(_Pairs.of(found)) if found[1:] else found[0]

    def _cheapest(self, pairs: _Pairs) -> _Pairs:
        """For each state, the pairs within the slack of its least cost, ordered by join, state and cost."""
        if not len(pairs.joins):
            return pairs
        keys, slack = self._layout.keys(pairs.joins, pairs.states), self._part.slack
        order = rising_order(keys, pairs.costs if slack else None)
        new, costs = run_starts(keys[order]), pairs.costs[order]
        least = np.minimum.reduceat(costs, new.nonzero()[0])
        return pairs.at(order[costs <= (least + slack)[new.cumsum() - 1]])

    def _store(self, level: Level, pairs: _Pairs) -> None:
        new = run_starts(pairs.joins) | run_starts(pairs.states)
        joins, states, costs = pairs.joins[new], pairs.states[new], pairs.costs[new]
        sizes = np.bincount(joins, minlength=len(level.lefts))
        lefts, rights = pairs.lefts, pairs.rights
        if self._prune and sizes.max() > self._worth_pruning:
            kept = ~self._beaten(level, offsets(sizes), states, costs)
            self.pruned += len(kept) - int(kept.sum())
            useful = kept[new.cumsum() - 1]
            new, lefts, rights = new[useful], lefts[useful], rights[useful]
            states, costs, sizes = states[kept], costs[kept], np.bincount(joins[kept], minlength=len(sizes))
        first, self.made = self.made, self.made + len(states)
        if self.made > len(self._states):
            self._states, self.costs = (
                _with_room(each[:first], self.made) for each in (self._states, self.costs)
            )
        self._states[first : self.made], self.costs[first : self.made] = states, costs
        groups = slice(level.first, level.first + len(sizes))
        self.starts[groups], self.sizes[groups] = first + offsets(sizes)[:-1], sizes
        numbers = (new.cumsum() + (first - 1), lefts, rights)
        self.ways.append(Ways(*(each.astype(np.int32) for each in numbers)))

    def _beaten(self, level: Level, starts: Integers, states: Integers, costs: Integers) -> Mask:
        beaten, sizes = marked(len(states)), np.diff(starts)
        large = (sizes > _WORTH_PRUNING).nonzero()[0]
        for join in large.tolist():
            price = int(self._row_prices[level.rows[(level.joins == join) & ~level.closes]].max())
            table = slice(starts[join], starts[join + 1])
            beaten[table] = beaten_states(
                states[table], costs[table], self._layout, price, self._part.slack, self._check
            )
        # A sweep changes its table little at each step, so after a poor harvest it waits for growth.
        is_poor = len(sizes) == 1 and beaten.sum() < _WORTHWHILE_SHARE * len(states)
        self._worth_pruning = 3 * len(states) if is_poor else _WORTH_PRUNING
        return beaten

    @cached_property
    def _row_prices(self) -> Integers:
        return mending_prices(self._part)


def _with_room(values: Integers, needed: int) -> Integers:
    """Room that is not written to takes no memory."""
    longer = np.zeros(4 * needed, dtype=values.dtype)
    longer[: len(values)] = values
    return longer
