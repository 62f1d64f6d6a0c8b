"""The time and memory that a whole command may take, shared by its search and the steps after it."""

import math
import time
from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import TypeVar

import psutil

from .errors import LimitReached
from .interrupts import ctrl_c_kept, run_policed

T = TypeVar("T")

MEGABYTE = 2**20
GRACE_SECONDS = 1.0
GRACE_SHARE = 0.05
"""A step may always take this share of a limit, so that a search that was stopped can hand over."""
_GRACE_MEGABYTES = 10

_in_force: ContextVar["Limits | None"] = ContextVar("limits", default=None)


def resident_bytes() -> int:
    return psutil.Process().memory_info().rss


def require_room(size: float) -> None:
    """Call it before native code takes so many bytes at once, since nothing could stop it meanwhile."""
    if size > _GRACE_MEGABYTES * MEGABYTE and (limits := _in_force.get()) and size > limits.bytes_left():
        raise LimitReached("memory limit")


@dataclass(frozen=True)
class Limits:
    seconds: float | None = None
    megabytes: float | None = None
    started: float = field(default_factory=time.perf_counter)

    def bytes_left(self) -> float:
        return math.inf if self.megabytes is None else self.megabytes * MEGABYTE - resident_bytes()

    def run(self, step: Callable[[], T]) -> T:
        """Raises `LimitReached` if `step` passes a limit, and has had its grace."""
        return self._police(step, self.watch())

    def back_up(self, search: Callable[[], T]) -> T:
        """For work that heeds the limits itself: stop it only once it is a grace beyond them."""
        return self._police(search, self._watch(lambda limit, now, grace: max(limit, now) + grace))

    def watch(self) -> Callable[[], str | None]:
        """For a step that begins now: a function that names the limit which it has passed, if any."""
        return self._watch(lambda limit, now, grace: max(limit, now + grace))

    def _watch(self, allowance: Callable[[float, float, float], float]) -> Callable[[], str | None]:
        deadline = ceiling = math.inf
        if self.seconds is not None:
            grace = max(GRACE_SECONDS, GRACE_SHARE * self.seconds)
            deadline = allowance(self.started + self.seconds, time.perf_counter(), grace)
        if self.megabytes is not None:
            grace = max(_GRACE_MEGABYTES, GRACE_SHARE * self.megabytes)
            ceiling = allowance(self.megabytes * MEGABYTE, resident_bytes(), grace * MEGABYTE)

        def breach() -> str | None:
            if time.perf_counter() > deadline:
                return "time limit"
            return "memory limit" if ceiling < math.inf and resident_bytes() > ceiling else None

        return breach

    def _police(self, work: Callable[[], T], breach: Callable[[], str | None]) -> T:
        with ctrl_c_kept():
            if self.seconds is None and self.megabytes is None:
                return work()
            outer = _in_force.set(self)
            try:
                return run_policed(work, breach)
            finally:
                _in_force.reset(outer)
