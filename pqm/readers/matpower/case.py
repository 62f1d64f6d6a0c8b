"""What a MATPOWER case's tables mean, whether they came from a .m or a .mat file."""

from collections.abc import Mapping, Sequence

from ...model.network import Network
from ...support.errors import InputError
from ..common.assembly import Assembly, Place, fault
from ..common.labels import tidy
from .electrical import Fields, Row, bus_label, case_electrical

COLUMNS_READ: Mapping[str, tuple[int, ...]] = {
    "bus": (1, 2),
    "branch": (1, 2, 11),
    # PowerModels' table: both ends, state and status.
    "switch": (1, 2, 5, 7),
}
"""For each table that decides the topology, the columns that do, counted from 1."""

TABLES_LEFT_OUT = {"dcline": "DC links", "branchdc": "DC links", "ne_branch": "candidate branches"}
THREE_PHASE_TABLES = ("bus3p", "line3p", "xfmr3p", "buslink")
ISOLATED = 4


def case_network(
    name: str,
    tables: Mapping[str, Sequence[Row]],
    sizes: Mapping[str, int],
    names: Sequence[str] | None,
    fields: Fields,
) -> Network:
    """`tables` holds the `COLUMNS_READ`, and `sizes` the number of rows in the other tables."""
    for table in THREE_PHASE_TABLES:
        if sizes.get(table):
            raise InputError(f"{name}: the case has three-phase elements ({table}), which pqm does not read")
    for table in ("bus", "branch"):
        if table not in tables:
            raise InputError(f"{name}: there is no mpc.{table}; is the file cut off, or not a MATPOWER case?")
    assembly = Assembly(name)
    if names is None or len(names) != len(tables["bus"]):
        assembly.leave_out("names that do not line up with the buses", len(names or ()))
        names = [""] * len(tables["bus"])

    labels: dict[float, str] = {}

    def label(number: float, place: Place) -> str:
        return labels.get(number) or labels.setdefault(number, bus_label(name, number, place))

    def is_on(status: float, place: Place) -> bool:
        if status not in (0, 1):
            raise fault(name, place, f"a status is 0 or 1, not {status:g}")
        return status == 1

    for (place, (number, kind)), bus_name in zip(tables["bus"], names, strict=True):
        if kind not in (1, 2, 3, ISOLATED):
            raise fault(name, place, f"a bus type is 1, 2, 3 or 4, not {kind:g}")
        assembly.bus(label(number, place), place, name=tidy(bus_name), live=kind != ISOLATED)
    for place, (one, other, status) in tables["branch"]:
        assembly.branch(label(one, place), label(other, place), place, closed=is_on(status, place))
    for place, (one, other, state, status) in tables.get("switch", ()):
        closed = is_on(state, place) and is_on(status, place)
        assembly.switch(label(one, place), label(other, place), place, closed=closed)
    for table, what in TABLES_LEFT_OUT.items():
        assembly.leave_out(what, sizes.get(table, 0))
    return assembly.network(case_electrical(name, fields))
