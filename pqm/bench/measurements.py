"""A campaign's refereed runs, as one table."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import Any

import pandas as pd

from ..contract.terms import READING
from ..referee.faults import Fault
from ..support.errors import InputError
from .records import Record
from .statistics import PENALTY
from .storage import Store

FILE_ORDER = "file order"


class Outcome(StrEnum):
    SOLVED = "solved"
    TIMED_OUT = "timed out"
    OUT_OF_MEMORY = "out of memory"
    COUNTED = "only counted"
    FAILED = "failed"
    SKIPPED = "skipped"
    WRONG = "wrong"


@dataclass(frozen=True)
class Measurements:
    campaign: Mapping[str, Any]
    rulings: Mapping[str, Any]
    runs: pd.DataFrame
    """The stored fields, and `size`, `kind`, `outcome`, `solved` and `penalised` seconds. Also `confirmed`,
    by an independent solver, and `certified`; the `order` of the buses, as text; the seconds of `startup`;
    and `reading`, the share of `seconds` in which pqm read the solver's answers."""

    def faults(self) -> list[tuple[str, Fault]]:
        """Each with its network. `Fault.backend` holds the run."""
        return [
            (network, Fault(**fault))
            for network, ruling in self.rulings.items()
            for fault in ruling["faults"]
        ]

    def disputed(self) -> set[str]:
        """The networks on which backends disagree, and nothing shows which is wrong."""
        return {network for network, fault in self.faults() if fault.backend is None}

    def uncertified(self) -> list[tuple[str, str]]:
        """Each network whose certificate was stopped or failed, with the reason."""
        return [
            (name, ruling["uncertified"]) for name, ruling in self.rulings.items() if "uncertified" in ruling
        ]

    def warnings(self) -> list[str]:
        """What a reader must know before trusting any figure."""
        runs, warnings = self.runs, []
        if len(runs) < self.campaign["runs"]:
            warnings.append(
                f"Only {len(runs):,} of {self.campaign['runs']:,} runs have been made and refereed. "
                "The same `pqm bench` command resumes."
            )
        if (machines := runs["machine"].nunique()) > 1:
            warnings.append(f"The runs come from {machines} kinds of machine. Their times are kept apart.")
        versions = runs[runs["solved"]].groupby(["backend", "machine"])["about"]
        warnings += [
            f"The times of {backend} mix several versions of it."
            for (backend, _), abouts in versions
            if len({about.get("version") for about in abouts}) > 1
        ]
        return warnings


def startup_seconds(runs: pd.DataFrame) -> float | None:
    """The median; None if no run got as far as loading its solver."""
    return float(runs["startup"].median()) if runs["startup"].notna().any() else None


def reading_share(runs: pd.DataFrame) -> float:
    """Of the time of the solved runs together."""
    solved = runs[runs["solved"]]
    return float((solved["reading"] * solved["seconds"]).sum() / (solved["seconds"].sum() or 1))


def load_measurements(folder: Path) -> Measurements:
    """Runs that the referee has not heard yet are left out."""
    store = Store(folder)
    campaign, rulings, records = store.campaign(), store.rulings(), store.records()
    heard: Counter[str] = Counter()
    rows = []
    try:
        for record in records:
            network = record["network"]
            heard[network] += 1
            if heard[network] <= rulings.get(network, {}).get("runs", 0):
                rows.append(_row(record, campaign["networks"][network], rulings[network]))
        if short := [network for network, ruling in rulings.items() if heard[network] < ruling["runs"]]:
            raise InputError(f"{folder / 'runs.jsonl'}: damaged: it has lost runs on {short[0]}")
    except (KeyError, TypeError, AttributeError) as error:
        raise InputError(f"{folder}: damaged: its files do not fit together ({error!r})") from None
    if not rows:
        raise InputError(f"{folder}: no run has been refereed yet; the same `pqm bench` command resumes")
    return Measurements(campaign, rulings, _frame(rows))


def _frame(rows: list[dict[str, Any]]) -> pd.DataFrame:
    """Every type is stated. Left to guess, pandas 3 turns a None among texts into NaN, which is true."""
    types = {
        **dict.fromkeys(
            ("seconds", "peak_mb", "gap", "time_limit", "penalised", "startup", "reading"), "float64"
        ),
        **dict.fromkeys(("solved", "confirmed", "certified"), "bool"),
        "size": "int64",
    }
    return pd.DataFrame(rows, dtype=object).astype(types)


def _row(record: Record, network: Mapping[str, Any], ruling: Mapping[str, Any]) -> dict[str, Any]:
    wrong = any(fault["backend"] == record["run"] for fault in ruling["faults"])
    outcome = Outcome.WRONG if wrong else _outcome(record)
    solved = outcome is Outcome.SOLVED
    return {
        **record,
        "size": network["size"],
        "kind": network["kind"],
        "order": FILE_ORDER if record["seed"] is None else f"seed {record['seed']}",
        "startup": float(record["phases"].get("import", math.nan)),
        "reading": min(record["work"].get(READING, 0) / 1e6 / (record["seconds"] or math.inf), 1),
        "outcome": outcome.value,
        "solved": solved,
        "confirmed": record["run"] in ruling["confirmed"],
        "certified": record["run"] in ruling.get("certified", ()),
        "penalised": record["seconds"] if solved else PENALTY * record["time_limit"],
    }


def _outcome(record: Record) -> Outcome:
    if record["status"] in ("skipped", "error"):
        return Outcome.SKIPPED if record["status"] == "skipped" else Outcome.FAILED
    if record["status"] == "limit" and "memory" in record["message"]:
        return Outcome.OUT_OF_MEMORY
    # A proof that comes in the grace before the kill is true, but it is late.
    if record["status"] == "limit" or record["seconds"] > record["time_limit"]:
        return Outcome.TIMED_OUT
    return (
        Outcome.COUNTED if record["goal"] == "all" and record["found"] != record["count"] else Outcome.SOLVED
    )
