"""Time the no-good strategies `split` and `plain` on IEEE 30: python -m experiments.cut_strategies"""

import argparse
from pathlib import Path

from pqm.contract.registry import find_backend
from pqm.contract.result import Result
from pqm.contract.terms import Cuts, Status
from pqm.formulation.building import build_model
from pqm.readers.loading import load
from pqm.running.solving import solve
from pqm.support.errors import BackendUnavailable

from .helpers.result_pages import RESULTS, machine, table, write_page

BACKENDS = ("highs", "cpsat", "pulp-cbc")


def compared(split: Result, plain: Result) -> list[object]:
    """The cells of one backend's row. Where `plain` was stopped, its time and the ratio are lower bounds."""
    if split.status is not Status.COMPLETE or plain.status not in (Status.COMPLETE, Status.LIMIT):
        raise SystemExit(f"{split.backend} did not finish: {split.message or plain.message}")
    whole, found = set(split.optima or ()), set(plain.optima or ())
    finished = plain.status is Status.COMPLETE
    if not (found == whole if finished else found <= whole):
        raise SystemExit(f"{split.backend}: the two strategies found different optima")
    over = "" if finished else "over "
    return [
        f"{split.seconds:.2f} s",
        split.work["solver calls"],
        f"{over}{plain.seconds:.1f} s",
        f"{len(found):,} of {len(whole):,}",
        f"{over}{plain.seconds / split.seconds:.1f}",
    ]


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description="Time split against plain no-good cuts.")
    parser.add_argument("--plain-limit", type=float, default=120, metavar="SECONDS", help="stop plain here")
    parser.add_argument("--output", type=Path, default=RESULTS / "cut-strategies.md")
    options = parser.parse_args(arguments)
    model = build_model(load("ieee30"))
    rows, skipped = [], []
    for name in BACKENDS:
        try:
            split = solve(model, name, cuts=Cuts.SPLIT)
        except BackendUnavailable as reason:
            skipped.append(f"- Skipped: {reason}")
            continue
        plain = solve(model, name, cuts=Cuts.PLAIN, time_limit=options.plain_limit)
        rows.append([f"`{name}`", find_backend(name).describe().version, *compared(split, plain)])
    header = ["Backend", "Version", "`split`", "Its solver calls", "`plain`", "Its optima", "Times as fast"]
    write_page(
        options.output,
        "# No-good cuts: split against plain",
        f"Every optimum of IEEE 30 at unit costs: one run each, on one thread ({machine()}). Made by "
        f"`python -m experiments.cut_strategies --plain-limit {options.plain_limit:g}`, which stops `plain` "
        "after that many seconds.",
        table(header, rows),
        "\n".join(skipped),
    )


if __name__ == "__main__":
    main()
