"""What certificates cost on real grids: python -m experiments.certificates"""

import argparse
import gc
import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from statistics import geometric_mean, median
from typing import TypeVar

import pqm
from pqm.certificates.checker.certificate import Checker
from pqm.certificates.printing import checker_source
from pqm.support.numerals import parse_count

from .helpers.grids import TARGET_GRIDS, model_of
from .helpers.result_pages import RESULTS, machine, table, write_page

T = TypeVar("T")

# The checker as a reviewer runs it, and then its peak memory. `getrusage` would give the parent's.
_ALONE = """
import runpy, sys
sys.argv = sys.argv[1:]
runpy.run_path(sys.argv[0], run_name="__main__")
print(next(line.split()[1] for line in open("/proc/self/status") if line.startswith("VmHWM")))
"""


def check(path: Path) -> None:
    gc.disable()  # as the checker's own program does
    reader = Checker(path.read_bytes())
    reader.read_model()
    reader.prove()
    gc.enable()


def timed(work: Callable[..., T], *arguments: object, **keywords: object) -> tuple[float, T]:
    gc.collect()
    started = time.perf_counter()
    outcome = work(*arguments, **keywords)
    return time.perf_counter() - started, outcome


def measure(name: str, path: Path, repeats: int) -> list[float]:
    """Seconds to solve, to solve and write, to search and to check; the file's size; the checker's peak."""
    model = model_of(name)
    count, rounds = pqm.solve(model, goal="count").count, []
    for _ in range(repeats):
        plain, result = timed(pqm.solve, model, goal="count")
        written, _ = timed(pqm.solve, model, goal="count", certificate=path)
        rounds.append((plain, written, result.seconds, timed(check, path)[0]))
    program = path.with_name("check.py")
    program.write_text(checker_source(), encoding="ascii")
    command = [sys.executable, "-I", "-S", "-c", _ALONE, program, path]
    answer, peak = subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()
    if parse_count(json.loads(answer)["count"]) != count:
        raise SystemExit(f"{name}: the checker and bnb differ")
    return [*map(median, zip(*rounds, strict=True)), path.stat().st_size / 1e6, int(peak) / 1024]


def main() -> None:
    parser = argparse.ArgumentParser(description="Time the writing and the checking of certificates.")
    parser.add_argument("--repeats", type=int, default=7)
    parser.add_argument("--output", type=Path, default=RESULTS / "certificates.md")
    options = parser.parse_args()
    rows, writing, checking = [], [], []
    with tempfile.TemporaryDirectory() as scratch:
        for name in TARGET_GRIDS:
            figures = measure(name, Path(scratch, "grid.cert"), options.repeats)
            plain, written, search, checked, size, peak = figures
            writing.append(written / plain)
            checking.append(checked / search)
            seconds = (f"{each:.3f}" for each in (plain, written, search, checked))
            rows.append([f"`{name}`", *seconds, f"{size:.2f}", f"{peak:,.0f}"])
    summary = [
        ["Solving with a certificate / without", f"{geometric_mean(writing):.2f}", "at most 1.4, aim 1.15"],
        ["Checking, with parsing / the search", f"{geometric_mean(checking):.2f}", "at most 2, aim 0.6"],
        [f"`{name}`: the file, MB", f"{size:.1f}", "under 20"],
        [f"`{name}`: the checker's peak memory, MB", f"{peak:,.0f}", "within 2,000"],
    ]
    write_page(
        options.output,
        "# What certificates cost",
        f"Unit costs and goal `count`. Times are medians of {options.repeats} runs taken in turn, in one "
        f"process ({machine()}), and ratios are geometric means over the grids. Solving is the whole call "
        "of `pqm.solve`, with the referee and any writing; the search is `bnb` alone. The peak is that of "
        "the checker as a program of its own. Made by `python -m experiments.certificates`.",
        table(["Figure", "Measured", "Target"], summary),
        table(
            [
                "Network",
                "Solving, s",
                "With a certificate, s",
                "Search, s",
                "Checking, s",
                "File, MB",
                "Peak MB",
            ],
            rows,
        ),
    )


if __name__ == "__main__":
    main()
