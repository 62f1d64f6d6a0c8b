"""What is asked of one run. A field here is a keyword of the API, a flag and a key of suites."""

import functools
import inspect
import math
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from typing import Annotated, Any, TypeVar, cast

from ..support.errors import InputError
from ..support.options import Option, Takes, declared_options
from .terms import Cuts, Goal

F = TypeVar("F", bound=Callable[..., object])


@dataclass(frozen=True, kw_only=True)
class Settings:
    goal: Annotated[Goal, Option(Goal, "Every optimum, their number, or just one.")] = Goal.ALL
    time_limit: Annotated[float | None, Option(Takes.AMOUNT, "Stop after this long.", "SECONDS")] = None
    max_solutions: Annotated[int | None, Option(Takes.COUNT, "List at most N optima.", "N")] = None
    memory_limit: Annotated[float | None, Option(Takes.AMOUNT, "Stop if more is needed.", "MB")] = None
    """In megabytes of resident memory."""
    cuts: Annotated[Cuts, Option(Cuts, "How no-good backends keep their cuts.")] = Cuts.SPLIT
    options: Annotated[
        Mapping[str, str],
        Option(Takes.PAIRS, "An option of the backend; `pqm backends` lists them.", flag="--option"),
    ] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for name, option in SETTINGS.items():
            object.__setattr__(self, name, _checked(option, getattr(self, name)))


SETTINGS = declared_options(Settings)


def _checked(option: Option, value: Any) -> object:
    if option.takes is Takes.PAIRS:
        return dict(value or {})
    if value is None and option.default is None:
        return None
    if not isinstance(option.takes, Takes):
        if value not in tuple(option.takes):
            raise InputError(f"{option.flag} must be one of {', '.join(option.takes)}")
        return option.takes(value)
    if option.takes in (Takes.COUNT, Takes.AMOUNT) and not 0 < value < math.inf:
        raise InputError(f"{option.flag} must be a number above zero, not {value}")
    return value


def takes_settings(without: Collection[str] = (), **defaults: object) -> Callable[[F], F]:
    """Spell out a function's `**settings` as the fields of `Settings`, for callers and for `help`."""
    keywords = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=defaults.get(name, option.default))
        for name, option in SETTINGS.items()
        if name not in without
    ]

    def decorate(function: F) -> F:
        own = inspect.signature(function)
        signature = own.replace(parameters=[*list(own.parameters.values())[:-1], *keywords])

        @functools.wraps(function)
        def call(*arguments: object, **given: object) -> object:
            if unknown := given.keys() - signature.parameters.keys():
                raise TypeError(f"{function.__name__}() got an unexpected keyword argument {min(unknown)!r}")
            return function(*arguments, **{**defaults, **given})

        call.__signature__ = signature  # type: ignore[attr-defined]
        return cast(F, call)

    return decorate
