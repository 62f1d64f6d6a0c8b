"""Saving a model whole, as versioned JSON that every command reads."""

import json

from ..support.files import StrPath, write_text
from ..support.numerals import cost_text
from .cover import CoverModel
from .questions.budget import Budget
from .questions.optima import OPTIMA

FORMAT = "pqm-model"
VERSION = 1


def model_content(model: CoverModel) -> dict[str, object]:
    question = model.question
    rows: list[dict[str, object]] = [
        {"label": label, "demand": demand, "columns": list(model.labels(row))}
        for label, row, demand in zip(model.row_labels, model.rows, model.demands, strict=True)
    ]
    if isinstance(question, Budget):
        for row, weight in zip(rows, question.weights, strict=True):
            row["weight"] = cost_text(question.unscale(weight))
    return {
        "format": FORMAT,
        "version": VERSION,
        "columns": list(model.columns),
        "costs": [cost_text(model.unscale(cost)) for cost in model.costs],
        "required": list(model.labels(sorted(model.fixed_in))),
        "forbidden": list(model.labels(sorted(model.fixed_out))),
        **({} if question == OPTIMA else {question.name: question.facts(model)[question.name]}),
        "rows": rows,
    }


def model_text(model: CoverModel, note: str = "") -> str:
    """A line for each field and each row, so that a person can read and edit it. `note` is for them."""

    def field(name: str, value: object) -> str:
        if name == "rows" and isinstance(value, list) and value:
            return ' "rows": [\n' + ",\n".join(f"  {json.dumps(row)}" for row in value) + "\n ]"
        return f' "{name}": {json.dumps(value)}'

    content = model_content(model) | ({"note": note} if note else {})
    return "{\n" + ",\n".join(field(name, value) for name, value in content.items()) + "\n}\n"


def save_model(model: CoverModel, path: StrPath, note: str = "") -> None:
    write_text(path, model_text(model, note))
