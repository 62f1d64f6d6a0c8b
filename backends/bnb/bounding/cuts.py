"""Chvátal–Gomory cuts: add up valid rows, divide, and round.

Each coefficient is made a multiple of the divisor, upwards with x ≥ 0 or downwards with x ≤ 1. The left
side is then whole, so the right may be rounded up. Every cover obeys the result, whichever rows were
picked: floating point only guides the pick.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ..core.arrays import Floats, Integers, Mask, run_starts, scrambled, totals
from ..core.steps import Steps
from .inequalities import Inequalities

LEAST_VIOLATION = 0.02
_MAX_COEFFICIENT = 1_000


class Picks(NamedTuple):
    """Rows to add up. `cuts`, which is in order, says for which cut."""

    cuts: Integers
    rows: Integers
    multipliers: Integers
    divisors: Integers
    """One for each cut."""


class _Round(NamedTuple):
    first_name: int
    picks: Picks
    """With its rows by name."""
    lowered_in: Integers
    lowered: Integers


class CutBook:
    """Makes cuts, and remembers how."""

    def __init__(self, first_name: int) -> None:
        self.first_name = self._next_name = first_name
        self._rounds: list[_Round] = []

    def violated_cuts(self, rows: Inequalities, picks: Picks, point: Floats, lowerable: Mask) -> Inequalities:
        """The different cuts among `picks` that `point` does not obey."""
        if not (number := len(picks.divisors)):
            return rows.pick(picks.rows)
        owners, entries = rows.entries(picks.rows)
        keys = picks.cuts[owners] << 32 | rows.entry_columns[entries]
        order = keys.argsort()
        keys = keys[order]
        firsts = run_starts(keys).nonzero()[0]
        sums = np.add.reduceat((rows.coefficients[entries] * picks.multipliers[owners])[order], firsts)
        cuts, columns = keys[firsts] >> 32, keys[firsts] & 0xFFFFFFFF
        divisors = picks.divisors[cuts]
        quotients, remainders = np.divmod(sums, divisors)
        lowered = (remainders > 0) & lowerable[columns] & (point[columns] * divisors > remainders + 1e-3)
        coefficients = quotients + ((remainders > 0) & ~lowered)
        sides = totals(number, picks.cuts, rows.sides[picks.rows] * picks.multipliers)
        sides = -((totals(number, cuts[lowered], remainders[lowered]) - sides) // picks.divisors)

        at = coefficients.nonzero()[0]
        names, sizes = self._next_name + np.arange(number), np.bincount(cuts[at], minlength=number)
        made = Inequalities(names, sides, sizes, cuts[at], columns[at], coefficients[at])
        wanted = made.slack(point) < -LEAST_VIOLATION
        wanted[cuts[np.abs(coefficients) > _MAX_COEFFICIENT]] = False
        hashes = totals(
            number, made.entry_rows, scrambled(made.entry_columns << 11 | made.coefficients & 2047)
        )
        useful = wanted.nonzero()[0]
        named = picks._replace(rows=rows.names[picks.rows])
        self._rounds.append(_Round(self._next_name, named, cuts[lowered], columns[lowered]))
        self._next_name += number
        return made.pick(useful[np.sort(np.unique(hashes[useful], return_index=True)[1])])

    def write(self, names: Iterable[int], columns: Integers, steps: Steps) -> None:
        """The cuts among `names`, after those that they are made from."""
        needed, written = {name for name in names if name >= self.first_name}, []
        for first, picks, lowered_in, lowered in reversed(self._rounds):
            for name in sorted((name for name in needed if name >= first), reverse=True):
                needed.remove(name)
                cut = name - first
                rows = slice(*picks.cuts.searchsorted([cut, cut + 1]))
                bounds = columns[lowered[slice(*lowered_in.searchsorted([cut, cut + 1]))]]
                written.append(
                    ((name, picks.divisors[cut]), picks.rows[rows], picks.multipliers[rows], bounds)
                )
                needed.update(row for row in picks.rows[rows].tolist() if row >= self.first_name)
        for groups in reversed(written):
            steps.add("cut", *groups)
