"""A run of seeded models against one search, and its verdict."""

import math
import time
from collections import Counter
from collections.abc import Callable, Mapping
from contextlib import closing, suppress
from dataclasses import dataclass, field, fields, replace
from typing import Any

from ..contract.registry import BackendLike, check_backend_names, name_backend
from ..contract.settings import Settings, takes_settings
from ..contract.terms import Goal
from ..model.cover import CoverModel
from ..model.generators import Draws
from ..support.errors import InputError
from ..support.files import StrPath, check_writable
from ..support.interrupts import ctrl_c_kept
from .apart import Apart
from .failures import Failure, pin_down
from .models import Variety, draw_model
from .sizes import Sizes
from .trials import FAULTS, Outcome, Respondent, Trial, try_model
from .truth import SECONDS, NoTruth, TooHard, true_answer

DEFAULT_MODELS = 1000
DEFAULT_TIME_LIMIT = 10.0
DEFAULT_MEMORY_LIMIT = 2000.0
MOST_COLUMNS = 200
MOST_OPTIMA = 700

_MOST_REDRAWS = 50
_EASY_SECONDS = 1.0
"""Unless a size is asked for, a model that takes longer to prove is drawn again."""
_MOST_UNANSWERED = 3
"""After so many models the verdict is not in doubt, and each may have cost the whole time limit."""


@dataclass(frozen=True, kw_only=True)
class Fuzzing:
    backend: str
    verdict: str
    """`passed`, `failed` or `inconclusive`."""
    seed: int
    models: int
    """How many were put to the search, the failing one included."""
    right: int
    skipped: int
    """Those that the search declined, or that ask what it cannot hear."""
    most_columns: int
    """Of a model that it got right, as is `most_optima`."""
    most_optima: int
    judges: Mapping[str, int]
    """How many of the right answers were held to brute force, and how many to a certificate."""
    failure: Failure | None
    notes: tuple[str, ...]
    """What was left untested, and why."""
    seconds: float
    output: str | None = None
    """The file to which the failure's model was written, if one was."""

    def to_dict(self) -> dict[str, object]:
        """The fields of `pqm fuzz --json`."""
        return {
            **{each.name: getattr(self, each.name) for each in fields(self)},
            "most_optima": str(self.most_optima),
            "failure": self.failure and self.failure.to_dict(),
            "notes": list(self.notes),
        }


@dataclass(frozen=True)
class Draft:
    """Which models a run draws."""

    models: int = DEFAULT_MODELS
    seed: int = 0
    columns: int | None = None
    variety: Variety = field(default_factory=Variety)
    replay: CoverModel | None = None
    """The only model to try."""

    @property
    def length(self) -> int:
        return self.models if self.replay is None else 1

    def __post_init__(self) -> None:
        if self.replay is not None:
            if not isinstance(self.replay, CoverModel):
                raise InputError("replay takes a model; make one with load or build_model")
            if replace(self, replay=None) != Draft():
                raise InputError("--replay tries one model, so it takes no flag that says what to draw")
        if type(self.models) is not int or self.models < 1:
            raise InputError(f"--models must be a whole number above zero, not {self.models}")
        if self.columns is not None and (
            type(self.columns) is not int or not 0 < self.columns <= MOST_COLUMNS
        ):
            raise InputError(f"--columns must be a whole number from 1 to {MOST_COLUMNS}, not {self.columns}")


@takes_settings(without=["max_solutions"], time_limit=DEFAULT_TIME_LIMIT, memory_limit=DEFAULT_MEMORY_LIMIT)
def fuzz(
    backend: BackendLike,
    *,
    models: int = DEFAULT_MODELS,
    seed: int = 0,
    columns: int | None = None,
    zero_costs: bool = False,
    demands: bool = False,
    fixed: bool = False,
    covers: bool = False,
    within: bool = False,
    cheapest: bool = False,
    budget: bool = False,
    replay: CoverModel | None = None,
    output: StrPath | None = None,
    **settings: Any,
) -> Fuzzing:
    """Put seeded models to a search, and shrink the first on which it is wrong, crashes or hangs.

    The models are networks with positive costs, unless a keyword adds to that, and have up to `columns`
    columns. The limits, in seconds and megabytes, are for each model. A failure's model is saved to `output`.
    With `replay`, only that model is tried.
    """
    variety = Variety(
        zero_costs=zero_costs,
        demands=demands,
        fixed=fixed,
        covers=covers,
        within=within,
        cheapest=cheapest,
        budget=budget,
    )
    if output is not None:
        check_writable(output)
    draft = Draft(models, seed, columns, variety, replay)
    run = run_fuzzing(name_backend(backend), draft, Settings(**settings))
    return run if output is None else with_saved_failure(run, output)


def with_saved_failure(run: Fuzzing, path: StrPath) -> Fuzzing:
    if run.failure is None:
        return run
    run.failure.save(path)
    return replace(run, output=str(path))


def run_fuzzing(
    name: str, draft: Draft, settings: Settings, show: Callable[[str], None] = lambda _: None
) -> Fuzzing:
    check_backend_names([name])
    with closing(Apart(name)) as search:
        return put_to(search, draft, settings, show)


@ctrl_c_kept()
def put_to(
    search: Respondent, draft: Draft, settings: Settings, show: Callable[[str], None] = lambda _: None
) -> Fuzzing:
    """Ctrl-C gives the verdict so far."""
    run = _Run(search, draft, settings, show)
    with suppress(KeyboardInterrupt):
        run.put_models()
    return run.conclusion()


class _Run:
    def __init__(
        self, search: Respondent, draft: Draft, settings: Settings, show: Callable[[str], None]
    ) -> None:
        self._search, self._draft, self._settings, self._show = search, draft, settings, show
        self._sizes = Sizes(draft.models, draft.columns)
        self._outcomes: Counter[Outcome] = Counter()
        self._first: dict[Outcome, Trial] = {}
        self._judges: Counter[str] = Counter()
        self._most_columns = self._most_optima = 0
        self._slowest = 0.0
        self._outgrown = 0
        self._only_counts = self._left_untested = False
        self._failure: Failure | None = None
        self._started = time.perf_counter()

    def put_models(self) -> None:
        for index in range(self._draft.length):
            started = time.perf_counter()
            model, seconds = (
                (self._draft.replay.plain(), SECONDS) if self._draft.replay else self._draw(index)
            )
            drawing_seconds = time.perf_counter() - started
            self._show(f"model {index + 1:,} of {self._draft.length:,}, with {len(model.columns)} columns")
            trial = try_model(self._search, model, self._settings, seconds)
            self._count(trial, drawing_seconds)
            if trial.outcome in FAULTS:
                self._failure = pin_down(
                    self._search,
                    trial,
                    self._settings,
                    usual_seconds=self._slowest,
                    on_smaller=self._show_shrunk,
                )
            if self._failure or self._unanswered == _MOST_UNANSWERED:
                return

    @property
    def _unanswered(self) -> int:
        return self._outcomes[Outcome.HANG] + self._outcomes[Outcome.STOPPED]

    def _show_shrunk(self, model: CoverModel) -> None:
        self._show(f"shrinking a failure: {len(model.columns)} columns and {len(model.rows)} rows")

    def _draw(self, index: int) -> tuple[CoverModel, float]:
        """A model with few enough optima for any search to list, and how long its proof may take."""
        draws, title = Draws("fuzz", self._draft.seed, index), f"model {index + 1} of seed {self._draft.seed}"
        size = self._sizes.size(index, draws)
        seconds = _EASY_SECONDS if self._sizes.is_unasked(size) else SECONDS
        for _ in range(_MOST_REDRAWS):
            model = draw_model(size, self._draft.variety, draws)
            model = model.renamed(f"{title} ({model.name})")
            try:
                if (true_answer(model, self._search.name, seconds).count or 0) <= MOST_OPTIMA:
                    return model, seconds
            except TooHard:
                continue
            except NoTruth:  # the trial will tell why
                break
        return model, SECONDS

    def _count(self, trial: Trial, drawing_seconds: float) -> None:
        size = len(trial.model.columns)
        self._outcomes[trial.outcome] += 1
        self._first.setdefault(trial.outcome, trial)
        if trial.outcome is Outcome.SKIPPED:
            self._sizes.hear_refusal(size)
            # A search may have a largest size, but one that declines a small model leaves a kind untested.
            self._left_untested |= not self._sizes.is_unasked(size)
        self._outgrown += trial.outcome is Outcome.HANG and self._sizes.is_unasked(size)
        if trial.claim:
            self._sizes.hear(
                size, math.inf if trial.outcome is Outcome.HANG else trial.seconds, drawing_seconds
            )
        if trial.outcome is Outcome.RIGHT and trial.truth and trial.claim:
            self._judges[trial.truth.backend] += 1
            self._slowest = max(self._slowest, trial.seconds)
            self._most_columns = max(self._most_columns, size)
            self._most_optima = max(self._most_optima, trial.truth.count or 0)
            self._only_counts |= not trial.claim.optima

    def conclusion(self) -> Fuzzing:
        right, skipped = self._outcomes[Outcome.RIGHT], self._outcomes[Outcome.SKIPPED]
        is_whole = right + skipped + self._outgrown == self._draft.length and not self._left_untested
        return Fuzzing(
            backend=str(self._search.name),
            verdict="failed" if self._failure else "passed" if right and is_whole else "inconclusive",
            seed=self._draft.seed,
            models=self._outcomes.total(),
            right=right,
            skipped=skipped,
            most_columns=self._most_columns,
            most_optima=self._most_optima,
            judges=dict(self._judges),
            failure=self._failure,
            notes=() if self._failure else tuple(self._notes()),
            seconds=time.perf_counter() - self._started,
        )

    def _notes(self) -> list[str]:
        first, notes = self._first, []
        if skipped := first.get(Outcome.SKIPPED):
            notes.append(f"Skipped {self._outcomes[Outcome.SKIPPED]:,}, the first as {skipped.reason}.")
        if (slow := first.get(Outcome.HANG)) and (
            self._draft.replay or self._outcomes[Outcome.HANG] > self._outgrown
        ):
            notes.append(
                f"On {slow.model.name} it {slow.reason}. That looks like slowness, and not a hang: "
                "raise --time-limit, or lower --columns."
            )
        if stopped := first.get(Outcome.STOPPED):
            notes.append(f"On {stopped.model.name} it {stopped.reason}.")
        if self._outcomes.total() < self._draft.length and self._unanswered < _MOST_UNANSWERED:
            notes.append("Interrupted.")
        if self._sizes.slowed_at and not self._draft.replay:
            notes.append(
                f"To save time, none had over {self._sizes.slowed_at} columns; --columns N asks for more."
            )
        if self._settings.goal is Goal.ONE:
            notes.append("Under goal one, only one optimum of each model is checked.")
        elif self._only_counts:
            notes.append("It gave counts and no placements, so only costs and counts are checked.")
        return notes
