"""Finding the sensitivities: all at once where the backend can, and otherwise by one solve for each bus.

An optimum decides every bus one way, at no cost. So each bus has one figure to find: how much dearer the
cheapest placement is that *reverses* that decision.
"""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from math import gcd

from ..contract.protocols import Reversing
from ..contract.settings import Settings
from ..contract.terms import Goal, Status
from ..model.aims import Labels
from ..model.cover import CoverModel, Placement
from ..model.generated_rows import QUICK_STEPS, GeneratedRows
from ..model.questions.optima import OPTIMA
from ..model.wiring import Wirings
from ..running.series import Series
from ..support.errors import SolverFailure
from ..support.numerals import cost_for_people
from ..support.progress import report_progress
from .analysis import Analysis
from .sensitivity import Rises, Sensitivity


def buses_of(model: CoverModel) -> Labels:
    return model.aim.buses if isinstance(model.aim, Wirings) else model.columns


def sensitivity_of(plan: Analysis, backend: str, settings: Settings) -> Sensitivity:
    result = plan.result
    assert result is not None
    if result.status is not Status.COMPLETE or not result.optima:
        stopped = result.message or "no optimum is proven"
        return Sensitivity(rises={}, not_reached=buses_of(plan.model), status=Status.LIMIT, message=stopped)
    roles = plan.roles
    if plan.model.question.graded:
        # Such a set holds all the optima, and comes cheapest first. But its other members may do the varying.
        roles = {bus: role for bus, role in roles.items() if role != "sometimes"}
    return find_sensitivity(plan.model, result.optima.placement(0), roles, backend, settings)


def find_sensitivity(
    model: CoverModel, optimum: Placement, roles: Mapping[str, str], backend: str, settings: Settings
) -> Sensitivity:
    """`roles` tells for any bus that it can whether the optima use it `always`, `sometimes` or `never`."""
    model, buses = model.asking(OPTIMA), buses_of(model)
    series = Series(model, backend, settings)
    ledger = _Ledger(model, optimum, [roles.get(bus) for bus in buses])
    status, message = series.run(lambda: _Pricer(model, ledger, series).settle_all())
    # A backend that was wrong once is not believed in the rest.
    proven = {} if status is Status.ERROR else ledger.proven

    def rises(bus: int) -> Rises:
        rise = proven[bus]
        other_way = None if rise is None else model.unscale(rise)
        return Rises(Decimal(0), other_way) if ledger.has_monitor[bus] else Rises(other_way, Decimal(0))

    return Sensitivity(
        rises={buses[bus]: rises(bus) for bus in sorted(proven)},
        not_reached=tuple([label for bus, label in enumerate(buses) if bus not in proven]),
        status=status,
        message=message,
    )


class _Ledger:
    """What is known of each bus. A valid placement bounds each bus that it reverses, and so referees it."""

    def __init__(self, model: CoverModel, optimum: Placement, roles: Sequence[str | None]) -> None:
        self._model, self.optimum, wired = model, frozenset(optimum), model.aim
        columns = range(len(model.columns))
        self.bus_of = [bus for bus, _ in wired.monitors] if isinstance(wired, Wirings) else columns
        self.columns_at: list[list[int]] = [[] for _ in roles]
        """Those that are allowed."""
        for column in columns:
            if column not in model.fixed_out:
                self.columns_at[self.bus_of[column]].append(column)
        self.has_monitor = Counter(self.bus_of[column] for column in optimum)
        step = gcd(*model.costs)
        self._floors = [step if role in ("always", "never") else 0 for role in roles]
        self._met: dict[int, int] = {}
        self.proven: dict[int, int | None] = {bus: 0 for bus, role in enumerate(roles) if role == "sometimes"}
        self.proven |= {self.bus_of[column]: None for column in model.fixed_in}
        for bus, allowed in enumerate(self.columns_at):
            if not allowed:
                self.proven[bus] = None
            elif not self.has_monitor[bus]:
                self._meet(allowed[:1])

    def waiting(self) -> list[int]:
        return [bus for bus in range(len(self.columns_at)) if bus not in self.proven]

    def accept(self, bus: int, changes: Collection[int]) -> None:
        """The backend says that this valid placement is the cheapest that reverses `bus`."""
        rise = self._meet(changes, bus)
        self.proven[bus] = rise
        self._judge(bus)
        report_progress(f"sensitivity: {len(self.proven):,} of {len(self.columns_at):,} buses")

    def _meet(self, changes: Collection[int], meant: int | None = None) -> int:
        gained, rise = Counter[int](), 0
        for column in changes:
            sign = -1 if column in self.optimum else 1
            gained[self.bus_of[column]] += sign
            rise += sign * self._model.costs[column]
        has = self.has_monitor
        reversed_buses = [bus for bus, more in gained.items() if bool(has[bus] + more) != bool(has[bus])]
        if meant is not None and meant not in reversed_buses:
            raise SolverFailure(f"it did not reverse bus {buses_of(self._model)[meant]}")
        for bus in reversed_buses:
            self._met[bus] = min(self._met.get(bus, rise), rise)
            if rise <= self._floors[bus]:
                self.proven.setdefault(bus, self._floors[bus])
            self._judge(bus)
        return rise

    def _judge(self, bus: int) -> None:
        claim = self.proven.get(bus, 0)
        if claim is None or self._met[bus] < max(claim, self._floors[bus]):
            label, rise = buses_of(self._model)[bus], cost_for_people(self._model.unscale(self._met[bus]))
            raise SolverFailure(f"it reverses bus {label} for {rise}, which its other answers rule out")


class _Pricer:
    """Under a rule it works with the rows so far, and believes only a placement that obeys the rule."""

    def __init__(self, model: CoverModel, ledger: _Ledger, series: Series) -> None:
        self._model, self._ledger, self._series = model, ledger, series
        self._generated: GeneratedRows[CoverModel] | None = None
        if (listing := model.listing(QUICK_STEPS, series.search.check)) is None:
            self._generated = model.generated_rows()
            self._generated.add_obvious(series.search.check)
        self._use(listing or self._rows_that_prove_the_optimum())

    def settle_all(self) -> None:
        ledger = self._ledger
        while isinstance(self._series.backend, Reversing) and self._all_at_once(self._series.backend):
            self._renew_rows()
        for bus in ledger.waiting():
            while bus not in ledger.proven and self._can_reverse(bus):
                placement = self._cheapest(self._reversed(bus))
                if not self._offer(bus, ledger.optimum.symmetric_difference(placement)):
                    self._renew_rows()

    def _all_at_once(self, backend: Reversing) -> bool:
        """Whether rows were added, so that it is worth another round."""
        ledger, again = self._ledger, False
        waiting = filter(self._can_reverse, ledger.waiting())
        columns = [ledger.columns_at[bus][0] for bus in waiting if len(ledger.columns_at[bus]) == 1]
        optimum, search = tuple(sorted(ledger.optimum)), self._series.search
        for column, changes in backend.reverse(self._plain, search, optimum, columns) if columns else ():
            search.check()
            again |= not self._offer(ledger.bus_of[column], frozenset(changes))
        return again

    def _offer(self, bus: int, changes: frozenset[int]) -> bool:
        """False if the rule rejects the placement, which then has new rows against it."""
        model, optimum = self._model, self._ledger.optimum
        fault = None
        if not self._is_cover(changes):
            fault = self._plain.violation(sorted(optimum ^ changes))
        elif self._generated is not None and self._generated.add_against(optimum ^ changes):
            return False
        elif model.by_rule:
            fault = model.violation(sorted(optimum ^ changes))
        if fault:
            raise SolverFailure(f"for bus {buses_of(model)[bus]} it gives a placement that {fault}")
        self._ledger.accept(bus, changes)
        return True

    def _is_cover(self, changes: frozenset[int]) -> bool:
        """Only the rows of the changes need a look."""
        plain, gained = self._plain, Counter[int]()
        for column in changes:
            if not 0 <= column < len(plain.columns) or column in plain.fixed_in or column in plain.fixed_out:
                return False
            for row in plain.column_rows[column]:
                gained[row] += -1 if column in self._ledger.optimum else 1
        return all(self._surplus[row] + more >= 0 for row, more in gained.items())

    def _can_reverse(self, bus: int) -> bool:
        """If not, the bus is settled: some row cannot do without it."""
        ledger = self._ledger
        if ledger.has_monitor[bus]:
            lost = Counter(
                row for column in ledger.columns_at[bus] for row in self._plain.column_rows[column]
            )
            if any(number > self._spare[row] for row, number in lost.items()):
                ledger.proven[bus] = None
        return bus not in ledger.proven

    def _reversed(self, bus: int) -> CoverModel:
        plain, columns = self._plain, self._ledger.columns_at[bus]
        if self._ledger.has_monitor[bus]:
            return replace(plain, fixed_out=plain.fixed_out.union(columns))
        if len(columns) == 1:
            return replace(plain, fixed_in=plain.fixed_in.union(columns))
        rows, demands = (*plain.rows, tuple(columns)), (*plain.demands, 1)
        return replace(plain, rows=rows, demands=demands, row_labels=(*plain.row_labels, "required bus"))

    def _cheapest(self, plain: CoverModel) -> Placement:
        return self._series.placement_of(self._series.solve(plain, Goal.ONE))

    def _rows_that_prove_the_optimum(self) -> CoverModel:
        rows, model = self._generated, self._model
        assert rows is not None
        while True:
            placement = self._cheapest(plain := rows.relaxation())
            if model.scaled_cost(placement) >= model.scaled_cost(self._ledger.optimum):
                return plain
            if rows.mended(placement, self._series.search.check) is not None:
                raise SolverFailure("it gave two different optimal costs")

    def _renew_rows(self) -> None:
        assert self._generated is not None
        self._use(self._generated.relaxation())

    def _use(self, plain: CoverModel) -> None:
        def beyond_demands(held: Iterable[int]) -> list[int]:
            return [number - demand for number, demand in zip(held, plain.demands, strict=True)]

        self._plain = plain
        self._surplus = beyond_demands(len(self._ledger.optimum.intersection(row)) for row in plain.rows)
        self._spare = beyond_demands(len(row) - len(plain.fixed_out.intersection(row)) for row in plain.rows)
