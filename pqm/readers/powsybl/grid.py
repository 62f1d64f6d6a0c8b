"""From PowSyBl's equipment to our network."""

from collections import defaultdict
from collections.abc import Iterable, Sequence, Set

from ...model.electrical import Electrical, Load, loads_alone
from ...support.errors import name_some
from ...support.groups import Groups
from ..common.assembly import Assembly
from .buses import Buses
from .equipment import Equipment, Half


def add_equipment(
    equipment: Equipment,
    assembly: Assembly,
    busbar_nodes: Set[str],
    *,
    live_nodes: Set[str] = frozenset(),
    joined_points: Iterable[tuple[str, str]] = (),
) -> Electrical:
    """`joined_points` are pairs of names for one place on the border. `Buses` explains the rest."""
    buses = Buses(equipment, assembly, busbar_nodes, live_nodes)
    for branch in equipment.branches:
        _add_branch(assembly, branch.id, list(map(buses.label, branch.ends)))
    for halves in _by_border_point(equipment.halves, joined_points):
        _add_tie_line(assembly, halves, [label for half in halves if (label := buses.label(half.end))])
    assembly.leave_out("DC links", equipment.dc_links)
    loads = [Load(bus, megawatts) for end, megawatts in equipment.loads if (bus := buses.label(end))]
    return loads_alone(loads.copy)


def warn_of_skipped(
    assembly: Assembly, what: str, in_file: Set[str], kept: Set[str], advice: str = ""
) -> None:
    """PowSyBl passes over equipment that it cannot convert, and says so only in its log."""
    if skipped := sorted(in_file - kept):
        assembly.leave_out(f"unconnected {what}", len(skipped))
        assembly.warn(f"PowSyBl cannot connect the {what} {name_some(skipped, 3):.200}{advice}")


def _add_branch(assembly: Assembly, key: str, ends: Sequence[str | None]) -> None:
    live = [end for end in ends if end]
    if len(ends) == 3 and live:
        assembly.three_winding([end or live[0] for end in ends], list(map(bool, ends)), key)
    elif len(live) == 2:
        assembly.branch(live[0], live[1], key)
    else:
        assembly.leave_out("open branches" if len(ends) == 2 else "open three-winding transformers")


def _by_border_point(halves: Sequence[Half], joined: Iterable[tuple[str, str]]) -> Iterable[list[Half]]:
    points = Groups[str]()
    for one, other in (*joined, *((half.points[0], point) for half in halves for point in half.points)):
        points.join(one, other)
    meeting = defaultdict(list)
    for half in halves:
        meeting[points.root(half.points[0])].append(half)
    return meeting.values()


def _add_tie_line(assembly: Assembly, halves: Sequence[Half], live: Sequence[str]) -> None:
    """The point where two halves meet is a border, not a place for a monitor."""
    if len(halves) == 1:
        assembly.leave_out("lines to other networks")
    elif len(live) < 2:
        assembly.leave_out("open branches", len(halves) - 1)
    else:
        assembly.leave_out("open branches", len(halves) - len(live))
        if len(live) == 2:
            assembly.branch(live[0], live[1], halves[0].id)
            return
        junction = halves[0].points[0]
        assembly.warn(f"{len(live)} lines meet at the border point {junction:.60}, so it is read as a bus")
        assembly.bus(junction, f"border point {junction:.40}")
        for bus in live:
            assembly.branch(bus, junction, halves[0].id)
