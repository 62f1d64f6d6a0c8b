"""A function, a backend class or a backend, as a backend."""

import inspect
import operator
import reprlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from typing import Any, cast

from ...model.cover import CoverModel, Placement
from ...support.errors import BackendUnavailable, InputError, LimitReached, SolverFailure
from ..protocols import Backend, BackendInfo
from ..search import Search
from ..terms import Status
from .answers import report_answer
from .names import questions_heard
from .python_files import describe_error, printing_aside

_METHODS = ("describe", "load", "solve")
_WANTED = "a list of optima, each a list of column indices"


def name_of(search: object) -> str:
    while isinstance(search, partial):
        search = search.func
    return str(getattr(search, "__name__", type(search).__name__)).strip("<>")


def check_search(search: object, name: str) -> None:
    """Refuse what is neither a backend, its class, nor a function of the model."""
    lacking = [method for method in _METHODS if not callable(getattr(search, method, None))]
    if not lacking:
        return
    if inspect.isclass(search) or (not callable(search) and len(lacking) < len(_METHODS)):
        raise InputError(f"{name}: a backend needs describe, load and solve, and this lacks {lacking[0]}")
    if not callable(search):
        raise InputError(f"{name}: a backend is a name, a function or a class, not {reprlib.repr(search)}")
    if not _takes_one_argument(search):
        raise InputError(f"{name}: a function must take the model as its only argument")


def as_backend(search: Any, name: str, version: str = "") -> Backend:
    check_search(search, name)
    if not inspect.isclass(search):
        is_backend = all(hasattr(search, method) for method in _METHODS)
        return cast(Backend, search) if is_backend else Function(search, name, version)
    make = cast(Callable[..., Backend], search)
    try:
        return make(name) if _takes_one_argument(make) else make()
    except (Exception, SystemExit) as error:
        cause = describe_error(error, _file_of(search.__init__))
        raise InputError(f"{name}: cannot be made: {cause}") from None


class Function:
    """It takes the model, and returns or yields its optima. Its `hears` may name other questions."""

    def __init__(self, function: Callable[[CoverModel], object], name: str, version: str) -> None:
        self._function, self._name, self._version = function, name, version
        self._hears = questions_heard(getattr(function, "hears", ()), name)

    def describe(self) -> BackendInfo:
        return BackendInfo(
            solvers=frozenset({f"own {self._name}"}),
            summary="A function of your own",
            version=self._version,
            hears=self._hears,
        )

    def load(self) -> None:
        """Its file has done its own imports."""

    def solve(self, model: CoverModel, search: Search) -> Status:
        try:
            with printing_aside():
                return report_answer(model, search, _placements(self._function(model), len(model.columns)))
        except (BackendUnavailable, LimitReached, SolverFailure, MemoryError):
            raise
        except (Exception, SystemExit) as error:
            raise SolverFailure(describe_error(error, _file_of(self._function))) from None


def _placements(answer: object, width: int) -> Iterator[Placement]:
    if not _is_collection(answer):
        raise SolverFailure(f"it returned {reprlib.repr(answer)}, and not {_WANTED}")
    for given in cast(Iterable[Any], answer):
        if not _is_collection(given):
            raise SolverFailure(f"it gave {reprlib.repr(given)} as an optimum; it must return {_WANTED}")
        yield tuple(sorted(_index(column, width) for column in given))


def _is_collection(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)


def _index(column: Any, width: int) -> int:
    # True and False would pass for 1 and 0, and a mask of the columns for a placement.
    if type(column).__name__.startswith("bool") or not hasattr(column, "__index__"):
        raise SolverFailure(f"it gave {reprlib.repr(column)} as a column; it must return {_WANTED}")
    if not 0 <= (index := operator.index(column)) < width:
        raise SolverFailure(f"it gave the column {index}, but the indices run from 0 to {width - 1}")
    return index


def _takes_one_argument(function: Callable[..., object]) -> bool:
    try:
        inspect.signature(function).bind(None)
    except TypeError:
        return False
    except ValueError:  # compiled code need not tell
        pass
    return True


def _file_of(function: Any) -> str | None:
    while isinstance(function, partial):
        function = function.func
    function = inspect.unwrap(function if inspect.isroutine(function) else function.__call__)
    return getattr(getattr(function, "__code__", None), "co_filename", None)
