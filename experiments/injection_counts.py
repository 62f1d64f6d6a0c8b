"""Counting the optima of large grids with zero injection: python -m experiments.injection_counts"""

import argparse
from pathlib import Path

import pqm
from pqm.support.numerals import count_for_people

from .helpers.grids import model_of
from .helpers.result_pages import RESULTS, machine, table, write_page

HARD = [
    (grid, rule)
    for grid in ("case_ACTIVSg500", "case1888rte", "case2383wp", "case2869pegase", "case3120sp")
    for rule in ("sequential", "matching")
    if (grid, rule) != ("case1888rte", "sequential")
]
CHECKING_FACTOR = 5


def measured(grid: str, rule: str, limit: float) -> tuple[bool, list[str]]:
    """Whether it was counted, and its row of the table."""
    model = model_of(grid, zero_injection="auto", zero_injection_rule=rule)
    result = pqm.solve(model, goal="count", time_limit=limit)
    if result.status == "error":
        raise SystemExit(f"{grid}, {rule}: {result.message}")
    known = [f"`{grid}`", rule, "not proven" if result.cost is None else f"{result.cost:,}"]
    if result.count is None:
        return False, [*known, f"**{result.message.partition(';')[0]}**", "", ""]
    check = pqm.verify(model, result.optima, time_limit=CHECKING_FACTOR * limit)
    verdict = f"verified in {check.seconds:.2g} s" if check.verdict == "verified" else f"**{check.verdict}**"
    return True, [*known, count_for_people(result.count), f"{result.seconds:.2g} s", verdict]


def main() -> None:
    parser = argparse.ArgumentParser(description="Count and verify nine models with zero injection.")
    parser.add_argument("--limit", type=float, default=60, metavar="SECONDS", help="for each count")
    parser.add_argument("--output", type=Path, default=RESULTS / "injection-counts.md")
    options = parser.parse_args()
    counted, rows = zip(*[measured(grid, rule, options.limit) for grid, rule in HARD], strict=True)
    write_page(
        options.output,
        "# Counts with zero injection",
        f"Made by `python -m experiments.injection_counts` ({machine()}). Each model has "
        f"`--zero-injection auto` and unit costs. `bnb` has {options.limit:g} s for one run, which must also "
        "hold the referee's check; the time given is the search's alone. `pqm verify` then makes a "
        "certificate, checks it, and compares the set with it.",
        f"**{sum(counted)} of {len(HARD)}** are counted. The target is at least 5, and the aim 9.",
        table(["Network", "Rule", "Cost", "Optima", "Time", "By certificate"], rows),
    )


if __name__ == "__main__":
    main()
