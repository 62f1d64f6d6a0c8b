"""One verification in progress, and its outcome."""

from collections.abc import Callable
from dataclasses import dataclass, field
from decimal import Decimal
from enum import StrEnum
from typing import Any

from ..contract.protocols import IncrementalBackend
from ..contract.search import Search
from ..milp.nogood import CoverProgram
from ..model.cover import CoverModel, Placement
from ..support.errors import SolverFailure, name_some
from ..support.numerals import cost_text, count_text

_DARK_NAMED = 20


class Extent(StrEnum):
    """What is claimed of the placements: that they are all the optima, or only that each is one."""

    ALL = "all"
    OPTIMAL = "optimal"


@dataclass(frozen=True)
class Flaw:
    kind: str
    """`invalid`, `dearer`, `repeated` or `count`."""
    reason: str
    line: int | None = None
    """In a list, the number of the line at fault."""
    witness: tuple[str, ...] | None = None
    dark: tuple[str, ...] = ()
    """The buses, faults or rows that an invalid placement leaves short of monitors."""
    excess: Decimal | None = None
    """By how much a dearer placement exceeds the optimal cost."""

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
    """The optimal cost, once it is proven."""
    claimed: int | None
    """How many placements were claimed."""
    flaws: tuple[Flaw, ...]
    missing: tuple[tuple[str, ...], ...]
    """Optima that the claim lacks."""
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

    def to_dict(self) -> dict[str, object]:
        """The fields of `pqm verify --json`."""
        return vars(self) | {
            "cost": None if self.cost is None else cost_text(self.cost),
            "claimed": None if self.claimed is None else count_text(self.claimed),
            "flaws": [flaw.to_dict() for flaw in self.flaws],
        }


class EnoughMissing(Exception):
    """More optima are missing than were asked for."""


@dataclass
class Inquiry:
    model: CoverModel
    solver: IncrementalBackend | None
    """None in a proof by certificate."""
    search: Search
    max_missing: int
    on_stage: Callable[[str], None]
    extent: Extent = Extent.ALL
    claimed: int | None = None
    optimum: int | None = None
    flaws: list[Flaw] = field(default_factory=list)
    missing: dict[Placement, None] = field(default_factory=dict)
    exhaustive: bool = False
    """Proven: every optimum is claimed or in `missing`."""
    costs_judged: bool = False
    """Proven: every claimed cover has the optimal cost, or is among the flaws."""
    stage: str = "nothing is proven"
    """What would be left if the work stopped now."""

    @property
    def backend(self) -> IncrementalBackend:
        assert self.solver is not None
        return self.solver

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
        if self.model.violation(placement) or self.model.scaled_cost(placement) != self.optimum:
            raise SolverFailure("the solver contradicted its own optimal cost")
        if placement not in self.missing and len(self.missing) >= self.max_missing:
            raise EnoughMissing
        self.missing[placement] = None

    def add_invalid(self, placement: Placement, violation: str, line: int | None = None) -> None:
        """With no line, the placement is a member of a compact set."""
        model = self.model
        dark = model.left_short(placement)
        # The rule's own words name the buses already.
        if dark and self.extent is Extent.OPTIMAL and not model.by_rule:
            state = "dark" if max(model.demands) == 1 else "short of monitors"
            shortfall = f"leaves {name_some(dark, _DARK_NAMED)} {state}"
            violation = shortfall if violation.startswith("leaves") else f"{violation}, and {shortfall}"
        self.flaws.append(self._flaw("invalid", violation, placement, line, dark=dark))

    def add_dearer(self, placement: Placement, line: int | None = None) -> None:
        assert self.optimum is not None
        cost = self.model.scaled_cost(placement)
        claimed, optimal, excess = map(self.model.unscale, (cost, self.optimum, cost - self.optimum))
        reason = f"costs {cost_text(claimed)}, and the optimum is {cost_text(optimal)}"
        if self.extent is Extent.OPTIMAL:
            reason += f", so it is dearer by {cost_text(excess)}"
        self.flaws.append(self._flaw("dearer", reason, placement, line, excess=excess))

    def _flaw(self, kind: str, reason: str, placement: Placement, line: int | None, **facts: Any) -> Flaw:
        if line is None:
            return Flaw(kind, f"a member {reason}", None, self.model.labels(placement), **facts)
        return Flaw(kind, reason, line, **facts)
