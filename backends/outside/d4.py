"""The knowledge compiler d4: it compiles every cover into a circuit, and one pass keeps the cheapest."""

import json
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from pqm.contract.hearing import EVERY_QUESTION
from pqm.contract.protocols import BackendInfo
from pqm.contract.search import Search
from pqm.contract.terms import READING, Goal, Status
from pqm.model.cover import CoverModel
from pqm.model.gaps import with_gaps, without_gaps
from pqm.model.questions.budget import Budget
from pqm.optima.diagram import Diagram
from pqm.optima.optima_set import OptimaSet
from pqm.support.errors import SolverFailure

from ..common.packages import package_info
from .by_cost import Totals, near_members
from .d4_circuit import cheapest_members
from .d4_clauses import covering_formula
from .solver_process import SolverProcess

# d4 cannot be interrupted, and prints from native code, so it gets a process of its own.
# That answers each line of input with a line, once the circuit is whole.
_COMPILER = """
import json, os
replies = os.dup(1)
os.dup2(2, 1)
import py_d4
os.write(replies, b"ready\\n")
for request in sys.stdin:
    path, formula = json.loads(request)
    circuit = py_d4.Solver(*formula).compile()
    with open(path, "w") as file:
        file.write(circuit.getNNFString())
    os.write(replies, b"written\\n")
    del circuit
"""
_MOST_IDLE_BYTES = 200 * 2**20


class D4:
    """Its process starts as it is loaded, serves every solve of a run, and ends with this object."""

    def __init__(self, name: str) -> None:
        self.name = name
        self._compiler: SolverProcess | None = None

    def describe(self) -> BackendInfo:
        licence = "GPL-3.0; its wheel holds the closed-source PaToH"
        info = package_info("d4solver", "d4", "The knowledge compiler d4's circuit", licence, extra=True)
        return replace(info, hears=EVERY_QUESTION)

    def load(self) -> None:
        self._started_compiler()

    def solve(self, model: CoverModel, search: Search) -> Status:
        if model.unmeetable_rows():
            return Status.INFEASIBLE
        if isinstance(model.question, Budget):
            self._best_within(model, model.question, search)
            return Status.COMPLETE
        with self._compiled(model, search) as read:
            cost, diagram = read(0)
            search.report_optimum(cost)
            if model.question.graded:
                search.report_cover(OptimaSet(model.columns, diagram).placement(0))
                diagram = near_members(model, cost, lambda slack: read(slack)[1], search.check)
        optima = OptimaSet(model.columns, diagram)
        if search.goal is Goal.ONE:
            search.report_found(optima.placement(0))
        else:
            search.optima = optima
        return Status.COMPLETE

    def _best_within(self, model: CoverModel, budget: Budget, search: Search) -> None:
        """A total is the cost, times more than all the weights, plus the weight that is missed."""
        cover, weights, limit = with_gaps(model)
        unit = sum(weights) + 1

        def unbeaten(numbers: Counter[int]) -> list[int]:
            kept: list[int] = []
            for total in sorted(numbers):
                if total // unit <= limit and (not kept or total % unit < kept[-1] % unit):
                    kept.append(total)
            return kept

        with self._compiled(cover, search) as read:
            mixed = [cost * unit + weight for cost, weight in zip(cover.costs, weights, strict=True)]
            totals = Totals(read(limit)[1], mixed, (limit + 1) * unit, unbeaten, search.check)
        if not (best := unbeaten(totals.numbers)[-1:]):
            raise SolverFailure("d4 found no placement within the budget")
        cost, missed = divmod(best[0], unit)
        search.report_optimum(budget.score_of(model, missed, cost))
        optima = OptimaSet(cover.columns, totals.diagram(best))
        if search.goal is Goal.ONE:
            search.report_found(without_gaps(model, optima.placement(0)))
        else:
            search.optima_with_gaps = optima

    def _started_compiler(self) -> SolverProcess:
        if self._compiler is None or not self._compiler.running:
            self._compiler = SolverProcess("d4", "py_d4", _COMPILER)
            self._compiler.output.readline()  # if it has died instead, the solve will say how
        return self._compiler

    @contextmanager
    def _compiled(self, model: CoverModel, search: Search) -> Iterator[Callable[[int], tuple[int, Diagram]]]:
        """Gives `cheapest_members` of the circuit, for any slack."""
        formula = covering_formula(model, search.check)
        search.report_built()
        search.work["solver calls"] += 1
        compiler = self._started_compiler()
        path = compiler.folder / "circuit"
        request = json.dumps([str(path), formula]).encode() + b"\n"
        if compiler.exchange(request, compiler.output.readline, search) != b"written\n":
            raise compiler.failure("no circuit")
        if compiler.resident_bytes() > _MOST_IDLE_BYTES:
            compiler.kill()

        def read(slack: int) -> tuple[int, Diagram]:
            with path.open("rb") as circuit:
                return cheapest_members(circuit, model.costs, search.check, slack)

        started = time.perf_counter()
        try:
            yield read
        finally:
            search.work[READING] += round(1e6 * (time.perf_counter() - started))
            path.unlink()
