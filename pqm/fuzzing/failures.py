"""From a trial that showed a fault to the smallest model that shows it."""

import math
import shlex
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice

from ..contract.result import Result
from ..contract.settings import Settings
from ..contract.terms import Cuts, Goal
from ..model.cover import CoverModel
from ..model.saved import model_content, save_model
from ..support.errors import LimitReached, name_some
from ..support.files import StrPath
from .shrinking import is_network, shrinking
from .trials import Outcome, Respondent, Trial, try_model, try_unjudged

SHOWN_OPTIMA = 10

_HASTE = 20
"""While a hang is shrunk, the time limit is this many times shorter."""
_HANG_SECONDS = 120.0
"""For shrinking a hang, where every step that succeeds is a wait."""


@dataclass(frozen=True, kw_only=True)
class Failure:
    backend: str
    kind: str
    """`wrong`, `crash` or `hang`."""
    reason: str
    witness: tuple[str, ...] | None
    """The placement that was missed or wrongly claimed, as labels."""
    model: CoverModel
    claim: Result | None
    """The search's answer to `model`, unchecked."""
    truth: Result | None
    original: CoverModel
    """The model before it was shrunk."""
    network: CoverModel | None
    """The smallest network that shows the fault, where `model` is no network any more."""
    minimal: bool
    """Whether no row or column can go. It is not known if the shrinking was stopped."""
    recurs: bool
    """False if the search got `model` right in a fresh process, and so is random or keeps state."""

    @property
    def columns(self) -> int:
        return len(self.model.columns)

    def __str__(self) -> str:
        shown = "" if self.witness is None else f": {{{name_some(self.witness, 40)}}}"
        return f"{self.backend} {self.reason}{shown}"

    def save(self, path: StrPath) -> None:
        """Write the model, as a file that every command reads."""
        save_model(self.model, path, note=str(self))

    def to_dict(self) -> dict[str, object]:
        return {
            "kind": self.kind,
            "reason": self.reason,
            "witness": None if self.witness is None else list(self.witness),
            "columns": self.columns,
            "rows": len(self.model.rows),
            "model": model_content(self.model),
            "claim": _answer(self.claim),
            "truth": _answer(self.truth),
            "original_columns": len(self.original.columns),
            "network": self.network and model_content(self.network),
            "minimal": self.minimal,
            "recurs": self.recurs,
        }


def _answer(result: Result | None) -> dict[str, object] | None:
    if result is None:
        return None
    facts = replace(result, optima=None).to_dict()
    shown = [list(labels) for labels in islice(result.optima or (), SHOWN_OPTIMA)]
    return {
        **{field: facts[field] for field in ("status", "cost", "count", "observed") if field in facts},
        "solutions": shown,
    }


def replay_command(backend: str, path: StrPath, settings: Settings) -> str:
    """What puts a saved model to the search again, quoted for this system's shell."""
    words = ["pqm", "fuzz", backend, "--replay", str(path)]
    words += [] if settings.goal is Goal.ALL else ["--goal", settings.goal]
    words += [] if settings.cuts is Cuts.SPLIT else ["--cuts", settings.cuts]
    words += [word for pair in settings.options.items() for word in ("--option", "=".join(pair))]
    return subprocess.list2cmdline(words) if sys.platform == "win32" else shlex.join(words)


def pin_down(
    search: Respondent,
    trial: Trial,
    settings: Settings,
    *,
    usual_seconds: float = 0.0,
    most_seconds: float = math.inf,
    on_smaller: Callable[[CoverModel], None] = lambda _: None,
) -> Failure | None:
    """Shrink the model of a faulty `trial`. After Ctrl-C or `most_seconds`, keep the smallest so far.

    None if what looked like a hang is slowness: the smallest model that takes long does get its answer.
    `usual_seconds` is how long a right answer may take.
    """
    hurried, deadline = settings, time.perf_counter() + most_seconds
    if trial.outcome is Outcome.HANG and (limit := settings.time_limit):
        hurried = replace(settings, time_limit=min(limit, max(limit / _HASTE, 3 * usual_seconds)))
        deadline = min(deadline, time.perf_counter() + _HANG_SECONDS)
    attempt = try_model if trial.outcome is Outcome.WRONG else try_unjudged
    smallest, network, minimal, recurs = trial, trial.model if is_network(trial.model) else None, False, True

    def shows_fault(model: CoverModel) -> bool:
        nonlocal smallest
        if time.perf_counter() > deadline:
            raise LimitReached("time limit")
        if (tried := attempt(search, model, hurried)) and tried.outcome is trial.outcome:
            smallest = tried
        return smallest is tried

    with suppress(KeyboardInterrupt):
        with suppress(LimitReached):
            for model in shrinking(trial.model, shows_fault):
                network = model if is_network(model) else network
                on_smaller(model)
            minimal = True
        search.start_afresh()
        again = try_model(search, smallest.model, settings)
        recurs = again.outcome is trial.outcome
        if trial.outcome is Outcome.HANG and again.outcome is Outcome.RIGHT:
            return None
        smallest = again if recurs else smallest
    return Failure(
        backend=str(search.name),
        kind=smallest.outcome.value,
        reason=smallest.reason,
        witness=smallest.witness,
        model=smallest.model,
        claim=smallest.claim,
        truth=smallest.truth,
        original=trial.model,
        network=None if is_network(smallest.model) else network,
        minimal=minimal,
        recurs=recurs,
    )
