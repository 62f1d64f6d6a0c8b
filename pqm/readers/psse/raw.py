"""PSS/E RAW files, revisions 23 to 36: which layout a file has, and whether it is a whole case."""

from collections.abc import Sequence
from functools import partial

from ...model.electrical import Electrical
from ...model.network import Network
from ...support.errors import InputError
from ..common.labels import whole_number
from ..common.text import numbered_lines
from .electrical import LineSource, impedances, injections, loads
from .records import RawLines, Record
from .sections import read_heading
from .topology import Topology

_OLDEST, _NEWEST = 23, 36
# A file may state no revision before 31, and programs disagree on where those before 29 changed layout.
_LAYOUTS_IF_UNSTATED = (33, 30, 26, 23)
_LAYOUTS_BEFORE_29 = (30, 26, 23)


def read_psse_raw(text: str, name: str) -> Network:
    return read_lines(partial(_lines, text, name))


def _lines(text: str, name: str) -> RawLines:
    return RawLines(numbered_lines(text), name)


def read_lines(source: LineSource) -> Network:
    lines = source()
    heading = read_heading(lines)
    topology, network = _read_layouts(source, lines, heading)
    if heading.field(0) == "1":
        _check_whole(heading, topology, network)
    return network


def _layouts(heading: Record) -> Sequence[int]:
    revision = int(whole_number(heading.field(2).partition(".")[0]) or 0)
    if not revision:
        return _LAYOUTS_IF_UNSTATED
    if not _OLDEST <= revision <= _NEWEST:
        raise heading.fault(
            f"pqm reads PSS/E RAW revisions {_OLDEST} to {_NEWEST}, and this file is revision {revision}; "
            "save the case as one of those"
        )
    return _LAYOUTS_BEFORE_29 if revision < 29 else (max(revision, 30),)


def _read_layouts(source: LineSource, lines: RawLines, heading: Record) -> tuple[Topology, Network]:
    """The network on which every layout that fits agrees, or the fault of the one that got furthest."""
    start = lines.position
    fitting: list[tuple[Topology, Network]] = []
    faults: list[tuple[int, InputError]] = []
    for layout in _layouts(heading):
        lines.position, lines.last_end = start, (0, "")
        try:
            topology = Topology(lines, layout)
            electrical = Electrical(
                partial(injections, source, layout),
                partial(impedances, source, layout),
                partial(loads, source, layout),
            )
            fitting.append((topology, topology.assembly.network(electrical)))
        except InputError as error:
            faults.append((lines.position, error))
    joined = [fit for fit in fitting if fit[1].circuits or fit[1].terminals]
    # A wrong layout may skip every branch as something else, and so hide the right one's fault.
    if faults and not joined:
        raise max(faults, key=lambda found: found[0])[1]
    chosen, *others = joined or fitting
    if any(_shape(network) != _shape(chosen[1]) for _, network in others):
        raise heading.fault(
            "this file fits several revisions, which read it differently; "
            "give its revision after the MVA base, or save it as revision 33"
        )
    return chosen


def _shape(network: Network) -> object:
    return network.buses, network.circuits, network.terminals, network.aliases


def _check_whole(heading: Record, topology: Topology, network: Network) -> None:
    """IC = 1 adds to the case in memory, and some programs write it on a whole case."""
    if not topology.has_swing_bus:
        lack = "it has no swing bus"
    elif 0 in (degrees := network.degrees()):
        lack = f"bus {network.buses[degrees.index(0)]} has no branch in service"
    else:
        return
    raise heading.fault(
        f"this file holds changes to another case (IC is 1, and {lack}); if it is a whole case, set IC to 0"
    )
