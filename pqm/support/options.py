"""How an option is declared, once, on the keyword or field that receives it.

    def build_model(..., *, redundancy: Annotated[int, Option(Takes.COUNT, "What it does.", "K")] = 1)

The command line makes `--redundancy K` from that, and suites the key `redundancy`.
"""

import inspect
from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import Enum, StrEnum, auto
from typing import Any


class Takes(Enum):
    """The kinds of value. For one of several words, give a `StrEnum` instead."""

    FLAG = auto()
    TEXT = auto()
    WHOLE = auto()
    COUNT = auto()
    """A whole number above zero."""
    AMOUNT = auto()
    """A number above zero."""
    FILE = auto()
    """A path, which in a suite starts from the suite's folder."""
    BUSES = auto()
    COLUMN = auto()
    """A table's column, by title or number."""
    PAIRS = auto()
    """A mapping from names to text."""


@dataclass(frozen=True)
class Option:
    takes: Takes | type[StrEnum]
    help: str
    metavar: str | None = None
    words: tuple[str, ...] = ()
    """What may stand in place of a file or of buses, and is passed on as plain text."""
    flag: str = ""
    """By default the keyword, with hyphens."""
    default: Any = None
    """Filled in from the signature, like `flag`."""


def declared_options(owner: Callable[..., object]) -> dict[str, Option]:
    """The keyword-only parameters of a function or dataclass. Each must carry an `Option`."""
    options = {}
    for name, parameter in inspect.signature(owner, eval_str=True).parameters.items():
        if parameter.kind is parameter.KEYWORD_ONLY:
            option, *_ = getattr(parameter.annotation, "__metadata__", [None])
            if not isinstance(option, Option):
                raise TypeError(f"{owner.__name__}: declare {name} as Annotated[..., Option(...)]")
            default = None if option.takes in (Takes.BUSES, Takes.PAIRS) else parameter.default
            options[name] = replace(
                option, flag=option.flag or f"--{name.replace('_', '-')}", default=default
            )
    return options
