"""Running one backend in a fresh process, with one thread and limits that it cannot ignore."""

import os
import pickle
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from ..contract.protocols import BackendInfo
from ..contract.result import Result
from ..contract.search import Search
from ..contract.settings import Settings
from ..contract.terms import Status
from ..model.cover import CoverModel
from ..model.generated_rows import QUICK_STEPS
from ..support.errors import BackendUnavailable, InputError
from ..support.interrupts import INTERRUPTED, ctrl_c_kept
from ..support.process_tree import ProcessTree, cause_of_death, guarded_process
from .journal import Gauges, read_entries, read_gauges
from .summary import summarise

GRACE_SECONDS = 1.0
"""How long past its time limit a backend may take to stop by itself."""
OVERHEAD_SECONDS = 120.0
"""The most that a worker may take to load its solver, and again to hand over its answer."""

_MEGABYTE = 2**20
_THREAD_VARIABLES = (
    "BLIS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "NUMBA_NUM_THREADS",
    "NUMEXPR_NUM_THREADS",
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)


@dataclass(frozen=True)
class Run:
    backend: str
    result: Result | None = None
    """What the backend claims, unchecked. None if it was skipped."""
    info: BackendInfo | None = None
    peak_mb: float | None = None
    """Resident memory, with child processes."""
    skip_reason: str = ""

    @property
    def status(self) -> str:
        return self.result.status.value if self.result else "skipped"

    @property
    def message(self) -> str:
        return self.result.message if self.result else self.skip_reason

    @property
    def interrupted(self) -> bool:
        return self.message == INTERRUPTED


@ctrl_c_kept()
def run_isolated(
    model: CoverModel,
    name: str,
    settings: Settings,
    on_found: Callable[[int], None] | None = None,
    reason_to_stop: Callable[[int], str | None] = lambda _resident: None,
) -> Run:
    """A crash, a hang or Ctrl-C keeps what was found.

    A few times a second, `on_found` hears the tally, and `reason_to_stop` the bytes in use.
    """
    model.listing(QUICK_STEPS)  # where it succeeds, that is part of building the model, and on no clock
    with tempfile.TemporaryDirectory(prefix="pqm-") as scratch:
        folder = Path(scratch)
        command = [sys.executable, "-P", "-m", "pqm.running.worker", scratch]
        request = pickle.dumps((model, name, settings))
        with guarded_process(command, request, worker_environment(scratch), folder / "log") as tree:
            ending, peak = _watch(tree, folder, settings, on_found, reason_to_stop)
            stopped = time.monotonic()
        if not (folder / "outcome").exists():
            status, message = ending or (Status.ERROR, cause_of_death(tree.root.returncode, folder / "log"))
            result, info = _salvage(model, name, settings, folder, status, message, stopped)
            return Run(str(name), result, info, peak / _MEGABYTE)
        outcome, info, own_peak = pickle.loads((folder / "outcome").read_bytes())
    if ending and ending[1] == INTERRUPTED:
        raise KeyboardInterrupt  # it came as the run ended, and the caller must still hear it
    if isinstance(outcome, BackendUnavailable):
        return Run(str(name), info=info, skip_reason=" ".join(str(outcome).removeprefix(f"{name}: ").split()))
    if isinstance(outcome, InputError):
        raise outcome
    return Run(str(name), replace(outcome, model=model), info, max(peak, own_peak) / _MEGABYTE)


def worker_environment(scratch: str) -> dict[str, str]:
    return {
        **os.environ,
        **dict.fromkeys(_THREAD_VARIABLES, "1"),
        # The worker must find what we find, even on paths that a notebook added.
        "PYTHONPATH": os.pathsep.join(os.path.abspath(entry) for entry in sys.path),
        # A killed solver cannot remove its own files.
        **dict.fromkeys(("TMPDIR", "TMP", "TEMP"), scratch),
    }


def _watch(
    tree: ProcessTree,
    folder: Path,
    settings: Settings,
    on_found: Callable[[int], None] | None,
    reason_to_stop: Callable[[int], str | None],
) -> tuple[tuple[Status, str] | None, int]:
    """Wait for the worker. Returns why it must be killed, if it must, and its peak memory."""
    launched, peak = time.monotonic(), 0
    try:
        while tree.root.poll() is None:
            before = time.thread_time()
            gauges, resident = read_gauges(folder), tree.resident_bytes()
            peak = max(peak, resident)
            if ending := _breach(gauges, resident, launched, settings):
                return ending, peak
            if reason := reason_to_stop(resident):
                return (Status.LIMIT, reason), peak
            if on_found:
                on_found(int(gauges.found))
            # Watching takes about a fiftieth of a core, which the worker may be sharing.
            with suppress(subprocess.TimeoutExpired):
                tree.root.wait(min(max(50 * (time.thread_time() - before), 0.02), 0.25))
    except KeyboardInterrupt:
        return (Status.LIMIT, INTERRUPTED), peak
    return None, peak


def _breach(gauges: Gauges, resident: int, launched: float, settings: Settings) -> tuple[Status, str] | None:
    now = time.monotonic()
    if gauges.ended:
        return (Status.ERROR, "hung after its search") if now > gauges.ended + OVERHEAD_SECONDS else None
    if settings.memory_limit is not None and resident > settings.memory_limit * _MEGABYTE:
        return Status.LIMIT, "memory limit (killed)"
    if not gauges.started:
        return (Status.ERROR, "hung while loading") if now > launched + OVERHEAD_SECONDS else None
    if settings.time_limit is not None and now > gauges.started + settings.time_limit + GRACE_SECONDS:
        return Status.LIMIT, "time limit (killed)"
    return None


def _salvage(
    model: CoverModel,
    name: str,
    settings: Settings,
    folder: Path,
    status: Status,
    message: str,
    stopped: float,
) -> tuple[Result, BackendInfo | None]:
    """The result of a worker that gave none, from its journal."""
    search, info, phases = Search(model, settings), None, {}
    for event, value, seconds in read_entries(folder):
        match event:
            case "loaded":
                info, phases["import"] = value, seconds
            case "built":
                search.built_at = seconds
            case "cover":
                search.best = value
            case "bound":
                search.bound = value
            case "optimum":
                search.optimum, search.bound, search.optimum_at = value, value, seconds
            case "found":
                search.placements.append(value)
                search.found_at.append(seconds)
    started = read_gauges(folder).started or stopped
    result = summarise(model, name, search, status, message, max(stopped - started, 0.0))
    return replace(result, phases={**phases, **result.phases}), info
