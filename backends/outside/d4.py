"""The knowledge compiler d4: it compiles every cover into a circuit, and one pass keeps the cheapest."""

import json
import time

from pqm.contract.protocols import BackendInfo
from pqm.contract.search import Search
from pqm.contract.terms import READING, Goal, Status
from pqm.model.cover import CoverModel
from pqm.optima.diagram import Diagram
from pqm.optima.optima_set import OptimaSet

from ..common.packages import package_info
from .d4_circuit import cheapest_members
from .d4_clauses import Formula, covering_formula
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
        return package_info("d4solver", "d4", "The knowledge compiler d4's circuit", licence, extra=True)

    def load(self) -> None:
        self._started_compiler()

    def solve(self, model: CoverModel, search: Search) -> Status:
        if model.unmeetable_rows():
            return Status.INFEASIBLE
        formula = covering_formula(model, search.check)
        search.report_built()
        search.work["solver calls"] += 1
        cost, diagram = self._cheapest(formula, model, search)
        search.report_optimum(cost)
        optima = OptimaSet(model.columns, diagram)
        if search.goal is Goal.ONE:
            search.report_found(optima.placement(0))
        else:
            search.optima = optima
        return Status.COMPLETE

    def _started_compiler(self) -> SolverProcess:
        if self._compiler is None or not self._compiler.running:
            self._compiler = SolverProcess("d4", "py_d4", _COMPILER)
            self._compiler.output.readline()  # if it has died instead, the solve will say how
        return self._compiler

    def _cheapest(self, formula: Formula, model: CoverModel, search: Search) -> tuple[int, Diagram]:
        compiler = self._started_compiler()
        path = compiler.folder / "circuit"
        request = json.dumps([str(path), formula]).encode() + b"\n"
        if compiler.exchange(request, compiler.output.readline, search) != b"written\n":
            raise compiler.failure("no circuit")
        if compiler.resident_bytes() > _MOST_IDLE_BYTES:
            compiler.kill()
        started = time.perf_counter()
        try:
            with path.open("rb") as circuit:
                return cheapest_members(circuit, model.costs, search.check)
        finally:
            search.work[READING] += round(1e6 * (time.perf_counter() - started))
            path.unlink()
