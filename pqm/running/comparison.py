"""One model sent to several backends, each in its own process, and the referee's ruling on them."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

from ..contract.registry import BackendLike, backend_names, check_backend_names, name_backends
from ..contract.settings import Settings, takes_settings
from ..model.cover import CoverModel
from ..referee.faults import Fault
from ..referee.ruling import judge
from ..support.errors import InputError
from ..support.interrupts import INTERRUPTED, ctrl_c_kept
from .isolation import Run, run_isolated

if TYPE_CHECKING:
    import pandas as pd

DEFAULT_TIME_LIMIT = 60.0


@dataclass(frozen=True)
class Comparison:
    verdict: str
    """`agree`, `disagree` or `inconclusive`."""
    faults: tuple[Fault, ...]
    notes: tuple[str, ...]
    """Where less was compared than two whole sets, member for member."""
    runs: tuple[Run, ...]

    def rows(self) -> list[dict[str, object]]:
        """The table, with a row for each backend."""
        at_fault = {fault.backend for fault in self.faults}
        return [_row(run, run.backend in at_fault) for run in self.runs]

    def to_frame(self) -> "pd.DataFrame":
        """The table, indexed by backend. Costs are Decimals and counts Python integers, both exact."""
        import pandas as pd

        types = {"seconds": "float", "peak_mb": "float", "fewest_monitors": "Int64", "most_monitors": "Int64"}
        return pd.DataFrame(self.rows(), dtype=object).astype(types).set_index("backend")


def _row(run: Run, wrong: bool) -> dict[str, object]:
    result = run.result
    optima = result.optima if result else None
    fewest, most = optima.monitor_range() if optima and not wrong else (None, None)
    return {
        "backend": run.backend,
        "status": "wrong" if wrong else run.status,
        "cost": result and result.cost,
        "dearest": result and result.dearest,
        "observed": result and result.observed,
        "fewest_monitors": fewest,
        "most_monitors": most,
        "count": result and result.count,
        "found": optima.count if optima else 0,
        "seconds": result and result.seconds,
        "peak_mb": run.peak_mb,
        "message": run.message,
    }


@takes_settings(without=["options"], time_limit=DEFAULT_TIME_LIMIT)
def compare(model: CoverModel, backends: Iterable[BackendLike] | None = None, **settings: Any) -> Comparison:
    """Run `backends`, or every registered one, and check that they find the same optima.

    Each is a name, or a function or class of your own.
    The limits, in seconds and megabytes, are for each backend. Ctrl-C judges what has been found so far.
    """
    return run_comparison(model, choose_backends(backends), Settings(**settings))


def choose_backends(backends: Iterable[BackendLike] | None, flag: str = "--backends") -> list[str]:
    if backends is None:
        return backend_names()
    names = name_backends(backends)
    if not names:
        raise InputError(f"{flag} names no backend")
    check_backend_names(names)
    return names


@ctrl_c_kept()
def run_comparison(
    model: CoverModel,
    names: Iterable[str],
    settings: Settings,
    on_found: Callable[[str, int], None] | None = None,
) -> Comparison:
    runs: list[Run] = []
    for name in names:
        run = Run(str(name), skip_reason=INTERRUPTED)
        if not (runs and runs[-1].interrupted):
            with suppress(KeyboardInterrupt):
                run = run_isolated(model, name, settings, on_found and partial(on_found, name))
        runs.append(run)
    results = [run.result for run in runs if run.result]
    ruling = judge(model, results, {run.backend: run.info.solvers for run in runs if run.info})
    return Comparison(ruling.verdict, ruling.faults, ruling.notes, tuple(runs))
