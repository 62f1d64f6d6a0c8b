"""How an option is declared, once, on the keyword or field that receives it.

    def build_model(..., *, redundancy: Annotated[int, Option(Takes.COUNT, "What it does.", "K")] = 1)

The command line makes `--redundancy K` from that, and suites the key `redundancy`.
"""

import inspect
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from enum import Enum, StrEnum, auto
from typing import Any

from .errors import InputError, name_some

_VALUES_QUOTED = 200


class Takes(Enum):
    """The kinds of value. For one of several words, give a `StrEnum` instead."""

    FLAG = auto()
    TEXT = auto()
    WHOLE = auto()
    COUNT = auto()
    """A whole number above zero."""
    AMOUNT = auto()
    """A number above zero."""
    EXACT = auto()
    """A number, zero or more, that may be written as text so that no digit is lost."""
    FILE = auto()
    """A path, which in a suite starts from the suite's folder."""
    BUSES = auto()
    COLUMN = auto()
    """A table's column, by title or number."""
    PAIRS = auto()
    """A mapping from names to text."""


class Topic(StrEnum):
    """The headings of a command's help, in their order."""

    OWN = "Options"
    OUTPUT = "Output"
    SITES = "Costs and sites"
    OBSERVING = "What must be observed"
    QUESTION = "Near-optimal placements, and budgets"
    VARIETY = "What the models may have"
    SEARCH = "The search and its limits"
    READING = "Reading the network file"


@dataclass(frozen=True)
class Option:
    takes: Takes | type[StrEnum]
    help: str
    metavar: str | None = None
    words: tuple[str, ...] = ()
    """What may stand in place of a file or of buses, and is passed on as plain text."""
    needs: str = ""
    """The keyword of an option without which this one means nothing."""
    clashes: tuple[str, ...] = ()
    """The keywords of options with which this one is not defined."""
    for_networks: bool = False
    """Whether it needs buses and lines, which a plain covering problem lacks."""
    topic: Topic | None = None
    """Where help lists it. By default, with the other options of its function."""
    flag: str = ""
    """By default the keyword, with hyphens."""
    default: Any = None
    """Filled in from the signature, like `flag`."""
    idle_if_empty: bool = False
    """Whether a list of no buses asks for nothing. Filled in too."""


def declared_options(owner: Callable[..., object]) -> dict[str, Option]:
    """The keyword-only parameters of a function or dataclass. Each must carry an `Option`."""
    options = {}
    for name, parameter in inspect.signature(owner, eval_str=True).parameters.items():
        if parameter.kind is parameter.KEYWORD_ONLY:
            option, *_ = getattr(parameter.annotation, "__metadata__", [None])
            if not isinstance(option, Option):
                raise TypeError(f"{owner.__name__}: declare {name} as Annotated[..., Option(...)]")
            default = None if option.takes in (Takes.BUSES, Takes.PAIRS) else parameter.default
            flag = option.flag or f"--{name.replace('_', '-')}"
            options[name] = replace(option, flag=flag, default=default, idle_if_empty=parameter.default == ())
    return options


def options_in_use(options: Mapping[str, Option], values: Mapping[str, Any]) -> list[str]:
    """The keywords whose values ask for something."""

    def is_idle(option: Option, value: Any) -> bool:
        if option.idle_if_empty and isinstance(value, Collection):
            return not len(value)
        nothing = option.takes in (Takes.FLAG, Takes.WHOLE) and not value
        return value is None or nothing or (option.default is not None and value == option.default)

    return [name for name, option in options.items() if not is_idle(option, values[name])]


def as_flag(option: Option, value: Any) -> str:
    """For people to read. What no flag can hold, such as a mapping of costs, is only mentioned."""
    if option.takes is Takes.FLAG:
        return option.flag
    if isinstance(value, str) or not isinstance(value, Iterable):
        return f"{option.flag} {value}"
    if isinstance(value, Collection) and not isinstance(value, Mapping):
        return f"{option.flag} {name_some(map(str, value), _VALUES_QUOTED)}"
    return f"{option.flag} (given in Python)"


def check_company(options: Mapping[str, Option], name: str, in_use: list[str]) -> None:
    """Refuse an option that lacks one that it needs, or meets one with which it clashes."""
    option = options[name]
    if option.needs and option.needs not in in_use:
        raise InputError(f"{option.flag} needs {options[option.needs].flag}")
    for other in option.clashes:
        if other in in_use:
            raise InputError(f"{option.flag} with {options[other].flag} is not defined")
