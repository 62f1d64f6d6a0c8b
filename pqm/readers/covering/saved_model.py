"""A model that pqm saved: a failure of `fuzz` or `bench`, or an export. It is JSON, and runs no code."""

import json
import re
from collections import Counter
from collections.abc import Collection, Mapping
from decimal import Decimal
from typing import Any

from ...model.cover import CoverModel, exact_cost, scale_costs
from ...model.questions.budget import Budget
from ...model.questions.near import Cheapest, Within
from ...model.questions.optima import OPTIMA, Question
from ...model.saved import FORMAT, VERSION
from ...support.errors import InputError
from ..common import limits

_NEEDED = ("format", "version", "columns", "costs", "rows")
_QUESTIONS = (Within.name, Cheapest.name, Budget.name)
_OPTIONAL = ("required", "forbidden", *_QUESTIONS, "note")


def read_saved_model(text: str, name: str) -> CoverModel:
    content = _parse(text, name)
    if not isinstance(content, dict) or content.get("format") != FORMAT:
        raise InputError(f'{name}: not a saved model, which has "format": "{FORMAT}"')
    if _whole(version := content.get("version")) != VERSION:
        raise InputError(f"{name}: unknown version {version!s:.20}; it may need a newer pqm")
    _check_fields(content, _NEEDED, _OPTIONAL, name)
    columns = _labels(content["columns"], f'{name}: "columns"')
    costs, rows = (_list(content[field], f'{name}: "{field}"') for field in ("costs", "rows"))
    limits.check_size(len(columns), limits.MAX_BUSES, "columns", name)
    limits.check_size(len(rows), limits.MAX_CIRCUITS, "rows", name)
    if not columns or len(costs) != len(columns):
        raise InputError(f"{name}: it has {len(columns):,} columns and {len(costs):,} costs")
    index = {label: column for column, label in enumerate(columns)}
    read = [_row(row, index, number, f"{name}: row {number}") for number, row in enumerate(rows, 1)]
    model = CoverModel.build(
        columns,
        [members for _, members, _ in read],
        costs=[
            exact_cost(cost, f"{name}: column {label:.40}")
            for label, cost in zip(columns, costs, strict=True)
        ],
        demands=[demand for _, _, demand in read],
        row_labels=[label for label, _, _ in read],
        fixed_in=_indices(content.get("required", []), index, f'{name}: "required"'),
        fixed_out=_indices(content.get("forbidden", []), index, f'{name}: "forbidden"'),
        name=name,
    )
    return model.asking(_question(content, model))


def _question(content: Mapping[str, Any], model: CoverModel) -> Question:
    name, asked = model.name, [field for field in _QUESTIONS if field in content]
    if len(asked) > 1:
        raise InputError(f'{name}: it cannot ask for both "{asked[0]}" and "{asked[1]}"')
    if asked == [Budget.name]:
        return _budget(content, model)
    if any("weight" in row for row in content["rows"]):
        raise InputError(f'{name}: a row\'s "weight" needs a "budget"')
    if not asked:
        return OPTIMA
    if asked == [Within.name]:
        text = str(content[Within.name])
        amount = exact_cost(text.removesuffix("%"), f'{name}: "within"', "amount")
        return Within(amount, text.endswith("%")) if amount else OPTIMA
    if not (count := _whole(content[Cheapest.name])):
        raise InputError(f'{name}: "cheapest" must be a whole number from 1, of at most 30 digits')
    return Cheapest(count)


def _budget(content: Mapping[str, Any], model: CoverModel) -> Budget:
    name, amount = model.name, exact_cost(content["budget"], f'{model.name}: "budget"', "amount")
    if max(model.demands, default=0) > 1:
        raise InputError(f'{name}: with a "budget", no row may demand more than 1')
    if model.unscale(model.scaled_cost(model.fixed_in)) > amount:
        raise InputError(f'{name}: the "budget" cannot pay for the required columns')
    weights = [
        exact_cost(row.get("weight", 1), f"{name}: row {number}", "weight")
        for number, row in enumerate(content["rows"], 1)
    ]
    return Budget(amount, *scale_costs(weights, model.row_labels))


def _parse(text: str, name: str) -> object:
    def without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
        if len(fields := dict(pairs)) < len(pairs):
            raise InputError(f"{name}: the field {_repeated([key for key, _ in pairs])!r:.40} comes twice")
        return fields

    try:
        return json.loads(text, parse_float=Decimal, object_pairs_hook=without_repeats)
    except json.JSONDecodeError as error:
        raise InputError(f"{name}: line {error.lineno}: not a whole saved model: {error.msg}") from None
    except InputError:
        raise
    except (ValueError, ArithmeticError, RecursionError):
        raise InputError(f"{name}: not a saved model: a number is too long, or it nests too deeply") from None


def _check_fields(
    content: Mapping[str, Any], needed: Collection[str], optional: Collection[str], place: str
) -> None:
    """A field that is not known could change the answer, so it is not passed over."""
    if unknown := [field for field in content if field not in needed and field not in optional]:
        raise InputError(
            f"{place}: unknown field {unknown[0]!r:.40}; there are {', '.join([*needed, *optional])}"
        )
    if lacking := [field for field in needed if field not in content]:
        raise InputError(f'{place}: "{lacking[0]}" is missing')


def _row(row: object, index: Mapping[str, int], number: int, place: str) -> tuple[str, list[int], int]:
    if not isinstance(row, dict):
        raise InputError(f'{place}: it must be an object with "columns"')
    _check_fields(row, ["columns"], ["label", "demand", "weight"], place)
    label, demand = row.get("label", str(number)), _whole(row.get("demand", 1))
    if not isinstance(label, str) or not _is_text(label):
        raise InputError(f'{place}: "label" must be text')
    if demand is None or demand > limits.MAX_BUSES:
        raise InputError(f'{place}: "demand" must be a whole number from 0 to {limits.MAX_BUSES:,}')
    return label, _indices(row["columns"], index, place), demand


def _whole(value: object) -> int | None:
    """Other programs may write 2 as 2.0 or as "2"."""
    match = re.fullmatch(r"([0-9]{1,31})(?:\.0*)?", str(value))
    return int(match[1]) if match else None


def _list(value: object, place: str) -> list[Any]:
    if not isinstance(value, list):
        raise InputError(f"{place} must be a list")
    return value


def _labels(value: object, place: str) -> list[str]:
    labels = _list(value, place)
    if not all(isinstance(label, str) and _is_text(label) for label in labels):
        raise InputError(f"{place}: columns are given by their labels, as text in quotes")
    if len(set(labels)) < len(labels):
        raise InputError(f"{place}: {_repeated(labels)!r:.40} comes twice")
    return labels


def _is_text(label: str) -> bool:
    """JSON can spell half of a character, which no file could then hold."""
    return label.isascii() or not any("\ud800" <= character <= "\udfff" for character in label)


def _repeated(names: list[str]) -> str:
    return Counter(names).most_common(1)[0][0]


def _indices(value: object, index: Mapping[str, int], place: str) -> list[int]:
    labels = _labels(value, place)
    if unknown := [label for label in labels if label not in index]:
        raise InputError(f"{place}: there is no column {unknown[0]!r:.40}")
    return [index[label] for label in labels]
