"""Positions from coordinates, which may leave out some buses and put several on one spot."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csgraph
from scipy.sparse.linalg import spsolve
from scipy.spatial import KDTree

from ...model.network import Network
from .large_layout import Plane, lay_out

_GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))


def given_points(network: Network) -> Plane:
    """NaN for a bus without coordinates. A bus that others were merged into may take theirs."""
    if network.coordinates is None:
        return np.full(len(network.buses), np.nan, dtype=np.complex128)
    given, in_degrees = network.coordinates
    known = {label: given[alias] for alias, label in network.aliases.items() if alias in given} | dict(given)
    points = np.array([complex(*known.get(bus, (math.nan, math.nan))) for bus in network.buses])
    if in_degrees and not np.isnan(points).all():
        # Measured from one of the buses, so that a network may straddle the 180th meridian.
        east = (points.real - points.real[~np.isnan(points)][0] + 180) % 360 - 180
        return np.asarray(east * math.cos(math.radians(np.nanmean(points.imag))) + 1j * points.imag)
    return points


def completed(points: Plane, graph: Any) -> Plane:
    """A position of its own for every bus, from at least two different ones."""
    is_given = ~np.isnan(points)
    points = points / np.abs(points[is_given]).max()
    points -= points[is_given].mean()
    spots = np.unique(points[is_given])
    flat = np.column_stack([spots.real, spots.imag])
    spacing = float(np.median(KDTree(flat).query(flat, k=2)[0][:, 1]))
    points /= max(spacing, 1e-9)

    _, island_of = csgraph.connected_components(graph, directed=False)
    is_anchored = np.isin(island_of, island_of[is_given])
    if (between := np.flatnonzero(is_anchored & ~is_given)).size:
        points[between] = _among_neighbours(points, graph, between, np.flatnonzero(is_given))
    if (adrift := np.flatnonzero(~is_anchored)).size:
        corner = complex(points[is_anchored].real.min(), points[is_anchored].imag.min() - 2)
        points[adrift] = corner + lay_out(graph[adrift][:, adrift])
    return _fanned_out(points)


def _among_neighbours(points: Plane, graph: Any, free: NDArray[np.intp], fixed: NDArray[np.intp]) -> Plane:
    """Each free bus lies at the mean of its neighbours."""
    springs = csgraph.laplacian(graph).tocsr()[free]
    return np.asarray(spsolve(springs[:, free].tocsc().astype(complex), -springs[:, fixed] @ points[fixed]))


def _fanned_out(points: Plane) -> Plane:
    """Buses on one spot, as those of a substation are, go round it like the seeds of a sunflower."""
    _, spot_of, sizes = np.unique(points.round(4), return_inverse=True, return_counts=True)
    order = np.argsort(spot_of, kind="stable")
    place = np.empty(len(points))
    place[order] = np.arange(len(points)) - (np.cumsum(sizes) - sizes)[spot_of[order]]
    return np.asarray(points + 0.15 * np.sqrt(place) * np.exp(1j * _GOLDEN_ANGLE * place))
