"""The planner's questions against HiGHS called directly, in one run: python -m experiments.planning_speed

Each answer that HiGHS gives is also held against that of `bnb`.
"""

import argparse
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from decimal import Decimal
from pathlib import Path
from random import Random
from statistics import geometric_mean, mean, median
from typing import NamedTuple

import numpy as np

import pqm
from pqm.bench.prices import seeded_prices
from pqm.contract.settings import Settings
from pqm.model.gaps import with_gaps
from pqm.running.isolation import run_isolated
from pqm.support.numerals import count_for_people

from .helpers.grids import TARGET_GRIDS, model_of, source
from .helpers.result_pages import RESULTS, machine, table, write_page
from .yardstick import direct_highs

PRICED_GRIDS = ("case1354pegase", "case2869pegase", "case9241pegase")
MIDDLE_GRIDS = TARGET_GRIDS[:5]
GRID = "case2869pegase"
BUDGET_PERCENTS = (10, 40, 70)
SAMPLED_BUSES, SAMPLED_BUDGETS = 30, 10
MEGABYTES = 2000
_REPEATS, _SECONDS_WORTH_REPEATING = 3, 0.5


class Timed(NamedTuple):
    seconds: float
    answer: object
    """None if the run was stopped, and `seconds` is then too low."""

    def __str__(self) -> str:
        return f"{'over ' * (self.answer is None)}{float(f'{self.seconds:.3g}'):,g} s"


def timed(task: Callable[[], object]) -> Timed:
    """Processor time; for a quick task, the median of a few."""
    seconds = []
    while len(seconds) < _REPEATS and sum(seconds[:1]) < _SECONDS_WORTH_REPEATING:
        started = time.process_time()
        answer = task()
        seconds.append(time.process_time() - started)
    return Timed(median(seconds), answer)


def ratio(*pairs: tuple[Timed, Timed]) -> str:
    """The geometric mean of first over second. A stopped run makes it a bound, or nothing."""
    low, high = (any(each.answer is None for each in side) for side in zip(*pairs, strict=True))
    value = geometric_mean([first.seconds / second.seconds for first, second in pairs])
    return "unknown" if low and high else f"{'over ' * low}{'under ' * high}**{value:.3g}**"


def agree(what: str, ours: object, theirs: object) -> None:
    if None not in (ours, theirs) and ours != theirs:
        raise SystemExit(f"{what}: bnb gives {ours}, and HiGHS {theirs}")


def finished(outcome):
    """None at a limit."""
    if outcome.status not in ("complete", "limit"):
        raise SystemExit(f"a run failed: {outcome.message}")
    return outcome if outcome.status == "complete" else None


@dataclass(frozen=True)
class Trials:
    prices: Path | None
    limit: float

    def priced(self, grid: str, **options: object) -> tuple[pqm.Network, pqm.CoverModel]:
        network = pqm.load(source(grid))
        costs = self.prices / f"{grid}.csv" if self.prices else seeded_prices(network, 0)
        return network, pqm.build_model(network, costs=costs, **options)

    def count(self, model: pqm.CoverModel) -> Timed:
        return timed(lambda: finished(pqm.solve(model, goal="count", time_limit=self.limit)))

    def most_observed(self, model: pqm.CoverModel) -> Timed:
        """The usual MILP: a variable for each site and for each bus, and one row for the money."""
        cover = with_gaps(model)
        program, width = replace(cover.model, costs=cover.weights), len(model.columns)

        def amend(highs) -> None:
            highs.addRow(-np.inf, cover.limit, width, np.arange(width), np.array(model.costs, dtype=float))
            highs.setOptionValue("time_limit", float(self.limit))

        def observed() -> Decimal | None:
            try:
                return sum(cover.weights) - direct_highs(program, amend).cost
            except pqm.SolverFailure as failure:
                if "kTimeLimit" not in str(failure):
                    raise
                return None

        return timed(observed)

    def cheapest(self) -> list[str]:
        rows = []
        for grid in PRICED_GRIDS:
            model = self.priced(grid, cheapest=1000)[1]
            ours, theirs = self.count(model), timed(lambda model=model: direct_highs(model).cost)
            agree(grid, ours.answer and ours.answer.cost, theirs.answer)
            rows.append([f"`{grid}`", ours, theirs, ratio((ours, theirs))])
        return [
            "## The cheapest thousand",
            "`--cheapest 1000 --goal count`, at prices in money, against one optimum. The target is a "
            "ratio of at most 10 on each grid, and the aim 2.",
            table(["Grid", "`bnb`", "HiGHS", "`bnb` / HiGHS"], rows),
        ]

    def sensitivity(self) -> list[str]:
        network, model = self.priced(GRID)

        def whole_plan() -> object:
            result = pqm.solve(model, goal="count")
            return finished(
                pqm.plan(network, result, sensitivity=True, time_limit=6 * self.limit).sensitivity
            )

        ours, optimum = timed(whole_plan), pqm.solve(model, goal="one")
        chosen, seconds = set(optimum.optima.placement(0)), []
        for column in Random(0).sample(range(len(model.columns)), SAMPLED_BUSES):
            changed = replace(model, **{"fixed_out" if column in chosen else "fixed_in": frozenset([column])})
            started = time.process_time()
            rise = direct_highs(changed).cost - optimum.cost
            seconds.append(time.process_time() - started)
            bus = model.columns[column]
            agree(f"bus {bus}", ours.answer and max(ours.answer.rises[bus]), rise)
        theirs = Timed(mean(seconds) * len(model.columns), True)
        return [
            "## Sensitivity",
            "Solving and planning with `--sensitivity`, at prices in money, against one solve for each bus. "
            f"HiGHS's time is scaled up from {SAMPLED_BUSES} buses drawn at random. The target is at least "
            "20 times as fast, and the aim 200.",
            table(
                ["Grid", "`bnb`", "HiGHS", "HiGHS / `bnb`"],
                [[f"`{GRID}`", ours, theirs, ratio((theirs, ours))]],
            ),
        ]

    def budgets(self) -> list[str]:
        rows, pairs = [], []
        for grid in MIDDLE_GRIDS:
            whole = model_of(grid)
            cost = pqm.solve(whole, goal="one").cost
            for percent in BUDGET_PERCENTS:
                model = pqm.build_model(whole, budget=(budget := int(cost * percent / 100)))
                pairs.append(pair := (self.count(model), self.most_observed(model)))
                agree(f"{grid} at {budget}", pair[0].answer and pair[0].answer.observed, pair[1].answer)
                rows.append([f"`{grid}`", f"{budget} ({percent}%)", *pair, ratio(pair)])
        rows.append(["Geometric mean", "", "", "", ratio(*pairs)])
        return [
            "## Budgets",
            "Counting the best placements at unit costs, against one placement that observes the most. Each "
            "budget is a share of a whole cover's cost. The target is a mean ratio of at most 3, and the "
            "aim 0.5.",
            table(["Grid", "Budget", "`bnb`", "HiGHS", "`bnb` / HiGHS"], rows),
        ]

    def curve(self) -> list[str]:
        whole = model_of(GRID)
        points = int(pqm.solve(whole, goal="one").cost) + 1
        ours, samples = timed(lambda: finished(pqm.tradeoff(whole, time_limit=6 * self.limit))), []
        for part in range(SAMPLED_BUDGETS):
            budget = (2 * part + 1) * points // (2 * SAMPLED_BUDGETS)
            samples.append(self.most_observed(pqm.build_model(whole, budget=budget)))
            agree(f"budget {budget}", ours.answer and ours.answer.points[budget].observed, samples[-1].answer)
        seconds, answers = zip(*samples, strict=True)
        theirs = Timed(mean(seconds) * points, None if None in answers else True)
        return [
            "## The whole curve",
            f"`pqm tradeoff` at unit costs, with its {points:,} points, against one solve for each. "
            f"HiGHS's time is scaled up from {SAMPLED_BUDGETS} budgets, evenly spread. The target is at "
            "least 10 times as fast, and the aim 50.",
            table(
                ["Grid", "`bnb`", "HiGHS", "HiGHS / `bnb`"],
                [[f"`{GRID}`", ours, theirs, ratio((theirs, ours))]],
            ),
        ]

    def within(self) -> list[str]:
        rows = []
        settings = Settings(goal=pqm.Goal.COUNT, time_limit=6 * self.limit, memory_limit=MEGABYTES)
        for grid in ("ieee118", "ieee300", *MIDDLE_GRIDS[:4]):
            run = run_isolated(model_of(grid, within=1), "bnb", settings)
            count = count_for_people(run.result.count) if finished(run.result) else run.message.split(";")[0]
            rows.append(
                [f"`{grid}`", count, Timed(run.result.seconds, run.result.count), f"{run.peak_mb:,.0f}"]
            )
        return [
            "## One monitor more than the optimum",
            "`--within 1 --goal count` at unit costs, in a process of its own and by the wall clock. The "
            f"aim is every grid of up to 3,000 buses within 60 s and {MEGABYTES:,} MB. A run is stopped "
            f"here at {settings.time_limit:g} s.",
            table(["Grid", "Placements", "`bnb`", "Peak MB"], rows),
        ]


SECTIONS = ("cheapest", "sensitivity", "budgets", "curve", "within")


def main() -> None:
    parser = argparse.ArgumentParser(
        description="Time the planner's questions against direct calls of HiGHS."
    )
    parser.add_argument("sections", nargs="*", default=SECTIONS, help=f"Any of {', '.join(SECTIONS)}.")
    parser.add_argument(
        "--prices", type=Path, help="A folder with a cost table GRID.csv for each priced grid."
    )
    parser.add_argument(
        "--time-limit", type=float, default=10, help="For one solve; longer work gets a multiple."
    )
    parser.add_argument("--output", type=Path, default=RESULTS / "planning-speed.md")
    options = parser.parse_args()
    if unknown := set(options.sections) - set(SECTIONS):
        parser.error(f"there is no section {min(unknown)}")
    trials, blocks = Trials(options.prices, options.time_limit), []
    trials.count(model_of("ieee300", budget=40)), direct_highs(model_of("ieee14"))  # pays for the imports
    for section in options.sections:
        blocks += getattr(trials, section)()
        print(blocks[-3], blocks[-1], sep="\n", flush=True)
    prices = "come from cost tables" if options.prices else "are those of `pqm/bench/prices.py`, at seed 0"
    write_page(
        options.output,
        "# The speed of planning",
        f"Made by `python -m experiments.planning_speed` ({machine()}). Times are processor time on one "
        f"thread, from model in hand to refereed answer; those under {_SECONDS_WORTH_REPEATING} s are the "
        f"median of {_REPEATS}. One solve is stopped at {options.time_limit:g} s. HiGHS is "
        "[called directly](yardstick.md), and its answers agreed with those of `bnb`. "
        f"Prices in money {prices}.",
        *blocks,
    )


if __name__ == "__main__":
    main()
