"""The model: what a certificate speaks of, in its first five lines."""

import json
from itertools import accumulate, pairwise
from typing import NamedTuple

from .lines import Reader
from .refusals import Refused, require

Column = int
Row = int
Cost = int


class Model(NamedTuple):
    labels: list[str]
    decimals: int  # costs are in units of 10 ** -decimals
    costs: list[Cost]
    fixed_in: set[Column]
    fixed_out: set[Column]
    demands: list[int]
    rows: list[set[Column]]


def read_model(reader: Reader) -> Model:
    reader.read_version()
    labels = read_labels(reader)
    decimals, costs = read_costs(reader, len(labels))
    fixed_in, fixed_out = read_fixed(reader, len(labels))
    demands, rows = read_rows(reader, len(labels))
    return Model(labels, decimals, costs, fixed_in, fixed_out, demands, rows)


def read_labels(reader: Reader) -> list[str]:
    try:
        labels: list[str] = json.loads(reader.read_text("labels").decode("ascii"))
    except (ValueError, RecursionError):
        raise Refused("it is not JSON") from None
    require(type(labels) is list and set(map(type, labels)) <= {str}, "they are not strings")
    return labels


def read_costs(reader: Reader, column_count: int) -> tuple[int, list[Cost]]:
    [decimals], costs = reader.read({"costs"})
    require(decimals <= 100, "there are more than 100 decimal places")
    require(len(costs) == column_count, "there is not one cost for each label")
    return decimals, costs


def read_fixed(reader: Reader, column_count: int) -> tuple[set[Column], set[Column]]:
    fixed_in, fixed_out = reader.read({"fixed"})
    require(set(fixed_in).isdisjoint(fixed_out), "a column is fixed both in and out")
    require(max(fixed_in + fixed_out, default=-1) < column_count, "there is no such column")
    return set(fixed_in), set(fixed_out)


def read_rows(reader: Reader, column_count: int) -> tuple[list[int], list[set[Column]]]:
    demands, sizes, entries = reader.read({"rows"})
    require(len(demands) == len(sizes) and sum(sizes) == len(entries), "the sizes do not fit")
    require(max(entries, default=-1) < column_count, "there is no such column")
    starts = accumulate(sizes, initial=0)
    rows = [set(entries[start:end]) for start, end in pairwise(starts)]
    require(sum(map(len, rows)) == len(entries), "a row has a column twice")
    return demands, rows
