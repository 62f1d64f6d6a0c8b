"""Finding a backend: through the entry-point group `pqm.backends`, ours like anyone's, or as a user's own."""

import os
import sys
from collections.abc import Callable, Iterable
from functools import lru_cache
from importlib.metadata import EntryPoint, entry_points
from itertools import count

from ..model.cover import CoverModel
from ..support.errors import BackendUnavailable, InputError
from ..support.spelling import did_you_mean, nearest, respelled
from .own.carrying import Carrier
from .own.names import PROGRAM, Command, PythonFile, locate, names_code, split_names, without_folders
from .protocols import Backend

BackendLike = str | Backend | type[Backend] | Callable[[CoverModel], Iterable[Iterable[int]]]
"""A name, which may be FILE.py:NAME or program:COMMAND; a backend or its class; or a function."""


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


def usual_name(name: str) -> str:
    """highs for HiGHS, and so on. Any other name stays as it is."""
    if isinstance(name, Carrier) or names_code(name):
        return name
    entries = _entry_points()
    layer, hyphen, solver = name.partition("-")
    if (whole := respelled(name, entries)) in entries:
        return whole
    return respelled(layer + hyphen, entries) + solver


def name_backends(backends: BackendLike | Iterable[BackendLike]) -> list[str]:
    """A name for each, once. Text may hold several, with commas between them."""
    if isinstance(backends, str):
        backends = split_names(backends)
    names: list[str] = []
    seen: list[object] = []
    for backend in backends if isinstance(backends, Iterable) else [backends]:
        if type(backend) is str:
            backend = usual_name(backend.strip())
        if backend != "" and backend not in seen:
            seen.append(backend)
            names.append(name_backend(backend, taken=names))
    return names


def name_backend(backend: BackendLike, taken: Iterable[str] = ()) -> str:
    """What runners take. An object gets a name that carries it, and that no installed backend has."""
    if isinstance(backend, str):
        return usual_name(backend)
    from .own.python_objects import check_search, name_of

    stem, used = name_of(backend), {*taken, *backend_names()}
    check_search(backend, stem)
    numbered = (stem if number == 1 else f"{stem} {number}" for number in count(1))
    return Carrier(next(name for name in numbered if name not in used), backend)


def check_backend_names(names: Iterable[str]) -> None:
    """Refuse an unknown name before any long work, loading no backend and running no user's code."""
    for name in names:
        if isinstance(name, Carrier):
            continue
        if names_code(name):
            locate(name)
        else:
            _entry_point(usual_name(name))


def find_backend(name: str) -> Backend:
    if isinstance(name, Carrier):
        return _own_backend(name.search(), str(name))
    if names_code(name):
        return _own_backend(locate(name), name)
    entry = _entry_point(name := usual_name(name))
    try:
        backend: Backend = entry.load()(name)
    except Exception as error:  # one broken plug-in must not take the others down
        raise BackendUnavailable(f"{name} cannot be loaded: {error!r}") from error
    return backend


def _entry_point(name: str) -> EntryPoint:
    entries = _entry_points()
    prefixes = [key for key in entries if key.endswith("-") and name.startswith(key)]
    entry = entries.get(name) or (entries[max(prefixes, key=len)] if prefixes else None)
    if entry is None or name.endswith("-"):
        if hint := did_you_mean(nearest(name, backend_names())):
            raise InputError(f"unknown backend {name!r}{hint}")
        known = [*backend_names(), *(f"{prefix}NAME" for prefix in backend_prefixes())]
        own = f"FILE.py:NAME or {PROGRAM}COMMAND"
        raise InputError(f"unknown backend {name!r}; choose from {', '.join(known)}, or give {own}")
    return entry


def _own_backend(search: object, name: str) -> Backend:
    from .own.programs import Program
    from .own.python_files import load_search
    from .own.python_objects import as_backend

    if isinstance(search, Command):
        return Program(search, without_folders(name))
    if isinstance(search, PythonFile):
        found, version = load_search(search)
        return as_backend(found, without_folders(name), version)
    return as_backend(search, name)


def load_backend(name: str, backend: Backend) -> None:
    """Import a backend's solver, or say how to install it."""
    info = backend.describe()
    if info.missing:
        remedy = (f"; {info.install}" if info.install else "") + _hint_within_layer(name)
        raise BackendUnavailable(f"{name}: {info.missing}{remedy}")
    try:
        backend.load()
    except ImportError as error:
        raise BackendUnavailable(f"{name}: its solver cannot be imported: {error}") from error


def _hint_within_layer(name: str) -> str:
    """A layer takes any name, so it reports a mistyped one as a solver that it lacks."""
    layer, _, solver = name.partition("-")
    known = [each.removeprefix(f"{layer}-") for each in backend_names() if each.startswith(f"{layer}-")]
    return "" if solver in known else did_you_mean(f"{layer}-{near}" for near in nearest(solver, known))
