"""The no-good strategies `split` and `plain`, timed on one network."""

from pqm.contract.registry import find_backend
from pqm.contract.result import Result
from pqm.contract.terms import Cuts, Status
from pqm.formulation.building import build_model
from pqm.readers.loading import load
from pqm.running.solving import solve
from pqm.support.errors import BackendUnavailable

from .helpers.result_pages import table
from .helpers.scale import Scale

BACKENDS = ("highs", "cpsat", "pulp-cbc")


def compared(split: Result, plain: Result) -> list[object]:
    """The cells of one backend's row. Where `plain` was stopped, its time and the ratio are lower bounds."""
    if split.status is not Status.COMPLETE or plain.status not in (Status.COMPLETE, Status.LIMIT):
        return [f"unfinished: {split.message or plain.message}", "", "", "", "unknown"]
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


def section(scale: Scale) -> list[str]:
    grid, limit = scale.pick("ieee30", "ieee14"), 25
    model = build_model(load(grid))
    rows, skipped = [], []
    for name in BACKENDS:
        try:
            split = solve(model, name, cuts=Cuts.SPLIT, time_limit=limit)
        except BackendUnavailable as reason:
            skipped.append(f"- Skipped: {reason}")
            continue
        plain = solve(model, name, cuts=Cuts.PLAIN, time_limit=limit)
        rows.append([f"`{name}`", find_backend(name).describe().version, *compared(split, plain)])
    header = ["Backend", "Version", "`split`", "Its solver calls", "`plain`", "Its optima", "Times as fast"]
    return [
        "## No-good cuts",
        "A solver that gives one optimum at a time is kept from repeating itself by added constraints, "
        f"called no-good cuts. Here it lists every optimum of `{grid}` at unit costs, once with each way of "
        f"keeping them (`--cuts`), on one thread and within {limit} s.",
        table(header, rows),
        "\n".join(skipped),
    ]
