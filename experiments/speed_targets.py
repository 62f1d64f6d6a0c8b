"""Ratios that pqm is held to, all measured in one run: python -m experiments.speed_targets"""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterable
from dataclasses import replace
from random import Random
from statistics import geometric_mean, median

import pqm
from pqm.contract.settings import Settings
from pqm.running.isolation import run_isolated

from .helpers.grids import TARGET_GRIDS, model_of
from .helpers.result_pages import RESULTS, machine, table, write_page
from .helpers.small_covers import path, small_covers, star
from .yardstick import Timing, direct_highs

REPEATS = 3
HARD = {
    "`case9241pegase --line-outage`": ("case9241pegase", True),
    "`case3012wp --line-outage`": ("case3012wp", True),
    "`case_ACTIVSg2000`": ("case_ACTIVSg2000", False),
    "`case_SyntheticUSA`": ("case_SyntheticUSA", False),
}
HARD_MEGABYTES = 2000

Row = list[object]


def timed(*tasks: Callable[[], object], repeats: int = REPEATS) -> list[float]:
    """Median seconds of each task. They take turns, so that a slow spell falls on all alike."""
    seconds: list[list[float]] = [[] for _ in tasks]
    for _ in range(repeats):
        for task, taken in zip(tasks, seconds, strict=True):
            started = time.perf_counter()
            outcome = task()
            taken.append(time.perf_counter() - started)
            if isinstance(outcome, pqm.Result | pqm.Verification):
                ending = outcome.status if isinstance(outcome, pqm.Result) else outcome.verdict
                if ending not in ("complete", "verified"):
                    raise SystemExit(f"a run did not finish, so it has no time to compare: {outcome}")
            if isinstance(outcome, pqm.Result | pqm.Verification | Timing):
                taken[-1] = outcome.seconds
    return [median(taken) for taken in seconds]


def command(*arguments: str) -> Callable[[], object]:
    return lambda: subprocess.run([sys.executable, *arguments], check=True, stdout=subprocess.DEVNULL)


def ratio_row(work: str, first: float, second: float, *target: str) -> Row:
    return [work, f"{first:.3g} s", f"{second:.3g} s", f"**{first / second:.3g}**", *target]


def means(times: Iterable[list[float]]) -> list[float]:
    return [geometric_mean(each) for each in zip(*times, strict=True)]


def against_highs(model: pqm.CoverModel) -> list[float]:
    return timed(lambda: pqm.solve(model, goal="count"), lambda: direct_highs(model))


def against_clingo(model: pqm.CoverModel) -> list[float]:
    return timed(lambda: pqm.solve(model, goal="count"), lambda: pqm.solve(model, "clingo", goal="count"))


def hard_row(title: str) -> Row:
    model, peaks = model_of(HARD[title][0], line_outage=HARD[title][1]), []

    def count() -> pqm.Result:
        run = run_isolated(model, "bnb", Settings(goal=pqm.Goal.COUNT, memory_limit=HARD_MEGABYTES))
        peaks.append(run.peak_mb)
        return run.result

    return ratio_row(title, *timed(count, lambda: direct_highs(model)), f"{max(peaks):,.0f}")


def whole_commands() -> list[Row]:
    model, largest = model_of("case_ACTIVSg70k"), "solve matpower:case_ACTIVSg70k --goal count"
    large = timed(command("-m", "pqm", *largest.split()), lambda: direct_highs(model))
    imports = command("-c", "import numpy, highspy, scipy.sparse")
    small = timed(command("-m", "pqm", "solve", "ieee14"), imports, repeats=9)
    return [
        ratio_row(f"The whole command `pqm {largest}` / HiGHS", *large, "at most 4, aim 2.5"),
        ratio_row(
            "The whole command `pqm solve ieee14` / importing NumPy, highspy and `scipy.sparse`",
            *small,
            "at most 1.5, aim 1",
        ),
    ]


def expansion() -> Row:
    model = model_of("ieee118")
    times = timed(
        lambda: pqm.solve(model, "clingo", goal="count"),
        lambda: pqm.solve(model).optima.to_array(),
        repeats=7,
    )
    work = "IEEE 118: `clingo` counting / `bnb` solving, refereed and expanded to a NumPy array"
    return ratio_row(work, *times, "at least 15, aim 30")


def verification() -> Row:
    model = model_of("ieee57")
    listed = list(pqm.solve(model).optima)
    times = timed(lambda: pqm.solve(model, "cpsat"), lambda: pqm.verify(model, listed), repeats=1)
    return ratio_row("IEEE 57, once: `cpsat` enumerating / verifying the list", *times, "at least 5")


def planning() -> Row:
    network = pqm.load("matpower:case2869pegase")
    model = pqm.build_model(network)
    times = timed(lambda: pqm.plan(network, pqm.solve(model)), lambda: pqm.solve(model, goal="count").count)
    return ratio_row("`case2869pegase`: solving and planning / counting, both refereed", *times, "at most 3")


def growth(title: str, shape: Callable[[int], pqm.CoverModel]) -> Row:
    large, small = shape(100_000), shape(10_000)
    times = timed(lambda: pqm.solve(large).count, lambda: pqm.solve(small).count)
    return ratio_row(f"{title}, refereed: 100,000 buses / 10,000", *times, "about 10")


def huge_costs() -> Row:
    unit, draws = model_of("ieee300"), Random(0)
    huge = replace(unit, costs=tuple(10**15 + draws.randrange(3) for _ in unit.costs))
    times = timed(lambda: pqm.solve(huge, goal="count"), lambda: pqm.solve(unit, goal="count"))
    return ratio_row("IEEE 300: costs of 10¹⁵ plus 0, 1 or 2 / unit costs", *times, "about 1")


def main() -> None:
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    against_highs(model_of("ieee300"))  # pays for the imports
    grids = {f"`{name}`": against_highs(model_of(name)) for name in TARGET_GRIDS}
    dense = {title: against_clingo(model) for title, model in small_covers().items()}
    ratios = [
        ratio_row(
            "The grids below, geometric mean: `bnb` / HiGHS", *means(grids.values()), "at most 1.25, aim 0.75"
        ),
        *whole_commands(),
        expansion(),
        ratio_row(
            "The small covers below, geometric mean: `bnb` / `clingo`",
            *means(dense.values()),
            "at most 2, aim 1",
        ),
        growth("A star at degree costs", star),
        growth("A path", path),
        huge_costs(),
        verification(),
        planning(),
    ]
    write_page(
        RESULTS / "speed-targets.md",
        "# Speed targets",
        f"Made by `python -m experiments.speed_targets`, on one core ({machine()}). Each time is the median "
        f"of {REPEATS} or more. Unless a row says otherwise, costs are 1, `bnb` counts all the optima, and "
        "the time runs from model in hand to answer. HiGHS is [called directly](yardstick.md) for one "
        "optimum.",
        table(["First / second", "First", "Second", "Ratio", "Target"], ratios),
        "## Grids",
        table(["Grid", "`bnb`", "HiGHS", "Ratio"], [ratio_row(name, *each) for name, each in grids.items()]),
        "## Grids with wide blocks",
        f"The target is a ratio of at most 10 within {HARD_MEGABYTES:,} MB, and the aim 3.",
        table(["Grid", "`bnb`", "HiGHS", "Ratio", "Peak MB"], map(hard_row, HARD)),
        "## Small dense or symmetric covers",
        table(
            ["Cover", "`bnb`", "`clingo`", "Ratio"], [ratio_row(name, *each) for name, each in dense.items()]
        ),
    )


if __name__ == "__main__":
    main()
