"""How far counting and verifying reach on real grids."""

import pqm
from pqm.contract.settings import Settings
from pqm.running.isolation import run_isolated
from pqm.support.numerals import count_for_people

from .grid_speed import MEGABYTES, WIDE
from .helpers.grids import ALL_GRIDS, TEN_GRIDS, model_of
from .helpers.result_pages import table
from .helpers.scale import Scale
from .helpers.timing import brief

OPTIONS = {
    "Unit costs": {},
    "`--costs degree`": {"costs": "degree"},
    "`--redundancy 2`": {"redundancy": 2},
    "`--line-outage`": {"line_outage": True},
}
VERIFIERS = ("cpsat", "highs")
NETWORKS = ("ieee118", "ieee300", *ALL_GRIDS)
TIMED_ELSEWHERE = [
    *((grid, {}) for grid in TEN_GRIDS),
    *((grid, {"line_outage": True} if outage else {}) for grid, outage in WIDE.values()),
]
WITH_ZERO_INJECTION = [
    (grid, rule)
    for grid in ("case_ACTIVSg500", "case1888rte", "case2383wp", "case2869pegase", "case3120sp")
    for rule in ("sequential", "matching")
    if (grid, rule) != ("case1888rte", "sequential")
]
CHECKING_FACTOR = 3


def cost_reached(result: pqm.Result) -> str:
    if result.cost is not None:
        return f"{result.cost:,}"
    return (
        "unknown" if None in (result.bound, result.best_cost) else f"{result.bound:,} to {result.best_cost:,}"
    )


def counting_cell(name: str, options: dict[str, object], limit: float) -> str:
    try:
        model = model_of(name, **options)
    except pqm.InputError:
        return "no placement exists"
    run = run_isolated(model, "bnb", Settings(goal=pqm.Goal.COUNT, time_limit=limit, memory_limit=MEGABYTES))
    result = run.result
    if result.count is None:
        return f"**unfinished: {brief(run.message)}**; cost {cost_reached(result)}"
    check = pqm.verify(model, result.optima, time_limit=CHECKING_FACTOR * limit)
    verdict = "verified" if check.verdict == "verified" else f"**{check.verdict}**"
    seconds = "[time](speed.md)" if (name, options) in TIMED_ELSEWHERE else f"{result.seconds:.2g} s"
    return f"{count_for_people(result.count)} at {result.cost:,}; {seconds}, {run.peak_mb:,.0f} MB; {verdict}"


def counting(scale: Scale) -> list[str]:
    limit, names = scale.pick((60, NETWORKS), (0.2, ("ieee30", "case_ACTIVSg2000")))
    rows = [[f"`{name}`", *(counting_cell(name, each, limit) for each in OPTIONS.values())] for name in names]
    return [
        "## Counting",
        f"`bnb` runs once in a fresh process, within {limit:g} s and {MEGABYTES:,} MB. Each cell gives the "
        "number of optima, their cost, the time and the peak memory. Then comes the verdict of `pqm verify`, "
        "which checks that set against a certificate. A time that stands on another page is linked.",
        table(["Network", *OPTIONS], rows),
    ]


def injection_row(grid: str, rule: str, limit: float) -> tuple[bool, list[str]]:
    """Whether it was counted, and its row of the table."""
    model = model_of(grid, zero_injection="auto", zero_injection_rule=rule)
    result = pqm.solve(model, goal="count", time_limit=limit)
    known = [f"`{grid}`", rule, cost_reached(result)]
    if result.count is None:
        return False, [*known, f"**unfinished: {brief(result.message)}**", "", ""]
    check = pqm.verify(model, result.optima, time_limit=CHECKING_FACTOR * limit)
    verdict = f"verified in {check.seconds:.3g} s" if check.verdict == "verified" else f"**{check.verdict}**"
    return True, [*known, count_for_people(result.count), f"{result.seconds:.2g} s", verdict]


def zero_injection(scale: Scale) -> list[str]:
    limit, models = scale.pick(
        (60, WITH_ZERO_INJECTION), (0.5, [("ieee30", "matching"), WITH_ZERO_INJECTION[0]])
    )
    counted, rows = zip(*[injection_row(grid, rule, limit) for grid, rule in models], strict=True)
    return [
        "## Counting with zero injection",
        f"Each model has `--zero-injection auto` and unit costs. `bnb` has {limit:g} s for one run, which "
        "includes pqm's own check of the answer; the time given is that of the search alone. `pqm verify` "
        "then makes a certificate, checks it, and compares the set with it. "
        f"**{sum(counted)} of these {len(models)}** models are counted.",
        table(["Network", "Rule", "Cost", "Optima", "Time", "By certificate"], rows),
    ]


def verifying_cell(model: pqm.CoverModel, optima: pqm.OptimaSet | None, backend: str, limit: float) -> str:
    if optima is None:
        return "no set to check"
    outcome = pqm.verify(model, optima, backend, time_limit=limit)
    if outcome.verdict == "verified":
        return f"verified; {outcome.seconds:.1f} s, {outcome.solver_calls:,} calls"
    return f"**{outcome.verdict}**; {outcome.unproven}"


def verifying(scale: Scale) -> list[str]:
    (limit, names), rows = scale.pick((6, NETWORKS), (0.3, ("ieee14", "case2383wp"))), []
    for name in names:
        model = model_of(name)
        result = pqm.solve(model, goal="count", time_limit=30)
        optima = result.optima if result.count else None
        rows.append([f"`{name}`", *(verifying_cell(model, optima, each, limit) for each in VERIFIERS)])
    return [
        "## Verifying by an outside solver",
        "`pqm verify --backend` checks a set with an outside solver in place of a certificate. Each solver "
        f"has {limit:g} s for the set that `bnb` gives at unit costs.",
        table(["Network", *(f"`{name}`" for name in VERIFIERS)], rows),
    ]
