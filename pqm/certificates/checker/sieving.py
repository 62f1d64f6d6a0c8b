"""Sieving: the choices of a diagram that obey a rule of zero injection, counted without listing them.

The diagram is opened from the top. On the way, the rule becomes a set of threats: a choice obeys it exactly
if it leaves no unknown in any threat, even when that threat's number of further monitors is lost.
"""

import math
from collections.abc import Generator, Iterable
from functools import reduce
from operator import or_
from typing import NamedTuple

from .injection import Rule
from .lines import Tick
from .model import Column
from .questions import Finding
from .refusals import require
from .terms import Branch, Diagram, to_diagram
from .unknowns import Buses, Links, Tangle
from .values import Count, Weight

Threat = tuple[int, int]  # the number of a tangle, and how many more monitors may be lost
NodeIndex = int


class Knot(NamedTuple):
    """Threats, and all the unopened nodes that can affect them. Those affect no other threat."""

    threats: frozenset[Threat]
    nodes: frozenset[NodeIndex]
    open_buses: Buses


# It yields each knot whose count it needs, and ends with its own count, or None if no choice obeys.
Counting = Generator[Knot, None, Count | None]


def union(sets: Iterable[Buses]) -> Buses:
    return reduce(or_, sets, 0)


class Sieve:
    def __init__(self, rule: Rule, diagram: Diagram, weight: Weight, tick: Tick) -> None:
        self.rule = rule
        self.diagram = diagram
        self.weight = weight
        self.tick = tick
        self.sight = [sum([1 << bus for bus in near]) for near in rule.near]  # what each column observes
        self.counts: list[Count] = []  # of all the choices of each node
        self.reaches: list[Buses] = []  # what some choice of each node observes
        self.surely: list[list[Buses]] = []  # what all of them observe once, twice, and so on
        for branches in diagram:
            self.survey(branches)
        self.tangles = [rule.tangle(set(range(len(rule.near))))]
        self.number_of: dict[Tangle, int] = {}
        self.parts_of: dict[tuple[int, Buses, Buses], list[int] | None] = {}
        self.count_of: dict[Knot, Count | None] = {}

    def survey(self, branches: tuple[Branch, ...]) -> None:
        self.tick()
        first, *others = [self.count_all(*branch) for branch in branches]
        self.counts.append(sum(others, start=first))
        self.reaches.append(union([self.reach(*branch) for branch in branches]))
        by_times = zip(*[self.observed(*branch) for branch in branches], strict=True)
        self.surely.append([reduce(int.__and__, by_branch) for by_branch in by_times])

    def count_all(self, columns: Iterable[Column], nodes: Iterable[NodeIndex]) -> Count:
        return math.prod([*map(self.weight, columns), *map(self.counts.__getitem__, nodes)])

    def reach(self, columns: Iterable[Column], nodes: Iterable[NodeIndex]) -> Buses:
        return union(map(self.sight.__getitem__, columns)) | union(map(self.reaches.__getitem__, nodes))

    def observed(self, columns: Iterable[Column], nodes: Iterable[NodeIndex]) -> list[Buses]:
        """At place n, the buses that more than n monitors observe, whatever is chosen from the nodes."""
        sightings = [self.sight[column] for column in columns]
        sightings += [buses for node in nodes for buses in self.surely[node]]
        by_times = []
        for _ in range(self.rule.redundancy - 1):
            so_far = 0
            repeats = []
            for buses in sightings:
                repeats.append(so_far & buses)
                so_far |= buses
            by_times.append(so_far)
            sightings = repeats
        return [*by_times, union(sightings)]

    def count(self) -> Count | None:
        """Knots nest as deep as the diagram, so they wait on a list and not on Python's stack."""
        whole = Knot(frozenset([(0, self.rule.redundancy - 1)]), frozenset(), self.tangles[0].open_buses)
        waiting = [(whole, self.count_branch(whole, ((), (len(self.diagram) - 1,)), []))]
        while waiting:
            knot, counting = waiting[-1]
            try:
                inner = next(counting)
                waiting.append((inner, self.count_knot(inner)))
            except StopIteration as end:
                self.count_of[knot] = end.value
                waiting.pop()
        return self.count_of[whole]

    def count_knot(self, knot: Knot) -> Counting:
        """Each choice takes one branch of a node. The node that can observe most is opened first."""
        node = max(knot.nodes, key=lambda each: ((self.reaches[each] & knot.open_buses).bit_count(), each))
        total = None
        for branch in self.diagram[node]:
            count = yield from self.count_branch(knot, branch, list(knot.nodes - {node}))
            if count is not None:
                total = count if total is None else total + count
        return total

    def count_branch(self, knot: Knot, branch: Branch, nodes: list[NodeIndex]) -> Counting:
        """What is chosen in one knot does not bear on another, so their counts multiply."""
        self.tick()
        columns, children = map(list, branch)
        for child in children:
            if len(self.diagram[child]) == 1 and self.reaches[child] & knot.open_buses:
                [(more_columns, more_children)] = self.diagram[child]
                columns += more_columns
                children += more_children
            else:
                nodes.append(child)
        threats = self.threats_left(knot.threats, columns, nodes)
        if threats is None:
            return None
        knots, free_nodes = self.tie(threats, nodes)
        count = self.count_all(columns, free_nodes)
        for inner in knots:
            if inner not in self.count_of:
                yield inner
            if self.count_of[inner] is None:
                return None
            count = count * self.count_of[inner]
        return count

    def threats_left(
        self, before: Iterable[Threat], monitors: list[Column], nodes: list[NodeIndex]
    ) -> set[Threat] | None:
        """Once the monitors are placed. None if some threat keeps an unknown, whatever the nodes choose."""
        pending = [(number, losses, 0) for number, losses in before]
        while True:
            observed = self.observed(monitors, nodes)
            reach = self.reach(monitors, nodes)
            threats: set[Threat] = set()
            for number, losses, seen_by_last in pending:
                parts = self.parts(number, observed[losses] | seen_by_last, reach)
                if parts is None:
                    return None
                threats.update([(part, losses) for part in parts])
            # A monitor still matters only where it may be lost. That is one threat, and keeping it another.
            open_buses = union([self.tangles[number].open_buses for number, _ in threats])
            monitors = [monitor for monitor in monitors if self.sight[monitor] & open_buses]
            if not monitors:
                return threats
            seen = self.sight[monitors.pop()]
            pending = [(number, losses, seen) for number, losses in threats]
            for number, losses in threats:
                if seen & self.tangles[number].open_buses:
                    pending.append((number, losses - 1, 0))

    def parts(self, number: int, observed: Buses, reach: Buses) -> list[int] | None:
        """What is left of a tangle, if only the buses in reach can still come to be observed."""
        tangle = self.tangles[number]
        observed &= tangle.open_buses
        open_buses = tangle.open_buses & reach & ~observed
        key = number, observed, open_buses
        if key not in self.parts_of:
            parts = Links(tangle, observed, open_buses, self.rule.by_matching).tangles()
            self.parts_of[key] = None if parts is None else list(map(self.numbered, parts))
        return self.parts_of[key]

    def numbered(self, tangle: Tangle) -> int:
        if tangle not in self.number_of:
            self.number_of[tangle] = len(self.tangles)
            self.tangles.append(tangle)
        return self.number_of[tangle]

    def tie(self, threats: set[Threat], nodes: list[NodeIndex]) -> tuple[list[Knot], list[NodeIndex]]:
        """The knots, and the nodes that can affect no threat."""
        knots = [Knot(frozenset([each]), frozenset(), self.tangles[each[0]].open_buses) for each in threats]
        free_nodes = []
        for node in nodes:
            reach = self.reaches[node]
            if met := [knot for knot in knots if knot.open_buses & reach]:
                their_threats, their_nodes, their_buses = zip(*met, strict=True)
                tied = frozenset([node]).union(*their_nodes)
                knots = [knot for knot in knots if not knot.open_buses & reach]
                knots.append(Knot(frozenset().union(*their_threats), tied, union(their_buses)))
            else:
                free_nodes.append(node)
        return knots, free_nodes


def obeys(rule: Rule, cover: set[Column], tick: Tick) -> bool:
    only_choice: Branch = tuple(cover), ()
    return Sieve(rule, [(only_choice,)], lambda column: 1, tick).count() is not None


def sieved(found: Finding, rule: Rule, weight: Weight, has_slack: bool) -> Finding:
    """The same without the covers that break the rule. Its count must be a term, and becomes one of `weight`.

    Whatever obeys the rule is a cover of the rows. So none is missing under the horizon. With no slack, if
    some optima of the rows obey the rule, they are all the cheapest covers that do.
    """
    if found.count is None:
        return found
    count = Sieve(rule, to_diagram(found.count, found.tick), weight, found.tick).count()
    require(count is not None, "none of the covers that the proof reaches obeys the rule")
    kept = Finding(found.model, found.least, count, found.horizon, found.tick)
    if has_slack:
        kept.least = kept.grader(found.model.costs).least_of_node[-1]
    return kept
