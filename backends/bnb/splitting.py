"""Splitting a part into blocks that share no row.

Blocks constrain each other in no way and their costs add up, so the optima of the whole are exactly
the combinations of one optimum from each block.
"""

from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from .part import Integers, Part, SparsePart


def component_labels(matrix: csr_array) -> tuple[int, Integers, Integers]:
    """The number of connected groups, and the group of each row and of each column."""
    height, width = matrix.shape
    starts = np.concatenate([np.zeros(width, dtype=matrix.indptr.dtype), matrix.indptr])
    graph = csr_array((np.ones(matrix.nnz), matrix.indices, starts), shape=(width + height,) * 2)
    count, labels = connected_components(graph, directed=False)
    return count, labels[width:], labels[:width]


def split(part: SparsePart, apart: bool) -> list[Part]:
    """The blocks, or with `apart` false the whole as one."""
    if not len(part.columns):
        return []
    if apart:
        count, row_block, column_block = component_labels(part.matrix)
    else:
        count, row_block, column_block = 1, np.zeros_like(part.demands), np.zeros_like(part.columns)
    row_order, column_order = np.argsort(row_block, kind="stable"), np.argsort(column_block, kind="stable")
    row_starts = np.searchsorted(row_block[row_order], np.arange(count + 1))
    column_starts = np.searchsorted(column_block[column_order], np.arange(count + 1))
    position = np.empty(len(column_order), dtype=np.int64)
    position[column_order] = np.arange(len(column_order)) - column_starts[column_block[column_order]]

    matrix = part.matrix[row_order]
    members = tuple(position[matrix.indices].tolist())
    rows = tuple([members[start:stop] for start, stop in pairwise(matrix.indptr.tolist())])
    demands = tuple(part.demands[row_order].tolist())
    columns, costs = tuple(part.columns[column_order].tolist()), tuple(part.costs[column_order].tolist())
    spans = zip(pairwise(column_starts.tolist()), pairwise(row_starts.tolist()), strict=True)
    return [Part(columns[a:b], costs[a:b], rows[c:d], demands[c:d]) for (a, b), (c, d) in spans]
