"""CP-SAT's own enumeration, at the fixed optimal cost."""

from dataclasses import replace

from pqm.contract.protocols import BackendInfo
from pqm.milp.nogood import CoverProgram
from pqm.milp.program import chosen_columns
from pqm.model.cover import Placement

from .cpsat import CpSat
from .listing import Listing


class CpSatNative(CpSat):
    def describe(self) -> BackendInfo:
        return replace(super().describe(), summary="OR-Tools CP-SAT's own enumeration")

    def find_all(self, program: CoverProgram, first: Placement) -> None:
        from ortools.sat.python import cp_model

        # Enumeration is exhaustive only with one worker and no objective, as a fresh solver has.
        cpsat = self.open_solver(program.solver.width)
        program.solver.copy_to(cpsat)
        cpsat.solver.parameters.enumerate_all_solutions = True
        listing = Listing(program, cpsat.interrupt)

        class Callback(cp_model.CpSolverSolutionCallback):  # type: ignore[misc]
            def on_solution_callback(self) -> None:
                listing.offer(chosen_columns(self.response_proto.solution))

        listing.run(lambda seconds: cpsat.solve(seconds, Callback()), first)
