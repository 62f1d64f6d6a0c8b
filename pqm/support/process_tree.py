"""A child process and its descendants: their memory, and the promise that none outlives us."""

import os
import signal
import subprocess
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

# Its input closes when we die, however we die. It is a process of its own, because a thread in the
# child would never run while a solver hangs holding the interpreter's lock.
_GUARD = """
import os, shutil, sys
try:
    getattr(os, "killpg", os.kill)(int(sys.stdin.read()), 9)
finally:
    shutil.rmtree(sys.argv[1], ignore_errors=True)
"""


class ProcessTree:
    def __init__(self, root: "subprocess.Popen[bytes]") -> None:
        self.root = root
        self._handle: psutil.Process | None = None
        with suppress(psutil.NoSuchProcess):  # on Windows and macOS a quick program may be gone already
            self._handle = psutil.Process(root.pid)
        self._descendants: list[psutil.Process] = []

    def resident_bytes(self) -> int:
        total = 0
        if self._handle is None:
            return total
        with suppress(psutil.Error):
            self._descendants = self._handle.children(recursive=True)
            own = self._handle.memory_info()
            total = own.rss
            for descendant in self._descendants:
                with suppress(psutil.Error):
                    memory = descendant.memory_info()
                    # Between fork and exec a child shows its parent's memory as its own.
                    total += memory.rss if memory.vms != own.vms else 0
        return total

    def kill(self) -> None:
        """The process group, and any descendant that has left it."""
        with suppress(psutil.Error):
            self._descendants += self._handle.children(recursive=True) if self._handle else []
        if sys.platform != "win32":
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self.root.pid, signal.SIGKILL)
        for process in filter(None, (self._handle, *self._descendants)):
            with suppress(psutil.Error):
                process.kill()
        self.root.wait()


@contextmanager
def guarded_process(
    command: Sequence[str],
    request: bytes | None,
    environment: Mapping[str, str],
    log: Path,
    folder: Path | None = None,
) -> Iterator[ProcessTree]:
    """Run `command` with `request` as its input. If we are killed, it and the folder of `log` go too.

    With no `request`, its input and output are pipes for the caller to use, and only its errors are logged.
    """
    guard_command = [sys.executable, "-I", "-S", "-c", _GUARD, str(log.parent)]
    # Sessions of their own keep the terminal's Ctrl-C for us alone.
    with (
        log.open("wb") as noise,
        subprocess.Popen(
            guard_command, stdin=subprocess.PIPE, stdout=noise, stderr=noise, start_new_session=True
        ) as guard,
        subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE if request is None else noise,
            stderr=noise,
            env=environment,
            cwd=folder,
            start_new_session=True,
        ) as child,
    ):
        assert guard.stdin and child.stdin
        tree = ProcessTree(child)
        try:
            guard.stdin.write(str(child.pid).encode())
            guard.stdin.flush()
            if request is not None:
                with suppress(BrokenPipeError), child.stdin:  # the exit status will tell why it died
                    child.stdin.write(request)
            yield tree
        finally:
            tree.kill()
            guard.kill()
            with suppress(BrokenPipeError):  # it may hold the rest of a request that was never read
                child.stdin.close()


def cause_of_death(exit_status: int, log: Path) -> str:
    cause = f"exit status {exit_status}"
    with suppress(ValueError):
        cause = signal.Signals(-exit_status).name
    return f"crashed with {cause}: {last_words(log)}".removesuffix(": ")


def last_words(log: Path) -> str:
    with log.open("rb") as file:
        file.seek(max(0, log.stat().st_size - 2000))
        lines = file.read().decode(errors="replace").strip().splitlines()
    return " ".join(lines[-1].split())[:200] if lines else ""
