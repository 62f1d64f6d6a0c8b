"""What sags and zero injection cost in time."""

import subprocess
import sys

import numpy as np

import pqm

from .helpers.grids import source
from .helpers.result_pages import table
from .helpers.scale import Scale
from .helpers.timing import timed
from .other_speed import HEADER, LIMIT, compared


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


def sags(grid: str, threshold: float) -> list[object]:
    network = pqm.load(source(grid))
    admittances = dense_admittances(network)
    pair = timed(
        lambda: pqm.build_model(network, sag_threshold=threshold), lambda: np.linalg.inv(admittances)
    )
    work = f"`{grid}`: building the model for sags to {threshold}"
    return compared(work, "Inverting the admittance matrix with NumPy", pair)


def injection(grid: str, rule: str) -> list[object]:
    network = pqm.load(source(grid))
    plain, options = pqm.build_model(network), {"zero_injection": "auto", "zero_injection_rule": rule}
    pair = timed(
        lambda: pqm.solve(pqm.build_model(network, **options), goal="one", time_limit=LIMIT),
        lambda: pqm.solve(plain, goal="one", time_limit=LIMIT),
        whole=True,
    )
    work = f"`{grid}`: building the model by the {rule} rule, and solving for one optimum"
    return compared(work, "Solving for one without zero injection", pair)


def large_build(grid: str) -> str:
    """In a process of its own, whose peak is then this work's."""
    code = (
        "import pqm, resource, sys, time; started = time.perf_counter();"
        f"pqm.build_model(pqm.load('{source(grid)}'), sag_threshold=0.9);"
        "peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss;"
        "print(time.perf_counter() - started, peak / (2**20 if sys.platform == 'darwin' else 2**10))"
    )
    seconds, megabytes = map(float, subprocess.check_output([sys.executable, "-c", code]).split())
    work = f"Reading `{grid}` and building its model for sags to 0.9"
    return f"{work} takes {seconds:.3g} s, in {megabytes:,.0f} MB."


def model_building(scale: Scale) -> list[str]:
    small, middle, large = scale.pick(("case1354pegase", "case2869pegase", "case9241pegase"), ["ieee30"] * 3)
    largest = large_build(large)
    rows = [
        sags(small, 0.9),
        sags(small, 0.7),
        injection(middle, "sequential"),
        injection(middle, "matching"),
    ]
    return [
        "## Sags and zero injection",
        "These times start from a network in memory.",
        table(HEADER, rows),
        largest,
    ]
