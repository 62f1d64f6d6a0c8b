"""A run as it is stored, and back again for the referee."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

import numpy as np

from ..contract.result import Result
from ..contract.terms import Goal, Status
from ..model.cover import CoverModel
from ..optima.optima_set import OptimaSet
from ..running.isolation import Run
from ..support.numerals import cost_text, count_text, parse_count
from .suite import Job

VERSION = 1
PHASES = ("import", "build", "first", "enumerate", "proof")

Record = dict[str, Any]

_NUMBER, _NOTHING = (int, float), type(None)
_LATER_AMOUNTS = ("best_cost", "dearest", "observed", "observable", "best_observed", "observed_bound")
_AMOUNTS = ("cost", "bound", "count", *_LATER_AMOUNTS)
FIELDS: Mapping[str, tuple[type, ...]] = {
    **dict.fromkeys(("group", "network", "run", "backend", "goal", "status", "message", "machine"), (str,)),
    **dict.fromkeys(("repeat", "time_limit"), _NUMBER),
    **dict.fromkeys(_AMOUNTS, (str, _NOTHING)),
    **dict.fromkeys(("seed", "seconds", "peak_mb", "gap"), (*_NUMBER, _NOTHING)),
    **dict.fromkeys(("phases", "work", "about"), (dict,)),
    "found": (str,),
    "curve": (list,),
}
LATER_FIELDS: Mapping[str, None] = dict.fromkeys((*_LATER_AMOUNTS, "gap"))
"""What stands for the fields that an older folder lacks."""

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
        **{name: claims.get(name) for name in (*_AMOUNTS, "found")},
        "gap": _short(float(result.gap)) if result and result.gap is not None else None,
        "seconds": result and _short(result.seconds),
        "phases": {name: _short(seconds) for name, seconds in result.phases.items()} if result else {},
        "work": {name: int(tally) for name, tally in result.work.items()} if result else {},
        "peak_mb": run.peak_mb and round(run.peak_mb, 1),
        "curve": _curve(result.found_at) if result else [],
        "about": about or {},
        "machine": machine,
    }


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
    spectrum = [(cost_text(cost), count_text(count)) for cost, count in result.spectrum] if result else []
    return {"best": result and result.best, "nodes": nodes, "spectrum": spectrum}


def to_result(model: CoverModel, record: Record, evidence: Mapping[str, Any]) -> Result:
    """Named by its run, because the referee hears all the runs on a network together."""
    nodes, best = evidence["nodes"], evidence["best"]
    diagram = [tuple([(tuple(own), tuple(children)) for own, children in node]) for node in nodes or ()]
    chosen = set(best or ())
    cover = [column for column, label in enumerate(model.columns) if label in chosen]
    met = None if best is None else model.merit(model.score(cover))
    amounts: dict[str, Any] = {
        name: record[name] and Decimal(record[name])
        for name in ("cost", "bound", "observed", "observable", "observed_bound")
    }
    return Result(
        backend=record["run"],
        goal=Goal(record["goal"]),
        status=Status(record["status"]),
        seconds=record["seconds"],
        **amounts,
        count=record["count"] and parse_count(record["count"]),
        optima=OptimaSet(model.columns, diagram) if diagram else None,
        best=None if best is None else model.labels(cover),
        best_cost=met.cost if met else None,
        best_observed=met.observed if met else None,
        spectrum=tuple([(Decimal(cost), parse_count(count)) for cost, count in evidence.get("spectrum", ())]),
    )
