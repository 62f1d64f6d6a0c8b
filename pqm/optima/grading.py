"""Sorting a diagram's members by total weight, without listing them.

The result is a diagram again, whose root has one branch for each total. Each node of the first becomes one
node for each total that it can contribute to a member under the ceiling.
"""

from bisect import bisect_right
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field
from heapq import heapify, heappop, heappush

from ..support.errors import LimitReached
from ..support.progress import report_progress
from .diagram import Branch, Diagram, Node

MAX_BRANCHES = 10_000_000
"""They take about 2 GB."""

Thinning = Callable[[list[int]], list[int]]
"""From rising totals of one part of the members, to those that can be of use whatever is added to them."""

_INLINE_SIZE = 24
_WORK_BETWEEN_CHECKS = 20_000


@dataclass(eq=False, slots=True)
class _Set:
    """The members of a node, or the product of two such sets."""

    totals: list[int]
    """Rising, and only those that are of use."""
    choices: Sequence["_Choice"] = ()
    factors: tuple["_Set", "_Set"] | None = None
    wanted: dict[int, Branch] = field(default_factory=dict)
    """The totals that the result needs. Once they are built, the branch that stands for each."""


_Choice = tuple[tuple[int, ...], list[_Set], int, _Set | None]
"""A branch: its columns, its children that have a single total, the sum of those, and the other children."""

_EMPTY: Branch = (), ()


class Grading:
    """The members of `diagram` that weigh at most `ceiling`. Every node must have a member.

    `check` is called often, and may raise.
    """

    def __init__(
        self,
        diagram: Diagram,
        weights: Sequence[int],
        ceiling: int,
        check: Callable[[], object],
        thin: Thinning | None = None,
    ) -> None:
        self._check, self._thin, self._work = check, thin, 0
        self._sets: list[_Set] = []
        """Each after those that it is made of."""
        self._stage = "finding the costs that occur"
        weight_of = weights.__getitem__
        own = [[sum(map(weight_of, columns)) for columns, _ in node] for node in diagram]
        least = _least_totals(diagram, own)
        of_node: dict[int, _Set] = {}
        for index, room in enumerate(_rooms(diagram, least, ceiling)):
            if room >= 0:
                most = min(least[index]) + room
                choices = [
                    self._choice(columns, weight, [of_node[child] for child in children], most)
                    for (columns, children), weight, total in zip(
                        diagram[index], own[index], least[index], strict=True
                    )
                    if total <= most
                ]
                of_node[index] = self._union(choices, most)
        self.totals = self._sets[-1].totals if self._sets else []
        """Those of the members, rising."""

    def diagram(self, totals: Sequence[int]) -> list[Node]:
        """The members at some of `self.totals`. The root has a branch for each, in the order given."""
        if not totals:
            return [()]
        self._stage = "sorting the placements by cost"
        root, nodes = self._sets[-1], list[Node]()
        self._mark_wanted(totals)
        for each in self._sets:
            if each.wanted:
                self._build(each, nodes)
        nodes.append(tuple([root.wanted[total] for total in totals]))
        for each in self._sets:
            each.wanted = {}
        return nodes

    def _choice(self, columns: tuple[int, ...], weight: int, children: list[_Set], most: int) -> _Choice:
        steady = [child for child in children if len(child.totals) == 1]
        base = weight + sum([child.totals[0] for child in steady])
        if len(steady) == len(children):
            return columns, steady, base, None
        varied = [child for child in children if len(child.totals) > 1]
        room = most - base - sum([child.totals[0] for child in varied])
        return columns, steady, base, self._product_of(varied, room) if varied[1:] else varied[0]

    def _union(self, choices: list[_Choice], most: int) -> _Set:
        totals: set[int] = set()
        for _, _, base, varied in choices:
            if varied:
                totals.update(map(base.__add__, _up_to(varied.totals, most - base)))
            else:
                totals.add(base)
        self._spend(len(choices) + len(totals))
        return self._kept(_Set(self._thinned(totals), choices))

    def _product_of(self, factors: list[_Set], room: int) -> _Set:
        """Small factors are paired off while that keeps them small. After that, one absorbs the others."""
        queue = [(len(factor.totals), place, factor) for place, factor in enumerate(factors)]
        heapify(queue)
        while queue[1:]:
            (size, place, one), (other_size, _, other) = heappop(queue), heappop(queue)
            product = self._product(one, other, room)
            heappush(queue, (len(product.totals), place, product))
            if len(product.totals) > 2 * (size + other_size) + 8:
                break
        *others, (_, _, product) = sorted(queue)
        for _, _, factor in reversed(others):
            product = self._product(factor, product, room)
        return product

    def _product(self, one: _Set, other: _Set, room: int) -> _Set:
        most = one.totals[0] + other.totals[0] + room
        totals: set[int] = set()
        for total in _up_to(one.totals, one.totals[0] + room):
            partners = _up_to(other.totals, most - total)
            totals.update(map(total.__add__, partners))
            self._spend(len(partners))
        return self._kept(_Set(self._thinned(totals), factors=(one, other)))

    def _thinned(self, totals: Collection[int]) -> list[int]:
        if len(totals) > MAX_BRANCHES:
            raise _too_many()
        rising = sorted(totals)
        return self._thin(rising) if self._thin and rising[1:] else rising

    def _kept(self, new: _Set) -> _Set:
        self._sets.append(new)
        return new

    def _mark_wanted(self, totals: Sequence[int]) -> None:
        self._sets[-1].wanted, branches = dict.fromkeys(totals, _EMPTY), 0
        for each in reversed(self._sets):
            if not each.wanted:
                continue
            if each.factors:
                one, other = each.factors
                for total, partners in self._pairs(each):
                    one.wanted[total] = _EMPTY
                    other.wanted.update(dict.fromkeys(partners, _EMPTY))
                    branches += len(partners)
            for _, steady, base, varied in each.choices:
                if parts := _parts(each, base, varied):
                    for child in steady:
                        child.wanted[child.totals[0]] = _EMPTY
                    if varied:
                        varied.wanted.update(dict.fromkeys(parts, _EMPTY))
                    branches += len(parts)
            if branches > MAX_BRANCHES:
                raise _too_many()

    def _pairs(self, product: _Set) -> Iterator[tuple[int, list[int]]]:
        """Each total of the first factor, with those of the second that make a wanted total with it."""
        assert product.factors
        (one, other), wanted = product.factors, product.wanted
        most, available = max(wanted), set(other.totals)
        for total in _up_to(one.totals, most - other.totals[0]):
            if (fitting := bisect_right(other.totals, most - total)) <= len(wanted):
                partners = [rest for rest in other.totals[:fitting] if total + rest in wanted]
            else:
                partners = [goal - total for goal in wanted if goal - total in available]
            self._spend(min(fitting, len(wanted)))
            if partners:
                yield total, partners

    def _build(self, each: _Set, nodes: list[Node]) -> None:
        ways: dict[int, list[Branch]] = {total: [] for total in each.wanted}
        if each.factors:
            one, other = each.factors
            for total, partners in self._pairs(each):
                columns, children = one.wanted[total]
                for rest in partners:
                    more_columns, more_children = other.wanted[rest]
                    ways[total + rest].append((columns + more_columns, children + more_children))
        for columns, steady, base, varied in each.choices:
            if parts := _parts(each, base, varied):
                columns, children = _joined(columns, steady, nodes, shared=len(parts) > 1)
                for part in parts:
                    more_columns, more_children = varied.wanted[part] if varied else _EMPTY
                    ways[base + part].append((columns + more_columns, children + more_children))
        self._spend(len(ways))
        for total, branches in ways.items():
            each.wanted[total] = _standing_for(branches, nodes)

    def _spend(self, work: int) -> None:
        self._work += work
        if self._work > _WORK_BETWEEN_CHECKS:
            self._work = 0
            self._check()
            if self._sets:
                report_progress(f"{self._stage}; {len(self._sets[-1].totals):,} different costs so far")


def _least_totals(diagram: Diagram, own: list[list[int]]) -> list[list[int]]:
    """For each branch of each node."""
    of_node: list[int] = []
    of_branches, least_of = [], of_node.__getitem__
    for node, weights in zip(diagram, own, strict=True):
        totals = [
            weight + sum(map(least_of, branch[1])) for branch, weight in zip(node, weights, strict=True)
        ]
        of_branches.append(totals)
        of_node.append(min(totals))
    return of_branches


def _rooms(diagram: Diagram, least: list[list[int]], ceiling: int) -> list[int]:
    """How far above its least each node may weigh, in some member under the ceiling. Below 0: in none."""
    rooms = [-1] * (len(diagram) - 1) + [ceiling - min(least[-1])]
    for index in reversed(range(len(diagram))):
        if rooms[index] >= 0:
            most = min(least[index]) + rooms[index]
            for (_, children), total in zip(diagram[index], least[index], strict=True):
                for child in children:
                    if most - total > rooms[child]:
                        rooms[child] = most - total
    return rooms


def _up_to(totals: list[int], most: int) -> list[int]:
    return totals[: bisect_right(totals, most)]


def _parts(union: _Set, base: int, varied: _Set | None) -> list[int]:
    """The totals of a choice's varied children that make wanted totals. With no such child, that is 0."""
    return [total for total in (varied.totals if varied else (0,)) if base + total in union.wanted]


def _joined(columns: tuple[int, ...], steady: list[_Set], nodes: list[Node], shared: bool) -> Branch:
    """What all the members of a choice have, as one branch. If it is long and `shared`, it is held once."""
    if not steady and not shared:
        return columns, ()
    branches = [child.wanted[child.totals[0]] for child in steady]
    joined = (
        (*columns, *[column for own, _ in branches for column in own]),
        tuple([child for _, children in branches for child in children]),
    )
    return _standing_for([joined], nodes) if shared else joined


def _standing_for(branches: list[Branch], nodes: list[Node]) -> Branch:
    """A lone short branch is copied into its parents, which keeps diagrams shallow."""
    if len(branches) == 1 and len(branches[0][0]) + len(branches[0][1]) <= _INLINE_SIZE:
        return branches[0]
    nodes.append(tuple(branches))
    return (), (len(nodes) - 1,)


def _too_many() -> LimitReached:
    return LimitReached(
        f"the set has so many different costs that it would take over {MAX_BRANCHES:,} branches"
    )
