"""Stopping Python code from outside it: by Ctrl-C, or from a thread that watches the limits."""

import _thread
import ctypes
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from .errors import LimitReached

T = TypeVar("T")

INTERRUPTED = "interrupted"
STOPS = (LimitReached, KeyboardInterrupt, MemoryError)
"""What ends work early without anything being wrong."""

_POLL_SECONDS = 0.02
_REPEAT_SECONDS = 1.0


class Overrun(KeyboardInterrupt):
    """Raised into work that has passed a limit. Whatever tidies up after Ctrl-C does so after this too."""


def stop_reason(stop: BaseException) -> str:
    if isinstance(stop, LimitReached):
        return str(stop)
    return "out of memory" if isinstance(stop, MemoryError) else INTERRUPTED


@contextmanager
def ctrl_c_kept() -> Iterator[None]:
    """Python drops a Ctrl-C that lands in a finaliser or a callback of the collector. Press it again.

    If the block ends before that, it ends in `KeyboardInterrupt`.
    """
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    usual_hook, main, pressing = sys.unraisablehook, threading.get_ident(), threading.Lock()
    owed = False

    def press_again() -> None:
        nonlocal owed
        time.sleep(_POLL_SECONDS)  # at once, it would land in the hook and be dropped for good
        with pressing:
            if owed:
                owed = False
                if sys.platform == "win32":
                    _thread.interrupt_main()
                else:
                    signal.pthread_kill(main, signal.SIGINT)  # a real signal also ends a wait

    def hook(dropped: "sys.UnraisableHookArgs") -> None:
        nonlocal owed
        if not issubclass(dropped.exc_type, KeyboardInterrupt):
            usual_hook(dropped)
        elif dropped.exc_type is not Overrun:  # `run_policed` repeats its own
            owed = True
            _thread.start_new_thread(press_again, ())  # `threading` takes locks that may be held here

    sys.unraisablehook = hook
    try:
        yield
    finally:
        sys.unraisablehook = usual_hook
        with pressing:
            unheard, owed = owed, False
    if unheard:
        raise KeyboardInterrupt


def run_policed(work: Callable[[], T], breach: Callable[[], str | None]) -> T:
    """Run `work` in this thread. Once `breach` names a limit, stop it and raise `LimitReached`.

    The work need not cooperate, so this holds in libraries too. A call into native code ends first.
    """
    worker, raising, ended = ctypes.c_ulong(threading.get_ident()), threading.Lock(), threading.Event()
    working, reason = True, None

    def police() -> None:
        nonlocal reason
        while not ended.wait(_REPEAT_SECONDS if reason else _POLL_SECONDS) and working:
            reason = reason or breach()
            with raising:
                if reason and working:
                    ctypes.pythonapi.PyThreadState_SetAsyncExc(worker, ctypes.py_object(Overrun))

    try:
        try:
            threading.Thread(target=police, daemon=True).start()
            return work()
        finally:
            working = False
            with raising:  # an `Overrun` that is on its way arrives here, and no later
                ended.set()
    except Overrun:
        if reason is None:
            raise  # it belongs to an enclosing call
        raise LimitReached(reason) from None
