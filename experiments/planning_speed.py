"""The planner's questions against HiGHS called directly, whose answers are also held against `bnb`'s."""

from dataclasses import replace
from decimal import Decimal
from functools import partial
from random import Random
from statistics import mean

import numpy as np

import pqm
from pqm.bench.prices import seeded_prices
from pqm.contract.settings import Settings
from pqm.model.gaps import with_gaps
from pqm.planning.installation import order_installation
from pqm.running.isolation import run_isolated
from pqm.support.numerals import count_for_people

from .grid_speed import MEGABYTES
from .helpers.direct_calls import direct_highs
from .helpers.grids import TEN_GRIDS, model_of, source
from .helpers.result_pages import table
from .helpers.scale import Scale
from .helpers.timing import Task, Timed, agree, brief, ratio, ratio_rows, stated, timed

PRICED_GRIDS = ("case1354pegase", "case2869pegase", "case9241pegase")
MIDDLE_GRIDS = TEN_GRIDS[:5]
GRID = "case2869pegase"
BUDGET_PERCENTS = (10, 40, 70)
SAMPLED_BUSES, SAMPLED_BUDGETS = 30, 10
LIMIT, LONG_LIMIT = 10, 60


def whole(*tasks: Task) -> list[Timed]:
    return timed(*tasks, whole=True, enough=1)


def warm_up() -> None:
    pqm.solve(model_of("ieee118", budget=10), goal="count"), direct_highs(model_of("ieee14"), LIMIT)


def priced(grid: str, scale: Scale, **options: object) -> tuple[pqm.Network, pqm.CoverModel]:
    network = pqm.load(source(grid))
    costs = scale.prices / f"{grid}.csv" if scale.prices else seeded_prices(network, 0)
    return network, pqm.build_model(network, costs=costs, **options)


def about_prices(scale: Scale) -> str:
    origin = "from a cost table" if scale.prices else "by `pqm/bench/prices.py`, at seed 0"
    return f"Each bus is priced in money, {origin}."


def count(model: pqm.CoverModel, limit: float) -> pqm.Result:
    return pqm.solve(model, goal="count", time_limit=limit)


def most_observed(model: pqm.CoverModel) -> Task:
    """The usual MILP: a variable for each site and for each bus, and one row for the money."""
    cover = with_gaps(model)
    program, width = replace(cover.model, costs=cover.weights), len(model.columns)

    def amend(highs) -> None:
        highs.addRow(-np.inf, cover.limit, width, np.arange(width), np.array(model.costs, dtype=float))

    def observed() -> Decimal:
        return sum(cover.weights) - direct_highs(program, LIMIT, amend).cost

    return observed


def scaled_up(samples: list[Timed], size: int) -> Timed:
    return Timed(mean(each.seconds for each in samples) * size, None, max(each.ending for each in samples))


def one_against_many(grid: str, ours: Timed, theirs: Timed) -> str:
    shown = str(theirs).replace("unfinished at", "over")
    return table(
        ["Grid", "`bnb`", "HiGHS", "Times as fast"], [[f"`{grid}`", ours, shown, ratio((theirs, ours))]]
    )


def cheapest(scale: Scale) -> list[str]:
    warm_up()
    pairs = {}
    for grid in scale.pick(PRICED_GRIDS, ["ieee57"]):
        model = priced(grid, scale, cheapest=1000)[1]
        pairs[f"`{grid}`"] = pair = whole(
            partial(count, model, LONG_LIMIT), partial(direct_highs, model, LONG_LIMIT)
        )
        agree(grid, stated("cost", *pair))
    return [
        "## The cheapest thousand",
        "`bnb` finds the thousand cheapest placements (`--cheapest 1000 --goal count`), and HiGHS finds the "
        f"cheapest one. {about_prices(scale)}",
        table(["Grid", "`bnb`", "HiGHS", "`bnb` / HiGHS"], ratio_rows(pairs, mean=False)),
    ]


def sensitivity(scale: Scale) -> list[str]:
    warm_up()
    network, model = priced(grid := scale.pick(GRID, "ieee57"), scale)

    def whole_plan() -> object:
        return pqm.plan(
            network, count(model, LONG_LIMIT), sensitivity=True, time_limit=LONG_LIMIT
        ).sensitivity

    (ours,), optimum = whole(whole_plan), pqm.solve(model, goal="one")
    chosen, samples = set(optimum.optima.placement(0)), []
    for column in Random(0).sample(range(len(model.columns)), SAMPLED_BUSES):
        changed = replace(model, **{"fixed_out" if column in chosen else "fixed_in": frozenset([column])})
        samples += timed(partial(direct_highs, changed, LIMIT), repeats=1)
        if ours.answer and samples[-1].answer:
            bus = model.columns[column]
            agree(f"bus {bus}", [max(ours.answer.rises[bus]), samples[-1].answer.cost - optimum.cost])
    return [
        "## Sensitivity",
        "pqm solves and plans with `--sensitivity`, which gives what requiring or forbidding each bus would "
        f"cost. HiGHS needs one solve for each bus; its time is scaled up from {SAMPLED_BUSES} buses drawn "
        f"at random. {about_prices(scale)}",
        one_against_many(grid, ours, scaled_up(samples, len(model.columns))),
    ]


def budgets(scale: Scale) -> list[str]:
    warm_up()
    pairs = {}
    for grid in scale.pick(MIDDLE_GRIDS, ["ieee30"]):
        plain = model_of(grid)
        cost = pqm.solve(plain, goal="one").cost
        for percent in BUDGET_PERCENTS:
            model = pqm.build_model(plain, budget=(budget := int(cost * percent / 100)))
            title = f"`{grid}`, {budget} monitors ({percent}%)"
            pairs[title] = ours, theirs = whole(partial(count, model, LIMIT), most_observed(model))
            agree(title, [*stated("observed", ours), theirs.answer])
    return [
        "## Budgets",
        "`bnb` counts all the placements that observe the most buses for a budget, and HiGHS finds one. "
        f"Each has {LIMIT} s. Every monitor costs 1, and 100% is the cost of observing every bus.",
        table(["Grid and budget", "`bnb`", "HiGHS", "`bnb` / HiGHS"], ratio_rows(pairs)),
    ]


def curve(scale: Scale) -> list[str]:
    warm_up()
    plain = model_of(grid := scale.pick(GRID, "ieee30"))
    points = int(pqm.solve(plain, goal="one").cost) + 1
    (ours,), samples = whole(partial(pqm.tradeoff, plain, time_limit=LONG_LIMIT)), []
    for part in range(SAMPLED_BUDGETS):
        budget = (2 * part + 1) * points // (2 * SAMPLED_BUDGETS)
        samples += whole(most_observed(pqm.build_model(plain, budget=budget)))
        agree(f"budget {budget}", [ours.answer and ours.answer.points[budget].observed, samples[-1].answer])
    return [
        "## The whole curve",
        f"`pqm tradeoff` gives the best coverage for every number of monitors, {points:,} points in all. "
        f"HiGHS needs one solve for each; its time is scaled up from {SAMPLED_BUDGETS} budgets, "
        f"evenly spread, with {LIMIT} s for each.",
        one_against_many(grid, ours, scaled_up(samples, points)),
    ]


def within(scale: Scale) -> list[str]:
    rows, limit = [], scale.pick(LONG_LIMIT, 0.3)
    settings = Settings(goal=pqm.Goal.COUNT, time_limit=limit, memory_limit=MEGABYTES)
    for grid in scale.pick(("ieee57", "ieee118", "ieee300", *MIDDLE_GRIDS[:4]), ("ieee14", GRID)):
        run = run_isolated(model_of(grid, within=1), "bnb", settings)
        found = run.result.count
        shown = f"**unfinished: {brief(run.message)}**" if found is None else count_for_people(found)
        rows.append([f"`{grid}`", shown, Timed(run.result.seconds), f"{run.peak_mb:,.0f}"])
    return [
        "## One monitor more than the optimum",
        "`bnb` counts the placements with at most one monitor more than the fewest (`--within 1 --goal "
        f"count`). It runs once, in a process of its own, within {limit:g} s and {MEGABYTES:,} MB.",
        table(["Grid", "Placements", "Time", "Memory, MB"], rows),
    ]


def shortfalls(scale: Scale) -> list[str]:
    rows = []
    for grid in scale.pick(("ieee14", "ieee118", "ieee300", GRID), ("ieee14", "ieee30")):
        network = pqm.load(source(grid))
        plan = pqm.plan(network, pqm.solve(pqm.build_model(network)), curve_time=LONG_LIMIT)
        order = order_installation(plan)
        gaps = [100 * float(gap) for gap in map(order.shortfall, order.steps) if gap is not None]
        figures = [f"{each(gaps):.1f}" if gaps else "unknown" for each in (mean, max)]
        hindrance = plan.exact_curve.hindrance
        rows.append(
            [f"`{grid}`", f"{len(gaps)}, then {brief(hindrance)}" if hindrance else len(gaps), *figures]
        )
    return [
        "## The order of installation",
        "The best five monitors need not be among the best six, so a plan's order of installation may "
        "observe less than the same number of monitors could. These are the shortfalls at unit costs, in "
        f"percentage points of coverage, as by `pqm plan NETWORK --curve-time {LONG_LIMIT}`.",
        table(["Network", "Steps compared", "Mean shortfall", "Largest"], rows),
    ]
