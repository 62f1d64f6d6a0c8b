"""A Python package's solver in a process of its own, which heeds the run's limits and never outlives it."""

import os
import sys
import tempfile
import weakref
from collections.abc import Callable
from contextlib import ExitStack
from importlib.util import find_spec
from pathlib import Path
from typing import TypeVar

from pqm.contract.search import Search
from pqm.contract.watchdog import run_watched
from pqm.support.errors import LimitReached, SolverFailure
from pqm.support.limits import MEGABYTE, resident_bytes
from pqm.support.pipes import reader_may_leave
from pqm.support.process_tree import exit_text, guarded_process

T = TypeVar("T")


class SolverProcess:
    """Runs `script`, which can import `package` and has `sys`. It ends at `close`, or with this object."""

    def __init__(self, solver: str, package: str, script: str, *arguments: str) -> None:
        self._solver = solver
        if (spec := find_spec(package)) is None or spec.origin is None:
            raise ImportError(f"no module named {package}")
        # Told where the packages are, the interpreter can skip `site`, which is most of its start-up.
        homes = [str(Path(spec.origin).parents[1]), *filter(os.path.isabs, sys.path)]
        command = [sys.executable, "-I", "-S", "-c", f"import sys\nsys.path += {homes!a}\n{script}"]
        held = ExitStack()
        self.close = weakref.finalize(self, held.close)
        self.folder = Path(held.enter_context(tempfile.TemporaryDirectory(prefix=f"pqm-{solver}-")))
        self._log = self.folder / "log"
        self._tree = held.enter_context(guarded_process([*command, *arguments], None, os.environ, self._log))
        assert self._tree.root.stdin and self._tree.root.stdout
        self._input, self.output = self._tree.root.stdin, self._tree.root.stdout

    @property
    def running(self) -> bool:
        return self._tree.root.poll() is None

    def resident_bytes(self) -> int:
        return self._tree.resident_bytes()

    def kill(self) -> None:
        """Its folder stays until `close`."""
        self._tree.kill()

    def exchange(self, request: bytes, read: Callable[[], T], search: Search, *, last: bool = False) -> T:
        """Send `request`, and let `read` take the answer from `output`. A limit or Ctrl-C closes it."""

        def converse() -> T:
            with reader_may_leave():  # the answer will be missing
                self._input.write(request)
                self._input.flush()
                if last:
                    self._input.close()
            return read()

        def check() -> None:
            search.check()
            megabytes = search.memory_limit
            if megabytes is not None and resident_bytes() + self.resident_bytes() > megabytes * MEGABYTE:
                raise LimitReached("memory limit")

        try:
            return run_watched(converse, self.kill, check)
        except BaseException:
            self.close()
            raise

    def exit_status(self) -> int:
        """For a process whose output has ended."""
        return self._tree.root.wait()

    def failure(self, lacking: str) -> Exception:
        """Close a process whose output has ended too soon, and say why it did."""
        exit_status, log = self.exit_status(), self._log.read_text(errors="replace")
        self.close()
        last_words = "".join(log.strip().splitlines()[-1:])[:200]
        if last_words.startswith("MemoryError") or "bad_alloc" in last_words:
            return MemoryError()
        cause = exit_text(exit_status)
        return SolverFailure(f"{self._solver} ended with {cause} and {lacking}: {last_words}".rstrip(": "))
