"""From a network and a planner's requirements to the one model that is solved."""

import os
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Annotated

from ..model.cover import CostLike, CoverModel, exact_cost
from ..model.network import Network
from ..readers.common.bus_lookup import BusLookup
from ..readers.tables.costs import read_costs
from ..support.errors import InputError, name_some
from ..support.files import StrPath
from ..support.options import Option, Takes

Buses = Iterable[str | int]
Costs = StrPath | Mapping[str, CostLike] | Mapping[int, CostLike]


def build_model(
    network: Network | CoverModel,
    *,
    costs: Annotated[
        Costs | None,
        Option(
            Takes.FILE, "Cost of each bus. Default: the file's own, or else unit.", words=("unit", "degree")
        ),
    ] = None,
    redundancy: Annotated[int, Option(Takes.COUNT, "At least K monitors observe every bus.", "K")] = 1,
    line_outage: Annotated[
        bool,
        Option(
            Takes.FLAG,
            "Every bus stays observed when any one circuit is out. With --redundancy K each is asked "
            "for on its own: it does not mean K monitors after an outage.",
        ),
    ] = False,
    require: Annotated[Buses, Option(Takes.BUSES, "Buses that must have a monitor, at its cost.")] = (),
    forbid: Annotated[Buses, Option(Takes.BUSES, "Buses that cannot have a monitor.")] = (),
    existing: Annotated[Buses, Option(Takes.BUSES, "Buses that have a monitor already, free.")] = (),
    bus_column: Annotated[str | int | None, Option(Takes.COLUMN, "Cost table: the bus.")] = None,
    cost_column: Annotated[str | int | None, Option(Takes.COLUMN, "Cost table: the cost.")] = None,
) -> CoverModel:
    """Compile a network, or a plain covering problem from `load`, and its options into a model.

    `costs` is "unit", "degree", the path of a cost table, or a mapping from bus to cost.
    The columns of a cost table are given by title, or by number from 1.
    Requirements that nothing can meet raise `InputError`.
    """
    if redundancy < 1:
        raise InputError(f"--redundancy must be at least 1, not {redundancy}")
    lookup = BusLookup(network)
    required = _find_buses(lookup, require, f"{network.name}: --require")
    forbidden = _find_buses(lookup, forbid, f"{network.name}: --forbid")
    installed = _find_buses(lookup, existing, f"{network.name}: --existing")
    for option, wanted in (("--require", required), ("--existing", installed)):
        if both := wanted & forbidden:
            buses = name_some(lookup.labels[bus] for bus in sorted(both))
            raise InputError(f"{network.name}: both {option} and --forbid name bus {buses}")

    if isinstance(network, Network):
        rows = [(bus, *adjacent) for bus, adjacent in enumerate(network.neighbours)]
        row_labels = list(network.buses)
        demands = [redundancy] * len(rows)
        # Two monitors on a bus already survive the loss of any one circuit.
        if line_outage and redundancy == 1:
            for label, row in _outage_rows(network):
                rows.append(row)
                row_labels.append(label)
                demands.append(1)
    elif line_outage:
        raise InputError(f"{network.name}: --line-outage needs a network; this is a plain covering problem")
    else:
        rows, row_labels = list(network.rows), list(network.row_labels)
        demands = [max(demand, redundancy) if demand else 0 for demand in network.demands]
        required |= network.fixed_in
        forbidden |= network.fixed_out

    columns = [None if column is None else str(column) for column in (bus_column, cost_column)]
    prices = _prices(network, lookup, costs, columns, installed)
    model = CoverModel.build(
        lookup.labels,
        rows,
        costs=[0 if bus in installed else price for bus, price in enumerate(prices)],
        demands=demands,
        row_labels=row_labels,
        fixed_in=required | installed,
        fixed_out=forbidden,
        name=network.name,
    )
    if model.unmeetable_rows():
        raise InputError(explain_infeasibility(model, "bus" if isinstance(network, Network) else "row"))
    return model


def explain_infeasibility(model: CoverModel, noun: str = "row") -> str:
    reasons = []
    for index in model.unmeetable_rows():
        row = model.rows[index]
        barred = [column for column in row if column in model.fixed_out]
        forbidden = f" ({name_some(model.labels(barred), 5)} forbidden)" if barred else ""
        reasons.append(
            f"{noun} {model.row_labels[index]} needs {model.demands[index]} "
            f"but has {len(row) - len(barred)}{forbidden}"
        )
    return f"{model.name}: no placement exists, for too few sites can observe: {name_some(reasons, 6)}"


def _outage_rows(network: Network) -> Iterable[tuple[str, tuple[int, ...]]]:
    for bus, adjacent in enumerate(network.neighbours):
        for lost, circuits in adjacent.items():
            if circuits == 1:
                label = f"{network.buses[bus]} without its line to {network.buses[lost]}"
                yield label, (bus, *(other for other in adjacent if other != lost))


def _find_buses(lookup: BusLookup, buses: Buses, place: str) -> set[int]:
    listed = [buses] if isinstance(buses, str | int) else buses
    return {lookup.find(str(bus), place) for bus in listed}


def _prices(
    network: Network | CoverModel,
    lookup: BusLookup,
    costs: Costs | None,
    columns: Sequence[str | None],
    installed: set[int],
) -> Sequence[CostLike]:
    if any(columns) and (costs in (None, "unit", "degree") or isinstance(costs, Mapping)):
        raise InputError("--bus-column and --cost-column need --costs FILE")
    if costs is None and isinstance(network, CoverModel):
        return [network.unscale(cost) for cost in network.costs]
    if costs is None or costs == "unit":
        return [1] * len(lookup.labels)
    if costs == "degree":
        if not isinstance(network, Network):
            raise InputError(f"{network.name}: degree costs need a network; this is a plain covering problem")
        return [max(1, degree) for degree in network.degrees()]
    if isinstance(costs, Mapping):
        source = "costs"
        given: dict[int, Decimal] = {}
        for label, cost in costs.items():
            if lookup.is_isolated(str(label)):
                continue
            bus, price = lookup.find(str(label), source), exact_cost(cost, f"costs: bus {label}")
            if given.setdefault(bus, price) != price:
                raise InputError(f"costs: bus {lookup.labels[bus]} has two different costs")
    elif isinstance(costs, str) and costs.isalpha() and not os.path.lexists(costs):
        raise InputError(f"{costs}: no such file; costs are unit, degree or a file")
    else:
        source, given = str(costs), read_costs(costs, lookup, bus_column=columns[0], cost_column=columns[1])
    if lacking := [
        label for bus, label in enumerate(lookup.labels) if bus not in given and bus not in installed
    ]:
        raise InputError(f"{source}: no cost for bus {name_some(lacking)}")
    return [given.get(bus, 0) for bus in range(len(lookup.labels))]
