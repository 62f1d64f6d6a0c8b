"""A network's electrical data, by bus index."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from decimal import Decimal

from ..model.cover import exact_cost
from ..model.electrical import Electrical, NotRead
from ..model.network import Network
from ..support.errors import InputError

_FORMATS = "the built-in cases, MATPOWER, RAW, CDF and pandapower"
_FORMATS_WITH_LOADS = f"ANAREDE, DGS, CGMES, UCTE, XIIDM, {_FORMATS}"


@contextmanager
def electrical_data(
    network: Network, option: str, needs: str, remedy: str, formats: str = _FORMATS
) -> Iterator[Electrical]:
    """Any fault in the data is told with the option that needs them, and what to do instead."""
    try:
        if network.electrical is None:
            raise NotRead
        yield network.electrical
    except NotRead:
        raise InputError(
            f"{network.name}: {option} needs {needs}, which pqm reads only from {formats}; {remedy}"
        ) from None
    except InputError as error:
        raise InputError(f"{error} ({option} needs {needs})") from None


def bus_finder(network: Network) -> Callable[[str | None], int | None]:
    """From a label in the file to its bus, or to None if it is isolated."""
    index = {label: bus for bus, label in enumerate(network.buses)}
    index |= {alias: index[label] for alias, label in network.aliases.items()}

    def find(label: str | None) -> int | None:
        if label is None or label in network.isolated:
            return None
        if label not in index:
            raise InputError(
                f"{network.name}: there is equipment at bus {label:.40}, which is not in the bus data"
            )
        return index[label]

    return find


def zero_injection_buses(network: Network) -> frozenset[int]:
    find = bus_finder(network)
    with electrical_data(network, "--zero-injection auto", "loads and generators", "list the buses") as data:
        injecting = set(map(find, data.injections()))
    # The current into a three-winding transformer depends on voltages that its bus's equation does not hold.
    return frozenset(range(len(network.buses))).difference(injecting, network.terminals)


def bus_loads(network: Network) -> list[Decimal]:
    """In MW, to the watt. A bus that feeds more than it draws has none."""
    find, totals = bus_finder(network), [0.0] * len(network.buses)
    remedy = "give a table with --weights FILE"
    with electrical_data(network, "--weights load", "loads", remedy, _FORMATS_WITH_LOADS) as data:
        for label, megawatts in data.loads():
            if (bus := find(label)) is not None:
                totals[bus] += megawatts
    return [
        exact_cost(f"{max(total, 0.0):.6f}", f"{network.name}: bus {label}", "load")
        for label, total in zip(network.buses, totals, strict=True)
    ]
