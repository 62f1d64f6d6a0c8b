"""Calling highspy with care, whichever layer holds the model. It reports faults by return value alone."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from pqm.support.errors import SolverFailure


def accepted(status: Any) -> None:
    if status.name == "kError":
        raise SolverFailure("HiGHS refused an option, a change to its model, or a run")


def run(highs: Any) -> None:
    """Run on one thread, or on the scheduler that the calling program has already started.

    HiGHS keeps one scheduler for each thread that calls it, and refuses a run that asks for another size.
    """
    if highs.run().name == "kError" and highs.getModelStatus().name == "kNotset":
        accepted(highs.setOptionValue("threads", 0))
        accepted(highs.run())


@contextmanager
def leaving_no_scheduler(highs: Any) -> Iterator[None]:
    """Around runs in the caller's own thread, where our scheduler of one would refuse its later runs."""
    try:
        yield
    finally:
        if highs.getOptionValue("threads")[1] == 1:
            highs.resetGlobalScheduler(True)


def dual_bound(highs: Any) -> float | None:
    info = highs.getInfo()
    return float(info.mip_dual_bound) if info.valid else None
