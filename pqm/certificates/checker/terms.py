"""Terms: counts that remember how they were made, so that the arithmetic spells out a set of choices."""

from .lines import Tick
from .model import Column

# A diagram is a list of nodes, each after those that it names, and the whole set last. A node is the union
# of its branches. A branch takes its own columns, and one choice from each of the nodes that it names.
Branch = tuple[tuple[Column, ...], tuple[int, ...]]
Diagram = list[tuple[Branch, ...]]


class Term:
    """A set of choices. The integer 1 stands for the set whose one choice takes no column."""

    __slots__ = ()

    def __add__(self, other: "Term | int") -> "Term":
        return Either(self, other)

    def __mul__(self, other: "Term | int") -> "Term":
        return self if other == 1 else Both(self, other)

    __radd__ = __add__
    __rmul__ = __mul__


class Taken(Term):
    __slots__ = ("column",)

    def __init__(self, column: Column) -> None:
        self.column = column


class Pair(Term):
    __slots__ = ("one", "other")

    def __init__(self, one: Term, other: Term | int) -> None:
        self.one = one
        self.other = other


class Either(Pair):
    __slots__ = ()


class Both(Pair):
    __slots__ = ()


def to_diagram(root: Term | int, tick: Tick = lambda: None) -> Diagram:
    """A term that is used twice gets a node of its own. Other chains of sums or products are run together."""
    shared = used_twice(root)
    diagram: Diagram = []
    place_of: dict[Term | int, int] = {}
    products_of: dict[Term | int, list[list[Term | int]]] = {}
    waiting = [root]
    while waiting:
        term = waiting.pop()
        if term in products_of:  # its parts have been placed since it was first met
            place_of[term] = len(diagram)
            diagram.append(tuple([as_branch(factors, place_of) for factors in products_of.pop(term)]))
        elif term not in place_of:
            tick()
            shared.discard(term)
            products = [chain_of(Both, each, shared) for each in chain_of(Either, term, shared)]
            shared.add(term)
            products_of[term] = products
            waiting.append(term)
            waiting += [factor for factors in products for factor in factors if isinstance(factor, Pair)]
    return diagram


def used_twice(root: Term | int) -> set[Term | int]:
    met: set[Term | int] = set()
    met_again: set[Term | int] = set()
    waiting = [root]
    while waiting:
        term = waiting.pop()
        if term in met:
            met_again.add(term)
        elif isinstance(term, Pair):
            met.add(term)
            waiting += term.one, term.other
    return met_again


def chain_of(kind: type[Pair], first: Term | int, shared: set[Term | int]) -> list[Term | int]:
    """The parts of a sum of sums, or of a product of products, from left to right."""
    parts = []
    waiting = [first]
    while waiting:
        term = waiting.pop()
        if isinstance(term, kind) and term not in shared:
            waiting += term.other, term.one
        else:
            parts.append(term)
    return parts


def as_branch(factors: list[Term | int], place_of: dict[Term | int, int]) -> Branch:
    assert all(factor == 1 for factor in factors if isinstance(factor, int))  # more would be a repeat
    columns = tuple([factor.column for factor in factors if isinstance(factor, Taken)])
    return columns, tuple([place_of[factor] for factor in factors if isinstance(factor, Pair)])
