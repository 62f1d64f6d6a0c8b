"""A MATPOWER case saved as a .mat file, through SciPy."""

import io
import warnings
import zlib
from collections.abc import Mapping
from typing import Any, Literal, NamedTuple

from ...model.network import Network
from ...support.errors import InputError, name_some
from ..common import limits
from .case import COLUMNS_READ, TABLES_LEFT_OUT, THREE_PHASE_TABLES, case_network
from .electrical import LATE_FIELDS, Row

_HEADER_BYTES, _TAG_BYTES, _COMPRESSED = 128, 8, 15
_OTHER_KINDS = (b"MATLAB 7.3 MAT-file", b"# Created by Octave")
_SAVE_AGAIN = "save it with save('case.mat', 'mpc', '-v7')"


def is_mat_file(data: bytes) -> bool:
    return data.startswith((b"MATLAB 5.0 MAT-file", *_OTHER_KINDS))


def read_matpower_mat(data: bytes, name: str) -> Network:
    import numpy as np

    case = _find_case(mat_variables(data, name), name)
    fields = _SavedFields(
        name, {field: case[field] for field in (*COLUMNS_READ, *LATE_FIELDS) if field in case}
    )
    tables = {
        table: rows
        for table, columns in COLUMNS_READ.items()
        if (rows := fields.rows(table, columns)) is not None
    }
    others = (table for table in (*TABLES_LEFT_OUT, *THREE_PHASE_TABLES) if table in case)
    sizes = {
        table: len(case[table])
        for table in others
        if isinstance(case[table], np.ndarray) and case[table].size
    }
    names = None
    if "bus_name" in case:
        names = ["".join(map(str, np.ravel(cell))) for cell in np.ravel(case["bus_name"])]
    return case_network(name, tables, sizes, names, fields)


class _SavedFields(NamedTuple):
    name: str
    matrices: Mapping[str, Any]

    def rows(self, field: str, columns: tuple[int, ...]) -> list[Row] | None:
        import numpy as np

        if (matrix := self.matrices.get(field)) is None:
            return None
        if not (isinstance(matrix, np.ndarray) and matrix.dtype.kind in "fiu" and matrix.ndim == 2):
            raise InputError(f"{self.name}: mpc.{field} is not a matrix of real numbers")
        if matrix.size and matrix.shape[1] < columns[-1]:
            raise InputError(f"{self.name}: mpc.{field} needs {columns[-1]} columns, not {matrix.shape[1]}")
        values = matrix[:, [column - 1 for column in columns]].astype(float).tolist() if matrix.size else []
        return [Row(f"{field} row {number}", row) for number, row in enumerate(values, 1)]

    def load_factor(self) -> float:
        return 1.0


def mat_variables(data: bytes, name: str) -> Mapping[str, Any]:
    from scipy.io import loadmat

    if data.startswith(_OTHER_KINDS):
        raise InputError(f"{name}: this is an HDF5 or Octave text file; {_SAVE_AGAIN}")
    try:
        limits.check_size(_unpacked_size(data), limits.MAX_BYTES, "bytes unpacked", name)
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            # These are about SciPy's own future, and say nothing of the file.
            warnings.simplefilter("ignore", DeprecationWarning)
            warnings.simplefilter("ignore", FutureWarning)
            variables: Mapping[str, Any] = loadmat(io.BytesIO(data))
    except InputError:
        raise
    except Exception as error:  # SciPy has no one exception for a damaged file.
        raise InputError(f"{name}: a damaged or cut-off .mat file ({type(error).__name__})") from None
    return variables


def _unpacked_size(data: bytes) -> int:
    """What the variables claim to hold, which each states in its first tag."""
    order: Literal["little", "big"] = "little" if data[126:128] == b"IM" else "big"
    at, total = _HEADER_BYTES, 0
    while at + _TAG_BYTES <= len(data):
        kind, stored = (int.from_bytes(data[start : start + 4], order) for start in (at, at + 4))
        at += _TAG_BYTES
        if kind == _COMPRESSED:
            tag = zlib.decompressobj().decompress(data[at : at + min(stored, 1024)], _TAG_BYTES)
            total += int.from_bytes(tag[4:], order)
        else:
            total += stored
        at += stored
    return total


def _find_case(variables: Mapping[str, Any], name: str) -> Mapping[str, Any]:
    structs = {
        variable: value
        for variable, value in variables.items()
        if "bus" in (getattr(getattr(value, "dtype", None), "names", None) or ())
    }
    if not structs:
        # Version 1 of the format saves each table as a variable.
        return variables
    if "mpc" not in structs and len(structs) > 1:
        raise InputError(
            f"{name}: the file holds several cases ({name_some(structs)}); keep one, or name it mpc"
        )
    struct = structs.get("mpc", next(iter(structs.values())))
    if struct.size != 1:
        raise InputError(f"{name}: the file holds an array of {struct.size} cases; keep one")
    return {field: struct.flat[0][field] for field in struct.dtype.names}
