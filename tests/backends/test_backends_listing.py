"""`pqm backends`, what backends say of themselves, and the documented template for a new one."""

import json
import os
import re
import tomllib
from pathlib import Path

import pytest
from installed_backends import installed

from pqm.contract.registry import backend_names, find_backend
from pqm.model.generators import generate
from pqm.running.solving import solve
from pqm.support.errors import BackendUnavailable

GUIDE = Path(__file__).parents[2] / "docs" / "adding-a-backend.md"


def with_plugin(folder, entry_points):
    """An environment in which `folder` holds an installed package with these backends."""
    metadata = folder / "plugin-1.0.dist-info"
    metadata.mkdir()
    (metadata / "METADATA").write_text("Metadata-Version: 2.1\nName: plugin\nVersion: 1.0\n")
    lines = "".join(f"{name} = {target}\n" for name, target in entry_points.items())
    (metadata / "entry_points.txt").write_text(f"[pqm.backends]\n{lines}")
    return {**os.environ, "PYTHONPATH": str(folder)}


def test_a_plugin_installed_while_a_program_runs_is_found(tmp_path, monkeypatch):
    os.utime(tmp_path, (0, 0))
    monkeypatch.syspath_prepend(tmp_path)
    assert "late" not in backend_names()
    with_plugin(tmp_path, {"late": "pqm_backends.brute:Brute"})
    assert solve(generate("tree", 3, 0), "late").status == "complete"


def test_the_listing_survives_a_broken_plugin(run_pqm, tmp_path):
    environment = with_plugin(tmp_path, {"broken": "no_such_module:Backend"})
    listed = json.loads(run_pqm("backends", "--json", env=environment).stdout)
    facts = {entry["name"]: entry for entry in listed["backends"]}
    assert set(facts) == {"broken", *backend_names()}
    assert "no_such_module" in facts["broken"]["missing"]
    assert facts["highs"]["missing"] is None and facts["highs"]["version"].startswith("highspy ")
    assert listed["prefixes"] == ["pulp-", "pyomo-"]
    text = run_pqm("backends", env=environment).stdout
    assert "clingo fetch: " in text and "Missing:\n  broken: " in text


@pytest.mark.parametrize(
    ("solver", "names"),
    [
        ("highs", ["highs", "pulp-highs", "pyomo-highs", "pyomo-appsi_highs", "pulp-HiGHS_CMD"]),
        ("cbc", ["pulp-cbc", "pulp-coin_cmd", "pyomo-cbc"]),
        ("cp-sat", ["cpsat", "cpsat-native", "pulp-cpsat"]),
    ],
)
def test_one_solver_has_one_name_under_every_layer(solver, names):
    assert {find_backend(name).describe().solvers for name in names} == {frozenset({solver})}


@pytest.mark.parametrize("name", ["pulp-nothing", "pyomo-nothing", "pyomo-true"])
def test_a_solver_that_the_layer_lacks(name, capfd):
    with pytest.raises(BackendUnavailable, match="has no working solver"):
        solve(generate("tree", 3, 0), name)
    assert capfd.readouterr().out == ""


def test_an_absent_extra_says_how_to_install_it(monkeypatch):
    monkeypatch.setattr("pqm_backends.common.packages.versions", lambda *_: "")
    with pytest.raises(BackendUnavailable, match="pyscipopt is not installed; pip install pyscipopt"):
        solve(generate("tree", 3, 0), "scip")


def test_the_documented_template_works(run_pqm, tmp_path):
    installed("highs")
    blocks = dict(reversed(re.findall(r"```(\w+)\n(.*?)```", GUIDE.read_text(encoding="utf-8"), re.DOTALL)))
    entry_points = tomllib.loads(blocks["toml"])["project"]["entry-points"]["pqm.backends"]
    ((name, target),) = entry_points.items()
    (tmp_path / f"{target.partition(':')[0]}.py").write_text(blocks["python"])
    done = run_pqm("solve", "ieee14", "--backend", name, "--json", env=with_plugin(tmp_path, entry_points))
    result = json.loads(done.stdout)
    assert (result["status"], result["cost"], result["count"]) == ("complete", "4", "5")
