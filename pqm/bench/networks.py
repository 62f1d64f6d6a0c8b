"""A suite's networks: how each is described, built and shuffled."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from random import Random
from typing import Any

from ..formulation.building import build_model
from ..model.cover import CoverModel
from ..model.generators import FAMILIES, generate
from ..readers.loading import load
from ..support.errors import InputError
from ..support.options import Option, Takes, declared_options
from .toml_table import COUNT, TEXT, WHOLE, check_table, kinds_of, one_of, require_keys

_MODEL, _READER = declared_options(build_model), declared_options(load)
MODEL_KEYS = kinds_of(_MODEL)
_READ_KEYS = {"source": TEXT, "name": TEXT, **kinds_of(_READER), **MODEL_KEYS}
_GENERATED_KEYS = {"generate": one_of(FAMILIES), "size": COUNT, "seed": WHOLE, "name": TEXT, **MODEL_KEYS}
_NOT_A_FILE = re.compile(r"ieee\d+|matpower:.*", re.IGNORECASE)


@dataclass(frozen=True)
class NetworkEntry:
    name: str
    kind: str
    """Networks of one kind differ only in size and layout, so their times make one curve."""
    keys: Mapping[str, Any]

    def build(self, folder: Path) -> CoverModel:
        """Files are found from `folder`, the suite's own."""
        keys = self.keys
        if "generate" in keys:
            drawn = generate(keys["generate"], keys["size"], keys["seed"], costs=keys.get("costs", "unit"))
            model = build_model(drawn, **_given(_MODEL, {**keys, "costs": None}, folder))
        else:
            source = keys["source"] if _NOT_A_FILE.fullmatch(keys["source"]) else str(folder / keys["source"])
            model = build_model(load(source, **_given(_READER, keys, folder)), **_given(_MODEL, keys, folder))
        return model.renamed(self.name)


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
        family, stem = "networks", _file_name(keys["source"]).removeprefix("matpower:")
    else:
        raise InputError(f"{place}: give either source or generate")
    options = ", ".join(_describe(key, keys[key]) for key in MODEL_KEYS if keys.get(key))
    suffix = f" ({options})" if options else ""
    return NetworkEntry(keys.get("name", stem + suffix), family + suffix, keys)


def _file_name(path: str) -> str:
    """Results are shared, so they hold no folder of the machine that made them."""
    return re.split(r"[/\\]", path)[-1]


def _describe(key: str, value: Any) -> str:
    """It is part of a network's name, which stored results hold: never change it for a released option."""
    if _MODEL[key].takes is Takes.FILE:
        return f"{_file_name(value)} {key}"
    if _MODEL[key].takes is Takes.FLAG:
        return key.replace("_", " ")
    return f"{key} {' '.join(map(str, value)) if isinstance(value, list) else value}"


def shuffled(model: CoverModel, seed: int | None) -> CoverModel:
    """The same problem in the order of a seed, or with None in its own. Labels stay with their columns."""
    if seed is None:
        return model
    draw = Random(f"shuffle {seed}").random  # the one method that Python keeps from release to release
    model = model.with_columns(sorted(range(len(model.columns)), key=lambda _: draw()))
    return model.shuffled_rows(lambda _: draw())
