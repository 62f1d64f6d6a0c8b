"""Keeping the members of a set that obey the zero-injection rule, without listing members or rows.

It opens the set's diagram from the top, one node at a time. What the choices so far leave unobserved is held
as tangles. Tangles and nodes that have no bus in common are sieved apart, and each such *knot* only once.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import compress
from operator import not_
from typing import NamedTuple

from ..model.cover import Placement
from ..model.generated_rows import Check
from ..model.injection import InjectionRule, ZeroInjection
from ..optima.audit import short_rows
from ..optima.diagram import Branch, Node
from ..optima.optima_set import OptimaSet
from ..support.collector import collector_paused
from ..support.progress import report_progress
from .list_sieve import each_obeys
from .sieve_order import Urgency, urgency_of_nodes
from .tangles import Bits, Tangle, untangle

_BRANCHES_BETWEEN_CHECKS = 200
_KNOTS_BETWEEN_REPORTS = 5_000

Threat = int
"""The number of a tangle together with how many more monitors may be lost. It must end with no unknown."""
Sureness = Sequence[Bits]
"""The buses that are sure to have one monitor, those sure to have two, and so on up to the redundancy."""
Kept = tuple[int, ...] | None
"""Nodes whose product is what a knot keeps. None if it keeps nothing."""
_Tie = tuple[Bits, list[Threat], list[int]]
"""A knot in the making."""


class _Knot(NamedTuple):
    threats: tuple[Threat, ...]
    nodes: tuple[int, ...]
    open: Bits


class _Opened(NamedTuple):
    """A branch, with every child that offers no choice taken into it."""

    columns: tuple[int, ...]
    aside: list[int]
    """Nodes on which no threat depends."""
    knots: list[_Knot]


class _Offence(Exception):
    """The branches now being tried lead to members that break the rule."""


def valid_members(aim: ZeroInjection, members: OptimaSet, check: Check = lambda: None) -> OptimaSet:
    """A list stays a list, in the same order."""
    if not members.is_list:
        return Sieve(aim, members, check).valid_members()
    listed = [own for own, _ in members.diagram[0]]
    return OptimaSet.from_placements(members.columns, compress(listed, each_obeys(aim, listed, check)))


def offender(aim: ZeroInjection, members: OptimaSet, check: Check = lambda: None) -> Placement | None:
    """A member that breaks the rule, if there is any."""
    if not members.is_list:
        return Sieve(aim, members, check).offender()
    listed = [own for own, _ in members.diagram[0]]
    return next(compress(listed, map(not_, each_obeys(aim, listed, check))), None)


class Sieve:
    """Every node of `members` must have a member. `check` is called often, and may raise."""

    def __init__(self, aim: ZeroInjection, members: OptimaSet, check: Check) -> None:
        self._aim, self._members, self._check = aim, members, check
        self._links = 2 if aim.rule is InjectionRule.SEQUENTIAL else 1
        self._diagram = list(members.diagram)
        short = short_rows(members.layers, aim.seen_from, aim.redundancy, len(aim.near))
        suspects = aim.unobserved(set(short))
        self._bit = {bus: 1 << place for place, bus in enumerate(sorted(suspects))}
        self._sight = [sum([self._bit.get(bus, 0) for bus in near]) if suspects else 0 for near in aim.near]
        self._may: list[Bits] = []
        self._sure: list[Sureness] = []
        self._seen: list[list[Bits]] = []
        self._threats: list[tuple[Tangle, int]] = []
        self._numbers: dict[tuple[Tangle, int], Threat] = {}
        self._untangled: dict[tuple[Threat, Bits, Bits], list[Threat] | None] = {}
        self._kept: dict[_Knot, Kept] = {}
        self._places: dict[Node, int] = {}
        self._urgency: Urgency = {}
        self._trying: dict[int, int] = {}
        self._stops_at_offence = False
        self._branches = 0

    def valid_members(self) -> OptimaSet:
        if (root := self._sieved()) is None:
            return OptimaSet.from_placements(self._members.columns, [])
        if len(self._diagram) == len(self._members.diagram):
            return self._members
        return OptimaSet(self._members.columns, [*self._diagram, (root,)])

    def offender(self) -> Placement | None:
        """Call either this or `valid_members`, once."""
        self._stops_at_offence = True
        try:
            if self._sieved() is not None:
                return None
        except _Offence:
            pass
        chosen, pending = list[int](), [len(self._members.diagram) - 1]
        for node in pending:
            columns, children = self._diagram[node][self._trying.get(node, 0)]
            chosen += columns
            pending += children
        return tuple(sorted(chosen))

    @collector_paused()
    def _sieved(self) -> Branch | None:
        root = len(self._diagram) - 1
        if not self._bit:
            return (), (root,)
        self._survey()
        whole = self._whole_tangle()
        spare = self._aim.redundancy - 1
        threats = self._left_of(self._numbered(whole, spare), self._sure[root][spare], self._may[root])
        opened = None if threats is None else self._opened(threats, whole.open, ((), (root,)), 0, ())
        if opened is None:
            return None
        for knot in opened.knots:
            tangles = [self._threats[threat][0] for threat in knot.threats]
            self._urgency |= urgency_of_nodes(self._diagram, knot.nodes, tangles, self._sight, self._check)
        for knot in opened.knots:
            if (kept := self._kept_of(knot)) is None:
                return None
            opened.aside.extend(kept)
        return opened.columns, tuple(opened.aside)

    def _survey(self) -> None:
        """For each node, what some member observes, and what all do."""
        sight, may, sure = self._sight, self._may, self._sure
        for node in self._diagram:
            self._check()
            by_branch = [self._sureness(*branch) for branch in node]
            in_some, in_all = 0, by_branch[0]
            for (columns, children), levels in zip(node, by_branch, strict=True):
                for column in columns:
                    in_some |= sight[column]
                for child in children:
                    in_some |= may[child]
                in_all = list(map(int.__and__, in_all, levels))
            may.append(in_some)
            sure.append(in_all)
            self._seen.append([levels[0] for levels in by_branch])

    def _sureness(self, columns: Iterable[int], nodes: Iterable[int]) -> Sureness:
        """Of some monitors together with a member of each node."""
        levels = [0] * self._aim.redundancy
        sightings = [self._sight[column] for column in columns]
        sightings += [level for node in nodes for level in self._sure[node]]
        for rising in filter(None, sightings):
            for times, had in enumerate(levels):
                levels[times] = had | rising
                if not (rising := rising & had):
                    break
        return levels

    def _whole_tangle(self) -> Tangle:
        aim, bit = self._aim, self._bit
        equations = {equation for bus in bit for equation in aim.equations[bus]}
        if aim.rule is InjectionRule.MATCHING:
            # Without any one of its equations, such an island is short of them only if all of it is dark.
            equations -= set(map(min, aim.idle_islands))
        held = [tuple([bit[bus] for bus in aim.near[each] if bus in bit]) for each in sorted(equations)]
        return Tangle(sum(bit.values()), tuple(bit.values()), tuple(held))

    def _kept_of(self, first: _Knot) -> Kept:
        """Knots nest as deep as the diagram does, so they wait on a list and not on Python's stack."""
        waiting = [self._sieve_knot(first)]
        while waiting:
            if (inner := next(waiting[-1], None)) is None:
                waiting.pop()
            else:
                waiting.append(self._sieve_knot(inner))
        return self._kept[first]

    def _sieve_knot(self, knot: _Knot) -> Iterator[_Knot]:
        """It yields each inner knot that it needs sieved, and goes on when that is done."""
        kept, may, urgency = self._kept, self._may, self._urgency
        node = max(knot.nodes, key=lambda each: urgency.get(each) or (may[each] & knot.open).bit_count())
        others = [each for each in knot.nodes if each != node]
        branches, whole = [], True
        for place, branch in enumerate(self._diagram[node]):
            self._trying[node] = place
            opened = self._opened(knot.threats, knot.open, branch, self._seen[node][place], others)
            if opened is None:
                if self._stops_at_offence:
                    raise _Offence
                continue
            for inner in opened.knots:
                if inner not in kept:
                    yield inner
                if (nodes := kept[inner]) is None:
                    break
                whole = whole and nodes == inner.nodes
                opened.aside.extend(nodes)
            else:
                branches.append((opened.columns, tuple(opened.aside)))
        if whole and len(branches) == len(self._diagram[node]):
            kept[knot] = knot.nodes
        else:
            kept[knot] = (self._placed(tuple(branches)),) if branches else None
        if len(kept) % _KNOTS_BETWEEN_REPORTS == 0:
            report_progress(f"holding the placements to the rule; {len(kept):,} cases so far")

    def _opened(
        self, threats: Sequence[Threat], open_: Bits, branch: Branch, seen: Bits, others: Sequence[int]
    ) -> _Opened | None:
        """None if no member that goes on from `branch` and the `others` obeys the rule."""
        self._branches += 1
        if self._branches % _BRANCHES_BETWEEN_CHECKS == 0:
            self._check()
        diagram, may = self._diagram, self._may
        columns, children, nodes = branch[0], list(branch[1]), list(others)
        for child in children:
            if len(diagram[child]) == 1 and may[child] & open_:
                columns += diagram[child][0][0]
                children += diagram[child][0][1]
            else:
                nodes.append(child)
        may_come = 0
        for node in nodes:
            may_come |= may[node]
        left: set[Threat] = set()
        for threat in threats:
            tangle, spare = self._threats[threat]
            if spare:
                after = self._after_losses(threat, columns, nodes, may_come)
            elif tangle.open & (seen | ~may_come):
                after = self._left_of(threat, seen, may_come)
            else:
                after = [threat]
            if after is None:
                return None
            left.update(after)
        return self._tied(left, columns, nodes)

    def _after_losses(
        self, first: Threat, monitors: Sequence[int], nodes: Sequence[int], may_come: Bits
    ) -> list[Threat] | None:
        """Each of the `monitors` that matters is kept in one threat, and lost in another."""
        sight, left = self._sight, []
        pending = [(first, monitors)]
        for threat, undecided in pending:
            tangle, spare = self._threats[threat]
            undecided = [monitor for monitor in undecided if sight[monitor] & tangle.open]
            reach = may_come
            for monitor in undecided:
                reach |= sight[monitor]
            if (parts := self._left_of(threat, self._sureness(undecided, nodes)[spare], reach)) is None:
                return None
            for part in parts:
                tangle = self._threats[part][0]
                if not (near := [monitor for monitor in undecided if sight[monitor] & tangle.open]):
                    left.append(part)
                    continue
                if (if_kept := self._left_of(part, sight[near[0]], reach)) is None:
                    return None
                pending += [(each, near[1:]) for each in (*if_kept, self._numbered(tangle, spare - 1))]
        return left

    def _left_of(self, threat: Threat, observed: Bits, may_come: Bits) -> list[Threat] | None:
        tangle, spare = self._threats[threat]
        observed &= tangle.open
        still_open = tangle.open & may_come & ~observed
        if (key := (threat, observed, still_open)) not in self._untangled:
            parts = untangle(tangle, observed, still_open, self._links)
            self._untangled[key] = None if parts is None else [self._numbered(part, spare) for part in parts]
        return self._untangled[key]

    def _tied(self, threats: Iterable[Threat], columns: tuple[int, ...], nodes: list[int]) -> _Opened:
        """Threats that one node can affect belong to one knot."""
        ties: list[_Tie] = [(self._threats[threat][0].open, [threat], []) for threat in threats]
        aside = []
        for node in nodes:
            reach = self._may[node]
            if not (met := [tie for tie in ties if tie[0] & reach]):
                aside.append(node)
                continue
            if met[1:]:
                met = [_joined(met)]
                ties = [tie for tie in ties if not tie[0] & reach] + met
            met[0][2].append(node)
        knots = [_Knot(tuple(sorted(own)), tuple(sorted(tied)), open_) for open_, own, tied in ties]
        return _Opened(columns, aside, knots)

    def _numbered(self, tangle: Tangle, spare: int) -> Threat:
        number = self._numbers.setdefault((tangle, spare), len(self._threats))
        if number == len(self._threats):
            self._threats.append((tangle, spare))
        return number

    def _placed(self, node: Node) -> int:
        place = self._places.setdefault(node, len(self._diagram))
        if place == len(self._diagram):
            self._diagram.append(node)
        return place


def _joined(ties: Iterable[_Tie]) -> _Tie:
    open_, threats, nodes = 0, [], []
    for its_open, its_threats, its_nodes in ties:
        open_ |= its_open
        threats += its_threats
        nodes += its_nodes
    return open_, threats, nodes
