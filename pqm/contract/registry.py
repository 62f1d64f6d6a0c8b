"""Finding backends through the entry-point group `pqm.backends`, ours like anyone's."""

import os
import sys
from functools import lru_cache
from importlib.metadata import EntryPoint, entry_points

from ..support.errors import BackendUnavailable, InputError
from .protocols import Backend


def _entry_points() -> dict[str, EntryPoint]:
    return _scan(tuple((folder, _last_change(folder)) for folder in sys.path))


@lru_cache(maxsize=1)
def _scan(_folders: object) -> dict[str, EntryPoint]:
    """It takes as long as a small solve, so it is redone only once a package may have come or gone."""
    return {entry.name: entry for entry in entry_points(group="pqm.backends")}


def _last_change(folder: str) -> int | None:
    try:
        return os.stat(folder or ".").st_mtime_ns
    except OSError:
        return None


def backend_names() -> list[str]:
    return sorted(name for name in _entry_points() if not name.endswith("-"))


def backend_prefixes() -> list[str]:
    """Entry points such as `pyomo-`, which serve any name that starts so."""
    return sorted(name for name in _entry_points() if name.endswith("-"))


def find_backend(name: str) -> Backend:
    entries = _entry_points()
    prefixes = [key for key in entries if key.endswith("-") and name.startswith(key)]
    entry = entries.get(name) or (entries[max(prefixes, key=len)] if prefixes else None)
    if entry is None or name.endswith("-"):
        known = [*backend_names(), *(f"{prefix}NAME" for prefix in backend_prefixes())]
        raise InputError(f"unknown backend {name!r}; choose from {', '.join(known)}")
    try:
        backend: Backend = entry.load()(name)
    except Exception as error:  # one broken plug-in must not take the others down
        raise BackendUnavailable(f"{name} cannot be loaded: {error!r}") from error
    return backend


def load_backend(name: str, backend: Backend) -> None:
    """Import a backend's solver, or say how to install it."""
    info = backend.describe()
    if info.missing:
        raise BackendUnavailable(f"{name}: {info.missing}" + (f"; {info.install}" if info.install else ""))
    try:
        backend.load()
    except ImportError as error:
        raise BackendUnavailable(f"{name}: its solver cannot be imported: {error}") from error
