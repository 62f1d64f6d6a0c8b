"""A suite's networks: how each is described, built and shuffled."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from random import Random
from typing import Any

from ..formulation.building import build_model
from ..model.cover import CoverModel
from ..model.generators import FAMILIES, generate
from ..model.network import Network
from ..readers.loading import load
from ..readers.named.locating import usual_name
from ..support.errors import InputError
from ..support.options import Option, Takes, declared_options
from .prices import seeded_prices
from .toml_table import COUNT, TEXT, WHOLE, check_table, kinds_of, one_of, require_keys

_MODEL, _READER = declared_options(build_model), declared_options(load)
_PRICE_SEED = Option(Takes.COUNT, "Prices in money, drawn from this seed.")
_NAMING = {"price_seed": _PRICE_SEED, **_MODEL}
MODEL_KEYS = kinds_of(_NAMING)
_READ_KEYS = {"source": TEXT, "name": TEXT, **kinds_of(_READER), **MODEL_KEYS}
_GENERATED_KEYS = {"generate": one_of(FAMILIES), "size": COUNT, "seed": WHOLE, "name": TEXT, **MODEL_KEYS}
_NOT_A_FILE = re.compile(r"ieee\d+|matpower:.*", re.IGNORECASE)


@dataclass(frozen=True)
class NetworkEntry:
    name: str
    kind: str
    """Networks of one kind differ only in size and layout, so their times make one curve."""
    keys: Mapping[str, Any]

    def build(self, folder: Path) -> tuple[CoverModel, int]:
        """The model, and the number of buses. Files are found from `folder`, the suite's own."""
        keys = self.keys
        if "generate" in keys:
            source: Network | CoverModel = generate(
                keys["generate"], keys["size"], keys["seed"], costs=keys.get("costs", "unit")
            )
            options = _given(_MODEL, {**keys, "costs": None}, folder)
        else:
            path = keys["source"] if _NOT_A_FILE.fullmatch(keys["source"]) else str(folder / keys["source"])
            source, options = load(path, **_given(_READER, keys, folder)), _given(_MODEL, keys, folder)
        if "price_seed" in keys:
            if not isinstance(source, Network):
                raise InputError("price_seed needs a network; this is a plain covering problem")
            options["costs"] = seeded_prices(source, keys["price_seed"])
        size = len(source.buses if isinstance(source, Network) else source.columns)
        return build_model(source, **options).renamed(self.name), size


def _given(options: Mapping[str, Option], keys: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    return {
        name: folder / value if option.takes is Takes.FILE and value not in option.words else value
        for name, option in options.items()
        if (value := keys.get(name)) is not None
    }


def parse_network(entry: str | dict[str, Any], defaults: Mapping[str, Any], place: str) -> NetworkEntry:
    keys = {key: defaults[key] for key in MODEL_KEYS if key in defaults}
    keys |= {"source": entry} if isinstance(entry, str) else entry
    if "generate" in keys:
        keys.setdefault("seed", 1)
        check_table(keys, _GENERATED_KEYS, place)
        require_keys(keys, ["size"], place)
        family, stem = keys["generate"], "{generate}-{size}-{seed}".format_map(keys)
    elif "source" in keys:
        check_table(keys, _READ_KEYS, place)
        family, stem = "networks", _file_name(usual_name(keys["source"])).removeprefix("matpower:")
    else:
        raise InputError(f"{place}: give either source or generate")
    if "price_seed" in keys and "costs" in keys:
        raise InputError(f"{place}: give either price_seed or costs")
    given = {key: keys[key] for key in MODEL_KEYS if keys.get(key) or (key == "budget" and key in keys)}
    name = stem + _in_brackets(_describe(key, value) for key, value in given.items())
    kind = family + _in_brackets(_describe_kind(key, value) for key, value in given.items())
    return NetworkEntry(keys.get("name", name), kind, keys)


def _in_brackets(options: Iterable[str]) -> str:
    listed = ", ".join(options)
    return f" ({listed})" if listed else ""


def _file_name(path: str) -> str:
    """Results are shared, so they hold no folder of the machine that made them."""
    return re.split(r"[/\\]", path)[-1]


def _describe(key: str, value: Any) -> str:
    """It is part of a network's name, which stored results hold: never change it for a released option."""
    if _NAMING[key].takes is Takes.FILE:
        return f"{_file_name(value)} {key}"
    if _NAMING[key].takes is Takes.FLAG:
        return key.replace("_", " ")
    if key == "price_seed":
        return f"prices {value}"
    return f"{key} {' '.join(map(str, value)) if isinstance(value, list) else value}"


def _describe_kind(key: str, value: Any) -> str:
    """Without the values that each network must have for itself."""
    option = _NAMING[key]
    is_own = key == "budget" or (option.takes in (Takes.FILE, Takes.BUSES) and value not in option.words)
    return f"own {key.replace('_', ' ')}" if is_own else _describe(key, value)


def shuffled(model: CoverModel, seed: int | None) -> CoverModel:
    """The same problem in the order of a seed, or with None in its own. Labels stay with their columns."""
    if seed is None:
        return model
    draw = Random(f"shuffle {seed}").random  # the one method that Python keeps from release to release
    model = model.with_columns(sorted(range(len(model.columns)), key=lambda _: draw()))
    return model.shuffled_rows(lambda _: draw())
