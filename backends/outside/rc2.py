"""Reductions, and then the core-guided MaxSAT solver RC2 on each block that they leave."""

from dataclasses import dataclass, replace
from importlib import import_module
from itertools import chain, product
from typing import TYPE_CHECKING

from pqm.contract.hearing import EVERY_QUESTION
from pqm.contract.protocols import BackendInfo, LinearRow
from pqm.contract.search import Search
from pqm.contract.terms import Goal, Status
from pqm.contract.watchdog import run_watched
from pqm.model.cover import CoverModel, Placement
from pqm.model.gaps import scored_cover, without_gaps
from pqm.optima.diagram import Diagram, Node
from pqm.optima.optima_set import OptimaSet
from pqm.support.errors import LimitReached, SolverFailure

from ..common.packages import package_info
from .by_cost import near_members
from .rc2_clauses import Clauses
from .rc2_reductions import Block, Reduction
from .rc2_rows import Rc2Solver

if TYPE_CHECKING:
    from .rc2_cores import CoreSearch


class Rc2:
    max_total_cost = 10**100
    """Its weights are Python's integers, and a cost has at most 60 digits."""
    known_per_solve = None

    def __init__(self, name: str) -> None:
        self.name = name

    def describe(self) -> BackendInfo:
        info = package_info("python-sat", "rc2", "Reductions, then the MaxSAT solver RC2", "MIT", extra=True)
        return replace(info, hears=EVERY_QUESTION)

    def load(self) -> None:
        import_module(".rc2_cores", __package__)

    def open_solver(self, width: int) -> Rc2Solver:
        return Rc2Solver(width)

    def solve(self, model: CoverModel, search: Search) -> Status:
        if model.unmeetable_rows():
            return Status.INFEASIBLE
        if model.question.partial:
            run = _Run(model, search, [])
            run_watched(run.list_best_within, run.stop, search.check)
            return Status.COMPLETE
        keeps_ties = search.goal is not Goal.ONE and not model.question.graded
        reduction = Reduction(model, search.check, slack=0 if keeps_ties else None)
        # The small ones come first, so that a limit leaves a good bound.
        blocks = sorted(reduction.blocks(), key=lambda block: len(block.columns))
        search.work["blocks"] += len(blocks)
        search.report_built()
        run = _Run(model, search, reduction.taken)
        first = run_watched(lambda: run.minimise(blocks), run.stop, search.check)
        search.report_cover(first)
        search.report_optimum(model.scaled_cost(first))
        if search.goal is Goal.ONE:
            search.report_found(first)
            return Status.COMPLETE
        if model.question.graded:
            optimum = model.scaled_cost(first)
            near = run_watched(
                lambda: near_members(model, optimum, run.covers_within, run.check), run.stop, search.check
            )
            search.optima = OptimaSet(model.columns, near)
            return Status.COMPLETE
        try:
            run_watched(run.enumerate, run.stop, search.check)
        finally:
            run.report_optima()
        return Status.COMPLETE


@dataclass
class _Solved:
    columns: list[int]
    optima: list[Placement]
    """Those found so far, in the block's own numbering."""
    cores: "CoreSearch | None"

    def placements(self) -> list[Placement]:
        return [tuple([self.columns[index] for index in optimum]) for optimum in self.optima]


class _Run:
    """An optimum is the columns that the reductions took, with any one optimum of each block."""

    def __init__(self, model: CoverModel, search: Search, taken: list[int]) -> None:
        self._model, self._search, self._taken = model, search, tuple(sorted(taken))
        self._solved: list[_Solved] = []
        self._spent = model.scaled_cost(taken)
        self._count = 1
        self._running: CoreSearch | None = None
        self._stopped = False

    def stop(self) -> None:
        self._stopped = True
        if running := self._running:
            running.interrupt()

    def minimise(self, blocks: list[Block]) -> Placement:
        for block in blocks:
            costs = [self._model.costs[column] for column in block.columns]
            cores, optimum = self._minimised(self._clauses(block), costs)
            self._spent += cores.cost
            lists = self._search.goal is not Goal.ONE and not self._model.question.graded
            self._solved.append(_Solved(block.columns, [optimum], cores if lists else None))
        self._running = None
        return tuple(sorted(chain(self._taken, *[solved.placements()[0] for solved in self._solved])))

    def enumerate(self) -> None:
        """It ends early once there are more optima than may be listed."""
        for solved in self._solved:
            self._running, solved.cores, elsewhere = solved.cores, None, self._count
            assert self._running
            for optimum in self._running.others(solved.optima[0]):
                solved.optima.append(optimum)
                self._count = elsewhere * len(solved.optima)
                if self._too_many():
                    return
        self._running = None

    def report_optima(self) -> None:
        """All that were found. If they are too many, it lists what it may and raises `LimitReached`."""
        parts = [solved.placements() for solved in self._solved]
        if self._too_many():
            for choice in product(*parts):
                self._search.report_found(tuple(sorted(chain(self._taken, *choice))))
        nodes: list[Node] = [tuple([(placement, ()) for placement in part]) for part in parts]
        root = ((self._taken, tuple(range(len(nodes)))),)
        self._search.optima = OptimaSet(self._model.columns, [*nodes, root])

    def covers_within(self, slack: int) -> Diagram:
        """Those in which no one block loses more than the slack."""
        reduction = Reduction(self._model, self.check, slack=slack)
        nodes: list[Node] = []
        for block in reduction.blocks():
            costs = [self._model.costs[column] for column in block.columns]
            cores, _ = self._minimised(self._clauses(block), costs, goes_on=True)
            ceiling = cores.cost + slack
            covers = [each for each in cores.candidates(slack) if sum([costs[c] for c in each]) <= ceiling]
            solved = _Solved(block.columns, covers, None)
            nodes.append(tuple([(placement, ()) for placement in solved.placements()]))
        self._running = None
        return [*nodes, ((tuple(sorted(reduction.taken)), tuple(range(len(nodes)))),)]

    def list_best_within(self) -> None:
        """The budget ties all the columns together, so there is one block, and its objective is the score."""
        model, search = self._model, self._search
        cover, limit = scored_cover(model)
        clauses = Clauses(width := len(cover.columns), self.check)
        for row, need in zip(cover.rows, cover.demands, strict=True):
            clauses.add_row(LinearRow(row, [1] * len(row), need))
        clauses.add_row(LinearRow(range(len(model.costs)), [-cost for cost in model.costs], -limit))
        clauses.hard += [[c + 1] for c in cover.fixed_in] + [[-c - 1] for c in cover.fixed_out]
        search.report_built()
        cores, first = self._minimised(clauses, list(cover.costs)) if width else (None, ())
        search.report_optimum(cores.cost if cores else 0)
        for best in chain([first], cores.others(first) if cores and search.goal is not Goal.ONE else ()):
            search.report_found(without_gaps(model, best))

    def _clauses(self, block: Block) -> Clauses:
        variable = {column: number for number, column in enumerate(block.columns, 1)}
        clauses = Clauses(len(variable), self.check)
        for row, need in block.rows:
            clauses.add_at_least([variable[column] for column in row], need)
        return clauses

    def _minimised(
        self, clauses: Clauses, costs: list[int], *, goes_on: bool = False
    ) -> tuple["CoreSearch", Placement]:
        from .rc2_cores import CoreSearch

        # The solver knows only the variables that a clause names.
        clauses.hard.append([clauses.width, -clauses.width])
        objective = [(cost, number) for number, cost in enumerate(costs, 1) if cost]
        self._running = cores = CoreSearch(clauses, objective, self._heed, goes_on=goes_on)
        self._search.work["solver calls"] += 1
        if (optimum := cores.minimise()) is None:
            raise SolverFailure("RC2 called a feasible model infeasible")
        if sum([costs[index] for index in optimum]) != cores.cost:
            raise SolverFailure("RC2 returned a cover whose cost is not the one that it proved")
        return cores, optimum

    def _too_many(self) -> bool:
        return self._search.max_solutions is not None and self._count > self._search.max_solutions

    def _heed(self, bound: int) -> None:
        self.check()
        if self._search.optimum is None:
            self._search.report_bound(self._spent + bound)

    def check(self) -> None:
        if self._stopped:
            raise LimitReached("RC2 was stopped")
