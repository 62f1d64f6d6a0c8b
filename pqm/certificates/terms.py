"""Counts that remember how they were made, so that the checker's arithmetic spells out the optima."""

from ..optima.diagram import Branch, Diagram, Node


class Term:
    """A set of placements. The integer 1 stands for the set of the empty placement."""

    __slots__ = ()

    def __add__(self, other: "Term | int") -> "Term":
        return _Either(self, other)

    def __mul__(self, other: "Term | int") -> "Term":
        return _Both(self, other) if other != 1 else self

    __radd__, __rmul__ = __add__, __mul__


class Taken(Term):
    __slots__ = ("column",)

    def __init__(self, column: int) -> None:
        self.column = column


class _Pair(Term):
    __slots__ = ("parts",)

    def __init__(self, one: Term, other: Term | int) -> None:
        self.parts = one, other


class _Either(_Pair):
    __slots__ = ()


class _Both(_Pair):
    __slots__ = ()


def to_diagram(root: Term | int) -> Diagram:
    nodes: list[Node] = []
    places: dict[Term | int, int] = {}

    def branch(*parts: Term | int) -> Branch:
        assert all(part == 1 for part in parts if isinstance(part, int))
        columns = tuple([part.column for part in parts if isinstance(part, Taken)])
        return columns, tuple([places[part] for part in parts if isinstance(part, _Pair)])

    waiting = [root] if isinstance(root, _Pair) else []
    while waiting:
        term = waiting[-1]
        if unplaced := [part for part in term.parts if isinstance(part, _Pair) and part not in places]:
            waiting += unplaced
        elif waiting.pop() not in places:
            places[term] = len(nodes)
            nodes.append(
                (branch(*term.parts),) if isinstance(term, _Both) else tuple(map(branch, term.parts))
            )
    return [*nodes, (branch(root),)]
