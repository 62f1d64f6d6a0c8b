"""Writing a model for other solvers. Users' text goes only where it can break no parser."""

import csv
import io
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from enum import StrEnum
from itertools import count
from pathlib import Path
from typing import NamedTuple

from ..support.errors import InputError
from ..support.files import StrPath, atomic_path, check_writable, guard_cell, write_text
from ..support.numerals import cost_text
from .cover import CoverModel
from .cover_text import cover_lines
from .gaps import scored_cover
from .matrix_export import csv_lines, write_mat
from .questions.budget import Budget
from .questions.optima import OPTIMA
from .saved import model_text

# Some readers stop at 255 characters a line, and a cost may have 61.
_TERMS_PER_LINE = 3
_LARGEST_WEIGHT = 2**63 - 1


class WcnfForm(StrEnum):
    CLASSIC = "classic"
    """With a `p` line, whose top weight marks the hard clauses."""
    SINCE_2022 = "2022"
    """That of the MaxSAT Evaluations since that year: no `p` line, and `h` before a hard clause."""


def export_model(
    model: CoverModel,
    path: StrPath,
    bus_names: Mapping[str, str] | None = None,
    wcnf_form: WcnfForm | None = None,
) -> Path:
    """Write `model` in the format that the suffix of `path` names. Returns the path of the map to buses."""
    target = Path(path)
    check_export_path(target, wcnf_form)
    suffix = target.suffix.lower()
    able = (*_WITH_GAPS, *_WITH_QUESTIONS) if model.question.partial else _WITH_QUESTIONS
    if model.question != OPTIMA and suffix not in able:
        raise InputError(
            f"{target}: this format cannot hold --{model.question.name}; write {' or '.join(able)}"
        )
    table = io.StringIO()
    rows = csv.writer(table, lineterminator="\n")
    rows.writerow(("variable", "bus", "name"))
    for column, label in enumerate(model.columns):
        variable = column + 1 if suffix in _NUMBERED else _variable(column)
        rows.writerow((variable, guard_cell(label), guard_cell((bus_names or {}).get(label, ""))))
    if model.question.partial and suffix in _WITH_GAPS:
        for gap, label in enumerate(model.row_labels, len(model.columns)):
            rows.writerow((_variable(gap), "", f"unobserved: {label}"))
    if suffix == ".mat":
        with atomic_path(target) as scratch:
            write_mat(model, scratch)
    else:
        lines = _wcnf(model, wcnf_form) if wcnf_form else _WRITERS[suffix](model)
        write_text(target, "".join(f"{line}\n" for line in lines))
    write_text(_map_path(target), table.getvalue())
    return _map_path(target)


def check_export_path(path: Path, wcnf_form: WcnfForm | None = None) -> None:
    if path.suffix.lower() not in SUFFIXES:
        raise InputError(f"{path}: the name must end in one of {', '.join(SUFFIXES)}")
    if wcnf_form and path.suffix.lower() != ".wcnf":
        raise InputError(f"{path}: --wcnf-form needs a name that ends in .wcnf")
    check_writable(path)
    check_writable(_map_path(path))


def _map_path(path: Path) -> Path:
    return path.with_name(f"{path.name}.map.csv")


def _variable(column: int) -> str:
    return f"x{column + 1}"


def _costs(model: CoverModel) -> list[str]:
    return [cost_text(model.unscale(cost)) for cost in model.costs]


class _Spending(NamedTuple):
    """The row that holds a placement to its budget."""

    prices: list[str]
    limit: str
    remark: str


def _as_program(model: CoverModel) -> tuple[CoverModel, _Spending | None]:
    """Under a budget, a cover and one more row, whose optima are the best placements."""
    if not isinstance(budget := model.question, Budget):
        return model, None
    cover, limit = scored_cover(model)
    per_weight, per_cost = (limit + 1) * 10**budget.weight_decimals, 10**model.cost_decimals
    remark = (
        f"The objective is {per_weight} times the weight left unobserved, plus {per_cost} times the cost."
    )
    return cover, _Spending(_costs(model), cost_text(model.unscale(limit)), remark)


def _lp(asked: CoverModel) -> Iterator[str]:
    def wrapped(terms: Sequence[str]) -> Iterator[str]:
        for start in range(0, len(terms), _TERMS_PER_LINE):
            yield "  " + " ".join(terms[start : start + _TERMS_PER_LINE])

    model, spending = _as_program(asked)
    if spending:
        yield f"\\ {spending.remark}"
    yield from ("Minimize", " cost:")
    yield from wrapped([f"+ {cost} {_variable(column)}" for column, cost in enumerate(_costs(model))])
    yield "Subject To"
    for index, (row, demand) in enumerate(zip(model.rows, model.demands, strict=True)):
        yield f" r{index + 1}:"
        terms = [f"+ {_variable(column)}" for column in row] or [f"0 {_variable(0)}"]
        yield from wrapped([*terms, f">= {demand}"])
    if spending and spending.prices:
        yield " budget:"
        terms = [f"+ {price} {_variable(column)}" for column, price in enumerate(spending.prices)]
        yield from wrapped([*terms, f"<= {spending.limit}"])
    # Rows, not bounds: readers disagree on whether declaring a variable binary resets its bounds.
    for column in sorted(model.fixed_in | model.fixed_out):
        yield f" f{column + 1}: {_variable(column)} = {int(column in model.fixed_in)}"
    yield "Binary"
    yield from wrapped([_variable(column) for column in range(len(model.columns))])
    yield "End"


def _mps(asked: CoverModel) -> Iterator[str]:
    def card(kind: str, first: str, second: str = "", value: object = "") -> str:
        """Set in the fixed columns, which free-format readers take too."""
        return f" {kind:2} {first:8}  {second:8}  {value}".rstrip()

    model, spending = _as_program(asked)
    if spending:
        yield f"* {spending.remark}"
    yield from ("NAME          pqm", "ROWS", card("N", "cost"))
    yield from (card("G", f"r{index + 1}") for index in range(len(model.rows)))
    if spending:
        yield card("L", "budget")
    yield from ("COLUMNS", card("", "MARKER", "'MARKER'", " " * 15 + "'INTORG'"))
    for column, cost in enumerate(_costs(model)):
        yield card("", _variable(column), "cost", cost)
        yield from (card("", _variable(column), f"r{index + 1}", 1) for index in model.column_rows[column])
        if spending and column < len(spending.prices):
            yield card("", _variable(column), "budget", spending.prices[column])
    yield from (card("", "MARKER", "'MARKER'", " " * 15 + "'INTEND'"), "RHS")
    yield from (card("", "RHS", f"r{index + 1}", demand) for index, demand in enumerate(model.demands))
    if spending:
        yield card("", "RHS", "budget", spending.limit)
    yield "BOUNDS"
    for column in range(len(model.columns)):
        kind = "FX" if column in model.fixed_in or column in model.fixed_out else "UP"
        yield card(kind, "BOUND", _variable(column), int(column not in model.fixed_out))
    yield "ENDATA"


def _wcnf(model: CoverModel, form: WcnfForm = WcnfForm.CLASSIC) -> Iterator[str]:
    top = sum(model.costs) + 1
    if top > _LARGEST_WEIGHT:
        raise InputError(f"{model.name}: as whole numbers the costs sum to more than WCNF's 63 bits hold")
    fresh = count(len(model.columns) + 1)
    hard = [[column + 1] for column in sorted(model.fixed_in)]
    hard += [[-column - 1] for column in sorted(model.fixed_out)]
    for row, demand in zip(model.rows, model.demands, strict=True):
        hard += _at_least(demand, [column + 1 for column in row], fresh)
    soft = [(cost, -column - 1) for column, cost in enumerate(model.costs) if cost]
    yield f"c Divide a weight by {10**model.cost_decimals} to get a cost."
    if form is WcnfForm.CLASSIC:
        yield f"p wcnf {next(fresh) - 1} {len(hard) + len(soft)} {top}"
    else:
        # With no header to count the variables, one that is in no clause would not exist.
        named = {abs(literal) for clause in hard for literal in clause} | {-literal for _, literal in soft}
        hard += [[idle, -idle] for idle in range(1, len(model.columns) + 1) if idle not in named]
    mark = top if form is WcnfForm.CLASSIC else "h"
    yield from (" ".join(map(str, (mark, *clause, 0))) for clause in hard)
    yield from (f"{cost} {literal} 0" for cost, literal in soft)


def _at_least(demand: int, variables: list[int], fresh: Iterator[int]) -> Iterator[list[int]]:
    """A sequential counter, defined in both directions so that each cover is exactly one solution."""
    if not demand:
        return
    if demand == 1 or demand > len(variables):
        yield variables if demand == 1 else []
        return
    # reached[j] is true when more than j of the variables so far are.
    reached: list[int] = []
    for variable in variables:
        before, reached = reached, [next(fresh) for _ in range(min(demand, len(reached) + 1))]
        for level, now in enumerate(reached):
            already, one_short = before[level : level + 1], before[max(0, level - 1) : level]
            yield from ([-earlier, now] for earlier in already)
            yield [-variable, *(-earlier for earlier in one_short), now]
            yield from ([-now, *already, needed] for needed in (variable, *one_short))
    yield [reached[-1]]


_WRITERS: Mapping[str, Callable[[CoverModel], Iterable[str]]] = {
    ".lp": _lp,
    ".mps": _mps,
    ".wcnf": _wcnf,
    ".csv": csv_lines,
    ".cover": cover_lines,
    ".json": lambda model: model_text(model).splitlines(),
}
SUFFIXES = (*_WRITERS, ".mat")
_NUMBERED = (".wcnf", ".cover", ".mat")
_WITH_QUESTIONS = (".json", ".cover")
_WITH_GAPS = (".lp", ".mps")
