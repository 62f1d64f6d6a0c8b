"""The fresh process in which one backend runs. `isolation` starts it, with the request on standard input."""

import os
import pickle
import re
import sys
import time
from dataclasses import replace
from pathlib import Path

from ..contract.protocols import BackendInfo
from ..contract.registry import find_backend, load_backend
from ..contract.result import Result
from ..contract.settings import Settings
from ..model.cover import CoverModel
from ..optima.optima_set import OptimaSet
from ..support.errors import InputError
from .journal import JournalWriter
from .solving import run_backend


def main(folder: Path) -> None:
    model, name, settings = pickle.load(sys.stdin.buffer)
    info: BackendInfo | None = None
    outcome: Result | InputError
    try:
        started = time.perf_counter()
        backend = find_backend(name)
        info = backend.describe()
        load_backend(name, backend)
        import_seconds = time.perf_counter() - started
        del backend  # the run makes its own, and this one may hold a solver's process
        outcome = _search(model, name, settings, JournalWriter(folder), info, import_seconds)
    except InputError as refusal:
        outcome = refusal
    (folder / "unfinished").write_bytes(pickle.dumps((outcome, info, _peak_bytes())))
    (folder / "unfinished").replace(folder / "outcome")


def _search(
    model: CoverModel,
    name: str,
    settings: Settings,
    journal: JournalWriter,
    info: BackendInfo,
    import_seconds: float,
) -> Result:
    journal.record("loaded", info, import_seconds)
    journal.start()
    result = run_backend(model, name, settings, journal.record)
    journal.end()
    # The structure goes back without its expansion, which can be far larger. The caller has the model.
    optima = result.optima and OptimaSet(result.optima.columns, result.optima.diagram)
    return replace(result, optima=optima, model=None, phases={**result.phases, "import": import_seconds})


def _peak_bytes() -> int:
    """Linux's own high-water mark, or 0. `getrusage` would report the parent's if that is higher."""
    try:
        mark = re.search(r"VmHWM:\s*(\d+) kB", Path("/proc/self/status").read_text())
    except OSError:
        return 0
    return int(mark[1]) * 1024 if mark else 0


if __name__ == "__main__":
    main(Path(sys.argv[1]))
    os._exit(0)  # a solver's threads and destructors must not delay the end
