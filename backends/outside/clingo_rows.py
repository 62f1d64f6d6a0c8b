"""clingo as a solver of 0/1 programs, for caps on cost, and costs that its 32-bit weights cannot hold."""

from collections.abc import Callable, Sequence
from typing import Any

from pqm.contract.protocols import Answer, Verdict
from pqm.milp.program import RecordedProgram
from pqm.model.cover import Placement

ARGUMENTS = ["--models=0", "--parallel-mode=1", "--warn=none"]
_FEW_WEIGHTS = 8


def core_strategy(costs: Sequence[int]) -> str:
    """On prices that nearly all differ, the usual way splits weights without end. So the dearest go first."""
    mostly_differ = len(set(costs)) > max(_FEW_WEIGHTS, sum(map(bool, costs)) // 2)
    return "--opt-strategy=" + ("usc,k,0,stratify" if mostly_differ else "usc")


def choose_columns(rules: Any, width: int) -> tuple[list[int], Callable[[Any], Placement]]:
    """A free atom for each column, and a function that reads the columns from an answer set's symbols."""
    import clingo

    columns = {clingo.Function("x", [clingo.Number(column)]): column for column in range(width)}
    atoms = [rules.add_atom(symbol) for symbol in columns]
    rules.add_rule(atoms, choice=True)
    return atoms, lambda symbols: tuple(sorted([columns[symbol] for symbol in symbols]))


class ClingoSolver(RecordedProgram):
    """clingo has no time limit of its own: it is interrupted."""

    _running: Any = None
    _bound: int | None = None

    def solve(self, seconds: float | None) -> Answer:
        found: list[Placement] = []
        outcome = self._run(found.append, every=self.costs is not None)
        if outcome.unsatisfiable and not outcome.interrupted:
            return Answer(Verdict.INFEASIBLE)
        proven = not outcome.interrupted and (outcome.exhausted or self.costs is None)
        return Answer(
            Verdict.OPTIMAL if proven else Verdict.LIMIT, found[-1] if found else None, str(outcome)
        )

    def enumerate(self, hear: Callable[[Placement], None]) -> Answer:
        outcome = self._run(hear, every=True)
        proven = outcome.exhausted and not outcome.interrupted
        return Answer(Verdict.OPTIMAL if proven else Verdict.LIMIT, None, str(outcome))

    def count(self) -> int | None:
        """None if it was stopped."""
        outcome = self._run(None, every=True)
        proven = outcome.exhausted and not outcome.interrupted
        return int(self._running.statistics["summary"]["models"]["enumerated"]) if proven else None

    def objective_bound(self) -> int | None:
        return self._bound

    def interrupt(self) -> None:
        if control := self._running:
            control.interrupt()

    def _run(self, hear: Callable[[Placement], None] | None, *, every: bool) -> Any:
        import clingo

        # Cores drawn from a row of large weights are many and weak, so those take branch and bound.
        weighted = any(abs(weight) > 1 for row in self.rows.values() for weight in row.coefficients)
        control = clingo.Control(
            [*ARGUMENTS, "--opt-strategy=bb" if weighted else core_strategy(self.costs or ())]
        )
        with control.backend() as rules:
            atoms, read = choose_columns(rules, self.width)
            for columns, weights, at_least in self.rows.values():
                # Forbid falling further short of the row's highest sum than it can spare.
                spare = sum(weight for weight in weights if weight > 0) - at_least
                terms = zip(columns, weights, strict=True)
                rules.add_weight_rule(
                    [], spare + 1, [(-atoms[c] if w > 0 else atoms[c], abs(w)) for c, w in terms]
                )
            for column, value in self.fixed.items():
                rules.add_rule([], [-atoms[column] if value else atoms[column]])
            if self.costs is not None:
                rules.add_minimize(0, list(zip(atoms, self.costs, strict=True)))

        def on_model(answer_set: Any) -> bool:
            assert hear
            hear(read(answer_set.symbols(atoms=True)))
            return every

        self._running, self._bound = control, None
        return control.solve(on_model=on_model if hear else None, on_unsat=self._hear_bound)

    def _hear_bound(self, lower: list[int]) -> None:
        self._bound = lower[0]
