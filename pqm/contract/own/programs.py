"""An outside program as a backend: it reads the model from a file, and prints placements."""

import os
import re
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from functools import lru_cache
from pathlib import Path

from ...model.cover import CoverModel, Placement
from ...model.cover_text import cover_lines
from ...support.errors import BackendUnavailable, LimitReached, SolverFailure
from ...support.limits import MEGABYTE, resident_bytes
from ...support.process_tree import ProcessTree, cause_of_death, guarded_process, last_words
from ..protocols import BackendInfo
from ..search import Search
from ..terms import Goal, Status
from ..watchdog import run_watched
from .answers import report_answer
from .names import MODEL_MARK, Command
from .python_files import digest

DECLINES = 77
"""The exit status of a program that does not apply to the model."""

_COMMENT_MARKS = ("#", "%")
_EMPTY_PLACEMENT = "empty"
_NUMBERS = re.compile(r"\d{1,18}(?:[\s,]+\d{1,18})*,?", re.ASCII)
_BYTES_PER_COLUMN = 32
_LONGEST_COMMENT = 2**20
_LARGEST_DIGESTED_FILE = 50 * MEGABYTE


class Program:
    def __init__(self, command: Command, name: str) -> None:
        self._command, self._name = command, name

    def describe(self) -> BackendInfo:
        return BackendInfo(
            solvers=frozenset({f"own {self._name}"}),
            summary="A program of your own",
            version=self._version(),
            hears=self._command.hears,
        )

    def load(self) -> None:
        """It starts afresh for each model, on the clock."""

    def solve(self, model: CoverModel, search: Search) -> Status:
        with ExitStack() as held:
            scratch = Path(held.enter_context(tempfile.TemporaryDirectory(prefix="pqm-")))
            path, log = scratch / "model.cover", scratch / "log"
            path.write_text("".join(f"{line}\n" for line in cover_lines(model)), "ascii", newline="")
            search.report_built()
            environment = {**os.environ, "PQM_GOAL": "one" if search.goal is Goal.ONE else "all"}
            try:
                process = guarded_process(self._words(path), None, environment, log, self._command.folder)
                tree = held.enter_context(process)
            except OSError as error:
                raise SolverFailure(f"it cannot be started: {error.strerror}") from None
            assert tree.root.stdin
            tree.root.stdin.close()

            def check() -> None:
                search.check()
                limit = search.memory_limit
                if limit is not None and resident_bytes() + tree.resident_bytes() > limit * MEGABYTE:
                    raise LimitReached("memory limit")

            def listen() -> Status:
                return report_answer(model, search, self._answer(tree, len(model.columns), log))

            return run_watched(listen, tree.kill, check)

    def _words(self, model: Path) -> list[str]:
        program, *arguments = self._command.words
        if not any(MODEL_MARK in argument for argument in arguments):
            arguments.append(MODEL_MARK)
        return [program, *(argument.replace(MODEL_MARK, str(model)) for argument in arguments)]

    def _answer(self, tree: ProcessTree, width: int, log: Path) -> Iterator[Placement]:
        """It comes to its end only if the program does so, with exit status 0."""
        assert tree.root.stdout
        longest, number = _LONGEST_COMMENT + _BYTES_PER_COLUMN * width, 0
        while line := tree.root.stdout.readline(longest):
            number += 1
            if len(line) == longest:
                raise SolverFailure(f"line {number} of its output has no end")
            if not line.endswith(b"\n"):
                self._check_exit(tree, log)  # half a line is no placement
            text = line.decode("utf-8-sig", "replace").strip()
            if text and not text.startswith(_COMMENT_MARKS):
                yield _placement(text, width, f"line {number} of its output")
        self._check_exit(tree, log)

    def _check_exit(self, tree: ProcessTree, log: Path) -> None:
        if (status := tree.root.wait()) == DECLINES:
            raise BackendUnavailable(f"{self._name}: {last_words(log) or 'it declines this model'}")
        if status:
            raise SolverFailure(cause_of_death(status, log))

    def _version(self) -> str:
        """A digest of the files that the command names: a compiled program, or an interpreter's script."""
        digests = []
        for word in self._command.words:
            with suppress(OSError, ValueError):
                if (path := self._command.folder / word).is_file():
                    facts = path.stat()
                    digests.append(_file_digest(path, facts.st_size, facts.st_mtime_ns))
        return digest("".join(digests).encode())


@lru_cache(maxsize=32)
def _file_digest(path: Path, size: int, _changed: int) -> str:
    return digest(path.read_bytes() if size < _LARGEST_DIGESTED_FILE else b"%d" % size)


def _placement(text: str, width: int, place: str) -> Placement:
    if text == _EMPTY_PLACEMENT:
        return ()
    if not _NUMBERS.fullmatch(numbers := text.strip("[]{} ")):
        raise SolverFailure(f"{place} is no list of column numbers: {text[:60]!r}; begin a remark with #")
    columns = sorted(map(int, numbers.replace(",", " ").split()))
    if strangers := [column for column in columns if not 1 <= column <= width]:
        raise SolverFailure(f"{place} has the column {strangers[0]}, but they are numbered 1 to {width}")
    return tuple(column - 1 for column in columns)
