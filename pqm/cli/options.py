"""The flags that commands share, made from the declarations on `load`, `build_model` and `Settings`."""

import csv
import functools
import inspect
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from typing import Annotated, Any, NamedTuple

import typer

from ..contract.registry import usual_name
from ..contract.settings import SETTINGS, Settings
from ..formulation.building import build_model
from ..model.cover import CoverModel
from ..model.network import Network
from ..readers.loading import load
from ..support.errors import InputError
from ..support.options import Option, Takes, Topic, declared_options
from ..support.progress import progress_sent_to
from .output import progress

NETWORK_HELP = "ieee14, ieee30, ieee57, ieee118, ieee300, matpower:CASE, or a file."

NetworkArgument = Annotated[str, typer.Argument(metavar="NETWORK", help=NETWORK_HELP, show_default=False)]


def output_option(*flag: str, help: str, metavar: str | None = "FILE", **more: Any) -> Any:
    return typer.Option(*flag, help=help, metavar=metavar, rich_help_panel=Topic.OUTPUT, **more)


def backend_option(help: str) -> Any:
    return typer.Option(metavar="NAME", help=help, parser=usual_name)


JsonOption = Annotated[
    bool, output_option("--json", metavar=None, help="Print one JSON object and nothing else.")
]
BackendOption = Annotated[str, backend_option("The solver; `pqm backends` lists them.")]


def under(topic: Topic, options: Mapping[str, Option]) -> dict[str, Option]:
    """Those that name no topic of their own get this one."""
    return {name: replace(option, topic=option.topic or topic) for name, option in options.items()}


_MODEL = under(Topic.OBSERVING, declared_options(build_model))
_READER = under(Topic.READING, declared_options(load))

Builder = Callable[..., CoverModel]


class Group(NamedTuple):
    """Marks a command's parameter as standing for several flags."""

    options: Mapping[str, Option]
    gather: Callable[..., object]
    hidden: Collection[str] = ()
    """Options that the command refuses by name, and so leaves out of its help."""


@dataclass(frozen=True)
class Reading:
    given: Mapping[str, Any]

    def read(self, source: str, build: Builder = build_model) -> tuple[Network | CoverModel, CoverModel]:
        """What `source` holds, and its model."""
        network = load(source, **self._among(_READER))
        if "sag_threshold" not in self.given:
            return network, build(network, **self._among(_MODEL))
        with progress(network.name) as update, progress_sent_to(update):
            return network, build(network, **self._among(_MODEL))

    def _among(self, options: Mapping[str, Option]) -> dict[str, Any]:
        return {name: value for name, value in self.given.items() if name in options}


def settings_without(*names: str) -> Group:
    kept = {name: option for name, option in SETTINGS.items() if name not in names}
    return Group(under(Topic.SEARCH, kept), Settings)


def model_options_hiding(names: Collection[str]) -> Group:
    return Group(_MODEL | _READER, lambda **given: Reading(given), names)


ModelOptions = Annotated[Reading, model_options_hiding(())]


class _Spelling(NamedTuple):
    python_type: Any
    metavar: str | None = None
    more_help: str = ""


_SPELLINGS = {
    Takes.FLAG: _Spelling(bool),
    Takes.TEXT: _Spelling(str),
    Takes.WHOLE: _Spelling(int, "N"),
    Takes.COUNT: _Spelling(int, "N"),
    Takes.AMOUNT: _Spelling(float, "X"),
    Takes.EXACT: _Spelling(str, "AMOUNT"),
    Takes.FILE: _Spelling(str, "FILE"),
    Takes.BUSES: _Spelling(list[str], "BUSES", " Comma-separated."),
    Takes.COLUMN: _Spelling(str, "COLUMN", " A title, or a number from 1."),
    Takes.PAIRS: _Spelling(list[str], "NAME=VALUE"),
}


def _parameter(name: str, option: Option, hidden: bool) -> inspect.Parameter:
    spelling = _SPELLINGS[option.takes] if isinstance(option.takes, Takes) else _Spelling(option.takes)
    metavar = option.metavar or (spelling.metavar and "|".join((*option.words, spelling.metavar)))
    flag = typer.Option(
        option.flag,
        metavar=metavar,
        help=option.help + spelling.more_help,
        hidden=hidden,
        rich_help_panel=option.topic,
    )
    annotation: Any = Annotated[spelling.python_type | None, flag]
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=option.default, annotation=annotation
    )


def _parsed(option: Option, value: Any) -> object:
    if option.takes is Takes.BUSES:
        # Read as CSV, so that a name with a comma can be quoted.
        rows = csv.reader([line for text in value for line in text.splitlines()], skipinitialspace=True)
        buses = [bus.strip() for row in rows for bus in row if bus.strip()]
        return value[0] if len(value) == 1 and value[0] in option.words else buses
    if option.takes is Takes.PAIRS:
        if malformed := [pair for pair in value if "=" not in pair]:
            raise InputError(f"{option.flag} {malformed[0]}: write it as NAME=VALUE")
        return dict(pair.split("=", 1) for pair in value)
    return value


def with_option_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer the flags of each parameter that is marked as a `Group`, and gather them for the call."""
    groups: dict[str, Group] = {}
    flat: list[inspect.Parameter] = []
    for parameter in inspect.signature(command).parameters.values():
        mark, *_ = getattr(parameter.annotation, "__metadata__", [None])
        if isinstance(mark, Group):
            groups[parameter.name] = mark
            flat.extend(
                _parameter(name, option, name in mark.hidden) for name, option in mark.options.items()
            )
        else:
            flat.append(parameter.replace(kind=inspect.Parameter.KEYWORD_ONLY))

    @functools.wraps(command)
    def gather(**values: Any) -> None:
        for target, group in groups.items():
            given = {name: value for name in group.options if (value := values.pop(name)) is not None}
            values[target] = group.gather(
                **{name: _parsed(group.options[name], given[name]) for name in given}
            )
        command(**values)

    gather.__signature__ = inspect.Signature(flat)  # type: ignore[attr-defined]
    gather.__annotations__ = {parameter.name: parameter.annotation for parameter in flat}
    return gather
