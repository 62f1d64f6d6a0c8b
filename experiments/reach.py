"""How far counting and verifying reach on real grids: python -m experiments.reach [counting|verifying]"""

import argparse

import pqm
from pqm.contract.settings import Settings
from pqm.running.isolation import run_isolated
from pqm.support.numerals import count_for_people

from .helpers.grids import ALL_GRIDS, model_of
from .helpers.result_pages import RESULTS, machine, table, write_page

MEMORY_MB = 2000
OPTIONS = {
    "Unit costs": {},
    "`--costs degree`": {"costs": "degree"},
    "`--redundancy 2`": {"redundancy": 2},
    "`--line-outage`": {"line_outage": True},
}
VERIFIERS = ("cpsat", "highs")
NETWORKS = ("ieee118", "ieee300", *ALL_GRIDS)


def counting_cell(name: str, options: dict[str, object], limit: float) -> str:
    try:
        model = model_of(name, **options)
    except pqm.InputError:
        return "no placement exists"
    run = run_isolated(model, "bnb", Settings(goal=pqm.Goal.COUNT, time_limit=limit, memory_limit=MEMORY_MB))
    result = run.result
    if result.count is None:
        return f"**{run.message}**; cost " + (
            f"{result.bound:,} to {result.best_cost:,}" if result.cost is None else f"{result.cost:,}"
        )
    check = pqm.verify(model, result.optima, time_limit=10 * limit)
    verdict = "verified" if check.verdict == "verified" else f"**{check.verdict}**"
    counted = f"{count_for_people(result.count)} at {result.cost:,}"
    return f"{counted}; {result.seconds:.2g} s, {run.peak_mb:,.0f} MB; {verdict}"


def counting(limit: float) -> None:
    rows = [
        [f"`{name}`", *(counting_cell(name, each, limit) for each in OPTIONS.values())] for name in NETWORKS
    ]
    write_page(
        RESULTS / "reach-counting.md",
        "# How far `bnb` counts",
        "Each cell gives the number of optima, their cost, the time and the peak memory of one run in a "
        f"fresh process, limited to {limit:g} s and {MEMORY_MB:,} MB ({machine()}), and then the verdict "
        "of `pqm verify` on that set, by certificate. "
        "Made by `python -m experiments.reach counting`.",
        table(["Network", *OPTIONS], rows),
    )


def verifying_cell(model: pqm.CoverModel, optima: pqm.OptimaSet | None, backend: str, limit: float) -> str:
    if optima is None:
        return "no set to check"
    outcome = pqm.verify(model, optima, backend, time_limit=limit)
    if outcome.verdict == "verified":
        return f"verified; {outcome.seconds:.1f} s, {outcome.solver_calls:,} calls"
    return f"**{outcome.verdict}**; {outcome.unproven}"


def verifying(limit: float) -> None:
    rows = []
    for name in NETWORKS:
        model = model_of(name)
        result = pqm.solve(model, goal="count", time_limit=limit)
        optima = result.optima if result.count else None
        rows.append([f"`{name}`", *(verifying_cell(model, optima, each, limit) for each in VERIFIERS)])
    write_page(
        RESULTS / "reach-verifying.md",
        "# How far `pqm verify` reaches by an outside solver",
        f"The set that `bnb` gives at unit costs, checked once by each solver within {limit:g} s "
        f"({machine()}). Made by `python -m experiments.reach verifying`.",
        table(["Network", *(f"`{name}`" for name in VERIFIERS)], rows),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description="Count and verify the optima of real grids.")
    parser.add_argument("part", nargs="?", choices=("counting", "verifying"), help="default: both")
    parser.add_argument("--limit", type=float, metavar="SECONDS", help="for each run; default: 60, then 10")
    options = parser.parse_args()
    for part, limit in ((counting, 60), (verifying, 10)):
        if options.part in (None, part.__name__):
            part(options.limit or limit)


if __name__ == "__main__":
    main()
