"""A backend's name that takes the search itself wherever it goes, into another process too."""

import pickle
import sys
from collections.abc import Callable
from dataclasses import dataclass
from types import ModuleType
from typing import Self

from ...support.errors import InputError
from .names import Command, PythonFile

_USE_A_FILE = "put it in a file, and name it as FILE.py:NAME"


class Carrier(str):
    """Runners pass it on like any name, and `find_backend` looks inside. `str` gives the bare name."""

    _search: object

    def __new__(cls, name: str, search: object) -> Self:
        carrier = super().__new__(cls, name)
        carrier._search = search
        return carrier

    def search(self) -> object:
        """A `PythonFile`, a `Command`, or the user's own object."""
        if isinstance(self._search, _Packed):
            try:
                self._search = pickle.loads(self._search.data)
            except Exception as error:  # restoring an object runs its own code
                raise InputError(
                    f"{self} cannot be restored in another process ({error}); {_USE_A_FILE}"
                ) from None
        return self._search

    def __reduce__(self) -> tuple[Callable[..., "Carrier"], tuple[str, object]]:
        search = self._search
        if not isinstance(search, PythonFile | Command | _Packed):
            search = _pack(str(self), search)
        return Carrier, (str(self), search)


@dataclass(frozen=True)
class _Packed:
    """Unpacked only when it is needed, so that a failure has a message and is no crash of the worker."""

    data: bytes


def _pack(name: str, search: object) -> _Packed:
    import cloudpickle  # unlike pickle, it takes lambdas, closures and what a notebook defines

    home = sys.modules.get(getattr(search, "__module__", None) or "")
    by_value = home is not None and not _is_importable(home)
    if by_value:
        cloudpickle.register_pickle_by_value(home)
    try:
        return _Packed(cloudpickle.dumps(search))
    except Exception as error:
        raise InputError(f"{name} cannot be sent to another process ({error}); {_USE_A_FILE}") from None
    finally:
        if by_value:
            cloudpickle.unregister_pickle_by_value(home)


def _is_importable(module: ModuleType) -> bool:
    """One that was loaded straight from its file is not."""
    package = module.__name__.partition(".")[0]
    return any(finder.find_spec(package, None) for finder in sys.meta_path if hasattr(finder, "find_spec"))
