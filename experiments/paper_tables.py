"""Tables I and II of Reis, Villela and Duque, recomputed."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace

from pqm.contract.registry import find_backend
from pqm.formulation.building import build_model
from pqm.model.network import Network
from pqm.optima.optima_set import OptimaSet
from pqm.readers.loading import load
from pqm.referee.ruling import judge
from pqm.running.solving import solve

from .helpers.result_pages import table
from .helpers.scale import Scale

BACKENDS = ("bnb", "bnb-classic", "cpsat-native")

PRINTED = {
    "unit": {14: (4, 2), 30: (10, 858), 57: (17, 3347)},
    "degree": {14: (5, 14), 30: (12, 4), 57: (18, 5)},
}
"""The paper's monitors and number of optima, by costs and by buses."""
PRINTED_IEEE14_PLACEMENTS = {frozenset({"2", "6", "7", "9"}), frozenset({"2", "6", "8", "9"})}


def agreed_optima(network: Network, costs: str) -> tuple[str, OptimaSet]:
    """The optimal cost and the set on which all of `BACKENDS` agree."""
    model = build_model(network, costs=costs)
    results = [solve(model, name) for name in BACKENDS]
    ruling = judge(model, results, {name: find_backend(name).describe().solvers for name in BACKENDS})
    if ruling.verdict != "agree" or len(ruling.confirmed) < len(BACKENDS) or results[0].optima is None:
        raise SystemExit(f"{model.name}: the backends do not all agree: {'; '.join(map(str, ruling.faults))}")
    return str(results[0].cost), results[0].optima


def ieee(buses: int) -> Network:
    network = load(f"ieee{buses}")
    assert isinstance(network, Network)
    return network


def comparison(costs: str) -> str:
    rows = []
    for buses, (monitors, count) in PRINTED[costs].items():
        cost, optima = agreed_optima(ieee(buses), costs)
        sizes = sorted(Counter(map(len, optima)).items())
        differences = []
        if optima.count != count:
            differences.append(
                f"{abs(optima.count - count)} {'fewer' if count < optima.count else 'more'} in the paper"
            )
        if others := sum(times for size, times in sizes if size != monitors):
            differences.append(f"not {monitors} monitors in {others} of the {optima.count}")
        found = (
            str(sizes[0][0])
            if len(sizes) == 1
            else ", ".join(f"{size} (in {times})" for size, times in sizes)
        )
        rows.append(
            [f"IEEE {buses}", monitors, found, count, optima.count, cost, "; ".join(differences) or "none"]
        )
    header = ["Network", "Monitors, paper", "Monitors", "Optima, paper", "Optima", "Cost", "Difference"]
    return table(header, rows)


def lines_that_would_explain(network: Network) -> Iterator[tuple[str, int]]:
    """Each line without which the optima are the paper's two, and the count that degree costs then give."""
    for index, ends in enumerate(network.circuits):
        reduced = replace(network, circuits=network.circuits[:index] + network.circuits[index + 1 :])
        if set(map(frozenset, agreed_optima(reduced, "unit")[1])) == PRINTED_IEEE14_PLACEMENTS:
            yield "–".join(network.buses[end] for end in ends), agreed_optima(reduced, "degree")[1].count


def _ordered(placements: Iterable[Iterable[str]]) -> list[list[int]]:
    return sorted(sorted(map(int, placement)) for placement in placements)


def section(_scale: Scale) -> list[str]:
    printed = _ordered(PRINTED_IEEE14_PLACEMENTS)
    placements = [
        (", ".join(map(str, buses)), "yes" if buses in printed else "**no**")
        for buses in _ordered(agreed_optima(ieee(14), "unit")[1])
    ]
    return [
        "The paper is Reis, Villela and Duque, *Algoritmo "
        "Branch and Bound para Solucionar o Problema da Alocação de Monitores de Qualidade de Energia "
        "Elétrica em Redes de Transmissão*. The networks are the standard IEEE cases as MATPOWER gives them. "
        f"{', '.join(f'`{name}`' for name in BACKENDS)} found the same set for every figure.",
        "## Table I: equal costs",
        comparison("unit"),
        "## Table II: costs by number of lines",
        "The paper does not state its costs. Here a bus costs as much as it has circuits, parallel ones each "
        "counted.",
        comparison("degree"),
        "## IEEE 14 at equal costs",
        table(["Optimal placement", "In the paper"], placements),
        "The cause of the differences is unknown. Without any one of the lines below, the optima at equal "
        "costs are exactly the paper's. For such a line to explain Table II as well, the count beside it "
        f"would have to be {PRINTED['degree'][14][1]}.",
        table(["Line left out", "Optima at degree costs"], lines_that_would_explain(ieee(14))),
    ]
