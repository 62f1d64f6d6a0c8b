"""A model's covers as clauses. Column `i` is the variable `i + 1`, and costs play no part."""

from collections.abc import Callable, Sequence
from itertools import combinations
from math import comb
from typing import NamedTuple

from pqm.model import CoverModel


class Formula(NamedTuple):
    clauses: list[Sequence[int]]
    variables: int


def covering_formula(model: CoverModel, check: Callable[[], None]) -> Formula:
    """Each cover of a feasible model satisfies it in exactly one way."""
    clauses: list[Sequence[int]] = [(column + 1,) for column in sorted(model.fixed_in)]
    clauses += [(-column - 1,) for column in sorted(model.fixed_out)]
    variables = max(len(model.columns), 1)  # d4 crashes with none
    for row, demand in zip(model.rows, model.demands, strict=True):
        check()
        literals = [column + 1 for column in row]
        if not demand:
            continue
        if comb(len(row), demand - 1) <= 4 * len(row) * demand:  # no more clauses than a counter has
            # Whichever `demand - 1` columns are set aside, one of the rest is chosen.
            clauses += combinations(literals, len(row) - demand + 1)
        else:
            variables = _add_counter(clauses, variables, literals, demand, check)
    return Formula(clauses, variables)


def _add_counter(
    clauses: list[Sequence[int]],
    variables: int,
    literals: Sequence[int],
    demand: int,
    check: Callable[[], None],
) -> int:
    """Returns the new number of variables. Each is defined in both directions, or covers would repeat."""
    true = variables = variables + 1
    clauses.append((true,))
    at_least = [true, *[-true] * demand]
    for literal in literals:
        check()
        for tally in range(demand, 0, -1):
            already, one_short = at_least[tally], at_least[tally - 1]
            now = at_least[tally] = variables = variables + 1
            definition = (
                (-already, now),
                (-one_short, -literal, now),
                (-now, already, literal),
                (-now, already, one_short),
            )
            clauses += [
                [part for part in clause if part != -true] for clause in definition if true not in clause
            ]
    clauses.append((at_least[demand],))
    return variables
