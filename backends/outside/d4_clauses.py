"""A model's covers as clauses. Column `i` is the variable `i + 1`, and costs play no part."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from itertools import chain, combinations
from math import comb
from typing import NamedTuple

from pqm.model.cover import CoverModel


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
        literals = [column + 1 for column in row if column not in model.fixed_out]
        if not demand:
            continue
        # Plain clauses, unless a counter takes fewer.
        if comb(len(literals), demand - 1) <= 4 * len(literals) * demand:
            # Whichever `demand - 1` columns are set aside, one of the rest is chosen.
            clauses += combinations(literals, len(literals) - demand + 1)
        else:
            variables = _add_counter(clauses, variables, literals, demand, check)
    return Formula(_without_subsumed(clauses, check), variables)


def _without_subsumed(clauses: list[Sequence[int]], check: Callable[[], None]) -> list[Sequence[int]]:
    """A clause that holds another says nothing more. d4 keeps such clauses, and is several times slower."""
    occurrences = Counter(chain.from_iterable(clauses))
    kept: list[Sequence[int]] = []
    by_rarest_literal: dict[int, list[Sequence[int]]] = defaultdict(list)
    for clause in sorted(clauses, key=len):
        check()
        holds = set(clause).issuperset
        if not any(holds(shorter) for literal in clause for shorter in by_rarest_literal[literal]):
            kept.append(clause)
            by_rarest_literal[min(clause, key=occurrences.__getitem__)].append(clause)
    return kept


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
