"""A block's LP relaxation, kept warm in HiGHS's simplex solver and tightened with cuts."""

from typing import NamedTuple

import highspy
import numpy as np
from scipy.sparse import csr_array, vstack

from pqm.contract.search import Search

from .certificate import Box, Certificate, Floats, certify
from .parity_cuts import INTEGRALITY, parity_cuts
from .part import Integers, Mask, SparsePart

# The simplex solver's tolerances suit costs up to about this size.
_LARGEST_LP_COST = 1e6
_NUDGE = 1e-4
_IDLE_ROUNDS = 3


class Relaxed(NamedTuple):
    point: Floats
    certificate: Certificate

    def fractional(self) -> Mask:
        return np.minimum(self.point, 1 - self.point) > INTEGRALITY


class Relaxation:
    def __init__(self, part: SparsePart, search: Search) -> None:
        self._part, self._search = part, search
        self._rows, self._demands = part.matrix, part.demands
        self._idle = np.zeros(0, dtype=np.int64)
        width = len(part.columns)
        self._positions = np.arange(width, dtype=np.int32)
        self._lower, self._upper = np.zeros(width), np.ones(width)
        costs = part.costs.astype(np.float64)
        self._cost_unit = max(1.0, costs.max() / _LARGEST_LP_COST)
        self._random = np.random.default_rng(0)
        self._lp = highspy.Highs()
        self._lp.setOptionValue("output_flag", False)
        self._lp.setOptionValue("solver", "simplex")
        self._lp.setOptionValue("threads", 1)
        self._lp.setOptionValue("simplex_dual_edge_weight_strategy", 1)
        self._lp.addVars(width, self._lower, self._upper)
        self._lp.changeColsCost(width, self._positions, costs / self._cost_unit)
        self._add_to_lp(self._rows, self._demands)

    def is_feasible(self, box: Box) -> bool:
        """Exact: a box holds a cover if taking all that it allows is one."""
        return bool((self._part.matrix @ box.allowed.astype(np.int64) >= self._part.demands).all())

    def solve(self, box: Box) -> Relaxed:
        return self._solve(box, box.taken.astype(np.float64), box.allowed.astype(np.float64))

    def solve_nudged(self, box: Box, up: Mask, down: Mask) -> Certificate:
        """Among the best duals, find one that charges the most for raising `up` and lowering `down`."""
        nudges = _NUDGE * (1 + self._random.random(len(up)))
        return self._solve(box, box.taken + nudges * up, box.allowed - nudges * down).certificate

    def tighten(self, box: Box, ceiling: int, patience: int) -> Relaxed:
        """Solve and add cuts, until the bound passes `ceiling` or `patience` rounds barely move it."""
        relaxed = self.solve(box)
        stalls = 0
        while stalls < patience and relaxed.certificate.bound <= ceiling and relaxed.fractional().any():
            cuts, sides = parity_cuts(self._rows, self._demands, relaxed.point, self._search.check)
            if not len(sides):
                break
            self._drop_idle_cuts(relaxed.point)
            self._search.work["cuts"] += len(sides)
            self._add_to_lp(cuts, sides)
            self._rows = vstack([self._rows, cuts], format="csr")
            self._demands = np.concatenate([self._demands, sides])
            self._idle = np.concatenate([self._idle, np.zeros_like(sides)])
            before, relaxed = relaxed, self.solve(box)
            stalls += before.certificate.gap(0) - relaxed.certificate.gap(0) < 0.03
        return relaxed

    def _drop_idle_cuts(self, point: Floats) -> None:
        own_rows = len(self._part.demands)
        slack = (self._rows @ point - self._demands)[own_rows:]
        self._idle = np.where(slack > INTEGRALITY, self._idle + 1, 0)
        stale = self._idle >= _IDLE_ROUNDS
        if stale.any():
            self._lp.deleteRows(int(stale.sum()), (own_rows + np.flatnonzero(stale)).astype(np.int32))
            kept = np.concatenate([np.arange(own_rows), own_rows + np.flatnonzero(~stale)])
            self._rows, self._demands, self._idle = self._rows[kept], self._demands[kept], self._idle[~stale]

    def _add_to_lp(self, rows: csr_array, demands: Integers) -> None:
        count = len(demands)
        lower, upper = demands.astype(np.float64), np.full(count, np.inf)
        self._lp.addRows(
            count, lower, upper, rows.nnz, rows.indptr[:-1], rows.indices, rows.data.astype(float)
        )

    def _solve(self, box: Box, lower: Floats, upper: Floats) -> Relaxed:
        changed = self._positions[(lower != self._lower) | (upper != self._upper)]
        self._lp.changeColsBounds(len(changed), changed, lower[changed], upper[changed])
        self._lower, self._upper = lower, upper
        if (seconds := self._search.seconds_left()) is not None:
            # HiGHS measures its limit over all the runs of one model.
            self._lp.setOptionValue("time_limit", self._lp.getRunTime() + seconds)
        self._lp.run()
        self._search.work["LP solves"] += 1
        # The status does not matter: any duals give a true bound, and the point only guides.
        solution = self._lp.getSolution()
        point, duals = np.array(solution.col_value), np.array(solution.row_dual) * self._cost_unit
        if point.shape != lower.shape or duals.shape != self._demands.shape:
            point, duals = upper, np.zeros(len(self._demands))
        certificate = certify(self._rows, self._demands, self._part.costs, duals, box)
        return Relaxed(np.nan_to_num(point).clip(box.taken, box.allowed), certificate)

    def branches(self, box: Box, relaxed: Relaxed) -> tuple[Box, Box]:
        """`box` without and with one free column: the one whose fraction touches the most."""
        point = relaxed.point
        distance = np.minimum(point, 1 - point)
        reach = (self._part.matrix @ distance) @ self._part.matrix
        score = np.where(box.free, distance * (1 + reach) + INTEGRALITY * point, -1)
        column = self._part.mask([int(score.argmax())])
        return Box(box.taken, box.allowed & ~column), Box(box.taken | column, box.allowed)
