"""Positions for a network small enough to have a label on every bus. It weighs every pair of buses."""

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from ...model.network import Network

Points = NDArray[np.float64]

_ROUNDS = 60


def small_layout(network: Network) -> Points:
    """Distances follow hops. In units of about one line's length, and wider than tall."""
    size = len(network.buses)
    if size <= 2:
        return np.column_stack([np.arange(size, dtype=np.float64), np.zeros(size)])
    graph = nx.Graph()
    graph.add_nodes_from(range(size))
    graph.add_edges_from(network.circuits)
    hops = nx.floyd_warshall_numpy(graph)
    # Islands stand a little apart, instead of infinitely far.
    hops[np.isinf(hops)] = max(2.0, 0.6 * hops[np.isfinite(hops)].max() + 1)
    distances = {bus: dict(enumerate(row)) for bus, row in enumerate(hops.tolist())}
    placed = nx.kamada_kawai_layout(graph, dist=distances, pos=dict(enumerate(_first_guess(hops))))
    points = np.array([placed[bus] for bus in range(size)])
    apart = _separations(points)[1]
    points *= hops.sum() / apart.sum()
    centred = points - points.mean(axis=0)
    return np.asarray(centred @ np.linalg.svd(centred)[2].T)


def _first_guess(hops: Points) -> Points:
    """Classical scaling. From a circle, Kamada-Kawai leaves large networks folded over themselves."""
    squares = hops**2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    values, vectors = np.linalg.eigh(-centred / 2)
    jitter = np.random.default_rng(0).normal(scale=0.05, size=(len(hops), 2))
    guess: Points = vectors[:, -2:] * np.sqrt(values[-2:].clip(0)) + jitter
    return guess


def _separations(points: Points) -> tuple[Points, Points]:
    offsets = points[:, None] - points[None]
    return offsets, np.linalg.norm(offsets, axis=2)


def spread(points: Points, lines: NDArray[np.int64], clearance: float) -> Points:
    """Push buses off one another, and off lines that they would seem to be on."""
    for round_ in range(_ROUNDS):
        offsets, apart = _separations(points)
        points = points + 0.45 * _pushes(offsets, apart, clearance).sum(axis=1)
        # The last rounds part buses only: a crowded spot cannot have both, and labels matter more.
        if round_ < 0.8 * _ROUNDS:
            starts, spans = points[lines[:, 0]], points[lines[:, 1]] - points[lines[:, 0]]
            along = ((points[:, None] - starts) * spans).sum(axis=2) / (spans**2).sum(axis=1).clip(1e-9)
            offsets = points[:, None] - starts - along[:, :, None] * spans
            pushes = _pushes(offsets, np.linalg.norm(offsets, axis=2), 0.6 * clearance)
            pushes[(along < 0.01) | (along > 0.99)] = 0
            points = points + 0.3 * pushes.sum(axis=1)
            np.subtract.at(points, lines, 0.15 * pushes.sum(axis=0)[:, None])
    return points


def _pushes(offsets: Points, apart: Points, clearance: float) -> Points:
    strength: Points = (clearance - apart).clip(0) / apart.clip(1e-9)
    return offsets * strength[:, :, None]
