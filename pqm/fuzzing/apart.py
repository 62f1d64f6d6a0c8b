"""Putting models to a search in another process, which is kept between them and replaced if it is lost."""

import pickle
import sys
import tempfile
import time
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

from ..contract.result import Result
from ..contract.terms import Status
from ..contract.watchdog import run_watched
from ..running.isolation import OVERHEAD_SECONDS, worker_environment
from ..support.errors import BackendUnavailable, InputError, LimitReached, SolverFailure
from ..support.limits import MEGABYTE
from ..support.process_tree import ProcessTree, cause_of_death, guarded_process
from .asking import TIME_LIMIT, Request, no_answer

MEMORY_LIMIT = "memory limit"

_GRACE_SECONDS = 0.25
"""Python code is stopped from within its process, which spares starting another."""


class Apart:
    """Close it to end the process."""

    def __init__(self, name: str) -> None:
        self.name = name
        self._held = ExitStack()
        self._tree: ProcessTree | None = None
        self._log = Path()

    def ask(self, request: Request) -> Result | BackendUnavailable:
        """Its claim, unchecked, or why it does not apply. Failing to load is an `InputError`."""
        if self._tree is None:
            self._start()
        started, settings = time.perf_counter(), request.settings
        try:
            answer: Result | InputError = self._exchange(request, settings.time_limit, settings.memory_limit)
        except (LimitReached, SolverFailure) as loss:
            status = Status.LIMIT if isinstance(loss, LimitReached) else Status.ERROR
            return no_answer(self.name, request, status, str(loss), time.perf_counter() - started)
        if not isinstance(answer, Result | BackendUnavailable):
            raise answer
        if isinstance(answer, Result) and answer.status is Status.LIMIT and "memory" in answer.message:
            self.close()  # what it took would count against the next model
        return answer

    def start_afresh(self) -> None:
        self.close()

    def close(self) -> None:
        self._tree = None
        self._held.close()

    def _start(self) -> None:
        scratch = self._held.enter_context(tempfile.TemporaryDirectory(prefix="pqm-"))
        command, self._log = [sys.executable, "-P", "-m", "pqm.fuzzing.worker"], Path(scratch, "log")
        process = guarded_process(command, None, worker_environment(scratch), self._log)
        self._tree = self._held.enter_context(process)
        try:
            loaded = self._exchange(self.name, OVERHEAD_SECONDS, None)
        except (LimitReached, SolverFailure) as loss:
            raise InputError(f"{self.name} cannot be loaded: {loss}") from None
        if isinstance(loaded, InputError):
            self.close()
            raise loaded

    def _exchange(self, message: object, seconds: float | None, megabytes: float | None) -> Any:
        tree, data, started = self._tree, pickle.dumps(message), time.perf_counter()
        assert tree

        def converse() -> Any:
            assert tree.root.stdin and tree.root.stdout
            with suppress(OSError, EOFError, pickle.UnpicklingError):
                tree.root.stdin.write(data)
                tree.root.stdin.flush()
                return pickle.load(tree.root.stdout)
            raise SolverFailure(cause_of_death(tree.root.wait(), self._log))

        def check() -> None:
            if (status := tree.root.poll()) is not None:  # a child of the search may hold the pipe open
                raise SolverFailure(cause_of_death(status, self._log))
            if seconds is not None and time.perf_counter() > started + seconds + _GRACE_SECONDS:
                raise LimitReached(TIME_LIMIT)
            if megabytes is not None and tree.resident_bytes() > megabytes * MEGABYTE:
                raise LimitReached(MEMORY_LIMIT)

        try:
            return run_watched(converse, tree.kill, check)
        except BaseException:
            self.close()
            raise
