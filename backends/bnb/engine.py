"""The search: reduce, split, and settle each block by elimination, exclusion or branching."""

from collections import Counter
from collections.abc import Generator, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import Any, TypeVar

from pqm.contract.search import Search
from pqm.optima.diagram import Branch, Node

from .cache import Cache, Outcome
from .elimination import Budget, TooWide, eliminate
from .part import Part, SparsePart
from .questions import Oracle, OracleFactory, Settled, Standing
from .reductions import reduce
from .splitting import split
from .techniques import Technique, Techniques

T = TypeVar("T")
Task = Generator[Any, Any, T]
"""A computation that yields its subtasks to `run`, so that its depth is not bound by Python's stack."""

# Elimination gets more room as the cheaper ways to narrow a block are used up: before exclusion, when
# only small blocks are worth an attempt; after it; and when it has nothing more to give.
_FIRST_TRY_ROWS = 100
_FIRST_TRY = Budget(width=14, pairs=4_000)
_SECOND_TRY = Budget(width=24, pairs=100_000)
_FULL_TRY = Budget(width=40, pairs=5_000_000, plans=16)
_WORTHWHILE_SHARE = 0.02


def run(task: Task[T]) -> T:
    stack, answer = [task], None
    while True:
        try:
            stack.append(stack[-1].send(answer))
            answer = None
        except StopIteration as done:
            stack.pop()
            if not stack:
                return done.value  # type: ignore[no-any-return]
            answer = done.value


def _is_chain_like(part: Part) -> bool:
    """As in a radial network or a ring: no more lines than buses, and no great hub."""
    sizes = list(map(len, part.rows))
    return sum(sizes) <= 3 * len(sizes) and max(sizes) <= _FIRST_TRY.width


@dataclass
class Block:
    part: Part
    standing: Standing = field(default_factory=Standing)
    node: int | None = None
    oracle: Oracle | None = None
    knot: set[int] | None = None
    """The rows at which elimination last gave up."""


@dataclass
class Division:
    """A part after reduction: the columns that it must take, and the blocks that remain."""

    taken: list[int]
    taken_cost: int
    blocks: list[Block]

    @classmethod
    def undivided(cls, part: Part) -> "Division":
        return cls([], 0, [Block(part)] if part.columns else [])

    def bound(self) -> int:
        """The optimal cost, once the division has been priced."""
        return self.taken_cost + sum([block.standing.bound for block in self.blocks])


class Engine:
    def __init__(self, search: Search, use: Techniques, new_oracle: OracleFactory) -> None:
        self.diagram: list[Node] = []
        self._search, self._use, self._new_oracle = search, use, new_oracle
        self._cache = Cache(Technique.CACHING in use, search.work)

    def start(self, part: Part) -> Division:
        """A small model is solved sooner than it is reduced, and a long chain sooner than its LP."""
        whole = Division.undivided(part)
        promising = len(part.rows) <= _FIRST_TRY_ROWS or _is_chain_like(part)
        if promising and all(self._eliminate(block, _FIRST_TRY) for block in whole.blocks):
            return whole
        division = self._divide(part, Settled())
        assert division is not None
        return division

    def price(self, division: Division, ceiling: int, thinned: bool = False, floor: int = 0) -> Task[bool]:
        """Find each block's optimal cost. False, and early, if they add up to more than `ceiling`."""
        hard = [block for block in division.blocks if not self._solve_outright(block, thinned)]
        room = ceiling - division.bound()
        for block in sorted(hard, key=lambda block: len(block.part.rows)):
            if room < 0:
                break
            if Technique.BOUNDS in self._use:
                if len(hard) == 1:
                    block.standing.bound = max(0, floor - ceiling + room)
                block.oracle = self._new_oracle(block.part)
                cost = block.oracle.optimum(room, block.standing)
            else:
                cost = yield self._branch(block, room, floor=0)
            room = -1 if cost is None else room - cost
        return room >= 0

    def gather(self, division: Division) -> Task[Branch]:
        """Every optimum of a priced division."""
        children: list[int] = []
        for block in division.blocks:
            children.append((yield self._enumerate(block)) if block.node is None else block.node)
        return tuple(division.taken), tuple(children)

    def _enumerate(self, block: Block) -> Task[int]:
        assert block.oracle is not None
        settled = block.oracle.settled_columns() if Technique.EXCLUSION in self._use else Settled()
        block.oracle = None
        optimum = block.standing.bound
        # Dividing again for a few columns would cost as much as a branch and gain less.
        if len(settled.always) + len(settled.never) > _WORTHWHILE_SHARE * len(block.part.columns):
            self._search.work["excluded columns"] += len(settled.never)
            yield self._choose_among(block, [settled], optimum, optimum)
        elif not self._eliminate(block, _FULL_TRY):
            yield self._branch(block, optimum, optimum)
        if block.node is None or block.standing.bound != optimum:
            raise AssertionError("the optima of a block do not have the cost that was proven for it")
        return block.node

    def _branch(self, block: Block, ceiling: int, floor: int) -> Task[int | None]:
        """A cover has the column or lacks it, so the two sides hold every optimum, once."""
        self._search.work["nodes"] += 1
        rows = block.part.rows if block.knot is None else [block.part.rows[row] for row in sorted(block.knot)]
        busiest = Counter(chain.from_iterable(rows)).most_common(1)
        column = [busiest[0][0] if busiest else 0]
        return self._choose_among(block, [Settled(always=column), Settled(never=column)], ceiling, floor)

    def _choose_among(
        self, block: Block, cases: Sequence[Settled], ceiling: int, floor: int
    ) -> Task[int | None]:
        """Solve a block whose optima the disjoint `cases` share out. None if they cost over `ceiling`."""
        branches: list[Branch] = []
        for case in cases:
            self._search.check()
            division = self._divide(block.part, case)
            if division is None or not (yield self.price(division, ceiling, True, floor)):
                continue
            if division.bound() < ceiling:
                ceiling, branches = division.bound(), []
            branches.append((yield self.gather(division)))
        if not branches:
            return None
        self.diagram.append(tuple(branches))
        self._record(block, ceiling)
        return ceiling

    def _divide(self, part: Part, settled: Settled) -> Division | None:
        """None if deciding the columns so leaves no cover."""
        sparse = SparsePart.of(part)
        if settled.always or settled.never:
            sparse = sparse.decide(sparse.mask(settled.always), sparse.mask(settled.never))
            if not sparse.is_feasible():
                return None
        taken, cost, rest = reduce(sparse, self._use, self._search.work)
        blocks = [Block(piece) for piece in split(rest, Technique.SPLITTING in self._use)]
        self._search.work["blocks"] += len(blocks)
        return Division(part.named(settled.always) + taken, part.cost_of(settled.always) + cost, blocks)

    def _solve_outright(self, block: Block, thinned: bool) -> bool:
        if block.node is not None:
            return True
        if known := self._cache.same_block(block.part):
            block.standing.bound, block.node = known
            return True
        if thinned:
            return self._eliminate(block, _SECOND_TRY)
        return len(block.part.rows) <= _FIRST_TRY_ROWS and self._eliminate(block, _FIRST_TRY)

    def _eliminate(self, block: Block, budget: Budget) -> bool:
        if Technique.ELIMINATION not in self._use:
            return False
        solved = self._cache.same_shape(block.part)
        if solved is None:
            attempt = eliminate(block.part, budget, Technique.STATE_PRUNING in self._use, self._search.check)
            if isinstance(attempt, TooWide):
                block.knot = attempt.rows
                return False
            solved = attempt
            self._search.work["eliminated blocks"] += 1
            self._cache.keep_shape(block.part, solved)
        column_at, moved = block.part.columns.__getitem__, len(self.diagram).__add__
        self.diagram += [
            tuple([(tuple(map(column_at, own)), tuple(map(moved, children))) for own, children in node])
            for node in solved.diagram
        ]
        self._record(block, solved.cost)
        return True

    def _record(self, block: Block, cost: int) -> None:
        """The newest node holds the block's optima."""
        block.standing.bound, block.node = cost, len(self.diagram) - 1
        self._cache.keep_block(block.part, Outcome(cost, block.node))
