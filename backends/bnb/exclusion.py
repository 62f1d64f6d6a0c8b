"""Proving that columns are in no optimum, or in all.

With the optimal cost known, a certificate settles every column whose reduced cost exceeds the gap:
deciding it the other way would cost strictly more than the optimum. Once cuts have closed the gap,
any reduced cost will do, and a few certificates together settle nearly all that can be settled.
"""

import numpy as np

from .certificate import Box
from .parity_cuts import INTEGRALITY
from .questions import Settled
from .relaxation import Relaxation, Relaxed

# Nudging stops when a round settles less than this share of the free columns, or fewer than this many.
_WORTHWHILE_SHARE = 0.01
_WORTHWHILE_COUNT = 8
_CLOSED_GAP = 0.05
_MAX_NODES = 100


def settled_by_duals(lp: Relaxation, whole: Box, optimum: int, patience: int) -> Settled:
    """Where a gap is left, branch until it closes; a column is settled if every leaf settles it alike."""
    always, sometimes = whole.allowed.copy(), whole.taken.copy()
    pending, nodes = [whole], 0
    while pending:
        box = pending.pop()
        if not lp.is_feasible(box):
            continue
        nodes += 1
        relaxed = lp.tighten(box, optimum, min(patience, 1))
        if relaxed.certificate.bound > optimum:
            continue
        box = relaxed.certificate.narrowed(optimum)
        if relaxed.certificate.gap(optimum) > _CLOSED_GAP and nodes < _MAX_NODES and box.free.any():
            pending += lp.branches(box, relaxed)
            continue
        box = _nudged(lp, relaxed, box, optimum)
        always &= box.taken
        sometimes |= box.allowed
    return Settled(np.flatnonzero(always).tolist(), np.flatnonzero(~sometimes).tolist())


def _nudged(lp: Relaxation, relaxed: Relaxed, box: Box, optimum: int) -> Box:
    at_zero, at_one = relaxed.point < INTEGRALITY, relaxed.point > 1 - INTEGRALITY
    while free := int(box.free.sum()):
        certificate = lp.solve_nudged(box, box.free & at_zero, box.free & at_one)
        if certificate.bound > optimum:
            break
        narrowed = certificate.narrowed(optimum)
        box = Box(box.taken | narrowed.taken, box.allowed & narrowed.allowed)
        if free - box.free.sum() <= max(_WORTHWHILE_SHARE * free, _WORTHWHILE_COUNT):
            break
    return box
