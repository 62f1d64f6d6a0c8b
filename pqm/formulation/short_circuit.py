"""The voltages left by bolted three-phase faults, from a sparse factorisation of the admittance matrix."""

import cmath
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..model.electrical import Branch, Impedances, ThreeWinding
from ..model.network import Network
from ..support.errors import InputError, name_some
from ..support.groups import Groups
from .equipment import bus_finder, electrical_data

Complex = NDArray[np.complex128]

_CELLS_PER_BATCH = 100_000
"""Small enough for a batch to stay in the processor's cache."""
_LEAST_BATCH = 16


class _Circuit(NamedTuple):
    one: int
    other: int
    impedance: complex
    is_line: bool


class ShortCircuits:
    """One fault at each bus, and then `line_faults` along each line, evenly spaced."""

    def __init__(self, network: Network, line_faults: int, source_reactance: float) -> None:
        self._network, self._line_faults = network, line_faults
        remedy = "give a table of voltages with --format sags"
        with electrical_data(network, "--sag-threshold", "impedances and generators", remedy) as data:
            given = data.impedances()
            self._circuits = list(_circuits(network, given))
            self._sources = _source_admittances(network, given, source_reactance)
        self._check_islands()
        self._lines = [circuit for circuit in self._circuits if circuit.is_line and line_faults]
        self.count = len(network.buses) + len(self._lines) * line_faults

    def labels(self) -> Iterator[str]:
        buses, parts = self._network.buses, self._line_faults + 1
        yield from (f"bus {label}" for label in buses)
        parallel: Counter[frozenset[int]] = Counter()
        for one, other, *_ in self._lines:
            parallel[ends := frozenset((one, other))] += 1
            line = f"line {buses[one]}-{buses[other]}" + (f" #{parallel[ends]}" if parallel[ends] > 1 else "")
            yield from (f"{line} at {part}/{parts}" for part in range(1, parts))

    def voltages(self) -> Iterator[tuple[slice, NDArray[np.float64]]]:
        """Batches of faults: their places among `labels`, and a row of voltages for each."""
        size, along = len(self._network.buses), self._line_faults
        batch = max(_LEAST_BATCH, _CELLS_PER_BATCH // size)
        self._factorise()
        for start in range(0, size, batch):
            buses = np.arange(start, min(start + batch, size))
            z = self._impedance_rows(buses)
            yield slice(start, start + len(buses)), self._residual(z, z[np.arange(len(buses)), buses])
        for start in range(0, len(self._lines), batch):
            i, j, own, _ = map(np.array, zip(*self._lines[start : start + batch], strict=True))
            ends, places = np.unique(np.concatenate([i, j]), return_inverse=True)
            z_i, z_j = np.split(self._impedance_rows(ends)[places], 2)
            each = np.arange(len(i))
            for part in range(along):
                t = (part + 1) / (along + 1)
                at_fault = (
                    (1 - t) ** 2 * z_i[each, i] + t**2 * z_j[each, j] + t * (1 - t) * (2 * z_i[each, j] + own)
                )
                faults = slice(size + start * along + part, size + (start + len(i)) * along, along)
                yield faults, self._residual((1 - t) * z_i + t * z_j, at_fault)

    def _factorise(self) -> None:
        from scipy.sparse import coo_array
        from scipy.sparse.linalg import splu

        size = len(self._network.buses)
        i = np.array([circuit.one for circuit in self._circuits], dtype=np.int32)
        j = np.array([circuit.other for circuit in self._circuits], dtype=np.int32)
        y = np.array([1 / circuit.impedance for circuit in self._circuits], dtype=np.complex128)
        buses = np.arange(size, dtype=np.int32)
        places = np.concatenate([i, j, i, j, buses]), np.concatenate([i, j, j, i, buses])
        admittances = coo_array((np.concatenate([y, y, -y, -y, self._sources]), places), shape=(size, size))
        try:
            self._factors = splu(admittances.tocsc(), permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0.1)
        except RuntimeError:
            raise self._resonance() from None

    def _impedance_rows(self, buses: NDArray[np.intp]) -> Complex:
        """Those rows of Z, which is symmetric."""
        currents = np.zeros((len(buses), len(self._network.buses)), dtype=np.complex128)
        currents[np.arange(len(buses)), buses] = 1
        rows: Complex = self._factors.solve(currents.T).T
        return rows

    def _residual(self, transfer: Complex, at_fault: Complex) -> NDArray[np.float64]:
        with np.errstate(all="ignore"):
            voltages: NDArray[np.float64] = np.abs(1 - transfer * (1 / at_fault)[:, None])
        if not np.isfinite(voltages).all():
            raise self._resonance()
        return voltages

    def _resonance(self) -> InputError:
        return InputError(f"{self._network.name}: the impedances cancel, so a fault's current is not defined")

    def _check_islands(self) -> None:
        islands = Groups[int]()
        for one, other, *_ in self._circuits:
            islands.join(one, other)
        fed = {islands.root(int(bus)) for bus in np.flatnonzero(self._sources)}
        if dead := [label for bus, label in enumerate(self._network.buses) if islands.root(bus) not in fed]:
            raise InputError(
                f"{self._network.name}: --sag-threshold needs a generator in service in each island, "
                f"and none feeds bus {name_some(dead)}"
            )


def _circuits(network: Network, given: Impedances) -> Iterator[_Circuit]:
    find = bus_finder(network)
    branches = list(given.branches)
    for transformer in given.three_windings:
        live = [label if find(label) is not None else None for label in transformer.buses]
        branches += _as_branches(transformer._replace(buses=(live[0], live[1], live[2])))
    for one, other, impedance, is_line in branches:
        first, second = find(one), find(other)
        if first is None or second is None or first == second:
            continue
        if not impedance or not cmath.isfinite(impedance) or not cmath.isfinite(1 / impedance):
            what = "no finite impedance" if impedance else "zero impedance"
            raise InputError(f"{network.name}: the branch from bus {one} to bus {other} has {what}")
        yield _Circuit(first, second, impedance, is_line)


def _as_branches(transformer: ThreeWinding) -> Iterator[Branch]:
    """The triangle that equals its star of three impedances, one of which may be zero."""
    buses, between = transformer.buses, transformer.impedances
    star = [sum(between) / 2 - between[(winding + 1) % 3] for winding in range(3)]
    products = star[0] * star[1] + star[1] * star[2] + star[2] * star[0]
    for pair in range(3):
        one, other, opposite = buses[pair], buses[(pair + 1) % 3], (pair + 2) % 3
        if one is None or other is None:
            continue
        if buses[opposite] is None:
            yield Branch(one, other, between[pair], False)
        elif star[opposite] or not products:
            yield Branch(one, other, products and products / star[opposite], False)


def _source_admittances(network: Network, given: Impedances, reactance: float) -> Complex:
    find, admittances = bus_finder(network), np.zeros(len(network.buses), dtype=np.complex128)
    for label, rating in given.generators:
        if not cmath.isfinite(rating / reactance):
            raise InputError(f"{network.name}: the generator at bus {label} has no finite admittance")
        if (bus := find(label)) is not None:
            admittances[bus] += rating / complex(0, reactance)
    return admittances
