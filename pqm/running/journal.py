"""A worker's findings, kept where they outlive it.

The files are mapped into memory, so an entry costs no system call and is safe from a crash at once.
The parent reads only a few gauges while the search is timed, and the entries only if the worker dies.
"""

import io
import mmap
import os
import pickle
import time
from array import array
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple


class Gauges(NamedTuple):
    written: float = 0
    """Bytes of whole entries."""
    found: float = 0
    started: float = 0
    """When the search began, on the monotonic clock; 0 until then."""
    ended: float = 0


_WRITTEN, _FOUND, _STARTED, _ENDED = range(len(Gauges._fields))


def _map(path: Path, size: int) -> mmap.mmap:
    with path.open("ab+") as file:
        os.ftruncate(file.fileno(), size)
        return mmap.mmap(file.fileno(), size)


class JournalWriter:
    def __init__(self, folder: Path) -> None:
        self._path = folder / "entries"
        self._gauges = memoryview(_map(folder / "gauges", 8 * len(Gauges._fields))).cast("d")
        self._entries = _map(self._path, 2**16)
        self._written = 0

    def start(self) -> None:
        self._gauges[_STARTED] = time.monotonic()

    def end(self) -> None:
        self._gauges[_ENDED] = time.monotonic()

    def record(self, event: str, value: object, seconds: float) -> None:
        """A `Listener`."""
        entry = pickle.dumps((event, value, seconds))
        end = self._written + len(entry)
        if end > len(self._entries):
            self._entries.close()
            self._entries = _map(self._path, 2 * end)
        self._entries[self._written : end] = entry
        self._gauges[_WRITTEN] = self._written = end
        if event == "found":
            self._gauges[_FOUND] += 1


def read_gauges(folder: Path) -> Gauges:
    try:
        return Gauges(*array("d", (folder / "gauges").read_bytes()))
    except FileNotFoundError:
        return Gauges()


def read_entries(folder: Path) -> Iterator[tuple[str, Any, float]]:
    if written := int(read_gauges(folder).written):
        with (folder / "entries").open("rb") as file:
            entries = io.BytesIO(file.read(written))
        while entries.tell() < written:
            yield pickle.load(entries)
