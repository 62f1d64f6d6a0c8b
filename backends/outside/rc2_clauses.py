"""Linear rows as clauses. Column `i` is the variable `i + 1`, and helper variables follow the columns."""

from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Sequence
from itertools import accumulate, combinations, product
from math import comb, gcd

from pqm.contract.protocols import LinearRow

_MOST_DIAGRAM_NODES = 200_000

Terms = list[tuple[int, int]]
"""Pairs of a positive weight and a literal."""


def positive_terms(columns: Iterable[int], weights: Iterable[int]) -> tuple[Terms, int]:
    """The same sum with no negative weight, and the constant that must be added to it."""
    pairs = [(column, weight) for column, weight in zip(columns, weights, strict=True) if weight]
    terms = [(weight, column + 1) if weight > 0 else (-weight, -column - 1) for column, weight in pairs]
    return terms, sum([weight for _, weight in pairs if weight < 0])


class Clauses:
    """A choice of columns extends to a solution of `hard` exactly if it meets every row added."""

    def __init__(self, width: int, check: Callable[[], None]) -> None:
        self.width = self.variables = width
        self.hard: list[list[int]] = []
        self._check = check

    def add_row(self, row: LinearRow) -> None:
        terms, constant = positive_terms(row.columns, row.coefficients)
        if (need := row.at_least - constant) <= 0:
            return
        terms = [(min(weight, need), literal) for weight, literal in terms]
        divisor = gcd(*[weight for weight, _ in terms]) or 1
        terms, need = [(weight // divisor, literal) for weight, literal in terms], -(-need // divisor)
        spare = sum([weight for weight, _ in terms]) - need
        if spare < 0:
            self.hard.append([])
        elif all(weight == 1 for weight, _ in terms):
            self.add_at_least([literal for _, literal in terms], need)
        elif len(terms) * min(need, spare + 1, 2 ** (len(terms) // 2)) <= _MOST_DIAGRAM_NODES:
            self._add_diagram(sorted(terms, reverse=True), need)
        else:
            self._add_comparison(self._binary_sum(terms), need)

    def add_rough_cap(self, terms: Terms, most: int) -> None:
        """Unlike a row, it may admit sums a little over `most`: weights are rounded, to keep it small."""
        self.hard += [[-literal] for weight, literal in terms if weight > most]
        terms = [term for term in terms if term[0] <= most]
        unit = 1 + 2 * len(terms) * most // _MOST_DIAGRAM_NODES
        weights = [-(weight // unit) if literal > 0 else weight // unit for weight, literal in terms]
        at_least = sum([weight for weight in weights if weight > 0]) - most // unit
        self.add_row(LinearRow([abs(literal) - 1 for _, literal in terms], weights, at_least))

    def add_at_least(self, literals: Sequence[int], need: int) -> None:
        """`need` is from 1 to the number of literals."""
        from pysat.card import CardEnc, EncType

        self._check()
        if comb(len(literals), need - 1) <= 4 * len(literals) * need:
            self.hard += map(list, combinations(literals, len(literals) - need + 1))
            return
        counter = CardEnc.atleast(list(literals), need, top_id=self.variables, encoding=EncType.kmtotalizer)
        self.hard += counter.clauses
        self.variables = max(self.variables, counter.nv)

    def _fresh(self) -> int:
        self.variables += 1
        return self.variables

    def _add_diagram(self, terms: Terms, need: int) -> None:
        """A variable for each term and amount: "the terms from here on must supply this much"."""
        to_come = list(accumulate([weight for weight, _ in reversed(terms)], initial=0))[-2::-1]
        owed = {need: self._fresh()}
        self.hard.append([owed[need]])
        for (weight, literal), later in zip(terms, to_come, strict=True):
            self._check()
            owed_next: dict[int, int] = defaultdict(self._fresh)
            for amount, node in owed.items():
                self.hard.append([-node, literal, owed_next[amount]] if amount <= later else [-node, literal])
                if amount > weight:
                    self.hard.append([-node, owed_next[amount - weight]])
            owed = owed_next

    def _binary_sum(self, terms: Terms) -> list[int]:
        """A literal for each bit of the sum, lowest first. It is small for any weights, but prunes little."""
        zero = self._fresh()
        self.hard.append([-zero])
        bits: list[int] = []
        waiting: deque[int] = deque()
        for place in range(sum([weight for weight, _ in terms]).bit_length()):
            self._check()
            waiting += [literal for weight, literal in terms if weight >> place & 1]
            carries: deque[int] = deque()
            while len(waiting) > 1:
                inputs = [waiting.popleft() for _ in range(min(3, len(waiting)))]
                low, high = self._fresh(), self._fresh()
                for values in product((0, 1), repeat=len(inputs)):
                    unless = [-each if value else each for each, value in zip(inputs, values, strict=True)]
                    self.hard.append([*unless, low if sum(values) & 1 else -low])
                    self.hard.append([*unless, high if sum(values) & 2 else -high])
                waiting.append(low)
                carries.append(high)
            bits.append(waiting[0] if waiting else zero)
            waiting = carries
        return bits

    def _add_comparison(self, bits: list[int], need: int) -> None:
        """Each 1 of `need` is matched, unless the sum has a 1 higher up where `need` has a 0."""
        for place, bit in enumerate(bits):
            if need >> place & 1:
                self.hard.append([bit, *[bits[up] for up in range(place, len(bits)) if not need >> up & 1]])
