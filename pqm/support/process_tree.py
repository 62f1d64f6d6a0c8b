"""A child process and its descendants: their memory, and the promise that none outlives us."""

import os
import signal
import subprocess
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import psutil

from .pipes import reader_may_leave

# Its input closes when we die, however we die. It is a process of its own, because a thread in the
# child would never run while a solver hangs holding the interpreter's lock.
_GUARD = """
import sys
child, *dismissed = sys.stdin.read().split() or [None]
if not dismissed:
    import contextlib, os, shutil, time
    if child and os.name == "nt":  # no group can be killed there
        sys.path.append(sys.argv[2])
        import psutil
        with contextlib.suppress(psutil.Error):
            root = psutil.Process(int(child))
            for process in [root, *root.children(recursive=True)]:
                with contextlib.suppress(psutil.Error):
                    process.kill()
    elif child:
        with contextlib.suppress(OSError):
            os.killpg(int(child), 9)
    for _ in range(20):  # Windows keeps a file until the process that had it open is gone
        shutil.rmtree(sys.argv[1], ignore_errors=True)
        if os.path.exists(sys.argv[1]):
            time.sleep(0.1)
"""
_SECONDS_TO_DIE = 5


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
        if sys.platform == "win32":  # their files cannot be removed until they are gone
            with suppress(psutil.Error):
                psutil.wait_procs(self._descendants, _SECONDS_TO_DIE)


def _out_of_reach_of_ctrl_c() -> dict[str, Any]:
    """Keywords of `Popen` that keep the terminal's Ctrl-C for us alone."""
    if sys.platform == "win32":
        return {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
    return {"start_new_session": True}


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
    packages = Path(psutil.__file__).parents[1]
    guard_command = [sys.executable, "-I", "-S", "-c", _GUARD, str(log.parent), str(packages)]
    apart, nowhere = _out_of_reach_of_ctrl_c(), subprocess.DEVNULL
    with (
        log.open("wb") as noise,
        subprocess.Popen(
            guard_command, bufsize=0, stdin=subprocess.PIPE, stdout=nowhere, stderr=nowhere, **apart
        ) as guard,
        subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE if request is None else noise,
            stderr=noise,
            env=environment,
            cwd=folder,
            **apart,
        ) as child,
    ):
        assert guard.stdin and child.stdin
        tree = ProcessTree(child)
        try:
            guard.stdin.write(str(child.pid).encode())
            if request is not None:
                with reader_may_leave(), child.stdin:  # the exit status will tell why it died
                    child.stdin.write(request)
            yield tree
        finally:
            tree.kill()
            # In a virtual environment on Windows, `kill` ends a launcher, and the guard a moment later.
            with reader_may_leave():
                guard.stdin.write(b" dismissed")
            guard.kill()
            with reader_may_leave():  # it may hold the rest of a request that was never read
                child.stdin.close()


def cause_of_death(exit_status: int, log: Path) -> str:
    return f"crashed with {exit_text(exit_status)}: {last_words(log)}".removesuffix(": ")


def exit_text(exit_status: int) -> str:
    with suppress(ValueError):
        return signal.Signals(-exit_status).name
    # Windows' codes for crashes are known by their hexadecimal form, such as 0xC0000005.
    return f"exit status 0x{exit_status:X}" if exit_status >= 2**31 else f"exit status {exit_status}"


def last_words(log: Path) -> str:
    with log.open("rb") as file:
        file.seek(max(0, log.stat().st_size - 2000))
        lines = file.read().decode(errors="replace").strip().splitlines()
    return " ".join(lines[-1].split())[:200] if lines else ""
