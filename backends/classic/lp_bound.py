"""The LP relaxation for `bnb-classic`, with a bound that rounding error cannot push too high."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from pqm.contract.search import Search
from pqm.model.cover import CoverModel

from ..common.highs_calls import accepted, leaving_no_scheduler, run
from ..common.sparse_rows import compressed

_PRICE_STEPS = 2**32
"""Row prices are rounded to this many steps between zero and the highest cost."""

_OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "solver": "simplex",
    "presolve": "off",
    "dual_feasibility_tolerance": 1e-9,
    # A long solve comes back now and then, to hear limits and Ctrl-C, and resumes from its basis.
    "simplex_iteration_limit": 1000,
}


class Purse(NamedTuple):
    """One more row: the `prices`, which are those of the first columns, add up to no more than `limit`."""

    prices: Sequence[int]
    limit: int


class Relaxation:
    """Each column lies between `low` and `high`, which the search changes in place."""

    def __init__(self, model: CoverModel, search: Search, purse: Purse | None = None) -> None:
        import highspy

        self._search = search
        width = len(model.columns)
        self.low, self.high = np.zeros(width, dtype=np.int64), np.ones(width, dtype=np.int64)
        self.low[list(model.fixed_in)], self.high[list(model.fixed_out)] = 1, 0
        starts, members = compressed(model.rows)
        ones = np.ones(len(members), dtype=np.int64)
        self._matrix = csr_array((ones, members, starts), shape=(len(model.rows), width))
        self._transpose = self._matrix.T.tocsr()
        # A demand beyond the row's length is as impossible as any larger one, and fits the array.
        self._demands = np.array([min(demand, width + 1) for demand in model.demands], dtype=np.int64)
        self._highest_cost = max(model.costs, default=0) or 1
        self._stepped_costs = np.array(model.costs, dtype=object) * _PRICE_STEPS
        self._columns = np.arange(width, dtype=np.int32)

        self._lp = lp = highspy.Highs()
        for option, value in _OPTIONS.items():
            accepted(lp.setOptionValue(option, value))
        accepted(lp.addVars(width, self.low, self.high))
        shares = np.array([cost / self._highest_cost for cost in model.costs])
        accepted(lp.changeColsCost(width, self._columns, shares))
        no_upper = np.full(len(model.rows), np.inf)
        accepted(
            lp.addRows(len(model.rows), self._demands, no_upper, len(members), starts[:-1], members, ones)
        )
        self._limit = purse.limit if purse else 0
        self.sites = len(purse.prices) if purse else width
        self._prices = None
        if purse and any(purse.prices):
            self._prices = np.array([*purse.prices, *[0] * (width - self.sites)], dtype=object)
            self._highest_price = highest = max(self._prices)
            shares = (-self._prices / highest).astype(float)
            accepted(lp.addRow(-self._limit / highest, np.inf, width, self._columns, shares))

    def overspends(self) -> bool:
        """Whether the columns that are fixed in cost more than the purse holds."""
        return self._prices is not None and sum(self._prices[self.low == 1].tolist()) > self._limit

    def covers(self, chosen: NDArray[np.int64]) -> bool:
        return bool((self._matrix @ chosen >= self._demands).all())

    def solve(self) -> tuple[int, NDArray[np.float64]]:
        """A cost that no cover between `low` and `high` is below, and the LP's values."""
        lp = self._lp
        accepted(lp.changeColsBounds(len(self._columns), self._columns, self.low, self.high))
        self._search.work["LP solves"] += 1
        while True:
            self._search.check()
            with leaving_no_scheduler(lp):
                run(lp)
            if lp.getModelStatus().name != "kIterationLimit":
                break
        solution = lp.getSolution()
        if not (solution.value_valid and solution.dual_valid):
            self._search.work["LP failures"] += 1
            return 0, self.high.astype(float)
        return self._bound(np.array(solution.row_dual)), np.array(solution.col_value)

    def _bound(self, duals: NDArray[np.float64]) -> int:
        """Any row prices of zero or more give a true bound. The LP only suggests them; the sum is exact."""
        duals, height = np.nan_to_num(duals), len(self._demands)
        prices = (duals[:height].clip(0, 1) * _PRICE_STEPS).astype(np.int64)
        reduced = self._stepped_costs - (self._transpose @ prices).astype(object) * self._highest_cost
        charge = 0
        if self._prices is not None:
            charge = int(max(duals[height], 0) * _PRICE_STEPS) * self._highest_cost // self._highest_price
            reduced += self._prices * charge
        taken = np.where(reduced < 0, self.high, self.low).astype(bool)
        stepped = sum((prices * self._demands).tolist()) * self._highest_cost + sum(reduced[taken].tolist())
        return int(-((charge * self._limit - stepped) // _PRICE_STEPS))
