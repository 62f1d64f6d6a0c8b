"""The search: price each block, then gather its wanted covers by exclusion, elimination or branching."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pqm.optima.diagram import Branch, Node

from ..core.arrays import Mask, marked
from ..core.context import Context
from ..core.part import Part
from ..core.questions import Oracle, OracleFactory, Settled
from ..core.steps import Steps
from ..core.techniques import Technique
from ..dense.dense_search import suits
from ..reducing.probing import probe
from ..reducing.reductions import Reduction
from .division import Block, Division, Stage, divide
from .outright import Answer, by_dense_search, by_elimination
from .tasks import Task

# Each way to a block's optima is first given about as long as the others would need on an easy block.
_FEW_DENSE_NODES = 150_000
_MANY_DENSE_NODES = 3_000_000
_FEW_BOUND_NODES = 20
_TINY_COLUMNS = 64  # the dense search may be over before an LP is
_MAX_COLUMNS_TO_PLAN_IN_HOPE = 1_000
# Dividing again for fewer columns would cost as much as a branch and gain less.
_WORTHWHILE_SHARE = 0.02
_HUB_ROWS = 200


class _Known(NamedTuple):
    cost: int
    node: int
    ceiling: int
    """The node has every cover that costs no more."""
    proof: Steps


class Engine:
    """Under a slack the nodes of the answer also hold covers that are too dear, for the caller to cut off.

    A side of a branch that holds no wanted cover may have rows that are wrongly marked tight. What is found
    for it is then a set of true covers, all too dear, or nothing; either way the other side wins.
    """

    def __init__(self, context: Context, new_oracle: OracleFactory, tell: Callable[[int, int], None]) -> None:
        self._context, self._new_oracle, self._tell = context, new_oracle, tell
        self._use, self._work = context.use, context.work
        self._cache: dict[tuple[bytes, ...], _Known] = {}
        self._left: set[Block] = set()

    def price(self, division: Division, ceiling: int) -> Task[bool]:
        """Find each block's optimal cost. False, and early, if they add up to more than `ceiling`."""
        blocks = sorted(division.blocks, key=lambda block: block.part.height)
        self._left.update(blocks)
        self._report()
        if blocks[1:]:
            for block in blocks:
                if self._asks_oracle(block) and not suits(block.part):
                    self._oracle(block)
        room = ceiling - division.cost
        for block in blocks:
            if room >= 0:
                found = yield self._price_block(block, room)
                room = room - block.standing.bound if found else -1
        return room >= 0

    def gather(self, division: Division, slack: int) -> Task[Branch | None]:
        """Every cover within `slack` of a priced division's cost. None if tight rows rule them out."""
        own, children = division.optima
        for block in division.blocks:
            if block.node is None and not (yield self._enumerate(block, slack)):
                return None
            assert block.node is not None
            children += (block.node,)
        return own, children

    def close(self, division: Division) -> None:
        """End its steps with what is known of each block: its optima, or else its cost."""
        self._left.difference_update(division.blocks)
        end_with(division.blocks, division.steps)

    def _price_block(self, block: Block, ceiling: int) -> Task[bool]:
        part, block.priced = block.part, True
        known = self._cache.get(_key(part))
        if known and known.ceiling >= min(ceiling, known.cost + part.slack):
            self._work["cache hits"] += 1
            block.standing.bound, block.node, block.steps, block.oracle = (
                known.cost,
                known.node,
                known.proof,
                None,
            )
            return True
        if not self._asks_oracle(block):
            hub = _hub(part)
            return bool(
                (yield self._crack(block, ceiling) if hub is None else self._branch(block, hub, ceiling))
            )
        if (answer := self._cost_or_answer(block, ceiling)) is None:
            return block.standing.bound <= ceiling
        block.oracle = None  # the answer's own steps show the cost
        return self._accept(block, answer, ceiling)

    def _cost_or_answer(self, block: Block, ceiling: int) -> Answer | None:
        """Have the oracle prove the cost, unless all the optima can be had sooner."""
        context, part = self._context, block.part
        if part.width <= _TINY_COLUMNS and (answer := by_dense_search(block, ceiling, 0, context)):
            return answer
        if answer := self._by_sweep(block):
            return answer
        oracle = self._oracle(block)
        is_dense = _has_gap(block) and oracle.guides_poorly()
        if is_dense and (answer := by_dense_search(block, ceiling, _FEW_DENSE_NODES, context)):
            return answer
        if oracle.prove_cost(ceiling, block.standing, _FEW_BOUND_NODES):
            return None
        if part.width <= _MAX_COLUMNS_TO_PLAN_IN_HOPE:
            eliminated = by_elimination(block, context)
            if isinstance(eliminated, Answer):
                return eliminated
        if answer := by_dense_search(block, ceiling, _MANY_DENSE_NODES, context):
            return answer
        oracle.prove_cost(ceiling, block.standing, None)
        return None

    def _by_sweep(self, block: Block) -> Answer | None:
        """A plan tells its price beforehand, and the dense search does not. So the plan goes first."""
        eliminated = by_elimination(block, self._context, briefly=True) if suits(block.part) else None
        return eliminated if isinstance(eliminated, Answer) else None

    def _enumerate(self, block: Block, slack: int) -> Task[bool]:
        oracle, optimum = block.oracle, block.standing.bound
        assert oracle is not None
        block.oracle, ceiling = None, optimum + slack
        if slack < block.part.slack:
            block.steps.add("slack", (slack,))
            block.part, block.dense = replace(block.part, slack=slack), None
        for settled, last in oracle.settlements(slack) if Technique.EXCLUSION in self._use else ():
            if (rest := self._settle(block, settled)) is None:
                continue
            division = divide(rest, Stage.ALL if last else Stage.SOME, self._context)
            if last or not (division and division.blocks):
                self._work["excluded columns"] += int(settled.never.sum())
                self._work["tight rows"] += int(rest.part.tight.sum())
                block.steps.include(rest.steps)
                return bool((yield self._choose(block, [division], ceiling)))
        return bool((yield self._crack(block, ceiling))) and block.standing.bound <= ceiling

    def _settle(self, block: Block, settled: Settled) -> Reduction | None:
        """None if too little is settled."""
        part = block.part
        tight = settled.tight & ~part.tight if Technique.TIGHT_ROWS in self._use else marked(part.height)
        if settled.always.sum() + settled.never.sum() + tight.sum() <= _WORTHWHILE_SHARE * part.width:
            return None
        rest = Reduction(replace(part, tight=part.tight | tight), block.steps.fresh(), self._work)
        rest.steps.include(settled.reasons)
        rest.steps.add("settle", part.columns[settled.always], part.columns[settled.never], part.rows[tight])
        rest.decide(settled.always, settled.never)
        return rest

    def _crack(self, block: Block, ceiling: int) -> Task[bool]:
        """Solve a block that the LP has no more to say about."""
        part = block.part
        if Technique.PROBING in self._use and part.tight.any():
            columns, values, outcome = probe(part, self._context.check)
            decided = part.width if outcome is None else int((outcome[0] | outcome[1]).sum())
            if decided > _WORTHWHILE_SHARE * part.width:
                self._work["probed columns"] += decided
                block.steps.add("probe", part.columns[columns], values)
                if outcome is None:
                    block.steps.add("end")
                    return False
                return bool((yield self._choose(block, [self._side(block, *outcome, Stage.ALL)], ceiling)))
        answer = self._by_sweep(block)
        answer = answer or by_dense_search(block, ceiling, _FEW_DENSE_NODES, self._context)
        eliminated = answer or by_elimination(block, self._context)
        if isinstance(eliminated, Answer):
            return self._accept(block, eliminated, ceiling)
        if answer := by_dense_search(block, ceiling, _MANY_DENSE_NODES, self._context):
            return self._accept(block, answer, ceiling)
        in_knot = part.members(eliminated)[1] if len(eliminated) else part.entry_columns
        return bool((yield self._branch(block, int(np.bincount(in_knot, minlength=1).argmax()), ceiling)))

    def _branch(self, block: Block, column: int, ceiling: int) -> Task[bool]:
        """A cover has the column or lacks it, so the two sides hold every wanted cover, once."""
        self._work["nodes"] += 1
        block.steps.add("branch", (block.part.columns[column],))
        chosen, none = block.part.mask([column]), block.part.mask()
        sides = [self._side(block, chosen, none, Stage.NONE), self._side(block, none, chosen, Stage.NONE)]
        return self._choose(block, sides, ceiling)

    def _side(self, block: Block, take: Mask, drop: Mask, stage: Stage) -> Division | None:
        rest = Reduction(block.part, block.steps.fresh(), self._work)
        block.steps.include(rest.steps)
        rest.decide(take, drop)
        return divide(rest, stage, self._context)

    def _choose(self, block: Block, cases: Sequence[Division | None], ceiling: int) -> Task[bool]:
        """Solve a block whose covers the disjoint `cases` share out. False if they cost over `ceiling`."""
        divisions, within = [case for case in cases if case], []
        for division in divisions:
            if (yield self.price(division, ceiling)):
                ceiling = min(ceiling, division.bound() + block.part.slack)
                within.append(division)
        cost, branches = 0, list[Branch]()
        for division in sorted(within, key=Division.bound):
            least = division.bound()
            if least <= ceiling and (covers := (yield self.gather(division, ceiling - least))):
                cost = cost if branches else least
                branches.append(covers)
        for division in divisions:
            self.close(division)
        return self._record(block, cost, tuple(branches), ceiling)

    def _asks_oracle(self, block: Block) -> bool:
        return Technique.BOUNDS in self._use and block.stage is Stage.NONE and _hub(block.part) is None

    def _oracle(self, block: Block) -> Oracle:
        block.oracle = block.oracle or self._new_oracle(block.part, block.standing)
        return block.oracle

    def _accept(self, block: Block, answer: Answer, ceiling: int) -> bool:
        block.steps.include(answer.steps)
        return self._record(block, answer.cost, answer.optima, ceiling)

    def _record(self, block: Block, cost: int, optima: Node, ceiling: int) -> bool:
        if optima:
            block.standing.bound, block.node, block.dense = cost, len(self._context.diagram), None
            self._context.diagram.append(optima)
            if Technique.CACHING in self._use:
                reach = min(max(ceiling, cost), cost + block.part.slack)
                self._cache[_key(block.part)] = _Known(cost, block.node, reach, block.steps)
        self._left.discard(block)
        self._report()
        return bool(optima)

    def _report(self) -> None:
        self._tell(self._work["eliminated blocks"] + len(self._cache), len(self._left))


def end_with(blocks: Sequence[Block], steps: Steps) -> None:
    """End `steps` with what is known of each block: its covers, or else its cost."""
    for block in blocks if steps.kept else ():
        if block.priced:
            proof = block.steps
            if block.oracle:
                block.oracle.write_bound(proof := steps.fresh())
            steps.add_block(_key(block.part), block.part.columns, proof)
    steps.add("end")


def _has_gap(block: Block) -> bool:
    """Without one, exclusion settles much of a block at once."""
    cover = block.standing.cover
    return cover is None or block.part.cost_of(cover) > block.standing.bound


def _key(part: Part) -> tuple[bytes, ...]:
    """All that a block's covers depend on: the columns of a row follow from its index in the model."""
    return part.columns.tobytes(), part.rows.tobytes(), part.demands.tobytes(), part.tight.tobytes()


def _hub(part: Part) -> int | None:
    """A column in so many rows of a sparse block that the block falls apart without it."""
    column = int(part.column_sizes.argmax())
    size = int(part.column_sizes[column])
    stands_out = size * part.width > 50 * len(part.entry_rows)
    return column if size > _HUB_ROWS and 4 * size > part.height and stands_out else None
