"""The matrices with which Reis, Villela and Duque state the model."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from ..model.network import Network

if TYPE_CHECKING:
    from scipy.sparse import csr_array


class PaperMatrices(NamedTuple):
    """Each has a column for each bus, in the network's order.

    The rows of `A`, `Bj` and `Bk` are the n bus voltages, then the L currents, ordered by their ends j < k.
    """

    A: csr_array
    """Which monitors observe each voltage, and measure each current."""
    Bj: csr_array
    """For each current, which monitors observe the voltage at its end j."""
    Bk: csr_array
    """The same for its end k."""
    D: csr_array
    """The n + 2L rows of D·x ≥ 1. An entry of 2 is still one monitor."""


def paper_matrices(network: Network) -> PaperMatrices:
    import numpy as np
    from scipy import sparse

    size = len(network.buses)
    ends = np.array(sorted(map(sorted, network.circuits)), dtype=np.int64).reshape(-1, 2)
    identity = sparse.eye_array(size, dtype=np.int64, format="csr")
    at_j, at_k = identity[ends[:, 0]], identity[ends[:, 1]]
    currents = at_j + at_k
    voltages = (identity + currents.T @ currents).sign()
    seen_j, seen_k = at_j @ voltages, at_k @ voltages
    blank = sparse.csr_array((size, size), dtype=np.int64)
    stacks = (
        (voltages, currents),
        (blank, seen_j),
        (blank, seen_k),
        (voltages, currents + seen_j, currents + seen_k),
    )
    return PaperMatrices(*(sparse.csr_array(sparse.vstack(stack)) for stack in stacks))
