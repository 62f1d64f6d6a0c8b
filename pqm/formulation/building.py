"""From a network and a planner's requirements to the one model that is solved."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Annotated

from ..model.aims import Aim, CriticalBuses
from ..model.cover import CostLike, CoverModel
from ..model.injection import InjectionRule, ZeroInjection
from ..model.network import Network
from ..model.sag_table import SagTable
from ..model.wiring import Wirings
from ..readers.common.bus_lookup import BusLookup
from ..readers.tables.costs import COST
from ..support.errors import InputError, name_some
from ..support.options import Option, Takes, Topic, as_flag, check_company, declared_options, options_in_use
from ..support.spelling import respelled
from .amounts_given import LOAD, Amounts, amounts_given, is_table, weights_for
from .asking import near_question, with_budget
from .channels import with_channels
from .equipment import zero_injection_buses
from .injection_model import InjectionModel
from .sag_rows import DEFAULT_SOURCE_REACTANCE, deciding_rows, find_sags

Buses = Iterable[str | int]
Row = tuple[str, Sequence[int], int]
"""A label, columns and a demand."""

AUTO = "auto"
_COST_RULES = ("unit", "degree")


def build_model(
    network: Network | CoverModel,
    *,
    costs: Annotated[
        Amounts | None,
        Option(
            Takes.FILE,
            "Cost of each bus. Default: the file's own, or else unit.",
            words=_COST_RULES,
            topic=Topic.SITES,
        ),
    ] = None,
    redundancy: Annotated[int, Option(Takes.COUNT, "At least K monitors observe every bus.", "K")] = 1,
    line_outage: Annotated[
        bool,
        Option(
            Takes.FLAG,
            "Every bus stays observed when any one circuit is out. With --redundancy K each is asked "
            "for on its own: it does not mean K monitors after an outage.",
            for_networks=True,
        ),
    ] = False,
    require: Annotated[
        Buses, Option(Takes.BUSES, "Buses that must have a monitor, at its cost.", topic=Topic.SITES)
    ] = (),
    forbid: Annotated[
        Buses, Option(Takes.BUSES, "Buses that cannot have a monitor.", topic=Topic.SITES)
    ] = (),
    existing: Annotated[
        Buses, Option(Takes.BUSES, "Buses that have a monitor already, free.", topic=Topic.SITES)
    ] = (),
    bus_column: Annotated[
        str | int | None, Option(Takes.COLUMN, "Table of costs or weights: the bus.", topic=Topic.SITES)
    ] = None,
    cost_column: Annotated[
        str | int | None, Option(Takes.COLUMN, "Cost table: the cost.", topic=Topic.SITES)
    ] = None,
    observe: Annotated[
        Buses | None, Option(Takes.BUSES, "Only these buses must be observed.", for_networks=True)
    ] = None,
    zero_injection: Annotated[
        Buses | None,
        Option(
            Takes.BUSES,
            "Use Kirchhoff's law at buses with no load and no generator.",
            words=(AUTO,),
            clashes=("sag_threshold", "line_outage", "observe"),
            for_networks=True,
        ),
    ] = None,
    zero_injection_rule: Annotated[
        str | None,
        Option(
            InjectionRule,
            "Solve their equations one by one (the default), or together.",
            needs="zero_injection",
            for_networks=True,
        ),
    ] = None,
    sag_threshold: Annotated[
        float | None,
        Option(
            Takes.AMOUNT,
            "See every fault as a sag to P per unit or below.",
            "P",
            clashes=("line_outage", "observe"),
            for_networks=True,
        ),
    ] = None,
    line_faults: Annotated[
        int | None,
        Option(
            Takes.WHOLE,
            "Sags: K faults along each line, besides one at each bus.",
            "K",
            needs="sag_threshold",
            for_networks=True,
        ),
    ] = None,
    source_reactance: Annotated[
        float | None,
        Option(
            Takes.AMOUNT,
            f"Sags: each generator's, on its own base. Default: {DEFAULT_SOURCE_REACTANCE}.",
            needs="sag_threshold",
            for_networks=True,
        ),
    ] = None,
    channels: Annotated[
        int | None,
        Option(
            Takes.COUNT,
            "A monitor measures at most L lines. A placement then says which.",
            "L",
            clashes=("redundancy", "line_outage", "existing", "zero_injection", "sag_threshold", "budget"),
            for_networks=True,
            topic=Topic.SITES,
        ),
    ] = None,
    within: Annotated[
        CostLike | None,
        Option(
            Takes.EXACT,
            "Also every placement that costs up to this much more than the optimum.",
            "AMOUNT|P%",
            clashes=("cheapest",),
            topic=Topic.QUESTION,
        ),
    ] = None,
    cheapest: Annotated[
        int | None,
        Option(
            Takes.COUNT,
            "The K cheapest placements, with those that tie with the last.",
            "K",
            topic=Topic.QUESTION,
        ),
    ] = None,
    budget: Annotated[
        CostLike | None,
        Option(
            Takes.EXACT,
            "The placements that observe the most for this money.",
            clashes=("redundancy", "line_outage", "zero_injection", "within", "cheapest"),
            topic=Topic.QUESTION,
        ),
    ] = None,
    weights: Annotated[
        Amounts | None,
        Option(
            Takes.FILE,
            "Budget: what each bus or fault is worth observing. Default: 1.",
            words=(LOAD,),
            needs="budget",
            topic=Topic.QUESTION,
        ),
    ] = None,
    weight_column: Annotated[
        str | int | None,
        Option(Takes.COLUMN, "Table of weights: the weight.", needs="weights", topic=Topic.QUESTION),
    ] = None,
) -> CoverModel:
    """Compile a network, or a plain covering problem from `load`, and its options into a model.

    `costs` is "unit", "degree", the path of a cost table, or a mapping from bus to cost.
    `weights` is likewise "load", a path or a mapping.
    The columns of such tables are given by title, or by number from 1.
    `zero_injection` is "auto" or a list of buses. Requirements that nothing can meet raise `InputError`.
    """
    costs, weights = _word_or_table(costs, _COST_RULES), _word_or_table(weights, [LOAD])
    given = dict(locals())
    in_use = options_in_use(MODEL_OPTIONS, given)
    flags = [as_flag(MODEL_OPTIONS[name], given[name]) for name in in_use]
    if redundancy < 1:
        raise InputError(f"--redundancy must be at least 1, not {redundancy}")
    _check_combination(network, in_use)
    question = near_question(within, cheapest)
    lookup = BusLookup(network)
    required = _find_buses(lookup, require, f"{network.name}: --require")
    forbidden = _find_buses(lookup, forbid, f"{network.name}: --forbid")
    installed = _find_buses(lookup, existing, f"{network.name}: --existing")
    for option, wanted in (("--require", required), ("--existing", installed)):
        if both := wanted & forbidden:
            buses = name_some(lookup.labels[bus] for bus in sorted(both))
            raise InputError(f"{network.name}: both {option} and --forbid name bus {buses}")

    has_costs, has_weights = is_table(costs, _COST_RULES), is_table(weights, [LOAD])
    if not has_costs and (cost_column is not None or (bus_column is not None and not has_weights)):
        raise InputError("--bus-column and --cost-column need --costs FILE")
    if weight_column is not None and not has_weights:
        raise InputError("--weight-column needs --weights FILE")
    prices = _prices(network, lookup, costs, (bus_column, cost_column), installed)

    aim: Aim | None = None
    rows: list[Row] = []
    if isinstance(network, CoverModel):
        demands = (max(demand, redundancy) if demand else 0 for demand in network.demands)
        rows += zip(network.row_labels, network.rows, demands, strict=True)
        required |= network.fixed_in
        forbidden |= network.fixed_out
        aim, flags = network.aim, [*network.options, *flags]
        if within is None and cheapest is None and budget is None:
            question = network.question
    elif sag_threshold is not None:
        aim = find_sags(network, sag_threshold, line_faults, source_reactance)
        deciding = deciding_rows(aim, network.name) if budget is None else {}
        rows += ((aim.watched[fault], row, redundancy) for fault, row in deciding.items())
    elif zero_injection is not None:
        aim = _zero_injection(network, lookup, zero_injection, zero_injection_rule, redundancy)
    elif observe is not None:
        critical = sorted(_find_buses(lookup, observe, f"{network.name}: --observe"))
        if not critical:
            raise InputError(f"{network.name}: --observe names no bus")
        rows += _bus_rows(network, critical, redundancy, line_outage)
        aim = CriticalBuses(
            network.buses, tuple(network.buses[bus] for bus in critical), network.near(critical)
        )
    else:
        rows += _bus_rows(network, range(len(network.buses)), redundancy, line_outage)

    model = CoverModel.build(
        lookup.labels,
        [row for _, row, _ in rows],
        costs=[0 if bus in installed else price for bus, price in enumerate(prices)],
        demands=[demand for _, _, demand in rows],
        row_labels=[label for label, _, _ in rows],
        fixed_in=required | installed,
        fixed_out=forbidden,
        name=network.name,
        options=flags,
    ).asking(question)
    if isinstance(aim, ZeroInjection):
        return _feasible(InjectionModel(model, aim))
    if budget is not None:
        model = replace(model, aim=aim)
        return with_budget(model, budget, weights_for(network, model, weights, (bus_column, weight_column)))
    if model.unmeetable_rows():
        noun = "the fault at" if sag_threshold else "bus" if isinstance(network, Network) else "row"
        raise InputError(explain_infeasibility(model, "fault" if isinstance(network, SagTable) else noun))
    if channels is not None and isinstance(network, Network):
        return with_channels(model, network, channels)
    return replace(model, aim=aim) if aim else model


MODEL_OPTIONS = declared_options(build_model)


def _check_combination(network: Network | CoverModel, in_use: list[str]) -> None:
    if isinstance(network, CoverModel) and network.by_rule:
        raise InputError(
            f"{network.name}: a model with zero injection cannot be built on; start from its network"
        )
    for_networks = [MODEL_OPTIONS[name].flag for name in in_use if MODEL_OPTIONS[name].for_networks]
    if isinstance(network, CoverModel) and for_networks:
        raise InputError(
            f"{network.name}: {for_networks[0]} needs a network; this is a plain covering problem"
        )
    if isinstance(network, CoverModel) and isinstance(network.aim, Wirings):
        in_use = [*in_use, "channels"]
    for name in in_use:
        check_company(MODEL_OPTIONS, name, in_use)
    if isinstance(network, SagTable) and "sag_threshold" not in in_use:
        instead = f", and not {for_networks[0]}" if for_networks else ""
        raise InputError(f"{network.name}: a table of sags needs --sag-threshold{instead}")


def _zero_injection(
    network: Network, lookup: BusLookup, buses: Buses, rule: str | None, redundancy: int
) -> ZeroInjection:
    if rule is not None and rule not in tuple(InjectionRule):
        raise InputError(f"--zero-injection-rule must be one of {', '.join(InjectionRule)}")
    listed = [buses] if isinstance(buses, str | int) else list(buses)
    # In another case the word may be the name of a bus, which then comes first.
    is_word = [str(bus).lower() for bus in listed] == [AUTO] and not lookup.matches(str(listed[0]))
    if is_word or (isinstance(buses, str) and buses == AUTO):
        found = zero_injection_buses(network)
    else:
        found = frozenset(_find_buses(lookup, listed, f"{network.name}: --zero-injection"))
    near = network.near(range(len(network.buses)))
    chosen = InjectionRule(rule or InjectionRule.SEQUENTIAL)
    return ZeroInjection(network.buses, network.buses, near, found, chosen, redundancy)


def _feasible(model: InjectionModel) -> InjectionModel:
    if model.fixed_out or model.aim.redundancy > 1:
        allowed = [bus for bus in range(len(model.columns)) if bus not in model.fixed_out]
        if violation := model.violation(allowed):
            raise InputError(
                f"{model.name}: no placement exists, for a monitor at every allowed bus {violation}"
            )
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


def _bus_rows(network: Network, buses: Sequence[int], redundancy: int, line_outage: bool) -> Iterable[Row]:
    for bus, near in zip(buses, network.near(buses), strict=True):
        yield network.buses[bus], near, redundancy
    # Two monitors on a bus already survive the loss of any one circuit.
    for bus in buses if line_outage and redundancy == 1 else ():
        adjacent = network.neighbours[bus]
        for lost, circuits in adjacent.items():
            if circuits == 1:
                label = f"{network.buses[bus]} without its line to {network.buses[lost]}"
                yield label, (bus, *(other for other in adjacent if other != lost)), 1


def _word_or_table(given: Amounts | None, words: Sequence[str]) -> Amounts | None:
    """A word may come in any case, unless a file has that name."""
    return respelled(given, words) if isinstance(given, str) and not os.path.isfile(given) else given


def _find_buses(lookup: BusLookup, buses: Buses, place: str) -> set[int]:
    listed = [buses] if isinstance(buses, str | int) else buses
    return {lookup.find(str(bus), place) for bus in listed}


def _prices(
    network: Network | CoverModel,
    lookup: BusLookup,
    costs: Amounts | None,
    columns: Sequence[str | int | None],
    installed: set[int],
) -> Sequence[CostLike]:
    if costs is None and isinstance(network, CoverModel):
        return [network.unscale(cost) for cost in network.costs]
    if costs is None or costs == "unit":
        return [1] * len(lookup.labels)
    if costs == "degree":
        if isinstance(network, SagTable):
            raise InputError(f"{network.name}: degree costs need a network; this is a table of sags")
        if not isinstance(network, Network):
            raise InputError(f"{network.name}: degree costs need a network; this is a plain covering problem")
        return [max(1, degree) for degree in network.degrees()]
    needed = [label for bus, label in enumerate(lookup.labels) if bus not in installed]
    given = amounts_given(costs, COST, lookup, needed=needed, columns=columns, words=", ".join(_COST_RULES))
    return [given.get(label, 0) for label in lookup.labels]
