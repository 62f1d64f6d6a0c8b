"""Care of a solver that a layer runs as a program: its folder, its time limit, stopping it, and its log."""

import os
import re
import signal
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from math import ceil

import psutil

from pqm.support.errors import BackendUnavailable

_LONGEST_LIMIT = 10**6
_GRACE_SECONDS = 1.5

_NUMBER = r"(-?\d+(?:\.\d+)?(?:e[-+]\d+)?)"
_BOUND_LINES = {
    "cbc": re.compile(rf"^Lower bound: +{_NUMBER}$", re.MULTILINE),
    "glpk": re.compile(rf"^\+ *\d+: (?:mip =|>>>>>) .*? >= +{_NUMBER} ", re.MULTILINE),
}


def logged_bound(solver: str, log: str) -> float | None:
    """The last lower bound that a solver printed. The layers do not pass it on."""
    found = _BOUND_LINES[solver].findall(log) if solver in _BOUND_LINES else []
    return float(found[-1]) if found else None


def folder_without_blanks() -> str:
    """A place for temporary files, for PuLP splits CBC's command line at every blank."""
    usual = tempfile.gettempdir()
    for folder in (usual, "/tmp", "/var/tmp", os.path.expandvars(r"%SystemRoot%\Temp"), os.getcwd()):
        if folder.split() == [folder] and os.path.isdir(folder) and os.access(folder, os.W_OK | os.X_OK):
            return folder
    raise BackendUnavailable(f"PuLP cannot use the folder {usual!r}; set TMPDIR to one with no blank in it")


class CommandRun:
    """Stops a solver's process so that, where it can, it first writes its best solution and bound."""

    def __init__(self, solver: str) -> None:
        # GLPK dies of Ctrl-C, and writes a solution only at its own time limit.
        self._hears_ctrl_c = solver != "glpk" and os.name == "posix"
        self._folder = ""
        self._own_end = self._kill_at = float("inf")
        self._asked: set[int] = set()
        self.stopped = False

    @contextmanager
    def folder(self, parent: str | None = None) -> Iterator[str]:
        """For one solve's files. The solver's process is known by this name among its arguments."""
        self.stopped = False
        with tempfile.TemporaryDirectory(prefix="pqm-", dir=parent) as self._folder:
            yield self._folder

    def time_limit(self, seconds: float | None) -> int | None:
        """The solver's own. It never comes before ours, for a layer may take a time-out for a proof."""
        if seconds is None or seconds > _LONGEST_LIMIT:
            return None
        limit = ceil(seconds) + self._hears_ctrl_c
        self._own_end = time.monotonic() + limit
        return limit

    def stop(self) -> None:
        """Called again and again until the solve ends. A process that lingers is killed."""
        now = time.monotonic()
        if not self.stopped:
            will_end = self._hears_ctrl_c or self._own_end < now + _GRACE_SECONDS
            self.stopped, self._kill_at = True, now + _GRACE_SECONDS * will_end
        for child in psutil.Process().children(recursive=True):
            with suppress(psutil.Error):
                if not self._folder or not any(self._folder in argument for argument in child.cmdline()):
                    continue
                if now >= self._kill_at:
                    child.kill()
                elif self._hears_ctrl_c and child.pid not in self._asked:
                    self._asked.add(child.pid)
                    child.send_signal(signal.SIGINT)
