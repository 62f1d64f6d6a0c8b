"""The loads, generators and impedances of the built-in IEEE cases."""

import json
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from ...model.electrical import Branch, Electrical, Generator, Impedances, Load
from ...model.network import Network


def with_built_in_data(network: Network, case: str) -> Network:
    parts = partial(_injections, case), partial(_impedances, case), partial(_loads, case)
    return replace(network, electrical=Electrical(*parts))


def _data(case: str) -> Any:
    return json.loads((Path(__file__).parent / "data" / f"{case}.json").read_text(encoding="utf-8"))


def _injections(case: str) -> list[str]:
    data = _data(case)
    return [str(bus) for bus in data["loads"] + data["generators"]]


def _impedances(case: str) -> Impedances:
    data = _data(case)
    return Impedances(
        [Branch(str(one), str(other), complex(r, x), not tap) for one, other, r, x, tap in data["branches"]],
        [Generator(str(bus)) for bus in data["generators"]],
    )


def _loads(case: str) -> list[Load]:
    data = _data(case)
    return [Load(str(bus), power) for bus, power in zip(data["loads"], data["megawatts"], strict=True)]
