"""CGMES: the XML files of a model's profiles, in a zip or a folder."""

import io
import os
import zipfile
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path, PurePosixPath
from urllib.parse import unquote_plus

from ...model.network import Network
from ...support.errors import InputError, name_some
from ..common import limits
from ..common.assembly import Assembly
from ..common.text import decode, read_bytes
from ..libraries.xml_text import Element, elements
from .grid import add_grid
from .importing import checked_xml, import_grid

_ZIP_MARK = b"PK\x03\x04"
_MOST_NESTED = 2
_BRANCHES = frozenset(("ACLineSegment", "SeriesCompensator", "EquivalentBranch", "PowerTransformer"))
_IN_SERVICE = "Equipment.inService"
_STATES = frozenset(("ACDCTerminal.connected", "Terminal.connected", "Switch.open", _IN_SERVICE))
_JOINTS = frozenset(("Terminal.TopologicalNode", "Terminal.ConnectivityNode"))
_WANTED = _BRANCHES | _STATES | _JOINTS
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
            archive.writestr(f"{number}_{PurePosixPath(member).stem}.xml", text)
    tags = {element.tag for element in found}
    if tags.isdisjoint(_BRANCHES) or tags.isdisjoint(_JOINTS):
        raise InputError(f"{name}: no whole CGMES model is here; {_ALL_PROFILES}")
    out_of_service = _out_of_service(found)
    packed.seek(0)
    grid = import_grid(packed, name, "CGMES", advice=f"; {_ALL_PROFILES}")
    assembly = Assembly(name)
    add_grid(grid, assembly, out_of_service)
    if tags.isdisjoint(_STATES):
        assembly.warn(f"no file says what is open, so the normal state is read; {_ALL_PROFILES}")
    kept = {*grid.get_identifiables().index, *grid.get_aliases()["alias"]}
    if dropped := sorted({_id(element.attributes) for element in found if element.tag in _BRANCHES} - kept):
        assembly.leave_out("unconnected branches", len(dropped))
        assembly.warn(f"PowSyBl cannot connect the branches {name_some(dropped, 3):.200}; {_ALL_PROFILES}")
    return assembly.network()


def _out_of_service(found: list[Element]) -> set[str]:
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
    return {equipment for (tag, equipment), state in states.items() if tag == _IN_SERVICE and not state}


def _id(attributes: Mapping[str, str]) -> str:
    """As PowSyBl spells it."""
    written = attributes.get("ID") or attributes.get("about", "")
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
