"""Ten grids, timed in one go so that every comparison uses the same figure for each piece of work."""

import gc
import json
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import pqm
from pqm.certificates.checker.certificate import Checker
from pqm.certificates.printing import checker_source
from pqm.contract.settings import Settings
from pqm.running.isolation import run_isolated
from pqm.support.numerals import count_for_people, parse_count

from .helpers.direct_calls import DIRECT, direct_highs
from .helpers.grids import TEN_GRIDS, model_of, source
from .helpers.result_pages import table
from .helpers.scale import Scale
from .helpers.timing import Timed, agree, ratio, ratio_rows, stated, timed

OUTSIDE = ("highs", "cpsat", "scip", "gurobi", "pulp-cbc", "rc2", "clingo")
DIRECTLY = {"highs": "HiGHS, directly", "cpsat": "CP-SAT, directly"}
WIDE = {
    "`case9241pegase --line-outage`": ("case9241pegase", True),
    "`case3012wp --line-outage`": ("case3012wp", True),
    "`case_ACTIVSg2000`": ("case_ACTIVSg2000", False),
    "`case_SyntheticUSA`": ("case_SyntheticUSA", False),
}
MEGABYTES = 2000

# The checker as a reviewer runs it, and then its peak memory. `getrusage` would give the parent's.
_ALONE = """
import runpy, sys
sys.argv = sys.argv[1:]
runpy.run_path(sys.argv[0], run_name="__main__")
print(next(line.split()[1] for line in open("/proc/self/status") if line.startswith("VmHWM")))
"""


@dataclass
class Measured:
    times: dict[str, Timed]
    certificate_mb: str = ""
    checker_mb: str = ""


def check(path: Path) -> None:
    gc.disable()  # as the checker's own program does
    reader = Checker(path.read_bytes())
    reader.read_model()
    reader.prove()
    gc.enable()


def command(*arguments: str) -> None:
    subprocess.run([sys.executable, *arguments], check=True, stdout=subprocess.DEVNULL)


def measure(grid: str, limit: float, scratch: Path) -> Measured:
    model, path = model_of(grid), scratch / f"{grid}.cert"
    count = partial(pqm.solve, model, goal="count", time_limit=10 * limit)
    tasks = {"count": partial(count, time_limit=limit)}
    tasks |= {
        name: partial(pqm.solve, model, name, goal="one", time_limit=limit) for name in ("bnb", *OUTSIDE)
    }
    tasks |= {title: partial(DIRECT[name], model, limit) for name, title in DIRECTLY.items()}
    times = dict(zip(tasks, timed(*tasks.values(), enough=1.5), strict=True))
    agree(grid, stated("cost", *times.values()))
    times["plain"], times["writing"] = timed(count, partial(count, certificate=path), whole=True)
    if times["writing"].ending:
        return Measured(times | {"checking": Timed(0, None, "no certificate")})
    (times["checking"],) = timed(partial(check, path))
    (program := scratch / "check.py").write_text(checker_source(), encoding="ascii")
    alone = [sys.executable, "-I", "-S", "-c", _ALONE, program, path]
    answer, peak = subprocess.check_output(alone, text=True).splitlines()
    agree(grid, [parse_count(json.loads(answer)["count"]), *stated("count", times["count"])])
    return Measured(times, f"{path.stat().st_size / 1e6:.2f}", f"{int(peak) / 1024:,.0f}")


Grids = dict[str, Measured]


def pairs(grids: Grids, one: str, other: str) -> list[tuple[Timed, Timed]]:
    return [(each.times[one], each.times[other]) for each in grids.values()]


def counting(grids: Grids) -> list[str]:
    both = pairs(grids, "count", DIRECTLY["highs"])
    rows = [
        [f"`{grid}`", count_for_people(pair[0].answer.count) if pair[0].answer else "", *pair, ratio(pair)]
        for grid, pair in zip(grids, both, strict=True)
    ]
    return [
        "## Counting on ten grids",
        "`bnb` counts all the optimal placements. HiGHS is called directly, and finds one of them.",
        table(
            ["Grid", "Optima", "`bnb`, all", "HiGHS, one", "`bnb` / HiGHS"],
            [*rows, ["Geometric mean", "", "", "", ratio(*both)]],
        ),
    ]


def one_optimum(grids: Grids, limit: float) -> list[str]:
    def fastest(times: dict[str, Timed]) -> str:
        rivals = *OUTSIDE, *DIRECTLY.values()
        return min(rivals, key=lambda name: (bool(times[name].ending), times[name].seconds))

    def cell(time: Timed) -> str:
        return "unfinished" if time.ending else str(time)

    rows, both, failures = [], [], {}
    for grid, each in grids.items():
        times, best = each.times, fastest(each.times)
        both.append((times["bnb"], times[best]))
        rows.append([f"`{grid}`", *(cell(times[name]) for name in ("bnb", *OUTSIDE)), best, ratio(both[-1])])
        failures |= {name: times[name].ending for name in ("bnb", *OUTSIDE) if times[name].ending}
    return [
        "## One optimum",
        f"Each backend has {limit:g} s to find one optimal placement and prove it optimal. On each grid, "
        "`bnb` is compared with the fastest of the other backends and of the direct calls of HiGHS (above) "
        "and CP-SAT (below).",
        table(
            ["Grid", *(f"`{name}`" for name in ("bnb", *OUTSIDE)), "Fastest other", "`bnb` / that"],
            [*rows, ["Geometric mean", *[""] * (len(OUTSIDE) + 2), ratio(*both)]],
        ),
        "\n".join(
            f"- The last unfinished run of `{name}` ended with: {why}" for name, why in failures.items()
        ),
    ]


def adapters(grids: Grids) -> list[str]:
    highs, cpsat = (pairs(grids, name, title) for name, title in DIRECTLY.items())
    rows = [
        [f"`{grid}`", ratio(one), other[1], ratio(other)]
        for grid, one, other in zip(grids, highs, cpsat, strict=True)
    ]
    return [
        "## Adapters against direct calls",
        "An adapter is the code by which pqm calls an outside solver. A ratio near 1 shows that it does not "
        "slow that solver down. The times that are not given here stand in the two tables above.",
        table(
            ["Grid", "`highs` / HiGHS directly", "CP-SAT directly", "`cpsat` / CP-SAT directly"],
            [*rows, ["Geometric mean", ratio(*highs), "", ratio(*cpsat)]],
        ),
    ]


def certificates(grids: Grids) -> list[str]:
    writing, checking = pairs(grids, "writing", "plain"), pairs(grids, "checking", "count")
    rows = [
        [f"`{grid}`", ratio(written), checked[0], ratio(checked), each.certificate_mb, each.checker_mb]
        for (grid, each), written, checked in zip(grids.items(), writing, checking, strict=True)
    ]
    header = "Solving with a certificate / without", "Checking", "Checking / counting"
    return [
        "## Certificates",
        "A certificate is a file from which a separate program, the checker, proves the count. The first "
        "ratio compares whole calls of `pqm.solve`, with pqm's own check of the answer and the writing of "
        "the file. Checking includes reading the file, and is compared with the counting time in the first "
        "table. The memory is the peak of the checker as a program of its own.",
        table(
            ["Grid", *header, "File, MB", "Checker's memory, MB"],
            [*rows, ["Geometric mean", ratio(*writing), "", ratio(*checking), "", ""]],
        ),
    ]


def whole_commands(grid: str, highs: Timed) -> list[str]:
    line = f"solve {source(grid)} --goal count"
    large, reading = timed(
        partial(command, "-m", "pqm", *line.split()), partial(pqm.load, source(grid)), enough=7
    )
    small = timed(
        partial(command, "-m", "pqm", "solve", "ieee14"),
        partial(command, "-c", "import numpy, highspy, scipy.sparse"),
        repeats=9,
    )
    imports = f"Importing NumPy, highspy and `scipy.sparse`, {small[1]}"
    rival = "HiGHS's one optimum in the first table"
    return [
        "## Whole commands",
        "A command's time includes starting Python, reading the file and printing the answer.",
        table(
            ["Work", "Time", "Compared with", "Ratio"],
            [
                [f"`pqm {line}`", large, rival, ratio((large, highs))],
                ["Reading that file alone", reading, rival, ratio((reading, highs))],
                ["`pqm solve ieee14`", small[0], imports, ratio(small)],
            ],
        ),
    ]


def ten_grids(scale: Scale) -> list[str]:
    limit, names = scale.pick((4, TEN_GRIDS), (0.2, ("ieee30", "ieee300")))
    with tempfile.TemporaryDirectory() as scratch:
        measure("ieee14", limit, Path(scratch))  # pays for the imports
        gc.freeze()  # or every collection would walk through all the solvers' modules
        grids = {grid: measure(grid, limit, Path(scratch)) for grid in names}
    return [
        *counting(grids),
        *one_optimum(grids, limit),
        *adapters(grids),
        *certificates(grids),
        *whole_commands(names[-1], grids[names[-1]].times[DIRECTLY["highs"]]),
    ]


def wide_row(title: str, model: pqm.CoverModel, limit: float) -> list[object]:
    settings, peaks = Settings(goal=pqm.Goal.COUNT, time_limit=limit, memory_limit=MEGABYTES), []

    def count() -> pqm.Result:
        run = run_isolated(model, "bnb", settings)
        peaks.append(run.peak_mb)
        return run.result

    pair = timed(count, partial(direct_highs, model, limit), repeats=3, enough=5)
    agree(title, stated("cost", *pair))
    return [*ratio_rows({title: pair}, mean=False)[0], f"{max(peaks):,.0f}"]


def wide_blocks(scale: Scale) -> list[str]:
    limit, grids = scale.pick((30, WIDE), (2, {"`ieee57 --line-outage`": ("ieee57", True)}))
    rows = [wide_row(t, model_of(grid, line_outage=outage), limit) for t, (grid, outage) in grids.items()]
    return [
        "## Grids with wide blocks",
        "A block is a part of a grid that can be solved by itself. In a wide one, many choices of buses "
        "depend on one another, which makes counting harder. `bnb` counts in a process of its own, within "
        f"{MEGABYTES:,} MB. HiGHS is called directly, and finds one optimum. Each has {limit} s.",
        table(["Grid", "`bnb`, all", "HiGHS, one", "`bnb` / HiGHS", "Memory of `bnb`, MB"], rows),
    ]
