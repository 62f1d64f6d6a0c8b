"""Listing, verifying, planning and growth, each against its natural yardstick."""

import json
import subprocess
import sys
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from random import Random
from statistics import median

import pqm

from .helpers.grids import TEN_GRIDS, model_of, source
from .helpers.result_pages import table
from .helpers.scale import Scale
from .helpers.small_covers import path, star
from .helpers.timing import Timed, ratio, ratio_rows, timed

HEADER = ("Work", "Time", "Compared with", "Its time", "Ratio")
LIMIT = 60

# It uses only what every release offers.
_COUNTING = """
import importlib.metadata, json, statistics, sys, pqm
times = {}
for name in sys.argv[1:]:
    model = pqm.build_model(pqm.load(name))
    runs = [pqm.solve(model, goal="count") for _ in range(3)]
    assert all(run.status == "complete" for run in runs)
    times[name] = statistics.median(run.seconds for run in runs)
print(json.dumps([importlib.metadata.version("pqm"), times]))
"""


def compared(work: str, yardstick: str, pair: Sequence[Timed]) -> list[object]:
    return [work, pair[0], yardstick, pair[1], ratio(pair)]


def expansion(grid: str) -> list[object]:
    model = model_of(grid)
    pair = timed(
        # An outcome is kept, and a kept array would make each later run start on fresh memory.
        lambda: len(pqm.solve(model).optima.to_array()),
        lambda: pqm.solve(model, "clingo", goal="count", time_limit=LIMIT),
        repeats=7,
    )
    return compared(
        f"`{grid}`: solving, and listing all the optima as a NumPy array", "`clingo` counting", pair
    )


def verification(grid: str) -> list[object]:
    model = model_of(grid)
    listed = list(pqm.solve(model).optima)
    pair = timed(lambda: pqm.verify(model, listed), lambda: pqm.solve(model, "cpsat", time_limit=LIMIT))
    return compared(f"`{grid}`: verifying the list of optima", "`cpsat` making that list", pair)


def planning(grid: str) -> list[object]:
    network = pqm.load(source(grid))
    model = pqm.build_model(network)
    pair = timed(
        lambda: pqm.plan(network, pqm.solve(model)), lambda: pqm.solve(model, goal="count"), whole=True
    )
    return compared(f"`{grid}`: solving and planning", "Solving alone", pair)


def growth(title: str, shape: Callable[[int], pqm.CoverModel], size: int) -> list[object]:
    pair = timed(partial(pqm.solve, shape(10 * size)), partial(pqm.solve, shape(size)), whole=True, enough=5)
    return compared(f"Solving {title} of {10 * size:,} buses", f"One of {size:,} buses", pair)


def huge_costs() -> list[object]:
    unit, draws = model_of("ieee300"), Random(0)
    huge = replace(unit, costs=tuple(10**15 + draws.randrange(3) for _ in unit.costs))
    pair = timed(lambda: pqm.solve(huge, goal="count"), lambda: pqm.solve(unit, goal="count"))
    return compared("`ieee300`: counting at costs of 10¹⁵ plus 0, 1 or 2", "Counting at unit costs", pair)


def other_work(scale: Scale) -> list[str]:
    size = scale.pick(10_000, 100)
    rows = [
        expansion(scale.pick("ieee118", "ieee30")),
        verification(scale.pick("ieee57", "ieee14")),
        planning(scale.pick("case2869pegase", "ieee30")),
        growth("a star, at degree costs,", star, size),
        growth("a chain", path, size),
        huge_costs(),
    ]
    return [
        "## Other work",
        "*Solving* here is the whole call of `pqm.solve` with `bnb`, pqm's own check of the answer included. "
        "Where time grows in step with size, ten times the buses give a ratio of 10.",
        table(HEADER, rows),
    ]


def against_release(scale: Scale) -> list[str]:
    if scale.release is None:
        return []
    grids = [source(grid) for grid in scale.pick(("ieee118", "ieee300", *TEN_GRIDS), ("ieee30", "ieee57"))]
    rounds = [
        [
            json.loads(subprocess.check_output([python, "-P", "-c", _COUNTING, *grids]))
            for python in (sys.executable, scale.release)
        ]
        for _ in range(2)
    ]
    pairs = {
        f"`{grid}`": [Timed(median(times[grid] for _, times in side)) for side in zip(*rounds, strict=True)]
        for grid in grids
    }
    (now, _), (then, _) = rounds[0]
    return [
        "## Against an earlier release",
        "The time that `bnb` takes to count, over the time that it took in an earlier release. The two take "
        "turns, each in its own installation, for six runs on each grid.",
        table(["Grid", f"pqm {now} / pqm {then}"], [[row[0], row[-1]] for row in ratio_rows(pairs)]),
    ]
