"""From residual voltages to a row for each fault: the buses that see its sag."""

import math

import numpy as np
import psutil

from ..model.network import Network
from ..model.sag_table import SagTable
from ..model.sags import Sags, packed, unpacked, unpacked_batches
from ..support.errors import InputError
from ..support.progress import report_progress
from .short_circuit import ShortCircuits

DEFAULT_SOURCE_REACTANCE = 0.2
TOLERANCE = 1e-9
"""A voltage this far above the threshold still counts as a sag."""

MAX_FAULTS = 2_000_000
MAX_PAIRS = 4_000_000_000
"""Of a fault and a bus. Each takes two bits while the model is built."""
MAX_ENTRIES = 50_000_000
"""In the rows that are kept."""


def find_sags(
    network: Network, threshold: float, line_faults: int | None, source_reactance: float | None
) -> Sags:
    if not 0 < threshold < 1:
        raise InputError(f"--sag-threshold is in per unit, above 0 and below 1, not {threshold:g}")
    if isinstance(network, SagTable):
        if line_faults or source_reactance is not None:
            option = "--line-faults" if line_faults else "--source-reactance"
            raise InputError(
                f"{network.name}: {option} does not apply to a table of sags, which has its own faults"
            )
        seen = packed(network.voltages <= threshold + TOLERANCE)
        unit = "percent" if network.in_percent else "per unit"
        return Sags(network.buses, network.faults, seen, threshold, {"table_in": unit})

    along = line_faults or 0
    reactance = DEFAULT_SOURCE_REACTANCE if source_reactance is None else source_reactance
    if not isinstance(along, int) or along < 0:
        raise InputError(f"--line-faults must be a whole number, zero or more, not {along}")
    if not 0 < reactance < math.inf:
        raise InputError(f"--source-reactance must be a number above zero, not {reactance:g}")
    _check_room(network, len(network.buses))
    faults = ShortCircuits(network, along, reactance)
    _check_room(network, faults.count)
    seen, done = np.zeros((faults.count, (len(network.buses) + 7) // 8), dtype=np.uint8), 0
    for places, voltages in faults.voltages():
        seen[places] = packed(voltages <= threshold + TOLERANCE)
        done += len(voltages)
        report_progress(f"{network.name}: sags of {done:,} of {faults.count:,} faults")
    method = {"line_faults": along, "source_reactance": reactance}
    return Sags(network.buses, tuple(faults.labels()), seen, threshold, method)


def _check_room(network: Network, faults: int) -> None:
    pairs = faults * len(network.buses)
    size = f"{network.name}: --sag-threshold: {faults:,} faults at each of {len(network.buses):,} buses"
    if faults > MAX_FAULTS or pairs > MAX_PAIRS:
        raise InputError(
            f"{size} do not fit: the limits are {MAX_FAULTS:,} faults and {MAX_PAIRS:,} voltages; "
            "use fewer --line-faults, or a part of the network"
        )
    if pairs // 4 > psutil.virtual_memory().available:
        raise InputError(f"{size} need {pairs // 4 // 2**20:,} MB of memory, which is not free")


def deciding_rows(sags: Sags, name: str) -> dict[int, tuple[int, ...]]:
    """The faults that decide, with their rows. Any other is unseen, or seen wherever one of these is."""
    width, count = len(sags.sites), len(sags.watched)
    sizes = np.zeros(count, dtype=np.int64)
    by_site = np.zeros((width, (count + 7) // 8), dtype=np.uint8)
    for start, batch in unpacked_batches(sags.seen, width):
        sizes[start : start + len(batch)] = batch.sum(axis=1, dtype=np.int64)
        by_site[:, start // 8 : (start + len(batch) + 7) // 8] = packed(
            np.ascontiguousarray(batch.T).view(bool)
        )
    implied = np.zeros(by_site.shape[1], dtype=np.uint8)
    rows, entries = {}, 0
    # The rows share one object for each number.
    numbers = np.arange(width).astype(object)
    for fault in np.argsort(sizes, kind="stable").tolist():
        if sizes[fault] and not implied[fault >> 3] >> (fault & 7) & 1:
            sites = np.flatnonzero(unpacked(sags.seen[fault], width))
            _check_entries(entries := entries + len(sites), name)
            implied |= np.bitwise_and.reduce(by_site[sites], axis=0)
            rows[fault] = tuple(numbers[sites])
    return dict(sorted(rows.items()))


def distinct_rows(sags: Sags, name: str) -> dict[tuple[int, ...], list[int]]:
    """Each set of buses that see some fault, with those faults. Under a budget no row implies another."""
    width, entries = len(sags.sites), 0
    alike: dict[bytes, list[int]] = {}
    for fault in np.flatnonzero(sags.seen.any(axis=1)).tolist():
        alike.setdefault(sags.seen[fault].tobytes(), []).append(fault)
    rows, numbers = {}, np.arange(width).astype(object)
    for faults in alike.values():
        sites = np.flatnonzero(unpacked(sags.seen[faults[0]], width))
        _check_entries(entries := entries + len(sites), name)
        rows[tuple(numbers[sites])] = faults
    return rows


def _check_entries(entries: int, name: str) -> None:
    if entries > MAX_ENTRIES:
        raise InputError(f"{name}: the rows for sags hold more than the limit of {MAX_ENTRIES:,} entries")
