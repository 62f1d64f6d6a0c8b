"""Every command: where it is, what it is for, and examples for its help."""

from typing import NamedTuple

_PLANNING, _VALIDATING, _BENCHMARKING = "To plan", "To validate", "To benchmark"


class Listing(NamedTuple):
    module: str
    task: str
    examples: tuple[str, ...]
    """What follows the command's name. They run in this order, in a folder that starts empty."""


COMMANDS = {
    "solve": Listing(
        "solve",
        _PLANNING,
        (
            "ieee14",
            "ieee30 --forbid 2,6 --output optima.csv",
            "ieee118 --goal count --certificate ieee118.cert",
        ),
    ),
    "plan": Listing("plan", _PLANNING, ("ieee14 --existing 2", "ieee30 --plot plan.png --output plan.xlsx")),
    "tradeoff": Listing("tradeoff", _PLANNING, ("ieee14", "ieee30 --budgets 2,4,6 --weights load")),
    "export": Listing("export", _PLANNING, ("ieee30 --output ieee30.lp",)),
    "verify": Listing(
        "verify", _VALIDATING, ("ieee30 optima.csv --forbid 2,6", "ieee118 --certificate ieee118.cert")
    ),
    "checker": Listing("checker", _VALIDATING, ("--output check.py",)),
    "compare": Listing("compare", _VALIDATING, ("ieee14 --backends bnb,highs",)),
    "fuzz": Listing("fuzz", _VALIDATING, ("bnb --models 20",)),
    "bench": Listing("bench", _BENCHMARKING, ("quick --out runs",)),
    "report": Listing("bench", _BENCHMARKING, ("runs",)),
    "recommend": Listing("bench", _BENCHMARKING, ("runs --open-source",)),
    "backends": Listing("backends", _BENCHMARKING, ("", "--json")),
}
