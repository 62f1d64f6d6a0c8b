"""CGMES: the XML files of a model's profiles, in a zip or a folder."""

import io
import os
import re
import zipfile
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Set
from functools import partial
from pathlib import Path, PurePosixPath
from urllib.parse import unquote_plus

from ...model.network import Network
from ...support.errors import InputError
from ..common import limits
from ..common.assembly import Assembly
from ..common.text import decode, read_bytes
from ..libraries.xml_text import Element, elements
from .equipment import Equipment
from .grid import add_equipment, warn_of_skipped
from .importing import checked_xml, import_equipment

_ZIP_MARK = b"PK\x03\x04"
_MOST_NESTED = 2
_BRANCHES = frozenset(("ACLineSegment", "SeriesCompensator", "EquivalentBranch", "PowerTransformer"))
# PowSyBl would skip these kinds of switch and cut off what lies behind them, so it is shown plain ones.
_RARE_SWITCH = re.compile(
    r"(</?[\w.-]{1,40}:)(?:Fuse|DisconnectingCircuitBreaker|Recloser|Sectionaliser|Cut)(?=[\s/>])"
)
_TRUE_IF_LIVE = frozenset(("ACDCTerminal.connected", "Terminal.connected", "Equipment.inService"))
_STATES = _TRUE_IF_LIVE | {"Switch.open"}
_JOINTS = frozenset(("Terminal.TopologicalNode", "Terminal.ConnectivityNode"))
_LINKS = frozenset(("Terminal.ConductingEquipment", "ConnectivityNode.TopologicalNode"))
_WANTED = _BRANCHES | _STATES | _JOINTS | _LINKS | {"BusbarSection"}
_ALL_PROFILES = "give a zip or a folder with the model's EQ, TP and SSH files, and its boundary set"


def is_cgmes_zip(data: bytes) -> bool:
    """A workbook, and any other office file, is a zip of XML too."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = archive.namelist()
    except Exception:  # Damage raises half a dozen kinds, and the workbook's reader reports them.
        return False
    return {"[Content_Types].xml", "mimetype"}.isdisjoint(members) and any(map(_is_profile, members))


def is_cgmes_folder(path: str) -> bool:
    try:
        return os.path.isdir(path) and any(map(_is_profile, os.listdir(path)))
    except OSError:
        return False


def read_cgmes_folder(path: str, name: str) -> Network:
    files = sorted(file for file in Path(path).iterdir() if _is_profile(file.name) and file.is_file())
    return _read_files(((file.name, read_bytes(file)) for file in files), name)


def read_cgmes(data: bytes, name: str) -> Network:
    return _read_files([("", data)], name)


def _is_profile(member: str) -> bool:
    path = PurePosixPath(member)
    return path.suffix.lower() in (".xml", ".zip") and not path.name.startswith("._")


def _read_files(files: Iterable[tuple[str, bytes]], name: str) -> Network:
    found: list[Element] = []
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for number, (member, data) in enumerate(_Unpacker(name).unpack(files)):
            place = f"{name}: {member:.100}" if member else name
            text = checked_xml(decode(data, place), place)
            found += elements(text, place, _WANTED.__contains__)
            archive.writestr(
                f"{number}_{PurePosixPath(member).stem}.xml", _RARE_SWITCH.sub(r"\1Switch", text)
            )
    tags = {element.tag for element in found}
    if tags.isdisjoint(_BRANCHES) or tags.isdisjoint(_JOINTS):
        raise InputError(f"{name}: no whole CGMES model is here; {_ALL_PROFILES}")
    equipment = _import(packed.getvalue(), name, _switched_off(found))
    assembly, node_of_junction = Assembly(name), _links(found, "ConnectivityNode.TopologicalNode")
    electrical = add_equipment(
        equipment, assembly, _busbar_nodes(found), joined_points=node_of_junction.items()
    )
    if tags.isdisjoint(_STATES):
        assembly.warn(f"no file says what is open, so the normal state is read; {_ALL_PROFILES}")
    warn_of_skipped(assembly, "branches", _ids(found, _BRANCHES), equipment.ids, f"; {_ALL_PROFILES}")
    warn_of_skipped(assembly, "devices", _other_joiners(found, equipment), equipment.ids)
    return assembly.network(electrical)


def _import(packed: bytes, name: str, switched_off: Set[str]) -> Equipment:
    """PowSyBl reads each authority's files apart, and fails if one has several, as boundary sets may."""
    attempt = partial(
        import_equipment, packed, name, "CGMES", switched_off=switched_off, advice=f"; {_ALL_PROFILES}"
    )
    try:
        return attempt()
    except InputError as error:
        if "Duplicate key" not in str(error):
            raise
    return attempt(parameters={"iidm.import.cgmes.cgm-with-subnetworks": "false"})


def _ids(found: list[Element], tags: Set[str]) -> set[str]:
    return {_id(element.attributes) for element in found if element.tag in tags}


def _links(found: list[Element], tag: str) -> dict[str, str]:
    """From each object that has this reference to the object that it names."""
    return {_id(element.parent): _id(element.attributes) for element in found if element.tag == tag}


def _busbar_nodes(found: list[Element]) -> set[str]:
    """PowSyBl keeps no busbar sections where the buses are listed."""
    busbars, owners = _ids(found, {"BusbarSection"}), _links(found, "Terminal.ConductingEquipment")
    nodes = _links(found, "Terminal.TopologicalNode")
    return {node for terminal, node in nodes.items() if owners.get(terminal) in busbars}


def _other_joiners(found: list[Element], equipment: Equipment) -> set[str]:
    """Switches, and equipment of any other class than a branch's, that may be closed between two nodes."""
    listed = {node.id for node in equipment.nodes if node.is_listed}
    buses, junctions = (_links(found, f"Terminal.{kind}Node") for kind in ("Topological", "Connectivity"))
    bus_of_junction = _links(found, "ConnectivityNode.TopologicalNode")
    ends = defaultdict(set)
    for terminal, owner in _links(found, "Terminal.ConductingEquipment").items():
        junction = junctions.get(terminal, "")
        bus = buses.get(terminal) or bus_of_junction.get(junction)
        ends[owner].add(bus if bus in listed else junction or bus)
    opened = {
        _id(state.parent) for state in found if state.tag == "Switch.open" and state.text.lower() == "true"
    }
    return {owner for owner, nodes in ends.items() if len(nodes) > 1} - opened - _ids(found, _BRANCHES)


def _switched_off(found: list[Element]) -> set[str]:
    """PowSyBl goes by the terminals alone, and of two states for one thing it would take either."""
    states: dict[tuple[str, str], bool] = {}
    for element in (element for element in found if element.tag in _STATES):
        key, state = (element.tag, _id(element.parent)), element.text.lower()
        if state not in ("true", "false"):
            raise element.fault(f"{element.tag} should be true or false, not {element.text[:40]!r}")
        if states.setdefault(key, state == "true") != (state == "true"):
            raise element.fault(
                f"another file gives {key[1]:.60} the other state; keep the files of one case"
            )
    return {key for (tag, key), state in states.items() if tag in _TRUE_IF_LIVE and not state}


def _id(attributes: Mapping[str, str]) -> str:
    """As PowSyBl spells it."""
    written = attributes.get("ID") or attributes.get("about") or attributes.get("resource", "")
    return unquote_plus(written.rpartition("#")[2].removeprefix("urn:uuid:").removeprefix("_"))


class _Unpacker:
    """Each profile may be zipped on its own, inside the model's zip."""

    def __init__(self, name: str) -> None:
        self._name, self._size = name, 0

    def unpack(self, files: Iterable[tuple[str, bytes]], depth: int = 0) -> Iterator[tuple[str, bytes]]:
        for member, data in files:
            if not depth:
                self._count(len(data))
            if data.startswith(_ZIP_MARK) and depth < _MOST_NESTED:
                yield from self.unpack(self._members(data), depth + 1)
            else:
                yield member, data

    def _members(self, data: bytes) -> list[tuple[str, bytes]]:
        try:
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                members = [member for member in archive.infolist() if _is_profile(member.filename)]
                self._count(sum(member.file_size for member in members))
                return [(member.filename, archive.read(member)) for member in members]
        except InputError:
            raise
        except Exception as error:  # Each layer of zipfile raises its own kinds.
            raise InputError(f"{self._name}: a damaged or cut-off zip ({type(error).__name__})") from None

    def _count(self, size: int) -> None:
        self._size += size
        limits.check_size(self._size, limits.MAX_BYTES, "bytes unpacked", self._name)
