"""Finding a member of a set that the model does not allow."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..model.cover import CoverModel, Placement
from ..optima.audit import invalid_member
from ..optima.bulk import placement_matrix
from ..optima.optima_set import OptimaSet

_CELLS_PER_BATCH = 20_000_000
_FEW = 20  # placements that are quicker to check one by one


def has_unknown_column(optima: OptimaSet, width: int) -> bool:
    used = optima.layers.own.items
    return bool(((used < 0) | (used >= width)).any())


def columns_of(model: CoverModel, labels: Sequence[str]) -> Placement:
    wanted = set(labels)
    return tuple([column for column, label in enumerate(model.columns) if label in wanted])


def invalid_placement(model: CoverModel, optima: OptimaSet) -> Placement | None:
    """None proves that every member is valid. No member of a compact set may take a column twice."""
    if not optima:
        return None
    rows = model.rows_to_judge(optima)
    if model.question.partial:
        rows = replace(rows, demands=(0,) * len(rows.rows))
    if optima.is_list:
        return _first_invalid(rows, list(optima.placements()))
    return invalid_member(optima.layers, rows)


def _first_invalid(model: CoverModel, placements: Sequence[Placement]) -> Placement | None:
    if len(placements) <= _FEW:
        return next((placement for placement in placements if model.violation(placement)), None)
    size = max(1, _CELLS_PER_BATCH // max(1, len(model.columns)))
    for start in range(0, len(placements), size):
        batch = placements[start : start + size]
        chosen = np.ascontiguousarray(placement_matrix(batch, len(model.columns)).T)
        invalid = chosen.sum(axis=0) != [len(placement) for placement in batch]
        invalid |= chosen[list(model.fixed_out)].any(axis=0) | ~chosen[list(model.fixed_in)].all(axis=0)
        for row, demand in zip(model.rows, model.demands, strict=True):
            invalid |= chosen[list(row)].sum(axis=0, dtype=np.int32) < demand
        if invalid.any():
            return batch[int(invalid.argmax())]
    return None
