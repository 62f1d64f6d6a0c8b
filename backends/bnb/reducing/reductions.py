"""Reductions that keep every wanted cover, ties included."""

from collections import Counter
from dataclasses import dataclass, field, replace

import numpy as np

from ..core.arrays import Integers, Mask, marked, totals
from ..core.part import Part
from ..core.steps import Steps
from ..core.techniques import Technique, Techniques
from .containment import nested_columns, nested_rows, strongest

# A round that removes less than this share of a part is the last: later steps do the rest for less.
_WORTHWHILE_SHARE = 0.05


@dataclass
class Reduction:
    """A part as it shrinks, with the columns that it has had to take and the steps that show why."""

    part: Part
    steps: Steps
    work: Counter[str]
    taken: list[int] = field(default_factory=list)
    cost: int = 0

    def decide(self, take: Mask, drop: Mask) -> None:
        self.taken += self.part.columns[take].tolist()
        self.cost += self.part.cost_of(take)
        self.part = self.part.decide(take, drop)

    def run(self, use: Techniques) -> bool:
        """False if the part turns out to have no cover that keeps its tight rows."""
        rules = {
            Technique.FORCING: self._force,
            Technique.IMPLIED_ROWS: self._drop_implied_rows,
            Technique.DOMINANCE: self._drop_dominated_columns,
        }
        while size := self.part.height + self.part.width:
            for technique, rule in rules.items():
                if not self.part.is_feasible() or (technique in use and not rule()):
                    self.steps.add("probe", (), ())
                    return False
            if (
                size - self.part.height - self.part.width <= _WORTHWHILE_SHARE * size
                and self.part.is_feasible()
            ):
                break
        return True

    def _force(self) -> bool:
        """A row with no column to spare needs them all, in every cover."""
        part = self.part
        if (full := part.row_sizes == part.demands).any():
            forced = part.in_rows(full)
            if (part.tight & (part.held(forced) > part.demands)).any():
                return False
            self.work["forced columns"] += int(forced.sum())
            self.steps.add("force", part.rows[full])
            self.decide(forced, part.mask())
        return True

    def _drop_implied_rows(self) -> bool:
        """A row is implied by one inside it that demands as much. Of equal rows the first stays.

        If it is tight and the demands are equal, the inner row is tight, and its other columns are unused.
        """
        part = self.part
        inner, outer = nested_rows(part)
        demands, sizes = part.demands, part.row_sizes
        equal = (sizes[inner] == sizes[outer]) & (demands[inner] == demands[outer])
        implies = (demands[inner] >= demands[outer]) & (~equal | (inner < outer))
        if not implies.any():
            return True
        implied, by = strongest(part.height, outer[implies], inner[implies])
        self.work["implied rows"] += int(implied.sum())
        self.steps.add("implied", part.rows[implied], part.rows[by[implied]])
        squeezed = (implied & part.tight & (demands == demands[by])).nonzero()[0]
        unused = _outside(part, squeezed, by[squeezed])
        self.part = replace(part, tight=part.tight | marked(part.height, by[squeezed])).select(
            ~implied, ~unused
        )
        return True

    def _drop_dominated_columns(self) -> bool:
        """A column is in no wanted cover if others do its work, and the swap saves more than the slack.

        The others are one column with all of its rows, or the cheapest column of each of its rows. The
        swap needs demands of 1, since the substitute may be in the cover already.
        """
        part, costs = self.part, self.part.costs
        dear = costs - part.slack
        dominated: Mask = (part.column_sizes == 0) & (dear > 0)
        replaced = substitutes = part.columns[:0]
        if part.height and costs.min() < dear.max():
            swappable = ~part.in_rows(part.demands > 1)
            cheapest = _cheapest_in_rows(part)[part.entry_rows]
            # A column that is itself a row's cheapest gets a price no lower than its cost, and stays.
            dominated |= swappable & (totals(part.width, part.entry_columns, costs[cheapest]) < dear)
            by_many = dominated[part.entry_columns]
            inner, outer = nested_columns(part)
            beaten = (costs[outer] < dear[inner]) & swappable[inner] & ~dominated[inner]
            by_one, first = np.unique(inner[beaten], return_index=True)
            dominated[by_one] = True
            replaced = np.concatenate([part.entry_columns[by_many], by_one])
            substitutes = np.concatenate([cheapest[by_many], outer[beaten][first]])
        if dominated.any():
            self.work["dominated columns"] += int(dominated.sum())
            self.steps.add("dominated", *(part.columns[each] for each in (dominated, replaced, substitutes)))
            self.part = part.select(~marked(part.height), ~dominated)
        return True


def _outside(part: Part, outer: Integers, inner: Integers) -> Mask:
    """The columns that one of the `outer` rows has and its `inner` row lacks."""
    if not len(outer):
        return part.mask()
    surplus = np.bincount(part.members(outer)[1], minlength=part.width)
    return surplus > np.bincount(part.members(inner)[1], minlength=part.width)


def _cheapest_in_rows(part: Part) -> Integers:
    order = part.costs.argsort(kind="stable")
    rank = np.empty_like(order)
    rank[order] = np.arange(part.width)
    return order[np.minimum.reduceat(rank[part.entry_columns], part.row_starts[:-1])]
