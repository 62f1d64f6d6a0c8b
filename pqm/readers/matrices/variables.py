"""Choosing the network's matrix among MATLAB's variables, and reading those of a .mat file."""

from collections.abc import Mapping
from typing import Any

from ...support.errors import InputError, name_some
from ..common import limits
from .matrix import Matrix, check_entries


def choose_variable(matrices: Mapping[str, Matrix], name: str, wanted: str | None, *, stated: bool) -> str:
    if wanted is not None:
        if wanted not in matrices:
            raise InputError(
                f"{name}: no matrix is named {wanted[:40]!r}; there are: {name_some(matrices) or 'none'}"
            )
        return wanted
    wide = {variable: matrix for variable, matrix in matrices.items() if min(matrix.height, matrix.width) > 1}
    square = {variable: matrix for variable, matrix in wide.items() if matrix.height == matrix.width}
    likely = (
        [
            each
            for each, matrix in square.items()
            if matrix.width > 2 and matrix.is_plausible() and matrix.pairs()
        ]
        or [each for each, matrix in wide.items() if matrix.is_bits() and matrix.pairs()]
        or [each for each, matrix in square.items() if stated or (matrix.is_bits() and matrix.entries)]
    )
    if not likely:
        others = f"; to read one of {name_some(square)} as one, use --variable" if square else ""
        raise InputError(
            f"{name}: there is no mpc.bus, and no connectivity matrix; is the file cut off, "
            f"or not a MATPOWER case?{others}"
        )
    if len({(wide[each].width, tuple(wide[each].pairs())) for each in likely}) > 1:
        raise InputError(
            f"{name}: several matrices may be meant ({name_some(likely)}); choose one with --variable"
        )
    return likely[0]


def holds_case(variables: Mapping[str, Any]) -> bool:
    fields = (getattr(getattr(value, "dtype", None), "names", None) or () for value in variables.values())
    return any("bus" in names for names in fields) or {"bus", "branch"} <= variables.keys()


def saved_matrices(variables: Mapping[str, Any], name: str) -> dict[str, Matrix]:
    """The numeric matrices of a .mat file, dense or sparse, and those in the fields of its structs."""
    import numpy as np
    from scipy import sparse

    values = dict(variables)
    for variable, value in variables.items():
        if isinstance(value, np.ndarray) and value.dtype.names and value.size == 1:
            values.update((f"{variable}.{field}", value.flat[0][field]) for field in value.dtype.names)
    matrices = {}
    for variable, value in values.items():
        is_array = isinstance(value, np.ndarray) or sparse.issparse(value)
        if not is_array or value.ndim != 2 or value.dtype.kind not in "biufc" or min(value.shape) < 2:
            continue
        place = f"{name}: {variable[:40]}"
        if sparse.issparse(value):
            limits.check_size(max(value.shape), limits.MAX_BUSES, "buses", place)
            value = _checked(value, place)
            rows, columns, entries = value.row, value.col, value.data
        elif value.shape[0] == value.shape[1] or np.isin(value, (0, 1)).all():
            check_entries(int(np.count_nonzero(value)), place)
            rows, columns = np.nonzero(value)
            entries = value[rows, columns]
        else:
            continue
        check_entries(len(entries), place)
        stored = zip(rows.tolist(), columns.tolist(), entries.astype(complex).tolist(), strict=True)
        height, width = value.shape
        matrices[variable] = Matrix(
            height, width, {(row, column): each for row, column, each in stored if each}
        )
    return matrices


def _checked(value: Any, place: str) -> Any:
    """SciPy trusts a sparse matrix's indices, and would write outside its arrays."""
    try:
        if value.format != "coo":
            value.check_format(full_check=True)
            if (value.indptr[1:] < value.indptr[:-1]).any():
                raise ValueError
        return value.tocoo()
    except ValueError:
        raise InputError(f"{place}: a damaged sparse matrix") from None
