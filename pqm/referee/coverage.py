"""Under a budget: finding a member of a set that observes another weight than is claimed."""

from collections.abc import Sequence
from random import Random

import numpy as np

from ..model.cover import CoverModel, Placement
from ..model.gaps import WithGaps, with_gaps
from ..optima.audit import invalid_member, overlapping_column
from ..optima.bulk import placement_matrix
from ..optima.diagram import lightest_member
from ..optima.optima_set import OptimaSet

_CELLS_PER_BATCH = 20_000_000
_LISTED_CELLS = 2_000_000
_SAMPLES = 20


def stray_member(model: CoverModel, optima: OptimaSet, gaps: OptimaSet | None) -> Placement | None:
    """A member that observes more or less than the first.

    None proves that no member observes less, if the set is small or a list, or comes with its `gaps`.
    Otherwise only a sample is judged. A member that observes more is for a certificate or a rival to find.
    """
    cover, members = with_gaps(model), _to_judge(optima, thoroughly=gaps is None)
    missed = _missed_weights(cover, members)
    for member, weight in zip(members, missed, strict=True):
        if weight != missed[0]:
            return member
    return None if gaps is None else _against_gaps(cover, gaps, missed[0], len(model.columns))


def _against_gaps(cover: WithGaps, gaps: OptimaSet, missed: int, width: int) -> Placement | None:
    """If every member is a cover with its gaps, and they weigh `missed`, then none misses more."""
    layers, weights = gaps.layers, cover.weights
    stray = None
    if (twice := overlapping_column(layers)) is not None:
        stray = lightest_member(gaps.diagram, [-(column == twice) for column in range(len(weights))])
    elif (invalid := invalid_member(layers, cover.model)) is not None:
        stray = invalid
    elif (extremes := layers.weight_range(weights)) != (missed, missed):
        stray = lightest_member(gaps.diagram, weights if extremes[0] < missed else [-w for w in weights])
    return None if stray is None else tuple([column for column in stray if column < width])


def _to_judge(optima: OptimaSet, thoroughly: bool) -> list[Placement]:
    affordable = _LISTED_CELLS // max(1, len(optima.columns)) if thoroughly else _SAMPLES
    if optima.is_list or optima.count <= affordable:
        return list(optima.placements())
    draw = Random(0).randrange
    return [optima.placement(0), *(optima.placement(draw(optima.count)) for _ in range(affordable))]


def _missed_weights(cover: WithGaps, placements: Sequence[Placement]) -> list[int]:
    weights, missed = cover.weights, list[int]()
    size = max(1, _CELLS_PER_BATCH // max(1, len(weights)))
    for start in range(0, len(placements), size):
        chosen = np.ascontiguousarray(placement_matrix(placements[start : start + size], len(weights)).T)
        totals = np.zeros(chosen.shape[1], dtype=np.int64 if sum(weights) < 2**62 else object)
        for *sites, gap in cover.model.rows:
            totals[~chosen[sites].any(axis=0)] += weights[gap]
        missed += totals.tolist()
    return missed
