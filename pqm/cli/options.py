"""Options that several commands share, declared once."""

import csv
import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass, fields, is_dataclass
from typing import Annotated, Any

from typer import Argument, Option

from ..contract.settings import Settings
from ..contract.terms import Cuts, Goal
from ..formulation.building import build_model
from ..model.cover import CoverModel
from ..model.network import Network
from ..readers.formats import Format
from ..readers.loading import load
from ..support.errors import InputError

NETWORK_HELP = "ieee14, ieee30, ieee57, ieee118, ieee300, matpower:CASE, or a file."

NetworkArgument = Annotated[str, Argument(metavar="NETWORK", help=NETWORK_HELP, show_default=False)]
JsonOption = Annotated[bool, Option("--json", help="Print one JSON object and nothing else.")]
GoalOption = Annotated[Goal, Option(help="Every optimum, their number, or just one.")]
BackendOptions = Annotated[
    list[str] | None,
    Option("--option", metavar="NAME=VALUE", help="An option of the backend; `pqm backends` lists them."),
]


def _buses_option(text: str) -> Any:
    return Option(metavar="BUSES", help=f"{text} Comma-separated.")


def _column_option(text: str) -> Any:
    return Option(metavar="COLUMN", help=f"{text} A title, or a number from 1.")


@dataclass(frozen=True)
class ModelOptions:
    costs: Annotated[
        str | None,
        Option(metavar="unit|degree|FILE", help="Cost of each bus. Default: the file's own, or else unit."),
    ] = None
    redundancy: Annotated[int, Option(metavar="K", help="At least K monitors observe every bus.")] = 1
    line_outage: Annotated[
        bool,
        Option(
            "--line-outage",
            help="Every bus stays observed when any one circuit is out. With --redundancy K each is asked "
            "for on its own: it does not mean K monitors after an outage.",
        ),
    ] = False
    require: Annotated[list[str] | None, _buses_option("Buses that must have a monitor, at its cost.")] = None
    forbid: Annotated[list[str] | None, _buses_option("Buses that cannot have a monitor.")] = None
    existing: Annotated[list[str] | None, _buses_option("Buses that have a monitor already, free.")] = None
    format: Annotated[
        Format | None, Option(help="The network file's format. Default: told from the file.")
    ] = None
    from_column: Annotated[str | None, _column_option("Line table: the bus at one end.")] = None
    to_column: Annotated[str | None, _column_option("Line table: the bus at the other end.")] = None
    status_column: Annotated[str | None, _column_option("Line table: whether in service, or 'none'.")] = None
    bus_column: Annotated[str | None, _column_option("Cost table: the bus.")] = None
    cost_column: Annotated[str | None, _column_option("Cost table: the cost.")] = None

    def read(self, source: str) -> tuple[Network | CoverModel, CoverModel]:
        """What `source` holds, and its model."""
        network = load(
            source,
            format=self.format,
            from_column=self.from_column,
            to_column=self.to_column,
            status_column=self.status_column,
        )
        model = build_model(
            network,
            costs=self.costs,
            redundancy=self.redundancy,
            line_outage=self.line_outage,
            require=_split_buses(self.require),
            forbid=_split_buses(self.forbid),
            existing=_split_buses(self.existing),
            bus_column=self.bus_column,
            cost_column=self.cost_column,
        )
        return network, model


@dataclass(frozen=True)
class LimitOptions:
    time_limit: Annotated[float | None, Option(metavar="SECONDS", help="Stop after this long.")] = None
    max_solutions: Annotated[int | None, Option(metavar="N", help="List at most N optima.")] = None
    memory_limit: Annotated[float | None, Option(metavar="MB", help="Stop if more is needed.")] = None
    cuts: Annotated[Cuts, Option(help="How no-good backends keep their cuts.")] = Cuts.SPLIT

    def settings(self, goal: Goal, options: list[str] | None = None) -> Settings:
        if malformed := [option for option in options or () if "=" not in option]:
            raise InputError(f"--option {malformed[0]}: write it as NAME=VALUE")
        return Settings(
            goal=goal,
            time_limit=self.time_limit,
            max_solutions=self.max_solutions,
            memory_limit=self.memory_limit,
            cuts=self.cuts,
            options=dict(option.split("=", 1) for option in options or ()),
        )


def _split_buses(values: list[str] | None) -> list[str]:
    """Read as CSV, so that a name with a comma can be quoted."""
    lines = [line for value in values or () for line in value.splitlines()]
    return [bus.strip() for row in csv.reader(lines, skipinitialspace=True) for bus in row if bus.strip()]


def with_option_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer the fields of each dataclass parameter as options, and gather them again for the call."""
    groups: dict[str, Any] = {}
    flat: list[inspect.Parameter] = []
    for parameter in inspect.signature(command).parameters.values():
        if is_dataclass(parameter.annotation):
            groups[parameter.name] = parameter.annotation
            flat.extend(inspect.signature(groups[parameter.name]).parameters.values())
        else:
            flat.append(parameter)

    @functools.wraps(command)
    def gather(**values: Any) -> None:
        for name, group in groups.items():
            values[name] = group(**{field.name: values.pop(field.name) for field in fields(group)})
        command(**values)

    keywords = [parameter.replace(kind=inspect.Parameter.KEYWORD_ONLY) for parameter in flat]
    gather.__signature__ = inspect.Signature(keywords)  # type: ignore[attr-defined]
    gather.__annotations__ = {parameter.name: parameter.annotation for parameter in flat}
    return gather
