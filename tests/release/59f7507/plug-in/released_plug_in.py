"""Two backends as a user of commit 59f7507 wrote them, from its public names alone. Never edit this file."""

from importlib import import_module
from itertools import combinations

import numpy as np

from pqm import (
    Answer,
    BackendInfo,
    BackendUnavailable,
    Goal,
    NoGoodBackend,
    RecordedProgram,
    Status,
    Verdict,
)


class Subsets:
    def __init__(self, name):
        self.name = name

    def describe(self):
        return BackendInfo(
            solvers=frozenset({"subsets"}),
            summary="Every subset",
            version="1.0",
            licence="none",
            options={"most": "The most columns that it takes."},
        )

    def load(self):
        pass

    def solve(self, model, search):
        width = len(model.columns)
        if width > int(search.options.get("most", 14)):
            raise BackendUnavailable(f"{self.name}: too many columns")
        search.report_built()
        search.report_bound(0)
        covers = []
        for size in range(width + 1):
            for subset in combinations(range(width), size):
                search.check()
                search.work["subsets"] += 1
                if model.violation(subset) is None:
                    covers.append(subset)
                    search.report_cover(subset)
        if not covers:
            return Status.INFEASIBLE
        least = min(map(model.scaled_cost, covers))
        search.report_optimum(least)
        optima = [cover for cover in covers if model.scaled_cost(cover) == least]
        for optimum in optima[:1] if search.goal is Goal.ONE else optima:
            search.report_found(optimum)
        return Status.COMPLETE


class MilpSolver(RecordedProgram):
    def solve(self, seconds):
        from scipy.optimize import Bounds, LinearConstraint, milp

        matrix = np.zeros((len(self.rows), self.width))
        for line, row in zip(matrix, self.rows.values(), strict=True):
            line[list(row.columns)] = row.coefficients
        result = milp(
            self.costs or np.zeros(self.width),
            integrality=1,
            bounds=Bounds(*zip(*map(self.bounds, range(self.width)), strict=True)),
            constraints=LinearConstraint(matrix, [row.at_least for row in self.rows.values()]),
            options={"mip_rel_gap": 0, "time_limit": seconds or np.inf},
        )
        verdicts = {0: Verdict.OPTIMAL, 1: Verdict.LIMIT, 2: Verdict.INFEASIBLE}
        placement = None if result.x is None else tuple(np.flatnonzero(result.x > 0.5).tolist())
        return Answer(verdicts.get(result.status, Verdict.UNKNOWN), placement, result.message)


class Milp(NoGoodBackend):
    max_total_cost = 1000
    known_per_solve = 4

    def describe(self):
        return BackendInfo(solvers=frozenset({"highs"}), summary="SciPy's milp, with no-good cuts")

    def load(self):
        import_module("scipy.optimize")

    def open_solver(self, width):
        return MilpSolver(width)
