"""A layout whose work grows only in step with the network.

It is the sparse stress model of Ortmann, Klimenta and Brandes: each bus tries to keep its distance in hops
from its neighbours and from a few far-flung *pivots*, which stand in for all the other buses.
Points are complex numbers, in units of about one line's length.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array, csgraph
from scipy.spatial import KDTree

Plane = NDArray[np.complex128]
Pairs = NDArray[np.int64]

_PIVOTS = 60
_ROUNDS = 60
_PARTING_ROUNDS = 15
_HUGE = 20_000
"""An island of so many buses gets half of each."""
_LARGEST_RING = 12
_BUSES_PER_BATCH = 1000
_TINY = 1e-6


def adjacency(size: int, lines: Pairs) -> Any:
    """A symmetric sparse matrix of ones, whatever the number of parallel circuits."""
    ends = np.concatenate([lines, lines[:, ::-1]]).astype(np.int32)
    matrix = coo_array((np.ones(len(ends)), (ends[:, 0], ends[:, 1])), shape=(size, size)).tocsr()
    matrix.data[:] = 1
    return matrix


def lay_out(graph: Any) -> Plane:
    """Each island on its own, and the islands side by side, largest first."""
    _, island_of = csgraph.connected_components(graph, directed=False)
    order = np.argsort(island_of, kind="stable")
    by_island = graph[order][:, order]
    ends = np.cumsum(np.bincount(island_of)).tolist()
    islands = [
        _ring(end - start) if end - start <= 3 else _island(by_island[start:end, start:end])
        for start, end in zip([0, *ends], ends, strict=False)
    ]
    points = np.empty(len(order), dtype=np.complex128)
    points[order] = np.concatenate(_shelved(islands))
    return points


def _ring(size: int) -> Plane:
    return np.asarray(max(0.5, size / math.tau) * np.exp(1j * math.tau * np.arange(size) / size))


def _island(graph: Any) -> Plane:
    size = graph.shape[0]
    if size <= _LARGEST_RING:
        return _ring(size)[np.argsort(csgraph.depth_first_order(graph, 0, return_predecessors=False))]
    pivots, hops = _pivots(graph, min(_PIVOTS if size < _HUGE else _PIVOTS // 2, 4 + size // 8))
    near, apart = _near_pairs(graph)
    far_weights = _pivot_weights(hops)
    total = np.bincount(near[:, 0], apart**-2, size) + far_weights.sum(axis=1)
    points = _first_guess(hops, pivots)
    for _ in range(_ROUNDS if size < _HUGE else _ROUNDS // 2):
        wished = _wishes(points[near[:, 0]], points[near[:, 1]], apart) / apart**2
        points = (_sums(near[:, 0], wished, size) + _far_wishes(points, pivots, hops, far_weights)) / total
    return _lying_flat(_parted(points))


def _pivots(graph: Any, number: int) -> tuple[list[int], NDArray[np.float32]]:
    """Each is the bus farthest from those before it. With them, the hops from every bus to each."""
    pivots, columns, nearest = [], [], np.full(graph.shape[0], np.inf)
    for _ in range(number):
        pivots.append(int(nearest.argmax()))
        columns.append(csgraph.dijkstra(graph, indices=pivots[-1], unweighted=True).astype(np.float32))
        nearest = np.minimum(nearest, columns[-1])
    return pivots, np.column_stack(columns)


def _pivot_weights(hops: NDArray[np.float32]) -> NDArray[np.float32]:
    """To a bus, a pivot stands for those of its own region that lie within half the way."""
    region, weights = hops.argmin(axis=1), np.zeros_like(hops)
    for pivot, column in enumerate(hops.T):
        members = np.searchsorted(np.sort(column[region == pivot]), column / 2, side="right")
        weights[:, pivot] = np.where(column > 1, members / column.clip(1) ** 2, 0)
    return weights


def _near_pairs(graph: Any) -> tuple[Pairs, NDArray[np.float64]]:
    """Neighbours, one hop apart, and each bus's neighbours in turn, which must not fall on one spot."""
    buses = np.repeat(np.arange(graph.shape[0]), np.diff(graph.indptr))
    in_turn = np.column_stack([graph.indices[:-1], graph.indices[1:]])[buses[:-1] == buses[1:]]
    pairs = np.concatenate([np.column_stack([buses, graph.indices]), in_turn, in_turn[:, ::-1]])
    return pairs, np.repeat([1.0, 2.0], [len(buses), 2 * len(in_turn)])


def _first_guess(hops: NDArray[np.float32], pivots: Sequence[int]) -> Plane:
    """Classical scaling, from the distances to the pivots alone."""
    squares = hops.astype(np.float64) ** 2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    points = centred @ np.linalg.eigh(centred.T @ centred)[1][:, -2:] @ np.array([1j, 1])
    points *= hops[:, 0].sum() / max(np.abs(points - points[pivots[0]]).sum(), _TINY)
    jitter = np.random.default_rng(0).normal(scale=0.2, size=(len(points), 2)) @ np.array([1, 1j])
    return np.asarray(points + jitter)


def _wishes(points: NDArray[Any], anchors: NDArray[Any], distances: NDArray[Any]) -> NDArray[Any]:
    """Where each point would be if it moved straight to its distance from its anchor."""
    offsets = points - anchors
    return np.asarray(anchors + offsets * (distances / (np.abs(offsets) + _TINY)))


def _far_wishes(
    points: Plane, pivots: Sequence[int], hops: NDArray[np.float32], weights: NDArray[np.float32]
) -> Plane:
    """In batches and single precision, so that the work stays in the processor's cache."""
    rough = points.astype(np.complex64)
    batches = [slice(start, start + _BUSES_PER_BATCH) for start in range(0, len(points), _BUSES_PER_BATCH)]
    return np.concatenate(
        [(_wishes(rough[at, None], rough[pivots], hops[at]) * weights[at]).sum(axis=1) for at in batches]
    )


def _sums(buses: NDArray[np.int64], values: Plane, size: int) -> Plane:
    return np.asarray(np.bincount(buses, values.real, size) + 1j * np.bincount(buses, values.imag, size))


def _parted(points: Plane) -> Plane:
    """Push apart buses that crowd one another, as far as there is room."""
    area = 4 * math.pi * np.sqrt(np.linalg.det(np.cov(points.real, points.imag)).clip(0))
    clearance = min(0.6, 0.8 * math.sqrt(area / len(points)))
    for _ in range(_PARTING_ROUNDS if len(points) < _HUGE else _PARTING_ROUNDS // 2):
        flat = np.column_stack([points.real, points.imag])
        apart, others = (each[:, 1:] for each in KDTree(flat, balanced_tree=False).query(flat, k=4))
        pushes = (points[:, None] - points[others]) * (clearance - apart).clip(0) / (apart + _TINY)
        points = points + 0.4 * pushes.sum(axis=1)
    return points


def _lying_flat(points: Plane) -> Plane:
    centred = points - points.mean()
    return np.asarray(centred * np.exp(-0.5j * np.angle((centred**2).sum())))


def _shelved(islands: Sequence[Plane]) -> list[Plane]:
    """In rows, like books on shelves."""
    corners = [complex(island.real.min(), island.imag.max()) for island in islands]
    boxes = [(float(np.ptp(island.real)) + 1.5, float(np.ptp(island.imag)) + 1.5) for island in islands]
    width = max(max(wide for wide, _ in boxes), math.sqrt(1.5 * sum(wide * tall for wide, tall in boxes)))
    placed, left, top, shelf = list(islands), 0.0, 0.0, 0.0
    for at in sorted(range(len(islands)), key=lambda at: -boxes[at][1]):
        if left + boxes[at][0] > width:
            left, top, shelf = 0.0, top - shelf, 0.0
        placed[at] = islands[at] - corners[at] + complex(left, top)
        left, shelf = left + boxes[at][0], max(shelf, boxes[at][1])
    return placed
