"""One model put to one search, and how its answer stands against the true one."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Protocol

from ..contract.result import Result
from ..contract.settings import Settings
from ..contract.terms import Goal, Status
from ..model.cover import CoverModel
from ..referee.ruling import judge
from ..support.errors import BackendUnavailable
from ..support.numerals import cost_for_people, count_for_people
from .asking import TIME_LIMIT, Request
from .truth import SECONDS, NoTruth, true_answer


class Respondent(Protocol):
    """A search, here or in another process."""

    @property
    def name(self) -> str: ...

    def ask(self, request: Request) -> Result | BackendUnavailable: ...

    def start_afresh(self) -> None:
        """Forget the models so far, as far as that can be done."""


class Outcome(StrEnum):
    RIGHT = "right"
    WRONG = "wrong"
    CRASH = "crash"
    HANG = "hang"
    """It used up its time or its memory."""
    STOPPED = "stopped"
    """It gave up by itself, or the true answer could not be had."""
    SKIPPED = "skipped"


FAULTS = (Outcome.WRONG, Outcome.CRASH, Outcome.HANG)

_MOST_UNJUDGED = 100_000


@dataclass(frozen=True)
class Trial:
    model: CoverModel
    outcome: Outcome
    reason: str = ""
    """It reads on from the search's name."""
    witness: tuple[str, ...] | None = None
    """The placement that was missed or wrongly claimed, as labels."""
    claim: Result | None = None
    truth: Result | None = None

    @property
    def seconds(self) -> float:
        return self.claim.seconds if self.claim else 0.0


def try_model(
    search: Respondent, model: CoverModel, settings: Settings, truth_seconds: float = SECONDS
) -> Trial:
    if settings.goal is Goal.ONE:
        model = model.asking(model.question.for_one())
    try:
        truth = true_answer(model, search.name, truth_seconds)
    except NoTruth as failure:
        return Trial(model, Outcome.STOPPED, f"could not be judged, as {failure}")
    claim = search.ask(Request(model, settings, most_placements=2 * (truth.count or 0) + 10))
    if isinstance(claim, BackendUnavailable):
        return Trial(model, Outcome.SKIPPED, str(claim))
    outcome, reason, witness = _standing(model, claim, truth, settings)
    return Trial(model, outcome, reason, witness, claim, truth)


def try_unjudged(search: Respondent, model: CoverModel, settings: Settings) -> Trial | None:
    """The trial, if the search gives no answer. That takes no true answer, which can be the slower part."""
    claim = search.ask(Request(model, settings, _MOST_UNJUDGED))
    if isinstance(claim, BackendUnavailable) or claim.status not in (Status.ERROR, Status.LIMIT):
        return None
    return Trial(model, *_unanswered(claim, settings), claim=claim)


def _standing(
    model: CoverModel, claim: Result, truth: Result, settings: Settings
) -> tuple[Outcome, str, tuple[str, ...] | None]:
    if claim.status is Status.ERROR:
        return *_unanswered(claim, settings), None
    for fault in judge(model, [truth, claim], {}).faults:
        if fault.backend == truth.backend:
            return Outcome.STOPPED, f"could not be judged, as {fault}", None
        # The referee leaves a conflict open if no placement settles it, but here one side is proven.
        return Outcome.WRONG, fault.reason if fault.backend else _stated(claim), fault.witness
    if claim.status is not Status.LIMIT:
        return Outcome.RIGHT, "", None
    return *_unanswered(claim, settings), None


def _unanswered(claim: Result, settings: Settings) -> tuple[Outcome, str]:
    if claim.status is Status.ERROR:
        return Outcome.CRASH, f"failed: {claim.message}"
    if claim.message == TIME_LIMIT:
        return Outcome.HANG, f"did not finish in {settings.time_limit:g} s"
    if "memory" in claim.message:
        return Outcome.HANG, f"did not finish: {claim.message}"
    return Outcome.STOPPED, f"stopped: {claim.message}"


def _stated(claim: Result) -> str:
    cost = "no cost" if claim.cost is None else f"the cost {cost_for_people(claim.cost)}"
    return f"claims {cost}" + (
        "" if claim.count is None else f" and the count {count_for_people(claim.count)}"
    )
