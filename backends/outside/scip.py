"""SCIP's counter, under a cap on cost. It lists only where the wanted covers have many different costs."""

from collections.abc import Callable, Collection
from dataclasses import replace
from importlib import import_module
from threading import Lock
from typing import Any

from pqm.contract.protocols import Answer, BackendInfo, Verdict
from pqm.contract.watchdog import run_watched
from pqm.milp.cover_program import CoverProgram
from pqm.milp.nogood import NoGoodBackend
from pqm.milp.program import RecordedProgram, chosen_columns, unproven
from pqm.model.cover import Placement
from pqm.support.errors import SolverFailure

from ..common.packages import package_info
from .listing import Listing

_PARAMETERS = {
    "limits/gap": 0.0,
    "limits/absgap": 0.0,
    "lp/threads": 1,
    # The tolerance is relative: at the default, 1e-6, a cap of a million lets one more through.
    "numerics/feastol": 1e-7,
    # Its own handler writes to standard output.
    "misc/catchctrlc": False,
}

_COUNTING_PARAMETERS = {
    # Each of these discards solutions that are no better than one that it keeps.
    "misc/usesymmetry": 0,
    "misc/allowstrongdualreds": False,
    "misc/allowweakdualreds": False,
    # With presolve on, SCIP 10 counts too many on about 3 in 100 small weighted models.
    "presolving/maxrounds": 0,
    # Counting whole subtrees at once can overflow the 64-bit counter.
    "constraints/countsols/sparsetest": False,
}

_VERDICTS = {
    "optimal": Verdict.OPTIMAL,
    "infeasible": Verdict.INFEASIBLE,
    "timelimit": Verdict.LIMIT,
    "userinterrupt": Verdict.LIMIT,
}
_AFTER_REJECTING = {Verdict.INFEASIBLE: Verdict.OPTIMAL, Verdict.OPTIMAL: Verdict.UNKNOWN}
_LAST_PRIORITY = -9_999_998


class ScipSolver(RecordedProgram):
    def __init__(self, width: int) -> None:
        super().__init__(width)
        self._running: Any = None
        self._lock = Lock()
        self._bound: float | None = None

    def solve(self, seconds: float | None) -> Answer:
        scip, variables = self._build(seconds)
        self._run(scip, scip.optimizeNogil)
        self._bound = scip.getDualbound()
        placement = chosen_columns(map(scip.getVal, variables)) if scip.getNSols() else None
        return _answer(scip, placement)

    def objective_bound(self) -> float | None:
        return self._bound

    def count(self, seconds: float | None) -> tuple[Answer, int]:
        from pyscipopt import SCIP_EVENTTYPE

        scip, _ = self._build(seconds)
        scip.setParamsCountsols()
        scip.setParams(_COUNTING_PARAMETERS)
        # The counter holds Python's lock. Entering Python at each node lets the main thread hear Ctrl-C.
        scip.attachEventHandlerCallback(lambda _model, _event: None, [SCIP_EVENTTYPE.NODEFOCUSED])
        self._run(scip, scip.count)
        outcome = _answer(scip, None), scip.getNCountedSols()
        # The handler and the model refer to each other, so the search tree would outlive this call.
        scip.freeProb()
        return outcome

    def enumerate(self, seconds: float | None, hear: Callable[[Placement], None]) -> Answer:
        """PySCIPOpt does not give what the counter finds, so a handler here rejects each solution in turn."""
        from pyscipopt import SCIP_RESULT, Conshdlr

        scip, variables = self._build(seconds)
        scip.setParamsCountsols()
        scip.setParams(_COUNTING_PARAMETERS)

        def enforce(is_infeasible: bool) -> dict[str, Any]:
            if is_infeasible or scip.getPseudoBranchCands()[1]:
                return {"result": SCIP_RESULT.INFEASIBLE}  # so SCIP branches
            hear(chosen_columns([scip.getSolVal(None, variable) for variable in variables]))
            return {"result": SCIP_RESULT.CUTOFF}

        class Rejecting(Conshdlr):  # type: ignore[misc]
            def consenfolp(self, _constraints: Any, _useful: int, is_infeasible: bool) -> dict[str, Any]:
                return enforce(is_infeasible)

            def consenfops(self, _constraints: Any, _useful: int, is_infeasible: bool, _: bool) -> Any:
                return enforce(is_infeasible)

            def conscheck(self, *_: Any) -> dict[str, Any]:
                return {"result": SCIP_RESULT.INFEASIBLE}

            def conslock(self, _constraint: Any, _kind: Any, up: int, down: int) -> None:
                for variable in variables:
                    scip.addVarLocks(scip.getTransformedVar(variable), up + down, up + down)

        last = {"enfopriority": _LAST_PRIORITY, "chckpriority": _LAST_PRIORITY}
        scip.includeConshdlr(Rejecting(), "rejecting", "", needscons=False, **last)
        self._run(scip, scip.optimize)
        answer = _answer(scip, None)
        scip.freeProb()
        return answer._replace(verdict=_AFTER_REJECTING.get(answer.verdict, answer.verdict))

    def interrupt(self) -> None:
        with self._lock:
            if self._running:
                self._running.interruptSolve()

    def _run(self, scip: Any, search: Callable[[], None]) -> None:
        self._running = scip
        try:
            search()
        finally:
            with self._lock:
                self._running = None

    def _build(self, seconds: float | None) -> tuple[Any, list[Any]]:
        from pyscipopt import Expr, Model
        from pyscipopt.scip import Term

        scip = Model()
        scip.hideOutput()
        scip.setParams({**_PARAMETERS, "limits/time": min(seconds or 1e20, 1e20)})
        variables = []
        for column, cost in enumerate(self.costs or [0] * self.width):
            low, high = self.bounds(column)
            variables.append(scip.addVar(vtype="B", lb=low, ub=high, obj=cost))
        # PySCIPOpt takes no matrix. Whole expressions at least spare it a sum for each term.
        terms = [Term(variable) for variable in variables]
        for columns, weights, at_least in self.rows.values():
            scip.addCons(
                Expr({terms[c]: weight for c, weight in zip(columns, weights, strict=True)}) >= at_least
            )
        return scip, variables


def _answer(scip: Any, placement: Placement | None) -> Answer:
    status = scip.getStatus()
    return Answer(_VERDICTS.get(status, Verdict.UNKNOWN), placement, status)


class Scip(NoGoodBackend):
    max_total_cost = 10**6

    def describe(self) -> BackendInfo:
        info = package_info("pyscipopt", "scip", "SCIP's counter: a count, no list", "Apache-2.0", extra=True)
        return replace(info, counts_only=True)

    def load(self) -> None:
        import_module("pyscipopt")

    def open_solver(self, width: int) -> ScipSolver:
        return ScipSolver(width)

    def count_all(self, program: CoverProgram) -> int:
        scip, search = self.open_solver(program.solver.width), program.search
        program.solver.copy_to(scip)
        seconds = search.seconds_left()
        search.work["solver calls"] += 1
        answer, count = run_watched(lambda: scip.count(seconds), scip.interrupt, search.check)
        # The counter rejects each solution once it is counted, so a finished search ends as infeasible.
        if answer.verdict is not Verdict.INFEASIBLE:
            raise unproven(answer, seconds)
        if count < 1:
            raise SolverFailure("SCIP counted no solution at the cost that it called optimal")
        return count

    def list_all(
        self, program: CoverProgram, known: Collection[Placement], hear: Callable[[Placement], None]
    ) -> None:
        """For what one count for each cost cannot settle."""
        scip = self.open_solver(program.solver.width)
        program.solver.copy_to(scip)
        listing = Listing(program, scip.interrupt, hear)
        listing.run(lambda seconds: scip.enumerate(seconds, listing.offer), known)
