"""What a map of a plan shows, whichever library draws it. Shape and fill carry the meaning, not colour."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...model.aims import Labels
from ...model.network import Network
from ...model.sag_table import SagTable
from ..analysis import Analysis
from ..installation import Installation
from ..summary import words
from .geography import completed, given_points
from .large_layout import adjacency, lay_out
from .layout import Points, small_layout, spread

MAX_LABELLED_BUSES = 400
LONGEST_INNER_LABEL = 4

INK, GREY, PALE, ALARM, RING = "#12355b", "#8a8a8a", "#d6d6d6", "#d11a2a", "#c2571a"
OTHER_LINE = "#b5b5b5"


class Style(NamedTuple):
    meaning: str
    shape: str
    fill: str
    outline: str
    text: str
    weight: float
    """Its size on a map without labels, against a monitor's."""

    def least_size(self, buses: int) -> float:
        """In points. The fewer buses are unobserved, the larger they must be to be found."""
        return min(12, 40 / math.cbrt(buses)) if self.fill == ALARM else 0


@dataclass(frozen=True)
class Scene:
    network: Network
    points: Points
    basis: str
    """What the positions follow."""
    buses: Mapping[Style, NDArray[np.intp]]
    """The styles in use, in the order of drawing, each with its buses."""
    measured_lines: NDArray[np.int64]
    other_lines: NDArray[np.int64]
    ringed: NDArray[np.intp]
    ring_means: str

    @property
    def is_labelled(self) -> bool:
        return len(self.points) <= MAX_LABELLED_BUSES

    @property
    def labels_fit_inside(self) -> bool:
        return _labels_fit_inside(self.network)


def scene_of(plan: Analysis, installation: Installation) -> Scene | None:
    """None for a plain covering problem, and for a table of sags unless its buses have coordinates."""
    network = plan.network
    if not isinstance(network, Network) or (isinstance(network, SagTable) and not network.coordinates):
        return None
    index = {bus: at for at, bus in enumerate(network.buses)}
    lines = np.unique(np.sort(np.array(network.circuits, dtype=np.int64).reshape(-1, 2)), axis=0)
    wired = {
        frozenset((index[step.bus], index[to])) for step in installation.steps for to in step.lines or ()
    }
    is_measured = np.array([frozenset(line) in wired for line in lines.tolist()], dtype=bool)
    ringed, ring_means = _ringed(plan, network)
    return Scene(
        network,
        *_positions(network, lines),
        _styled(plan, installation, network),
        lines[is_measured],
        lines[~is_measured],
        np.array([index[bus] for bus in ringed], dtype=np.intp),
        ring_means,
    )


def _labels_fit_inside(network: Network) -> bool:
    return max(map(len, network.buses)) <= LONGEST_INNER_LABEL


def _positions(network: Network, lines: NDArray[np.int64]) -> tuple[Points, str]:
    size, given = len(network.buses), given_points(network)
    graph, located = adjacency(size, lines), given[~np.isnan(given)]
    clearance = 0.62 if _labels_fit_inside(network) else 0.9
    if 2 * len(located) >= size and len(np.unique(located)) > 1:
        plane, basis = completed(given, graph), "Buses stand at their coordinates."
        if lacking := size - len(located):
            basis = f"Buses stand at their coordinates; {lacking:,} with none are placed by their lines."
        if size > MAX_LABELLED_BUSES:
            return np.column_stack([plane.real, plane.imag]), basis
        plane *= 2.6 * clearance * np.sqrt(size) / max(np.ptp(plane.real), np.ptp(plane.imag))
        # Buses move aside only to keep their labels apart, and a little noise lets those in a row do so.
        noise = np.random.default_rng(0).normal(scale=0.003, size=(size, 2))
        return spread(np.column_stack([plane.real, plane.imag]) + noise, lines[:0], clearance), basis
    basis = "The layout follows the lines, not geography."
    if len(located):
        basis = (
            f"The layout follows the lines: too few buses have coordinates of their own ({len(located):,})."
        )
    if size <= MAX_LABELLED_BUSES:
        return spread(small_layout(network), lines, clearance), basis
    plane = lay_out(graph)
    return np.column_stack([plane.real, plane.imag]), basis


def _styled(plan: Analysis, installation: Installation, network: Network) -> dict[Style, NDArray[np.intp]]:
    one, many = words(plan)
    has_choice = plan.count > 1
    unused = Style(f"In no {one}" if has_choice else "No monitor", "hexagon", PALE, PALE, "#444444", 0.6)
    spare = Style(f"No monitor here, but in some {many}", "circle", "white", INK, "black", 0.65)
    needless = Style("Not observed, and need not be", "cross", "white", ALARM, "black", 0.9)
    missed = "A fault here is missed" if plan.noun == "fault" else "Not observed"
    unobserved = Style(missed, "cross", ALARM, ALARM, "white", 1.25)
    optional = Style(f"Monitor, in some {many}", "circle", INK, INK, "white", 1)
    certain = Style(f"Monitor, in every {one}" if has_choice else "Monitor", "square", INK, INK, "white", 1)
    existing = Style("Existing monitor", "diamond", "#1f7a5c", "#1f7a5c", "white", 1.15)

    styles = {bus: spare if plan.roles.get(bus) == "sometimes" else unused for bus in network.buses}
    if plan.noun == "bus":
        seen = {bus for step in installation.steps for bus in (step.bus, *(step.lines or ()))}
        styles |= dict.fromkeys(styles.keys() - seen - set(plan.view.watched), needless)
    styles |= dict.fromkeys(unobserved_buses(plan, installation, network), unobserved)
    for step in installation.steps:
        is_optional = plan.roles.get(step.bus) == "sometimes"
        styles[step.bus] = existing if step.existing else optional if is_optional else certain

    order = [unused, spare, needless, optional, certain, existing]
    # In a crowd, whichever are fewer must not be hidden by the others.
    order.insert(len(order) if len(installation.unobserved) < len(plan.chosen) else 3, unobserved)
    members: dict[Style, list[int]] = {style: [] for style in order}
    for at, style in enumerate(styles.values()):
        members[style].append(at)
    return {style: np.array(buses, dtype=np.intp) for style, buses in members.items() if buses}


def unobserved_buses(plan: Analysis, installation: Installation, network: Network) -> list[str]:
    """For sags, the buses at which a fault is missed."""
    missed, is_fault = set(installation.unobserved), plan.noun == "fault"
    return [bus for bus in network.buses if bus in missed or (is_fault and f"bus {bus}" in missed)]


def _ringed(plan: Analysis, network: Network) -> tuple[Labels, str]:
    if plan.noun == "bus" and len(plan.view.watched) < len(network.buses):
        return plan.view.watched, "Must be observed"
    return plan.zero_injection, "Zero injection"
