"""clingo's enumeration of optimal answer sets."""

from dataclasses import replace
from importlib import import_module
from typing import Any

from pqm.contract import BackendInfo, Goal, Status
from pqm.cost_scale import CostScale
from pqm.errors import InputError, LimitReached, SolverFailure
from pqm.model import CoverModel
from pqm.search import Search
from pqm.watchdog import run_watched

from .packages import package_info

# Its weights are 32-bit integers.
MAX_TOTAL_COST = 2**31 - 1

_ARGUMENTS = ["--models=0", "--opt-mode=optN", "--opt-strategy=usc", "--parallel-mode=1", "--warn=none"]


class Clingo:
    def __init__(self, name: str) -> None:
        self.name = name

    def describe(self) -> BackendInfo:
        info = package_info("clingo", "clingo", "clingo's optimal answer sets", "MIT", extra=True)
        return replace(
            info, options={"fetch": "yes (the default), or no to count the optima without listing"}
        )

    def load(self) -> None:
        import_module("clingo")

    def solve(self, model: CoverModel, search: Search) -> Status:
        fetch = search.options.get("fetch", "yes")
        if fetch not in ("yes", "no"):
            raise InputError(f"{self.name}: fetch must be yes or no, not {fetch!r}")
        scale = CostScale.within(model, MAX_TOTAL_COST)
        control, symbols = _ground(model, scale.costs, search)
        search.report_built()
        search.work["solver calls"] += 1
        counting = search.goal is Goal.COUNT or (search.goal is Goal.ALL and fetch == "no")
        reader = _Reader(model, search, symbols)
        outcome = run_watched(
            lambda: control.solve(on_model=None if counting else reader.read), control.interrupt, search.check
        )
        if reader.error:
            raise reader.error
        if search.goal is Goal.ONE and search.placements:
            return Status.COMPLETE
        if outcome.interrupted or not outcome.exhausted:
            raise LimitReached("clingo stopped early")
        if outcome.unsatisfiable:
            return Status.INFEASIBLE
        summary = control.statistics["summary"]
        count = int(summary["models"]["optimal"])
        if counting:
            search.report_optimum(scale.restore(int(summary["costs"][0])))
            search.count = count
        elif count != len(search.placements):
            raise SolverFailure(f"clingo counted {count:,} optima but gave {len(search.placements):,}")
        return Status.COMPLETE


def _ground(model: CoverModel, costs: list[int], search: Search) -> tuple[Any, list[Any]]:
    import clingo

    control = clingo.Control(_ARGUMENTS)
    with control.backend() as rules:
        symbols = [clingo.Function("x", [clingo.Number(column)]) for column in range(len(costs))]
        atoms = [rules.add_atom(symbol) for symbol in symbols]
        rules.add_rule(atoms, choice=True)
        for row, demand in zip(model.rows, model.demands, strict=True):
            search.check()
            absent = [-atoms[column] for column in row]
            if demand == 1 or demand > len(row):
                rules.add_rule([], absent if demand == 1 else [])
            elif demand:
                rules.add_weight_rule([], len(row) - demand + 1, [(literal, 1) for literal in absent])
        for column in model.fixed_in | model.fixed_out:
            rules.add_rule([], [-atoms[column] if column in model.fixed_in else atoms[column]])
        rules.add_minimize(0, list(zip(atoms, costs, strict=True)))
    return control, symbols


class _Reader:
    """Hears each answer set. Until the optimum is proven they are mere covers, and optima come again."""

    def __init__(self, model: CoverModel, search: Search, symbols: list[Any]) -> None:
        self.error: Exception | None = None
        self._model, self._search = model, search
        self._columns = {symbol: column for column, symbol in enumerate(symbols)}

    def read(self, answer_set: Any) -> bool:
        """Whether to go on. It never raises, for it is called from native code."""
        model, search = self._model, self._search
        try:
            placement = tuple(sorted([self._columns[symbol] for symbol in answer_set.symbols(atoms=True)]))
            if fault := model.violation(placement):
                raise SolverFailure(f"clingo returned a placement that {fault}")
            if not answer_set.optimality_proven:
                search.report_cover(placement)
                return True
            if search.optimum is None:
                search.report_optimum(model.scaled_cost(placement))
            if model.scaled_cost(placement) != search.optimum:
                raise SolverFailure("clingo called placements of different costs optimal")
            search.report_found(placement)
        except Exception as error:
            self.error = error
        return self.error is None and search.goal is not Goal.ONE
