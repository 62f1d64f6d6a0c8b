"""The arithmetic of a benchmark. It knows no file and no backend."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]

SHIFT_SECONDS = 0.01
"""Keeps the jitter of the shortest runs from deciding a mean."""
PENALTY = 2
"""An unsolved run counts as this many times its time limit."""
RESAMPLES = 2000


def shifted_geometric_mean(seconds: ArrayLike) -> float:
    return float(_unshift(_shift(seconds).mean()))


def slowdown(seconds: float, best: float) -> float:
    """The ratio of two times, shifted so that a few milliseconds cannot make it large."""
    return (seconds + SHIFT_SECONDS) / (best + SHIFT_SECONDS)


def ratio_interval(
    times: Sequence[ArrayLike], baseline: Sequence[ArrayLike], *, these_networks: bool = False
) -> tuple[float, float]:
    """A 95% bootstrap interval for the ratio of two shifted geometric means.

    Each side has an array for each network, paired run for run. Networks are drawn, then runs within them.
    For `these_networks` and no others, only the runs are drawn.
    """
    generator = np.random.default_rng(0)
    networks = [_shift(np.array([ours, theirs])) for ours, theirs in zip(times, baseline, strict=True)]
    copies = generator.multinomial(len(networks), [1 / len(networks)] * len(networks), RESAMPLES)
    if these_networks:
        copies = np.ones_like(copies)
    totals, runs = np.zeros((2, RESAMPLES)), np.zeros(RESAMPLES)
    for logs, drawn in zip(networks, copies.T, strict=True):
        size = logs.shape[1]
        weights = generator.multinomial(drawn * size, [1 / size] * size)
        totals += logs @ weights.T
        runs += drawn * size
    means = _unshift(totals / runs)
    low, high = np.quantile(means[0] / means[1], [0.025, 0.975])
    return float(low), float(high)


def performance_ratios(seconds: ArrayLike) -> Floats:
    """Each time over the best in its row (Dolan and Moré, 2002). Unsolved is infinite, in and out."""
    table = np.maximum(np.asarray(seconds, dtype=float), 1e-9)
    best = table.min(axis=1, keepdims=True)
    ratios: Floats = table / np.where(np.isfinite(best), best, 1)
    return ratios


def profile(ratios: ArrayLike, factors: ArrayLike) -> Floats:
    """The share of one backend's `ratios` that lie within each factor of the best."""
    ordered = np.sort(np.asarray(ratios, dtype=float))
    return np.searchsorted(ordered, np.asarray(factors, dtype=float), side="right") / len(ordered)


def _shift(seconds: ArrayLike) -> Floats:
    return np.asarray(np.log(np.add(seconds, SHIFT_SECONDS)))


def _unshift(logs: ArrayLike) -> Floats:
    return np.asarray(np.maximum(np.exp(logs) - SHIFT_SECONDS, 1e-9))
