"""Budgets so small that models of a few dozen columns take all the paths of the engine."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from unittest.mock import patch

from pqm_backends.bnb.bounding import branch_and_cut, kernel
from pqm_backends.bnb.dense import dense_search
from pqm_backends.bnb.eliminating import elimination
from pqm_backends.bnb.search import division, engine, outright


@contextmanager
def small_budgets(scale: int = 1) -> Iterator[None]:
    narrow, wider = (3 * scale, 8 * scale**2), (4 * scale, 12 * scale**2)
    stages = dict(zip(division.Stage, (narrow, wider, wider), strict=True))
    changes = {
        branch_and_cut: {"_KERNEL_COLUMNS": 4, "_FIRST_LOCAL_STEPS": 20, "_FEW_FRACTIONS": 4 * scale},
        dense_search: {"_BEAM": 3, "_SAMPLE": 3, "_UNESTIMATED_NODES": 10, "_CELLS_PER_BATCH": 500},
        division: {"_BUDGETS": stages},
        elimination: {"_WORTH_MATCHING": 6, "_WORTH_PRUNING": 2, "_BATCH": 20 * scale**2},
        engine: {"_FEW_DENSE_NODES": 20, "_MANY_DENSE_NODES": 60, "_FEW_BOUND_NODES": 2},
        kernel: {"_WORTHWHILE_COLUMNS": 2},
        outright: dict.fromkeys(
            ("_FIRST_BUDGET", "_BUDGET_IF_TIGHT", "_BUDGET_OTHERWISE"), (60 * scale**4, 40 * scale**3)
        ),
    }
    with ExitStack() as stack:
        for module, values in changes.items():
            stack.enter_context(patch.multiple(module, **values))
        yield
