"""Handing a file's content to PowSyBl, which is never given a path."""

import io
import logging
import re
from collections.abc import Mapping, Set
from typing import Any

from ...support.errors import InputError
from ..common.assembly import fault
from ..common.extras import import_extra
from ..common.labels import tidy
from ..libraries.xml_text import without_declaration
from .equipment import Equipment, equipment_of

_JAVA_CLASS = re.compile(r"(?:[a-z]+\.)+[A-Z]\w*(?:Exception|Error):?")
_JAVA_TRACE = re.compile(r"^(?:Stack trace is imprecise|\s+at ).*", re.MULTILINE)


def checked_xml(text: str, name: str) -> str:
    """A DOCTYPE may name an address, which a parser might fetch."""
    if (at := text.find("<!DOCTYPE")) >= 0:
        raise fault(name, text.count("\n", 0, at) + 1, "this format has no DOCTYPE; remove it")
    return '<?xml version="1.0" encoding="UTF-8"?>' + without_declaration(text)


def powsybl_module(name: str, what: str) -> Any:
    # Without a handler, importing it prints a warning about an extra of its own.
    if not (logger := logging.getLogger("powsybl")).handlers:
        logger.addHandler(logging.NullHandler())
    return import_extra("pypowsybl", "powsybl", name, what)


def import_equipment(
    content: tuple[str, str] | bytes,
    name: str,
    what: str,
    *,
    parameters: Mapping[str, str] | None = None,
    switched_off: Set[str] = frozenset(),
    advice: str = "",
) -> Equipment:
    """`content` is a name whose suffix tells PowSyBl the format, with the text; or else a zip."""
    powsybl = powsybl_module(name, what)
    try:
        if isinstance(content, tuple):
            grid = powsybl.network.load_from_string(*content)
        else:
            grid = powsybl.network.load_from_binary_buffer(io.BytesIO(content), parameters)
        return equipment_of(grid, switched_off)
    except (powsybl.PyPowsyblError, UnicodeError) as error:
        cause = tidy(_JAVA_CLASS.sub("", _JAVA_TRACE.sub("", str(error)))) or "it fails, and gives no cause"
        raise InputError(f"{name}: PowSyBl cannot read this as {what}: {cause:.300}{advice}") from None
