"""What sags and zero injection cost in time: python -m experiments.model_speed"""

import os
import subprocess
import sys
from collections.abc import Callable

import numpy as np

import pqm

from .helpers.result_pages import RESULTS, machine, table, write_page
from .speed_targets import Row, ratio_row, timed

REPEATS = 5
THREADS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")
LARGE = "matpower:case9241pegase"


def dense_admittances(network: pqm.Network) -> np.ndarray:
    index = {label: bus for bus, label in enumerate(network.buses)}
    branches, generators, _ = network.electrical.impedances()
    admittances = np.zeros((len(index), len(index)), dtype=complex)
    for one, other, impedance, _ in branches:
        ends = [index[one], index[other]]
        admittances[np.ix_(ends, ends)] += np.array([[1, -1], [-1, 1]]) / impedance
    for bus, rating in generators:
        admittances[index[bus], index[bus]] += rating / 0.2j
    return admittances


def sags(threshold: float) -> Row:
    network = pqm.load("matpower:case1354pegase")
    admittances = dense_admittances(network)
    times = timed(
        lambda: pqm.build_model(network, sag_threshold=threshold),
        lambda: np.linalg.inv(admittances),
        repeats=REPEATS,
    )
    work = f"`case1354pegase`: building for sags to {threshold} / inverting Y with NumPy"
    return ratio_row(work, *times, "at most 5, aim 2")


def injection(rule: str) -> Row:
    network = pqm.load("matpower:case2869pegase")
    plain = pqm.build_model(network)

    def cost(model: Callable[[], pqm.CoverModel]) -> Callable[[], None]:
        def run() -> None:
            if (result := pqm.solve(model(), goal="one")).status != "complete":
                raise SystemExit(f"a run did not finish, so it has no time to compare: {result}")

        return run

    times = timed(
        cost(lambda: pqm.build_model(network, zero_injection="auto", zero_injection_rule=rule)),
        cost(lambda: plain),
        repeats=REPEATS,
    )
    work = f"`case2869pegase`: the cost by the {rule} rule, model and rows included / without zero injection"
    return ratio_row(work, *times, "at most 50, aim 10")


def large_build() -> str:
    """In a process of its own, whose peak is then this work's."""
    code = (
        "import pqm, resource, sys, time; started = time.perf_counter();"
        f"pqm.build_model(pqm.load('{LARGE}'), sag_threshold=0.9);"
        "peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss;"
        "print(time.perf_counter() - started, peak / (2**20 if sys.platform == 'darwin' else 2**10))"
    )
    seconds, megabytes = map(float, subprocess.check_output([sys.executable, "-c", code]).split())
    return f"Reading `{LARGE}` and building for sags to 0.9 takes {seconds:.3g} s, in {megabytes:,.0f} MB."


def main() -> None:
    if any(os.environ.get(name) != "1" for name in THREADS):
        # NumPy reads these once, as it is imported.
        environment = os.environ | dict.fromkeys(THREADS, "1")
        sys.exit(subprocess.call([sys.executable, "-m", "experiments.model_speed"], env=environment))
    large = large_build()
    write_page(
        RESULTS / "model-speed.md",
        "# Speed of the sag and zero-injection models",
        f"Made by `python -m experiments.model_speed`, on one thread ({machine()}). Each time is the "
        f"median of {REPEATS}, from a network in hand. A cost is found by `bnb` with goal `one`.",
        table(
            ["First / second", "First", "Second", "Ratio", "Target"],
            [sags(0.9), sags(0.7), injection("sequential"), injection("matching")],
        ),
        large,
    )


if __name__ == "__main__":
    main()
