"""What the adapters add to their solvers' own time: python -m experiments.yardstick

The direct calls are the yardstick for speed: one thread, gap zero, from model in hand to one proven optimum.
"""

import argparse
import time
from collections.abc import Callable
from decimal import Decimal
from itertools import chain
from pathlib import Path
from statistics import geometric_mean, median
from typing import Any, NamedTuple

import numpy as np

import pqm

from .helpers.grids import TARGET_GRIDS, model_of
from .helpers.result_pages import RESULTS, machine, table, write_page

TARGET = 1.25


class Timing(NamedTuple):
    seconds: float
    cost: Decimal


def direct_highs(model: pqm.CoverModel, amend: Callable[[Any], object] = lambda highs: None) -> Timing:
    """HiGHS at its defaults otherwise, with the rows loaded by one `addRows`. `amend` may add to them."""
    import highspy

    started = time.perf_counter()
    highs = highspy.Highs()
    for option, value in {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "mip_abs_gap": 0.0}.items():
        highs.setOptionValue(option, value)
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
    if (status := highs.getModelStatus()) != highspy.HighsModelStatus.kOptimal:
        raise pqm.SolverFailure(f"HiGHS ended on {model.name} with {status.name}")
    chosen = np.flatnonzero(np.array(highs.getSolution().col_value) > 0.5).tolist()
    return Timing(time.perf_counter() - started, model.unscale(model.scaled_cost(chosen)))


def direct_cpsat(model: pqm.CoverModel) -> Timing:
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
    if (status := solver.solve(program)) != cp_model.OPTIMAL:
        raise pqm.SolverFailure(f"CP-SAT ended on {model.name} with {status.name}")
    chosen = [column for column, value in enumerate(solver.response_proto.solution) if value]
    return Timing(time.perf_counter() - started, model.unscale(model.scaled_cost(chosen)))


DIRECT: dict[str, Callable[[pqm.CoverModel], Timing]] = {"highs": direct_highs, "cpsat": direct_cpsat}


def both_times(model: pqm.CoverModel, name: str, repeats: int, limit: float) -> tuple[float, float] | None:
    """Median seconds of the adapter and of the direct call, which take turns. None if over the limit."""
    pairs = []
    for _ in range(repeats):
        result = pqm.solve(model, name, goal="one", time_limit=limit)
        if result.message == "time limit":
            return None
        direct = DIRECT[name](model)
        if result.status != "complete" or result.cost != direct.cost:
            raise SystemExit(f"{name} on {model.name}: {result}, but the direct call gives {direct.cost}")
        pairs.append((result.seconds, direct.seconds))
    return median(pair[0] for pair in pairs), median(pair[1] for pair in pairs)


def section(name: str, times: dict[str, tuple[float, float] | None], limit: float) -> str:
    rows = [
        [f"`{grid}`", f"{pair[0]:.3g} s", f"{pair[1]:.3g} s", f"{pair[0] / pair[1]:.2f}"]
        if pair
        else [f"`{grid}`", f"over {limit:g} s", "not run", ""]
        for grid, pair in times.items()
    ]
    if ratios := [pair[0] / pair[1] for pair in times.values() if pair]:
        rows.append([f"Geometric mean of {len(ratios)}", "", "", f"**{geometric_mean(ratios):.2f}**"])
    return f"## `{name}`\n\n" + table(["Grid", "Adapter", "Direct call", "Ratio"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description="Time the adapters against direct calls of their solvers.")
    parser.add_argument("grids", nargs="*", default=TARGET_GRIDS)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--output", type=Path, default=RESULTS / "yardstick.md")
    options = parser.parse_args()
    models, limit = {grid: model_of(grid) for grid in options.grids}, options.time_limit
    sections = [
        section(
            name, {grid: both_times(m, name, options.repeats, limit) for grid, m in models.items()}, limit
        )
        for name in DIRECT
    ]
    write_page(
        options.output,
        "# The adapters against direct calls",
        "Unit costs, one thread, gap zero, from model in hand to one proven optimum; each time is the median "
        f"of {options.repeats} ({machine()}). The target for each mean is at most {TARGET}. Made by "
        "`python -m experiments.yardstick`, which holds the direct calls.",
        *sections,
    )


if __name__ == "__main__":
    main()
