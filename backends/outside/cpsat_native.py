"""CP-SAT's own enumeration, under a cap on cost."""

from collections.abc import Callable, Collection
from dataclasses import replace
from itertools import compress

from pqm.contract.protocols import Answer, BackendInfo, Verdict
from pqm.milp.cover_program import CoverProgram
from pqm.model.cover import Placement

from .cpsat import CpSat
from .listing import Listing

_CONFLICTS_WITHOUT_LP = 100
"""CP-SAT counts them afresh after each solution."""


class CpSatNative(CpSat):
    def describe(self) -> BackendInfo:
        return replace(super().describe(), summary="OR-Tools CP-SAT's own enumeration")

    def list_all(
        self, program: CoverProgram, known: Collection[Placement], hear: Callable[[Placement], None]
    ) -> None:
        from ortools.sat.python import cp_model

        # Enumeration is exhaustive only with one worker and no objective, as a fresh solver has.
        cpsat = self.open_solver(program.solver.width)
        program.solver.copy_to(cpsat)
        parameters = cpsat.solver.parameters
        parameters.enumerate_all_solutions = True
        listing, columns = Listing(program, cpsat.interrupt, hear), range(program.solver.width)

        class Callback(cp_model.CpSolverSolutionCallback):  # type: ignore[misc]
            def on_solution_callback(self) -> None:
                # Asking column by column takes half as long as going through a copy of the response.
                listing.offer_reading(
                    lambda: tuple(compress(columns, map(self.SolutionBooleanValue, columns)))
                )

        def enumerate_all(seconds: float | None) -> Answer:
            """Where optima lie close together the LP only slows it. Where not, it cannot do without."""
            usual = parameters.linearization_level, parameters.max_number_of_conflicts
            parameters.linearization_level, parameters.max_number_of_conflicts = 0, _CONFLICTS_WITHOUT_LP
            answer = cpsat.solve(seconds, Callback())
            if answer.verdict is not Verdict.LIMIT or listing.failed:
                return answer
            parameters.linearization_level, parameters.max_number_of_conflicts = usual
            program.search.work["solver calls"] += 1
            return cpsat.solve(program.search.seconds_left(), Callback())

        listing.run(enumerate_all, known)
