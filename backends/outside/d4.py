"""The knowledge compiler d4: it compiles every cover into a circuit, and one pass keeps the cheapest."""

import json
import os
import signal
import sys
import tempfile
import time
from contextlib import suppress
from importlib import import_module
from pathlib import Path

import psutil

from pqm.contract.protocols import BackendInfo
from pqm.contract.search import Search
from pqm.contract.terms import Goal, Status
from pqm.model.cover import CoverModel
from pqm.optima.optima_set import OptimaSet
from pqm.running.process_tree import ProcessTree, guarded_process
from pqm.support.errors import LimitReached, SolverFailure

from ..common.packages import package_info
from .d4_circuit import cheapest_members
from .d4_clauses import Formula, covering_formula

# d4 cannot be interrupted, and prints from native code, so it gets a process of its own.
# The rename shows that the circuit is whole.
_COMPILER = """
import json, os, sys
home, path = sys.argv[1:]
sys.path.append(home)
import py_d4
circuit = py_d4.Solver(*json.load(sys.stdin)).compile()
with open(path + ".part", "w") as file:
    file.write(circuit.getNNFString())
os.rename(path + ".part", path)
os._exit(0)
"""
_POLL_SECONDS = 0.002
_MEMORY_POLL_SECONDS = 0.05


class D4:
    def __init__(self, name: str) -> None:
        self.name = name

    def describe(self) -> BackendInfo:
        licence = "GPL-3.0; its wheel holds the closed-source PaToH"
        return package_info("d4solver", "d4", "The knowledge compiler d4's circuit", licence, extra=True)

    def load(self) -> None:
        import_module("py_d4")

    def solve(self, model: CoverModel, search: Search) -> Status:
        if model.unmeetable_rows():
            return Status.INFEASIBLE
        formula = covering_formula(model, search.check)
        search.report_built()
        search.work["solver calls"] += 1
        with (
            tempfile.TemporaryDirectory(prefix="pqm-d4-") as scratch,
            _compile(formula, Path(scratch), search).open("rb") as circuit,
        ):
            cost, diagram = cheapest_members(circuit, model.costs, search.check)
        search.report_optimum(cost)
        optima = OptimaSet(model.columns, diagram)
        if search.goal is Goal.ONE:
            search.report_found(optima.placement(0))
        else:
            search.optima = optima
        return Status.COMPLETE


def _compile(formula: Formula, folder: Path, search: Search) -> Path:
    circuit, log = folder / "circuit", folder / "log"
    # Told where the package is, the interpreter can skip `site`, which is most of its start-up.
    home = Path(import_module("py_d4").__path__[0]).parent
    command = [sys.executable, "-I", "-S", "-c", _COMPILER, str(home), str(circuit)]
    with guarded_process(command, json.dumps(formula).encode(), os.environ, log) as compiler:
        _wait(compiler, search)
    if compiler.root.returncode or not circuit.exists():
        raise _failure(compiler.root.returncode, log)
    return circuit


def _wait(compiler: ProcessTree, search: Search) -> None:
    megabytes, next_poll = search.memory_limit, 0.0
    while compiler.root.poll() is None:
        search.check()
        if megabytes is not None and search.elapsed() >= next_poll:
            next_poll = search.elapsed() + _MEMORY_POLL_SECONDS
            if psutil.Process().memory_info().rss + compiler.resident_bytes() > megabytes * 2**20:
                raise LimitReached("memory limit")
        time.sleep(max(_POLL_SECONDS, min(search.elapsed() / 100, _MEMORY_POLL_SECONDS)))


def _failure(exit_status: int, log: Path) -> Exception:
    last_words = "".join(log.read_text(errors="replace").strip().splitlines()[-1:])[:200]
    if last_words.startswith("MemoryError") or "bad_alloc" in last_words:
        return MemoryError()
    cause = f"exit status {exit_status}"
    with suppress(ValueError):
        cause = signal.Signals(-exit_status).name
    return SolverFailure(f"d4 ended with {cause} and no circuit" + (f": {last_words}" if last_words else ""))
