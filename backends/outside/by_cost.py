"""Dividing a diagram's members by their total weight, for `d4` and `rc2`.

The engine has a way of its own. This one shares no code with it, so that the two check each other.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from math import gcd
from typing import NamedTuple

from pqm.model.cover import CoverModel
from pqm.model.questions.near import Cheapest
from pqm.optima.diagram import Branch, Diagram, Node
from pqm.support.errors import LimitReached
from pqm.support.progress import report_progress

Keeper = Callable[[Counter[int]], list[int]]
"""From the number of members at each total, to the totals that can be of use, rising."""

_SHORT_BRANCH = 16
_MOST_BRANCHES = 5_000_000
_NODES_PER_REPORT = 10_000


class _Members(NamedTuple):
    branch: Branch
    number: int


_Table = dict[int, _Members]
"""By rising total."""


class Totals:
    """Each node keeps the totals within `slack` of its least that `keep` lets through."""

    def __init__(
        self, diagram: Diagram, weights: Sequence[int], slack: int, keep: Keeper, check: Callable[[], None]
    ) -> None:
        self._slack, self._keep, self._check = slack, keep, check
        self._nodes: list[Node] = []
        self._branches = 0
        tables: list[_Table] = []
        for node in diagram:
            branches = []
            for columns, children in node:
                table = {sum([weights[column] for column in columns]): _Members((columns, ()), 1)}
                # Small tables first, so that the product stays small for as long as it can.
                for factor in sorted([tables[child] for child in children], key=len):
                    table = self._product(table, factor)
                branches.append(table)
            tables.append(branches[0] if len(branches) == 1 else self._union(branches))
        self._root = tables[-1]
        self.numbers = Counter({total: members.number for total, members in self._root.items()})

    def diagram(self, totals: Sequence[int]) -> Diagram:
        """Its root has a branch for each of `totals`."""
        return [*self._nodes, tuple([self._root[total].branch for total in totals])]

    def _product(self, one: _Table, other: _Table) -> _Table:
        ways: dict[int, list[tuple[_Members, _Members]]] = {}
        numbers = Counter[int]()
        pairs, most = 0, next(iter(one), 0) + next(iter(other), 0) + self._slack
        for total, left in one.items():
            self._check()
            for more, right in other.items():
                if total + more > most:
                    break
                ways.setdefault(total + more, []).append((left, right))
                numbers[total + more] += left.number * right.number
                pairs += 1
            self._check_size(pairs)
        return {
            total: self._held([_joined(*pair) for pair in ways[total]], numbers[total])
            for total in self._keep(numbers)
        }

    def _union(self, tables: list[_Table]) -> _Table:
        self._check()
        ways: dict[int, list[Branch]] = {}
        numbers = Counter[int]()
        most = min([next(iter(table)) for table in tables if table], default=0) + self._slack
        for table in tables:
            for total, members in table.items():
                if total <= most:
                    ways.setdefault(total, []).append(members.branch)
                    numbers[total] += members.number
        return {total: self._held(ways[total], numbers[total]) for total in self._keep(numbers)}

    def _check_size(self, more: int) -> None:
        if self._branches + more > _MOST_BRANCHES:
            raise LimitReached(f"the set's many different costs would take over {_MOST_BRANCHES:,} branches")

    def _held(self, branches: list[Branch], number: int) -> _Members:
        if len(branches) == 1 and sum(map(len, branches[0])) <= _SHORT_BRANCH:
            return _Members(branches[0], number)
        self._nodes.append(tuple(branches))
        self._branches += len(branches)
        self._check_size(0)
        if not len(self._nodes) % _NODES_PER_REPORT:
            report_progress(f"sorting the placements by cost; {self._branches:,} branches so far")
        return _Members(((), (len(self._nodes) - 1,)), number)


def _joined(left: _Members, right: _Members) -> Branch:
    return left.branch[0] + right.branch[0], left.branch[1] + right.branch[1]


def near_members(
    model: CoverModel, optimum: int, covers_within: Callable[[int], Diagram], check: Callable[[], None]
) -> Diagram:
    """The near-optimal set, cheapest first.

    `covers_within` a slack gives some covers, and among them every wanted one that is within that slack.
    """
    question = model.question
    wanted = question.count if isinstance(question, Cheapest) else None

    def keep(numbers: Counter[int]) -> list[int]:
        """What a part has enough cheaper members for is never among the cheapest."""
        kept, held = [], 0
        for total in sorted(numbers):
            if wanted and held >= wanted:
                break
            kept.append(total)
            held += numbers[total]
        return kept

    ceiling = question.ceiling(model, optimum)
    slack = 0 if ceiling is None else ceiling - optimum
    while True:
        totals = Totals(covers_within(slack), model.costs, slack, keep, check)
        if not wanted or totals.numbers.total() >= wanted or optimum + slack >= sum(model.costs):
            return totals.diagram(keep(totals.numbers))
        slack = slack * (8 if len(totals.numbers) == 1 else 2) or gcd(*model.costs)
