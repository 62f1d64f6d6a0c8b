"""clingo's enumeration of optimal answer sets."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from importlib import import_module
from inspect import signature
from typing import Any

from pqm.contract.hearing import EVERY_QUESTION
from pqm.contract.protocols import BackendInfo
from pqm.contract.search import Search
from pqm.contract.terms import Goal, Status
from pqm.contract.watchdog import run_watched
from pqm.milp.cost_scale import CostScale
from pqm.milp.cover_program import CoverProgram
from pqm.milp.nogood import NoGoodBackend
from pqm.model.cover import CoverModel, Placement
from pqm.model.questions.optima import OPTIMA
from pqm.support.errors import InputError, LimitReached, SolverFailure

from ..common.packages import package_info
from .clingo_printing import PrintedProgram
from .clingo_reader import Reader
from .clingo_rows import ARGUMENTS, ClingoSolver, choose_columns, core_strategy
from .listing import Listing

# Its weights are 32-bit integers. It adds up those of an objective in 64 bits, and those of a row in 32.
_MAX_WEIGHT = 2**31 - 1


class Clingo:
    def __init__(self, name: str) -> None:
        self.name = name

    def describe(self) -> BackendInfo:
        info = package_info("clingo", "clingo", "clingo's optimal answer sets", "MIT", extra=True)
        return replace(
            info,
            hears=EVERY_QUESTION,
            options={"fetch": "yes (the default), or no to count the optima without listing"},
        )

    def load(self) -> None:
        import_module("clingo")

    def solve(self, model: CoverModel, search: Search) -> Status:
        fetch = search.options.get("fetch", "yes")
        if fetch not in ("yes", "no"):
            raise InputError(f"{self.name}: fetch must be yes or no, not {fetch!r}")
        scale = CostScale(model.costs)
        if model.question == OPTIMA and max(scale.costs, default=0) <= _MAX_WEIGHT:
            try:
                return _optimal_answer_sets(model, scale, search, fetch == "yes")
            except RuntimeError as error:
                # Before it searches, it merges the weights of columns that are always chosen together.
                if "weight too large" not in str(error):
                    raise
        return _UnderRows(self).solve(model, search)


class _UnderRows(NoGoodBackend):
    """Proves the cost, a level of digits at a time if need be. Then rows confine the answer sets to it."""

    max_total_cost = _MAX_WEIGHT // 2

    def __init__(self, whole: Clingo) -> None:
        super().__init__(whole.name)
        self._whole = whole

    def describe(self) -> BackendInfo:
        return self._whole.describe()

    def load(self) -> None:
        self._whole.load()

    def open_solver(self, width: int) -> ClingoSolver:
        return ClingoSolver(width)

    def list_all(
        self, program: CoverProgram, known: Collection[Placement], hear: Callable[[Placement], None]
    ) -> None:
        clingo = self.open_solver(program.solver.width)
        program.solver.copy_to(clingo)
        listing = Listing(program, clingo.interrupt, hear)
        listing.run(lambda _: clingo.enumerate(listing.offer), known)

    def count_all(self, program: CoverProgram) -> int | None:
        search = program.search
        if search.goal is Goal.ALL and search.options.get("fetch") != "no":
            return None
        clingo = self.open_solver(program.solver.width)
        program.solver.copy_to(clingo)
        search.work["solver calls"] += 1
        if (count := run_watched(clingo.count, clingo.interrupt, search.check)) is None:
            raise LimitReached("clingo stopped early")
        return count


def _optimal_answer_sets(model: CoverModel, scale: CostScale, search: Search, fetch: bool) -> Status:
    import clingo

    arguments = [*ARGUMENTS, "--opt-mode=optN", core_strategy(scale.costs)]
    control = clingo.Control(arguments)
    with control.backend() as rules:
        atoms, columns_of = choose_columns(rules, len(scale.costs))
        _add_rules(rules, atoms, model, scale.costs, search)
    search.report_built()
    search.work["solver calls"] += 1
    counting = search.goal is Goal.COUNT or (search.goal is Goal.ALL and not fetch)
    reader = Reader(model, search, columns_of)
    last: list[Placement] = []

    callbacks: dict[str, Any] = {"on_unsat": lambda lower: search.report_bound(scale.restore(lower[0]))}
    if not counting:
        callbacks["on_model"] = reader.hear
    elif "on_last" in signature(control.solve).parameters:  # clingo 5.7 lacks it
        callbacks["on_last"] = lambda answer_set: last.append(columns_of(answer_set.symbols(atoms=True)))
    try:
        outcome = run_watched(lambda: control.solve(**callbacks), control.interrupt, search.check)
    finally:
        for placement in last:
            search.report_cover(placement)
        reader.catch_up()
    if reader.error:
        raise reader.error
    if search.goal is Goal.ONE and search.placements:
        return Status.COMPLETE
    if reader.outpaced:
        program = PrintedProgram(len(scale.costs))
        _add_rules(program, program.atoms, model, scale.costs, search)
        count = program.list_optima(arguments, search)
    elif outcome.interrupted or not outcome.exhausted:
        raise LimitReached("clingo stopped early")
    elif outcome.unsatisfiable:
        return Status.INFEASIBLE
    else:
        count = int(control.statistics["summary"]["models"]["optimal"])
    if counting:
        search.report_optimum(scale.restore(int(control.statistics["summary"]["costs"][0])))
        search.count = count
    elif count != len(search.placements):
        raise SolverFailure(f"clingo counted {count:,} optima but gave {len(search.placements):,}")
    return Status.COMPLETE


def _add_rules(rules: Any, atoms: Sequence[int], model: CoverModel, costs: list[int], search: Search) -> None:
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
