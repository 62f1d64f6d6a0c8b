"""A model's matrix, costs and demands as arrays: in CSV, and in a MAT-file."""

from collections.abc import Iterator
from itertools import chain
from pathlib import Path

from ..support.errors import InputError
from ..support.numerals import cost_text
from .cover import CoverModel
from .cover_text import fixed_states

CSV_TITLE = "pqm-matrix 1"
MAT_MARK = "pqm_matrix"
"""The variable that holds the version."""
MOST_CELLS = 100_000_000

_LARGEST_EXACT_DOUBLE = 2**53


def csv_lines(model: CoverModel) -> Iterator[str]:
    width = len(model.columns)
    if (cells := width * len(model.rows)) > MOST_CELLS:
        raise InputError(
            f"{model.name}: it has {cells:,} cells, and CSV takes {MOST_CELLS:,}; write .mat or .cover"
        )
    yield ",".join([CSV_TITLE, "demand", *(f"x{column + 1}" for column in range(width))])
    yield ",".join(["cost", "0", *(cost_text(model.unscale(cost)) for cost in model.costs)])
    yield ",".join(["fixed", "0", *map(str, fixed_states(model))])
    for number, (row, demand) in enumerate(zip(model.rows, model.demands, strict=True), 1):
        entries = ["0"] * width
        for column in row:
            entries[column] = "1"
        yield ",".join([f"r{number}", str(demand), *entries])


def write_mat(model: CoverModel, path: Path) -> None:
    """In the terms of MATLAB's `intlinprog`: minimise c'x, with Ax >= b and lb <= x <= ub."""
    import numpy as np
    from scipy.io import savemat
    from scipy.sparse import csr_matrix

    if sum(model.costs) > _LARGEST_EXACT_DOUBLE:
        raise InputError(f"{model.name}: as whole numbers the costs sum to more than MATLAB's doubles hold")
    members = np.fromiter(chain.from_iterable(model.rows), dtype=np.int64)
    starts = np.cumsum([0, *map(len, model.rows)])
    states = np.array(fixed_states(model))
    variables = {
        MAT_MARK: 1.0,
        "A": csr_matrix((np.ones(len(members)), members, starts), (len(model.rows), len(model.columns))),
        "b": np.array(model.demands, dtype=float),
        "c": np.array([float(model.unscale(cost)) for cost in model.costs]),
        "c_whole": np.array(model.costs, dtype=float),
        "lb": (states > 0).astype(float),
        "ub": (states >= 0).astype(float),
        "buses": np.array(model.columns, dtype=object),
    }
    with path.open("wb") as file:
        savemat(file, variables, oned_as="column", do_compression=True)
