"""Keeping limits and Ctrl-C alive while a solver's native code runs."""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from typing import TypeVar

from ..support.interrupts import Overrun

T = TypeVar("T")

_POLL_SECONDS = 0.05


def run_watched(work: Callable[[], T], stop: Callable[[], object], check: Callable[[], None]) -> T:
    """Run `work` in a thread, for Python hears Ctrl-C only in the main one and only between bytecodes.

    On Ctrl-C, or if `check` raises, `stop` is called until `work` ends, and the exception goes on.
    """
    outcome: Future[T] = Future()
    ended = threading.Event()

    def run() -> None:
        if outcome.set_running_or_notify_cancel():
            try:
                outcome.set_result(work())
            except BaseException as error:
                outcome.set_exception(error)
        ended.set()

    try:
        threading.Thread(target=run, daemon=True).start()
        while not ended.wait(_POLL_SECONDS):
            check()
    except BaseException:
        # A solver that has not quite started forgets a request to stop, so it is repeated.
        while not (outcome.cancel() or outcome.done()):
            with suppress(Overrun):  # a limit is no reason to leave the solver running
                stop()
                ended.wait(_POLL_SECONDS)
        raise
    return outcome.result()
