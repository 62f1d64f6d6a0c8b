"""A run as it is stored, and back again for the referee."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from ..contract.result import Result
from ..contract.terms import Goal, Status
from ..model.cover import CoverModel
from ..optima.optima_set import OptimaSet
from ..running.isolation import Run
from ..support.numerals import count_text, parse_count
from .suite import Job

VERSION = 1
PHASES = ("import", "build", "first", "enumerate", "proof")

Record = dict[str, Any]

_NUMBER, _NOTHING = (int, float), type(None)
FIELDS: Mapping[str, tuple[type, ...]] = {
    **dict.fromkeys(("group", "network", "run", "backend", "goal", "status", "message", "machine"), (str,)),
    **dict.fromkeys(("repeat", "time_limit"), _NUMBER),
    **dict.fromkeys(("cost", "bound", "count"), (str, _NOTHING)),
    **dict.fromkeys(("seed", "seconds", "peak_mb"), (*_NUMBER, _NOTHING)),
    **dict.fromkeys(("phases", "work", "about"), (dict,)),
    "found": (str,),
    "curve": (list,),
    "best_cost": (str, _NOTHING),
    "gap": (*_NUMBER, _NOTHING),
}
LATER_FIELDS: Mapping[str, None] = dict.fromkeys(("best_cost", "gap"))
"""What stands for the fields that pqm 0.1.0 did not write."""

_CURVE_POINTS = 14


def to_record(job: Job, run: Run, machine: str) -> Record:
    result, info = run.result, run.info
    claims: Mapping[str, object] = result.to_dict(show=0) if result else {"found": count_text(0)}
    about = info and {
        "version": info.version,
        "solvers": sorted(info.solvers),
        "licence": info.licence,
        "install": info.install,
        "open_source": info.open_source,
        "in_house": info.in_house,
    }
    return {
        "version": VERSION,
        "group": job.group,
        "network": job.network,
        "run": job.label,
        "backend": job.name,
        "goal": job.settings.goal.value,
        "seed": job.seed,
        "repeat": job.repeat,
        "time_limit": job.settings.time_limit,
        "status": run.status,
        "message": run.message,
        **{name: claims.get(name) for name in ("cost", "best_cost", "bound", "count", "found")},
        "gap": result and _gap(result),
        "seconds": result and _short(result.seconds),
        "phases": {name: _short(seconds) for name, seconds in result.phases.items()} if result else {},
        "work": {name: int(tally) for name, tally in result.work.items()} if result else {},
        "peak_mb": run.peak_mb and round(run.peak_mb, 1),
        "curve": _curve(result.found_at) if result else [],
        "about": about or {},
        "machine": machine,
    }


def _gap(result: Result) -> float | None:
    """The share of the best cover's cost that a cheaper cover might still save."""
    if result.best_cost is None or result.bound is None:
        return None
    best, bound = Fraction(result.best_cost), Fraction(result.bound)
    return _short(float((best - bound) / best)) if best else 0.0


def _short(value: float) -> float:
    return float(f"{value:.4g}")


def _curve(found_at: Sequence[float]) -> list[tuple[float, int]]:
    """(seconds, optima found by then), at tallies evenly spaced on a log scale."""
    if not found_at:
        return []
    tallies = np.unique(np.geomspace(1, len(found_at), _CURVE_POINTS).round().astype(int)).tolist()
    return [(_short(found_at[tally - 1]), tally) for tally in tallies]


def to_evidence(model: CoverModel, run: Run) -> dict[str, Any]:
    """What a run on a shuffle of `model` found, in the columns of `model` itself."""
    result, nodes = run.result, None
    if result and result.optima is not None:
        index = {label: column for column, label in enumerate(model.columns)}
        # A column that does not exist stays so, for the referee to see.
        moved = {column: index.get(label, -1) for column, label in enumerate(result.optima.columns)}
        nodes = [
            [(sorted([moved.get(column, -1) for column in own]), children) for own, children in node]
            for node in result.optima.diagram
        ]
    return {"best": result and result.best, "nodes": nodes}


def to_result(model: CoverModel, record: Record, evidence: Mapping[str, Any]) -> Result:
    """Named by its run, because the referee hears all the runs on a network together."""
    nodes, best = evidence["nodes"], evidence["best"]
    diagram = [tuple([(tuple(own), tuple(children)) for own, children in node]) for node in nodes or ()]
    chosen = set(best or ())
    cover = [column for column, label in enumerate(model.columns) if label in chosen]
    return Result(
        backend=record["run"],
        goal=Goal(record["goal"]),
        status=Status(record["status"]),
        seconds=record["seconds"],
        cost=record["cost"] and Decimal(record["cost"]),
        bound=record["bound"] and Decimal(record["bound"]),
        count=record["count"] and parse_count(record["count"]),
        optima=OptimaSet(model.columns, diagram) if diagram else None,
        best=None if best is None else model.labels(cover),
        best_cost=None if best is None else model.unscale(model.scaled_cost(cover)),
    )
