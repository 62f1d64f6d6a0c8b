"""clingo as a program that prints its answers: for a long list, several times quicker than its interface."""

import time
from collections.abc import Sequence
from itertools import chain

from pqm.contract.search import Search
from pqm.contract.terms import READING

from .solver_process import SolverProcess

_CLINGO = """
import clingo
class Application(clingo.Application):
    def main(self, control, files): pass
sys.exit(clingo.clingo_main(Application(), sys.argv[1:]))
"""
# Solve a ground program, and print only the optimal answer sets, without their costs.
_PRINTING = ["--mode=clasp", "--quiet=1,2"]
_SATISFIABLE_AND_EXHAUSTED = 30


class PrintedProgram:
    """Takes constraints as clingo's `Backend` does, and writes them in its ground format, aspif."""

    def __init__(self, width: int) -> None:
        self.atoms = range(1, width + 1)
        self._lines = ["asp 1 0 0"]
        self._add(1, 1, width, *self.atoms, 0, 0)
        for column, atom in enumerate(self.atoms):
            self._add(4, len(str(column)), column, 1, atom)

    def add_rule(self, head: Sequence[int], body: Sequence[int]) -> None:
        self._add(1, 0, len(head), *head, 0, len(body), *body)

    def add_weight_rule(self, head: Sequence[int], lower: int, body: Sequence[tuple[int, int]]) -> None:
        self._add(1, 0, len(head), *head, 1, lower, len(body), *chain.from_iterable(body))

    def add_minimize(self, priority: int, literals: Sequence[tuple[int, int]]) -> None:
        self._add(2, priority, len(literals), *chain.from_iterable(literals))

    def list_optima(self, arguments: Sequence[str], search: Search) -> int:
        """Report each optimum that `search` lacks. Returns clingo's own count, if it exhausts its search."""
        known = set(search.placements)
        column_of = {b"%d" % (atom - 1): atom - 1 for atom in self.atoms}.__getitem__
        process = SolverProcess("clingo", "clingo", _CLINGO, *_PRINTING, *arguments)
        search.work["solver calls"] += 1

        def read() -> int | None:
            started, count = time.thread_time(), None
            try:
                for line in process.output:
                    if line.startswith(b"Answer:"):
                        if not (answer := process.output.readline()).endswith(b"\n"):
                            return None  # it was cut off
                        if (placement := tuple(sorted(map(column_of, answer.split())))) not in known:
                            search.report_found(placement)
                    elif line.startswith(b"  Optimal"):
                        count = int(line.partition(b":")[2])
                return count
            finally:
                search.work[READING] += round(1e6 * (time.thread_time() - started))

        count = process.exchange("\n".join([*self._lines, "0\n"]).encode(), read, search, last=True)
        if count is None or process.exit_status() != _SATISFIABLE_AND_EXHAUSTED:
            raise process.failure("no whole list")
        process.close()
        return count

    def _add(self, *numbers: int) -> None:
        self._lines.append(" ".join(map(str, numbers)))
