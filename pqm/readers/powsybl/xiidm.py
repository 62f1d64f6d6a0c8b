"""PowSyBl's own formats: XIIDM, which is XML, and JIIDM, which is JSON."""

import re

from ...model.network import Network
from ...support.errors import InputError
from ..common.assembly import Assembly
from ..libraries.xml_text import elements
from .grid import add_equipment, warn_of_skipped
from .importing import checked_xml, import_equipment, powsybl_module

_BRANCHES = frozenset(("line", "twoWindingsTransformer", "threeWindingsTransformer"))
_VERSION = re.compile(
    r"""/schema/iidm/(?:equipment/)?([0-9]{1,4})_([0-9]{1,4})["']|"version"\s*:\s*"([0-9]{1,4})\.([0-9]{1,4})\""""
)
_SAMPLE_CHARACTERS = 20_000


def read_xiidm(text: str, name: str) -> Network:
    what, in_file = "JIIDM", set()
    if not text.lstrip().startswith("{"):
        what, text = "XIIDM", checked_xml(text, name)
        branches = elements(text, name, _BRANCHES.__contains__)
        in_file = {
            branch.attributes["id"]
            for branch in branches
            if {"id", "voltageLevelId1"} <= {*branch.attributes}
        }
    try:
        equipment = import_equipment((f"grid.{what.lower()}", text), name, what)
    except InputError:
        _refuse_if_too_new(text, name, what)
        raise
    assembly = Assembly(name)
    electrical = add_equipment(equipment, assembly, {node.id for node in equipment.nodes if node.is_listed})
    warn_of_skipped(assembly, "branches", in_file, equipment.ids)
    return assembly.network(electrical)


def _refuse_if_too_new(text: str, name: str, what: str) -> None:
    powsybl = powsybl_module(name, what)
    found, newest = _version(text), _version(powsybl.network.create_empty().save_to_string())
    if found > newest:
        theirs, ours = (".".join(map(str, version)) for version in (found, newest))
        raise InputError(
            f"{name}: this is {what} {theirs}, and pypowsybl {powsybl.__version__} reads up to {ours}; "
            f"upgrade pypowsybl, or export the network as version {ours}"
        ) from None


def _version(text: str) -> tuple[int, ...]:
    found = _VERSION.search(text, 0, _SAMPLE_CHARACTERS)
    return tuple(int(part) for part in found.groups() if part) if found else ()
