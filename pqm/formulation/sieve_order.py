"""Which node of a diagram the sieve should open first. Any order gives the same members.

Nodes over the same columns stand at one *site* of a tree. Sites, unknowns and equations form a graph, which
is taken apart from the leaves, adding few links. What goes last separates the rest, and is opened first.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from itertools import chain
from random import Random

from ..optima.diagram import Diagram
from .tangles import Bits, Tangle, each_bit

Urgency = dict[int, int]
"""Above 0 for each node that has one; the highest goes first."""
_Graph = dict[int, set[int]]

_FEW_OPEN = 60  # buses, which any order sieves in less time than it takes to find one
_TRIES = 4
_JITTER = 1.5
_HUB = 40  # neighbours, whose links with one another are not worth counting


def urgency_of_nodes(
    diagram: Diagram,
    tops: Sequence[int],
    tangles: Sequence[Tangle],
    sight: Sequence[Bits],
    check: Callable[[], object],
) -> Urgency:
    """For the nodes under `tops` that bear on the `tangles`. `sight` has what each column observes."""
    open_ = 0
    for tangle in tangles:
        open_ |= tangle.open
    if open_.bit_count() <= _FEW_OPEN:
        return {}
    layout = _Layout(tangles)
    site_of = layout.place(_scopes(diagram, tops, [bool(buses & open_) for buses in sight]), sight, open_)
    weights = {site: max(1.0, math.log2(nodes)) for site, nodes in Counter(site_of.values()).items()}
    _, order = min(_taken_apart(layout, weights, Random(seed), check) for seed in range(_TRIES))
    rank = {vertex: place for place, vertex in enumerate(order, 1)}
    return {node: rank[site] for node, site in site_of.items()}


def _scopes(diagram: Diagram, tops: Sequence[int], matters: Sequence[bool]) -> dict[int, Bits]:
    """For each node that has any, the columns under it that matter."""
    reached, pending = set(tops), list(tops)
    for node in pending:
        pending += (fresh := {child for _, children in diagram[node] for child in children} - reached)
        reached |= fresh
    scopes: dict[int, Bits] = {}
    for node in sorted(reached):
        scope = 0
        for columns, children in diagram[node]:
            for column in columns:
                scope |= matters[column] << column
            for child in children:
                scope |= scopes.get(child, 0)
        if scope:
            scopes[node] = scope
    return scopes


class _Layout:
    def __init__(self, tangles: Iterable[Tangle]) -> None:
        self.graph: _Graph = defaultdict(set)
        self.parent: dict[int, int] = {}
        self._numbers: dict[Hashable, int] = {}
        self._unknown_of: dict[Bits, int] = {}
        for tangle in tangles:
            for unknown in tangle.unknowns:
                self._unknown_of |= dict.fromkeys(each_bit(unknown), self._vertex(unknown))
            for equation in tangle.equations:
                for unknown in equation:
                    self._link([self._vertex(equation), self._vertex(unknown)])

    def place(self, scopes: dict[int, Bits], sight: Sequence[Bits], open_: Bits) -> dict[int, int]:
        """Each node's site. Small scopes go first, and one that spans several sites makes a new one."""
        tops: dict[Bits, int] = {}
        site_of = {}
        for node in sorted(scopes, key=lambda node: scopes[node].bit_count()):
            met = [scope for scope in tops if scope & scopes[node]]
            fresh = scopes[node] & ~sum(met)
            if len(met) == 1 and not fresh:
                site_of[node] = tops[met[0]]
                continue
            below = [tops.pop(scope) for scope in met]
            site = site_of[node] = tops[sum(met) | fresh] = self._vertex(f"site {node}")
            self.parent |= dict.fromkeys(below, site)
            self._link([site, *below])
            for column in each_bit(fresh):
                for bus in each_bit(sight[column.bit_length() - 1] & open_):
                    self._link([site, self._unknown_of[bus]])
        return site_of

    def _vertex(self, name: Hashable) -> int:
        return self._numbers.setdefault(name, len(self._numbers))

    def _link(self, vertices: Iterable[int]) -> None:
        for vertex in (clique := set(vertices)):
            self.graph[vertex] |= clique - {vertex}


def _taken_apart(
    layout: _Layout, weights: dict[int, float], draw: Random, check: Callable[[], object]
) -> tuple[float, list[int]]:
    """The weight of its widest step, and an order in which no site precedes one below it."""
    graph = {vertex: set(neighbours) for vertex, neighbours in layout.graph.items()}
    waits_for = Counter(layout.parent.values())

    def links_to_add(neighbours: set[int]) -> float:
        counted = neighbours if len(neighbours) <= _HUB else ()
        held = sum([len(graph[each] & neighbours) for each in counted])
        return (len(neighbours) * (len(neighbours) - 1) - held) / 2 + _JITTER * draw.random()

    ready = {vertex: links_to_add(graph[vertex]) for vertex in graph if not waits_for[vertex]}
    around: dict[int, set[int]] = {}
    widest = 0.0
    while ready:
        check()
        del ready[vertex := min(ready, key=ready.__getitem__)]
        neighbours = around[vertex] = graph.pop(vertex)
        widest = max(widest, sum([weights.get(each, 1.0) for each in neighbours]))
        for each in neighbours:
            graph[each] |= neighbours
            graph[each] -= {each, vertex}
        if (parent := layout.parent.get(vertex)) is not None:
            waits_for[parent] -= 1
        ready |= {each: links_to_add(graph[each]) for each in neighbours if not waits_for[each]}
    return widest, _region_by_region(around)


def _region_by_region(around: dict[int, set[int]]) -> list[int]:
    """Reorder the vertices, given with their last neighbours, so that each region is finished in one go.

    Read from the end, what separates regions comes before them, and a small region before a large one.
    """
    place = {vertex: place for place, vertex in enumerate(around)}
    regions: dict[int | None, list[list[int]]] = defaultdict(list)
    for vertex, neighbours in around.items():
        inner = sorted(regions.pop(vertex, []), key=len, reverse=True)
        region = [*chain.from_iterable(inner), vertex]
        regions[min(neighbours, key=place.__getitem__, default=None)].append(region)
    return list(chain.from_iterable(regions[None]))
