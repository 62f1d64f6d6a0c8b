"""Which one-line faults the tests overlook: python -m experiments.mutation SOURCE... --tests SELECTION...

The tests are collected once. Each fault then goes into a forked copy of that process, which runs the tests
that reach its line until one fails or hangs. No file changes, so a test sees a fault only in its own
process, and in a function that Numba compiles only under NUMBA_DISABLE_JIT=1. It needs Linux.
"""

import argparse
import gc
import importlib
import os
import pickle
import resource
import signal
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from types import FunctionType

import psutil
import pytest

from .helpers.mutants import Mutant, mutants

SPARE_MEMORY = 2 * 2**30
SLOWDOWN, SPARE_SECONDS = 5, 1.0
"""A test has hung once it takes this many times its usual processor time, and this much more."""


class Trial:
    """A pytest plugin that runs the tests once for each fault."""

    def __init__(self, sources: Sequence[Path], only: set[str] | None) -> None:
        self.sources, self.only = sources, only
        self.survivors: int | None = None
        self.kills: Counter[int] = Counter()

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtest_makereport(self, item, call):
        if call.excinfo and not call.excinfo.errisinstance(pytest.skip.Exception):
            os._exit(1)

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtestloop(self, session):
        if session.testsfailed or not session.items:
            return True
        self.items = session.items
        for source in self.sources:
            name = ".".join(source.with_suffix("").parts)
            importlib.import_module(f"pqm_{name}" if name.startswith("backends.") else name)
        passed, (*_, last) = self._in_copy(self._measure)
        if not passed:
            print(f"{self.items[last].nodeid} fails with no fault planted")
            return True
        self.reached, self.seconds, modules = last
        for name in modules:  # so that no copy imports them again
            with suppress(Exception):
                importlib.import_module(name)
        gc.collect()
        self.functions = [each for each in gc.get_objects() if type(each) is FunctionType]
        gc.freeze()
        self.survivors = sum(map(self._try_file, self.sources))
        return True

    def _try_file(self, source: Path) -> int:
        own = [each for each in self.functions if each.__code__.co_filename == str(source.resolve())]
        chosen = [each for each in mutants(source) if self.only is None or each.title in self.only]
        survivors = 0
        for mutant in chosen:
            if self._survives(mutant, own):
                survivors += 1
                print(mutant.title, flush=True)
        print(f"# {source}: {survivors} of {len(chosen)} faults survive", flush=True)
        return survivors

    def _survives(self, mutant: Mutant, functions: list[FunctionType]) -> bool:
        code = mutant.function
        tests = set().union(*(self.reached.get((code.co_filename, line), ()) for line in mutant.lines))
        order = sorted(tests, key=lambda test: (self.seconds[test] + 0.002) / (1 + self.kills[test]))

        def run(tell: Callable[[object], None]) -> None:
            place = code.co_name, code.co_firstlineno
            for function in functions:
                if (function.__code__.co_name, function.__code__.co_firstlineno) == place:
                    function.__code__ = code
            room = psutil.Process().memory_info().vms + SPARE_MEMORY
            resource.setrlimit(resource.RLIMIT_AS, (room, room))
            for test in order:
                tell(test)
                signal.setitimer(signal.ITIMER_PROF, SLOWDOWN * self.seconds[test] + SPARE_SECONDS)
                self._run(test)

        passed, told = self._in_copy(run)
        if not passed:
            self.kills.update(told[-1:])
        return passed

    def _measure(self, tell: Callable[[object], None]) -> None:
        """Which tests reach each line, and how long each takes."""
        files = {str(source.resolve()) for source in self.sources}
        reached: dict[tuple[str, int], set[int]] = {}
        seconds = []

        def trace(frame, _event, _argument):
            if frame.f_code.co_filename not in files:
                return None
            reached.setdefault((frame.f_code.co_filename, frame.f_lineno), set()).add(len(seconds))
            return trace

        for test in range(len(self.items)):
            tell(test)
            started = time.process_time()
            sys.settrace(trace)
            self._run(test)
            sys.settrace(None)
            seconds.append(time.process_time() - started)
        tell((reached, seconds, list(sys.modules)))

    def _run(self, test: int) -> None:
        self.items[test].ihook.pytest_runtest_protocol(item=self.items[test], nextitem=None)

    def _in_copy(self, work: Callable[[Callable[[object], None]], None]) -> tuple[bool, list]:
        """Whether `work` ran to its end in a forked process, and what it told."""
        with tempfile.TemporaryFile(buffering=0) as notes:
            if not (child := os.fork()):
                try:
                    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
                    work(lambda note: notes.write(pickle.dumps(note)))
                    os._exit(0)
                finally:
                    os._exit(1)
            passed, told = os.waitpid(child, 0)[1] == 0, []
            notes.seek(0)
            with suppress(EOFError):
                while True:
                    told.append(pickle.load(notes))
        return passed, told


def main() -> None:
    parser = argparse.ArgumentParser(description="Print the one-line faults that pass the tests.")
    parser.add_argument("sources", nargs="+", type=Path, help="files, from the repository's root")
    parser.add_argument("--again", type=Path, metavar="FILE", help="try only the faults in an earlier output")
    parser.add_argument("--tests", nargs=argparse.REMAINDER, required=True, help="last: pytest's arguments")
    options = parser.parse_args()
    trial = Trial(options.sources, options.again and set(options.again.read_text().splitlines()))
    with tempfile.TemporaryDirectory() as scratch:
        pytest.main(["-qq", "-s", f"--basetemp={scratch}", *options.tests], plugins=[trial])
    sys.exit(2 if trial.survivors is None else int(trial.survivors > 0))


if __name__ == "__main__":
    main()
