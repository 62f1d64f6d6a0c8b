"""Unknowns: buses that no monitor observes yet, and the equations that might give them.

Sets of buses are integers, with a bit for each. An unknown is a set of buses that are all given as soon as
one is. A bus is open while a monitor may still come to observe it. An unknown is open if it has such a bus.
"""

from collections.abc import Iterable
from typing import NamedTuple

Buses = int
Vertex = int  # an unknown, or below 0 an equation


class Tangle(NamedTuple):
    """Unknowns that equations link. An equation lists an unknown twice if it holds two of its buses."""

    open_buses: Buses
    unknowns: tuple[Buses, ...]
    equations: tuple[tuple[Buses, ...], ...]


class Links:
    """A tangle as a graph, which is made smaller without changing whether the rule gives all its unknowns."""

    def __init__(self, tangle: Tangle, observed: Buses, open_buses: Buses, by_matching: bool) -> None:
        self.open_buses = open_buses
        self.by_matching = by_matching
        self.neighbours: dict[Vertex, list[Vertex]] = {
            unknown: [] for unknown in tangle.unknowns if not unknown & observed
        }
        for number, unknowns in enumerate(tangle.equations, 1):
            self.link(-number, [unknown for unknown in unknowns if not unknown & observed])

    def tangles(self) -> list[Tangle] | None:
        """What is left to decide, in parts that share no equation. None if the rule is sure to fail."""
        if not self.simplify():
            return None
        tangles = []
        for part in self.parts():
            unknowns = [vertex for vertex in part if vertex > 0]
            if open_buses := sum(unknowns) & self.open_buses:
                equations = [self.names(self.neighbours[vertex]) for vertex in part if vertex < 0]
                tangles.append(Tangle(open_buses, self.names(unknowns), tuple(sorted(equations))))
            elif not (self.by_matching and self.has_matching(unknowns)):
                return None  # no equation has a single unknown, so the sequential rule cannot start
        return tangles

    def simplify(self) -> bool:
        """Remove each equation, and each unknown that is not open, that has two links or fewer.

        With one link, the equation gives the unknown and is of no other use, so its neighbour goes too.
        With two, its neighbours become one. Either of an equation's two unknowns gives the other. An unknown
        in two equations uses up one of them, whichever the other unknowns can spare.
        """
        waiting = list(self.neighbours)
        while waiting:
            vertex = waiting.pop()
            is_unknown = vertex > 0
            if vertex not in self.neighbours or len(self.neighbours[vertex]) > 2:
                continue
            if is_unknown and vertex & self.open_buses:
                continue
            neighbours = self.remove(vertex)
            if len(neighbours) == 1:
                waiting += self.remove(neighbours[0])
            elif len(set(neighbours)) == 2:
                waiting += self.merge(*neighbours)
            elif is_unknown:
                return False  # it has no equation, or only one that holds two of its buses
            else:
                waiting += neighbours  # an equation that can give nothing
        return True

    def link(self, vertex: Vertex, neighbours: list[Vertex]) -> None:
        self.neighbours[vertex] = neighbours
        for neighbour in neighbours:
            self.neighbours[neighbour].append(vertex)

    def remove(self, vertex: Vertex) -> list[Vertex]:
        neighbours = self.neighbours.pop(vertex)
        for neighbour in neighbours:
            self.neighbours[neighbour].remove(vertex)
        return neighbours

    def merge(self, one: Vertex, other: Vertex) -> list[Vertex]:
        """Returns the vertices whose links have changed. A matching has no use for a second link."""
        both = one | other if one > 0 else one
        links = self.remove(one) + self.remove(other)
        once = list(set(links))
        twice = [] if self.by_matching else [neighbour for neighbour in once if links.count(neighbour) > 1]
        self.link(both, once + twice)
        return [both, *once]

    def parts(self) -> Iterable[list[Vertex]]:
        unreached = set(self.neighbours)
        while unreached:
            part = [unreached.pop()]
            for vertex in part:
                fresh = unreached.intersection(self.neighbours[vertex])
                unreached -= fresh
                part += fresh
            yield part

    def names(self, unknowns: list[Buses]) -> tuple[Buses, ...]:
        """Only open buses matter from here on. An unknown with none keeps its lowest bus, as a name."""
        return tuple(sorted([unknown & self.open_buses or unknown & -unknown for unknown in unknowns]))

    def has_matching(self, unknowns: list[Buses]) -> bool:
        """Each unknown in turn gets an equation, along a path on which others make way by changing theirs."""
        partner: dict[Vertex, Vertex] = {}  # of each matched unknown and equation
        for newcomer in unknowns:
            wanted_by: dict[Vertex, Buses] = {}
            rivals = [newcomer]
            for rival in rivals:
                fresh = [equation for equation in self.neighbours[rival] if equation not in wanted_by]
                wanted_by |= dict.fromkeys(fresh, rival)
                rivals += [partner[equation] for equation in fresh if equation in partner]
            free = next((equation for equation in wanted_by if equation not in partner), None)
            if free is None:
                return False
            while free is not None:
                unknown = wanted_by[free]
                given_up = partner.get(unknown)
                partner[unknown] = free
                partner[free] = unknown
                free = given_up
        return True
