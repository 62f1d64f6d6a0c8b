"""Putting one model to a search, in this process."""

import time
from dataclasses import dataclass, replace
from typing import NamedTuple

from ..contract.result import Result
from ..contract.settings import Settings
from ..contract.terms import Status
from ..model.cover import CoverModel
from ..running.solving import run_backend
from ..support.errors import BackendUnavailable, LimitReached
from ..support.interrupts import INTERRUPTED, run_policed

TIME_LIMIT = "time limit"


class Request(NamedTuple):
    model: CoverModel
    settings: Settings
    most_placements: int
    """A search that gives more has shown itself wrong, and is stopped before it fills the memory."""


@dataclass(frozen=True)
class Here:
    """For a search that is trusted not to end the process, or to hang in compiled code."""

    name: str

    def ask(self, request: Request) -> Result | BackendUnavailable:
        """What the search claims, unchecked, or why it does not apply."""
        model, settings, room = request
        started = time.perf_counter()

        def listen(event: str, _value: object, _seconds: float) -> None:
            nonlocal room
            room -= event == "found"
            if room < 0:
                raise LimitReached("too many placements")

        def breach() -> str | None:
            late = settings.time_limit is not None and time.perf_counter() > started + settings.time_limit
            return TIME_LIMIT if late else None

        try:
            result = run_policed(lambda: run_backend(model, self.name, settings, listen), breach)
        except BackendUnavailable as refusal:
            return refusal
        except LimitReached:
            return no_answer(self.name, request, Status.LIMIT, TIME_LIMIT, time.perf_counter() - started)
        if result.message == INTERRUPTED and not breach():
            raise KeyboardInterrupt
        return replace(result, message=TIME_LIMIT) if result.status is Status.LIMIT and breach() else result

    def start_afresh(self) -> None:
        """Whatever the search keeps in this process stays."""


def no_answer(name: str, request: Request, status: Status, message: str, seconds: float) -> Result:
    goal = request.settings.goal
    return Result(backend=str(name), goal=goal, status=status, seconds=seconds, message=message)
