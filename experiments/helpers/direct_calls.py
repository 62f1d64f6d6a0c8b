"""Outside solvers as their users call them: one thread, no gap, from model in hand to one proven optimum."""

import time
from collections.abc import Callable
from decimal import Decimal
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

import pqm


class Timing(NamedTuple):
    seconds: float
    cost: Decimal


def direct_highs(
    model: pqm.CoverModel, limit: float, amend: Callable[[Any], object] = lambda highs: None
) -> Timing:
    """HiGHS at its defaults otherwise, with the rows loaded by one `addRows`. `amend` may add to them."""
    import highspy

    started = time.perf_counter()
    highs = highspy.Highs()
    for option, value in {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "mip_abs_gap": 0.0}.items():
        highs.setOptionValue(option, value)
    highs.setOptionValue("time_limit", float(limit))
    width, height = len(model.columns), len(model.rows)
    columns, low, high = np.arange(width, dtype=np.int32), np.zeros(width), np.ones(width)
    low[list(model.fixed_in)], high[list(model.fixed_out)] = 1, 0
    highs.addVars(width, low, high)
    highs.changeColsCost(width, columns, np.array(model.costs, dtype=float))
    highs.changeColsIntegrality(width, columns, np.ones(width, dtype=np.uint8))
    starts = np.cumsum([0, *map(len, model.rows)], dtype=np.int32)[:-1]
    members = np.fromiter(chain.from_iterable(model.rows), dtype=np.int32)
    limits = np.array(model.demands, dtype=float), np.full(height, np.inf)
    highs.addRows(height, *limits, len(members), starts, members, np.ones(len(members)))
    amend(highs)
    highs.run()
    if highs.getModelStatus() == highspy.HighsModelStatus.kTimeLimit:
        raise pqm.SolverFailure("time limit")
    if (status := highs.getModelStatus()) != highspy.HighsModelStatus.kOptimal:
        raise pqm.SolverFailure(f"HiGHS ended on {model.name} with {status.name}")
    chosen = np.flatnonzero(np.array(highs.getSolution().col_value) > 0.5).tolist()
    return Timing(time.perf_counter() - started, model.unscale(model.scaled_cost(chosen)))


def direct_cpsat(model: pqm.CoverModel, limit: float) -> Timing:
    """CP-SAT through its modelling API, with one worker and `linearization_level = 2`."""
    from ortools.sat.python import cp_model

    started = time.perf_counter()
    program, solver = cp_model.CpModel(), cp_model.CpSolver()
    x = [program.new_bool_var("") for _ in model.columns]
    for row, demand in zip(model.rows, model.demands, strict=True):
        members = [x[column] for column in row]
        if demand == 1:
            program.add_bool_or(members)
        else:
            program.add(cp_model.LinearExpr.sum(members) >= demand)
    for column in model.fixed_in | model.fixed_out:
        program.add(x[column] == int(column in model.fixed_in))
    program.minimize(cp_model.LinearExpr.weighted_sum(x, model.costs))
    solver.parameters.num_workers, solver.parameters.linearization_level = 1, 2
    solver.parameters.absolute_gap_limit = solver.parameters.relative_gap_limit = 0
    # Its own handler would leave Python's switched off afterwards.
    solver.parameters.catch_sigint_signal = False
    solver.parameters.max_time_in_seconds = limit
    if (status := solver.solve(program)) in (cp_model.FEASIBLE, cp_model.UNKNOWN):
        raise pqm.SolverFailure("time limit")
    if status != cp_model.OPTIMAL:
        raise pqm.SolverFailure(f"CP-SAT ended on {model.name} with {status.name}")
    chosen = [column for column, value in enumerate(solver.response_proto.solution) if value]
    return Timing(time.perf_counter() - started, model.unscale(model.scaled_cost(chosen)))


DIRECT = {"highs": direct_highs, "cpsat": direct_cpsat}
