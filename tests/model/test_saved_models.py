"""A saved model comes back whole, and the arrays hold the model exactly."""

import csv
import json

import pytest
from hypothesis import given, settings
from scipy.io import loadmat
from small_models import cover_models

import pqm
from pqm.fuzzing.models import Variety, draw_model
from pqm.model.export import export_model
from pqm.model.generators import Draws
from pqm.model.saved import model_content, model_text, save_model
from pqm.readers.covering.saved_model import read_saved_model

MODEL = pqm.CoverModel.build(
    ["São João", "=b", 'c "1"'],
    [[0, 1], [0, 1, 2]],
    costs=["1.5", 2, 0],
    demands=[1, 2],
    fixed_in=[2],
    fixed_out=[1],
)


@settings(max_examples=30)
@given(cover_models())
def test_any_model_comes_back(model):
    assert model_content(read_saved_model(model_text(model), "saved")) == model_content(model)


def test_every_question_comes_back_through_build_model(tmp_path):
    variety, asked = Variety(**dict.fromkeys(vars(Variety()), True)), set()
    for seed in range(40):
        model = draw_model(6, variety, Draws(seed))
        save_model(model, tmp_path / "model.json")
        assert pqm.build_model(pqm.load(tmp_path / "model.json")).fingerprint == model.fingerprint
        asked.add(model.question.name)
    assert asked == {"optima", "within", "cheapest", "budget"}


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"version": 2}, "unknown version 2"),
        ({"slack": 1}, "unknown field 'slack'"),
        ({"costs": [1, 2]}, "3 columns and 2 costs"),
        ({"costs": [1, 2, -1]}, "negative"),
        ({"required": ["d"]}, "no column 'd'"),
        ({"required": ["=b"]}, "both in and out"),
        ({"rows": [{"columns": [0]}]}, "row 1: columns are given by their labels"),
        ({"rows": [{"columns": ["=b"], "weight": 2}]}, 'needs a "budget"'),
        ({"within": 1, "cheapest": 2}, "cannot ask for both"),
        ({"within": "some"}, "not a number"),
        ({"cheapest": 0}, "whole number from 1"),
        ({"cheapest": True}, "whole number from 1"),
        ({"budget": 5}, "no row may demand more than 1"),
        ({"budget": 1, "rows": [], "required": ["São João"]}, "cannot pay"),
    ],
)
def test_a_damaged_file_is_refused(change, cause, tmp_path):
    (tmp_path / "model.json").write_text(json.dumps(model_content(MODEL) | change))
    with pytest.raises(pqm.InputError, match=f"model.json: .*{cause}"):
        pqm.load(tmp_path / "model.json")


def test_whole_numbers_as_other_programs_write_them():
    content = model_content(MODEL) | {"version": 1.0, "cheapest": "3"}
    content["rows"][1]["demand"] = 2.0
    assert (
        read_saved_model(json.dumps(content), "saved").fingerprint
        == pqm.build_model(MODEL, cheapest=3).fingerprint
    )


def test_the_arrays(tmp_path):
    for name in ("model.csv", "model.mat"):
        export_model(MODEL, tmp_path / name)
    assert list(csv.reader((tmp_path / "model.csv").read_text().splitlines())) == [
        ["pqm-matrix 1", "demand", "x1", "x2", "x3"],
        ["cost", "0", "1.5", "2", "0"],
        ["fixed", "0", "0", "-1", "1"],
        ["r1", "1", "1", "1", "0"],
        ["r2", "2", "1", "1", "1"],
    ]
    saved = loadmat(tmp_path / "model.mat", squeeze_me=True)
    assert saved["A"].toarray().tolist() == [[1, 1, 0], [1, 1, 1]]
    assert {name: saved[name].tolist() for name in ("b", "c", "c_whole", "lb", "ub", "buses")} == {
        "b": [1, 2],
        "c": [1.5, 2, 0],
        "c_whole": [15, 20, 0],
        "lb": [0, 0, 1],
        "ub": [1, 0, 1],
        "buses": list(MODEL.columns),
    }


@pytest.mark.parametrize("name", ["model.csv", "model.mat", "model.cover"])
def test_an_export_is_not_taken_for_a_network_without_its_costs(name, tmp_path):
    export_model(pqm.build_model(pqm.load("ieee14"), costs="degree"), tmp_path / name)
    with pytest.raises(pqm.InputError, match="pqm wrote this for another solver"):
        pqm.load(tmp_path / name)


def test_an_array_does_not_drop_the_question(tmp_path):
    with pytest.raises(pqm.InputError, match="cannot hold --within"):
        export_model(pqm.build_model(MODEL, within=1), tmp_path / "model.mat")
