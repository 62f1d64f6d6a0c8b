"""One verification in progress, and its outcome."""

from collections.abc import Callable
from dataclasses import dataclass, field
from decimal import Decimal
from enum import StrEnum
from typing import Any, NamedTuple

from ..contract.protocols import IncrementalBackend
from ..contract.search import Search
from ..milp.cover_program import CoverProgram
from ..model.cover import CoverModel, Placement
from ..optima.diagram import weight_range
from ..optima.optima_set import OptimaSet
from ..support.errors import SolverFailure, name_some
from ..support.numerals import cost_for_people, cost_text, count_text

_DARK_NAMED = 20


class Extent(StrEnum):
    """What is claimed of the placements: that they are all the optima, or only that each is one."""

    ALL = "all"
    OPTIMAL = "optimal"


@dataclass(frozen=True)
class Flaw:
    kind: str
    """`invalid`, `dearer`, `repeated` or `count`; under a budget also `worse`, if it observes less."""
    reason: str
    line: int | None = None
    """In a list, the number of the line at fault."""
    witness: tuple[str, ...] | None = None
    dark: tuple[str, ...] = ()
    """The buses, faults or rows that an invalid placement leaves short of monitors."""
    excess: Decimal | None = None
    """By how much a dearer placement exceeds the optimal cost, or the most that is allowed above it."""

    def to_dict(self) -> dict[str, object]:
        return vars(self) | {"excess": None if self.excess is None else cost_text(self.excess)}


@dataclass(frozen=True, kw_only=True)
class Verification:
    verdict: str
    """`verified`, `refuted` or `inconclusive`."""
    backend: str
    """The outside solver, or the backend that made the certificate. Empty for a stored certificate."""
    seconds: float
    cost: Decimal | None
    """The optimal cost, once it is proven. Under a budget, what the best placements spend."""
    claimed: int | None
    """How many placements were claimed."""
    flaws: tuple[Flaw, ...]
    missing: tuple[tuple[str, ...], ...]
    """Optima, or other placements that the model asks for, that the claim lacks."""
    all_missing_listed: bool
    unproven: str
    """What is left, and why; empty if nothing."""
    failed: bool
    """Whether a solver crashed or contradicted itself, or a step of the certificate failed."""
    solver_calls: int
    checked: str = "given"
    """Whose set the verdict is about: `given`, the caller's; `bnb`, a fresh answer; or `certificate`."""
    method: str = "solver"
    """What the proof rests on: `certificate` or `solver`."""
    claim: str = "all"
    """What the verdict is about: `all`, that these are all the optima, or `optimal`, that each is one."""
    note: str = ""
    """Says so if the only flaw is that optima are missing."""
    dearest: Decimal | None = None
    """The highest cost in a near-optimal set, once it is proven."""
    observed: Decimal | None = None
    """Under a budget, the weight that the best placements observe, once it is proven."""

    def to_dict(self) -> dict[str, object]:
        """The fields of `pqm verify --json`."""
        amounts = {"cost": self.cost, "dearest": self.dearest, "observed": self.observed}
        return vars(self) | {
            **{name: None if amount is None else cost_text(amount) for name, amount in amounts.items()},
            "claimed": None if self.claimed is None else count_text(self.claimed),
            "flaws": [flaw.to_dict() for flaw in self.flaws],
        }


class EnoughMissing(Exception):
    """More optima are missing than were asked for."""


class Truth(NamedTuple):
    """What a certificate or a solver has proven."""

    best: int | None
    """The best score. None if the model has no cover."""
    members: OptimaSet
    """Placements that the model asks for."""
    is_whole: bool
    """Whether those are all of them."""


@dataclass
class Inquiry:
    """An *optimum* here is any placement that the model's question asks for."""

    model: CoverModel
    solver: IncrementalBackend | None
    """None in a proof by certificate."""
    search: Search
    max_missing: int
    on_stage: Callable[[str], None]
    extent: Extent = Extent.ALL
    claimed: int | None = None
    optimum: int | None = None
    """The best score, which with no budget is the optimal cost."""
    dearest: int | None = None
    """The highest cost in a near-optimal set."""
    flaws: list[Flaw] = field(default_factory=list)
    missing: dict[Placement, None] = field(default_factory=dict)
    exhaustive: bool = False
    """Proven: every optimum is claimed or in `missing`."""
    costs_judged: bool = False
    """Proven: every claimed cover is an optimum, or is among the flaws."""
    left_open: str = ""
    """What the chosen proof cannot settle, however long it runs."""
    stage: str = "nothing is proven"
    """What would be left if the work stopped now."""

    @property
    def backend(self) -> IncrementalBackend:
        assert self.solver is not None
        return self.solver

    @property
    def ceiling(self) -> int | None:
        """The highest score that an optimum may have, if that is known."""
        stated = None if self.optimum is None else self.model.question.ceiling(self.model, self.optimum)
        return self.dearest if stated is None else stated

    def learn(self, truth: Truth) -> Truth:
        self.optimum = truth.best
        if self.model.question.graded and truth.is_whole and truth.members:
            _, self.dearest = weight_range(truth.members.diagram, self.model.costs)
        return truth

    def is_beaten(self, score: int) -> bool:
        """Whether a valid placement of this score is proven to be no optimum."""
        if self.optimum is None or score < self.optimum:
            raise SolverFailure("a claimed cover is cheaper than the proof allows")
        return (ceiling := self.ceiling) is not None and score > ceiling

    def enter(self, stage: str) -> None:
        self.stage = stage
        self.on_stage(stage)

    def prove_cost(self, cheapest_claimed: int | None) -> CoverProgram | None:
        """A program capped at the optimal cost, or None if the model has no cover."""
        self.enter("the optimal cost is not yet proven")
        program = CoverProgram(self.backend, self.model, self.search)
        best = program.optimise()
        if best is None:
            if not self.model.unmeetable_rows():
                raise SolverFailure("the solver called a feasible model infeasible")
            return None
        optimum = self.model.scaled_cost(best)
        if cheapest_claimed is not None and cheapest_claimed < optimum:
            raise SolverFailure("the solver called a cover optimal that is dearer than a claimed one")
        self.optimum = optimum
        program.cap_cost(optimum)
        return program

    def add_missing(self, placement: Placement) -> None:
        score = None if self.model.violation(placement) else self.model.score(placement)
        if score is None or self.optimum is None or score < self.optimum or self.is_beaten(score):
            raise SolverFailure("the solver contradicted its own optimal cost")
        if placement not in self.missing and len(self.missing) >= self.max_missing:
            raise EnoughMissing
        self.missing[placement] = None

    def add_invalid(self, placement: Placement, violation: str, line: int | None = None) -> None:
        """With no line, the placement is a member of a compact set."""
        model = self.model
        dark = () if model.question.partial else model.left_short(placement)
        # The rule's own words name the buses already.
        if dark and not model.by_rule:
            state = "dark" if max(model.demands) == 1 else "short of monitors"
            shortfall = f"leaves {name_some(dark, _DARK_NAMED)} {state}"
            violation = shortfall if violation.startswith("leaves") else f"{violation}, and {shortfall}"
        self.flaws.append(self._flaw("invalid", violation, placement, line, dark=dark))

    def add_beaten(self, placement: Placement, line: int | None = None) -> None:
        model, ceiling = self.model, self.ceiling
        assert ceiling is not None
        own, allowed = model.merit(model.score(placement)), model.merit(ceiling)
        if own.observed is not None and allowed.observed is not None and own.observed < allowed.observed:
            seen, most = cost_for_people(own.observed), cost_for_people(allowed.observed)
            reason = f"observes {seen}, and the best placements observe {most}"
            self.flaws.append(self._flaw("worse", reason, placement, line))
            return
        # Under a budget, two scores at one coverage differ by their costs.
        excess = model.unscale(model.score(placement) - ceiling)
        limit = "the optimum is"
        if model.question.graded:
            limit = "none in the set may cost more than"
        elif model.question.partial:
            limit = "the best placements observe as much for"
        reason = f"costs {cost_for_people(own.cost)}, and {limit} {cost_for_people(allowed.cost)}"
        if self.extent is Extent.OPTIMAL:
            reason += f", so it is dearer by {cost_for_people(excess)}"
        self.flaws.append(self._flaw("dearer", reason, placement, line, excess=excess))

    def _flaw(self, kind: str, reason: str, placement: Placement, line: int | None, **facts: Any) -> Flaw:
        if line is None:
            return Flaw(kind, f"a member {reason}", None, self.model.labels(placement), **facts)
        return Flaw(kind, reason, line, **facts)
