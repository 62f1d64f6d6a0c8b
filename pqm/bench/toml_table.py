"""Reading typed values from TOML, with errors that name the place."""

import codecs
import math
import re
import tomllib
from collections.abc import Callable, Collection, Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from ..support.errors import InputError
from ..support.options import Option, Takes
from ..support.spelling import did_you_mean, nearest

_NOT_TEXT = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ufffe\uffff]")


class Kind(NamedTuple):
    description: str
    accepts: Callable[[Any], bool]


def one_of(choices: Iterable[str]) -> Kind:
    listed = list(choices)
    return Kind(f"one of {', '.join(listed)}", lambda value: value in listed)


def list_of(kind: Kind) -> Kind:
    return Kind(
        f"a list of one or more items, each {kind.description}",
        lambda value: isinstance(value, list) and bool(value) and all(map(kind.accepts, value)),
    )


def _is_line(value: Any) -> bool:
    return isinstance(value, str) and bool(value.strip()) and not _NOT_TEXT.search(value)


TEXT = Kind("one line of text", _is_line)
FLAG = Kind("true or false", lambda value: isinstance(value, bool))
WHOLE = Kind("a whole number", lambda value: type(value) is int)
COUNT = Kind("a whole number above zero", lambda value: type(value) is int and value > 0)
AMOUNT = Kind("a number above zero", lambda value: type(value) in (int, float) and 0 < value < math.inf)
TABLE = Kind("a table", lambda value: isinstance(value, dict))
LABEL = Kind("a name or a number", lambda value: TEXT.accepts(value) or WHOLE.accepts(value))
ENTRY = Kind("a name or a table", lambda value: TEXT.accepts(value) or TABLE.accepts(value))

_BY_TAKES = {
    Takes.FLAG: FLAG,
    Takes.TEXT: TEXT,
    Takes.WHOLE: WHOLE,
    Takes.COUNT: COUNT,
    Takes.AMOUNT: AMOUNT,
    Takes.EXACT: Kind("an amount", lambda value: type(value) in (int, float) or TEXT.accepts(value)),
    Takes.FILE: TEXT,
    Takes.BUSES: list_of(LABEL),
    Takes.COLUMN: LABEL,
    Takes.PAIRS: TABLE,
}


def kinds_of(options: Mapping[str, Option]) -> dict[str, Kind]:
    return {name: _kind_of(option) for name, option in options.items()}


def _kind_of(option: Option) -> Kind:
    kind = _BY_TAKES[option.takes] if isinstance(option.takes, Takes) else one_of(option.takes)
    words = [word for word in option.words if not kind.accepts(word)]
    return Kind(" or ".join((*words, kind.description)), lambda value: value in words or kind.accepts(value))


def read_toml(path: Path) -> dict[str, Any]:
    try:
        data = path.read_bytes()
        wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        return tomllib.loads(data.decode("utf-16" if wide else "utf-8-sig"))
    except OSError as error:
        raise InputError(f"{path}: cannot read: {error.strerror}") from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}: line {line}: not UTF-8; save the file as UTF-8") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not valid TOML: {error}") from None


def check_table(table: dict[str, Any], kinds: dict[str, Kind], place: str) -> None:
    for key, value in table.items():
        if key not in kinds:
            hint = did_you_mean(nearest(key, kinds)) or f"; the keys are {', '.join(kinds)}"
            raise InputError(f"{place}: unknown key {key!r}{hint}")
        if not kinds[key].accepts(value):
            raise InputError(f"{place}: {key} must be {kinds[key].description}, not {value!r:.60}")


def require_keys(table: Collection[str], keys: Iterable[str], place: str) -> None:
    if lacking := [key for key in keys if key not in table]:
        raise InputError(f"{place}: {lacking[0]} is missing")
