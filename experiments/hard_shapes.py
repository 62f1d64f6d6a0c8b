"""Inputs on which a search may suddenly slow: lattices, dense covers and unlucky orders of the buses."""

import tempfile
from functools import partial
from pathlib import Path

import pqm
from pqm.bench.networks import shuffled
from pqm.bench.suite import read_suite
from pqm.model.generated_rows import QUICK_STEPS

from .helpers.result_pages import table
from .helpers.scale import Scale
from .helpers.small_covers import small_covers, square_lattice
from .helpers.timing import Timed, agree, ratio, ratio_rows, stated, timed

SHORTEST_SECONDS = 0.01


def against_clingo(title: str, model: pqm.CoverModel, limit: float) -> list[Timed]:
    tasks = (partial(pqm.solve, model, name, goal="count", time_limit=limit) for name in ("bnb", "clingo"))
    pair = timed(*tasks, enough=1)
    agree(title, stated("count", *pair))
    return pair


def lattices(scale: Scale) -> list[str]:
    sides, seeds, limit = scale.pick(range(9, 14), (4, 5)), (1, 2, 3), 15
    against_clingo("The warm-up", square_lattice(6), limit)
    medians = {}
    for side in sides:
        title = f"{side} × {side}"
        runs = [against_clingo(title, shuffled(square_lattice(side), seed), limit) for seed in seeds]
        medians[title] = [
            sorted(times, key=lambda time: (bool(time.ending), time.seconds))[len(seeds) // 2]
            for times in zip(*runs, strict=True)
        ]
    return [
        "## Square lattices",
        "Each bus is joined to the buses above, below and beside it, so the network does not fall into "
        f"parts. Both backends count all the optima, within {limit} s. Each time is the median over the same "
        f"{len(seeds)} random orders of the buses.",
        table(["Lattice", "`bnb`", "`clingo`", "`bnb` / `clingo`"], ratio_rows(medians, mean=False)),
    ]


def dense_covers(scale: Scale) -> list[str]:
    covers, limit = dict(list(small_covers().items())[scale.pick(slice(None), slice(1, 3))]), 10
    against_clingo("The warm-up", square_lattice(6), limit)
    pairs = {title: against_clingo(title, model, limit) for title, model in covers.items()}
    with tempfile.TemporaryDirectory() as scratch:
        writing = []
        for model in covers.values():
            count = partial(pqm.solve, model, goal="count", time_limit=limit)
            writing.append(timed(partial(count, certificate=Path(scratch, "cover.cert")), count, whole=True))
    costs = *map(ratio, writing), ratio(*writing)
    return [
        "## Small dense covers",
        "These are covering problems from combinatorics and from pqm's generators, far denser or more "
        f"symmetric than a grid. Both backends count all the optima, within {limit} s. The last column "
        "compares whole calls of `pqm.solve` with `bnb`, the writing of the certificate included.",
        table(
            ["Cover", "`bnb`", "`clingo`", "`bnb` / `clingo`", "With a certificate / without"],
            [[*row, cost] for row, cost in zip(ratio_rows(pairs), costs, strict=True)],
        ),
    ]


def in_order(model: pqm.CoverModel, seed: int, goal: pqm.Goal, limit: float) -> pqm.Result:
    """As `pqm bench` runs it. The model is made afresh, so that no run profits from an earlier one."""
    model = shuffled(model, seed)
    model.listing(QUICK_STEPS)
    return pqm.solve(model, goal=goal, time_limit=limit)


def bus_orders(scale: Scale) -> list[str]:
    orders, limit, rows = scale.pick(20, 2), scale.pick(5, 0.3), []
    for suite in map(read_suite, ("paper", "models")):
        asked = {(job.network, job.settings.goal) for job in suite.jobs}
        for name, goal in sorted(asked)[:: scale.pick(1, 4)]:
            model = suite.networks[name].build(suite.path.parent)[0]
            times = [
                timed(partial(in_order, model, seed, goal, limit), repeats=3, enough=0.2)[0]
                for seed in range(orders + 1)
            ][1:]  # the first pays for any imports
            agree(name, stated("cost", *times))
            agree(name, stated("count", *times) if goal != "one" else ())
            times.sort(key=lambda time: (bool(time.ending), time.seconds))
            ends = [
                each._replace(seconds=max(each.seconds, SHORTEST_SECONDS)) for each in (times[-1], times[0])
            ]
            rows.append([f"`{suite.path.stem}`", name, f"`{goal}`", times[0], times[-1], ratio(ends)])
    return [
        "## The order of the buses",
        f"`bnb` solves each model of two benchmark suites in {orders} random orders of its buses, with the "
        f"suite's goal and within {limit:g} s. A ratio near 1 shows that the order does not matter. "
        f"In the ratio, a time under {SHORTEST_SECONDS} s counts as {SHORTEST_SECONDS} s.",
        table(["Suite", "Model", "Goal", "Fastest", "Slowest", "Slowest / fastest"], rows),
    ]
