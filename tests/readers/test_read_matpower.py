import numpy as np
import pytest
from fixtures import FOLDER, VALLEY, circuits, edited, fixture, refusal, saved
from scipy.io import savemat

from pqm.readers.loading import load
from pqm.readers.named.locating import matpower_cases

AFTER_THE_CASE = fixture("valley.m").count("\n") + 1


def test_a_hand_edited_case():
    network = load(FOLDER / "valley.m")
    assert network.buses == ("1", "2", "3", "4", "5")
    assert circuits(network) == VALLEY
    assert list(network.bus_names.values()) == ["Weir 50%", "Mill; east", "Miller's", "Quay [B]", "Ford..."]
    assert network.left_out == {
        "isolated buses": 1,
        "open branches": 1,
        "branches at isolated buses": 1,
        "DC links": 1,
    }


@pytest.mark.parametrize(
    "code",
    [
        "define_constants;\nmpc.branch(:, [BR_R BR_X]) = mpc.branch(:, [BR_R, BR_X]) / 16;",
        "[F, T, R, X] = idx_brch; mpc.branch(:, R:X) = 0;",
        "mpc.bus(mpc.bus(:, 1) == 3, PD) = 5; total = sum(mpc.bus(:, 3)');",
        "for k = 1:2, mpc.gen(k, 8) = 0; end\nend",
        "if mpc.baseMVA >= 1\n  disp('mpc.bus = [];');\nend",
        "return\nmpc.branch = [];",
        "copy = mpc; copy.branch(1, 11) = 0;",
    ],
)
def test_code_that_spares_the_topology(tmp_path, code):
    assert circuits(load(saved(tmp_path, "case.m", fixture("valley.m") + code))) == VALLEY


@pytest.mark.parametrize(
    "code",
    [
        "mpc.branch(1, 11) = 0;",
        "mpc . branch(1, 11) = 0;",
        "mpc.branch(1, BR_STATUS) = 0;",
        "BR_R = 11; mpc.branch(1, BR_R) = 0;",
        "BR_R = 3; BR_R += 8; mpc.branch(1, BR_R) = 0;",
        "[BR_R, X] = idx_brch; mpc.branch(1, BR_R) = 4;",
        "for PD = 1:2, mpc.bus(1, PD) = 4; end",
        "c = 3; for k = 1:2, mpc.branch(1, c) = 0; c = 11; end",
        "mpc.branch(1, 9:12) = 0;",
        "mpc.branch(1, [3 + 8]) = 0;",
        "mpc.branch(2, :) = [];",
        "mpc.branch(:, 3) = [];",
        "mpc.branch(:, 3) = [ ];",
        "mpc.branch(71) = 0;",
        "mpc.branch(1, 11) -= 1;",
        "mpc.branch(1, 11)--;",
        "mpc.branch = [mpc.branch; 1 3 0 0.1 0 0 0 0 0 0 1 -360 360];",
        "mpc.bus(1, BUS_TYPE) = NONE;",
        "mpc.bus(:, BUS_TYPE) = PQ;",
        "mpc.('branch')(1, 11) = 0;",
        "mpc(1).branch(1, 11) = 0;",
        "mpc = remove_line(mpc, 1);",
        "[mpc.bus, kept] = deal([], 1);",
        "if outage mpc.branch(1, 11) = 0; end",
        "if outage, x = 1; else mpc.branch(1, 11) = 0; end",
        "eval('mpc.branch(1, 11) = 0');",
        "apply_outages",
        "load other.mat",
    ],
)
def test_code_that_may_change_the_topology_is_refused_with_its_line(tmp_path, code):
    message = refusal(saved(tmp_path, "case.m", fixture("valley.m") + code))
    assert f"line {AFTER_THE_CASE}: this code may change the topology" in message


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("  4 5 0 0.1 0 0", "  4 5 0 0.1 0", "line 28: this branch row has 12 columns, but the first has 13"),
        ("  4 5 0 0.1", "  4 7 0 0.1", "line 28: bus 7 is not in the bus data"),
        ("  4 5 0 0.1", "  4 2+3 0 0.1", "line 28: '2+3' decides the topology"),
        ("  5e0 2", "  3 2", "line 18: bus 3 is defined twice"),
        ("  5e0 2", "  5.5 2", "line 18: 5.5 is not a bus number"),
        ("  5e0 2", "  5 7", "line 18: a bus type"),
        ("mpc.branch = [\n", "if big\nmpc.branch = [\n", "line 24: this code may change"),
        ("mpc.branch = [\n", "if small, return; end\nmpc.branch = [\n", "line 24: this code may change"),
        ("360;\n];", "360] .* [0];", "line 23: this code may change"),
        ("mpc.dcline", "mpc.bus3p", "three-phase"),
    ],
)
def test_faults_name_their_place(tmp_path, old, new, cause):
    assert cause in refusal(saved(tmp_path, "case.m", edited("valley.m", old, new)))


TWO_BUSES = "mpc.bus = [1 3; 2 1];\n{before}\nmpc.branch = [1 2 {z} 0 0 0 0 0 0 1 0 0];\n"


def test_a_variable_may_fill_one_column_but_not_hide_the_status(tmp_path):
    scalar = TWO_BUSES.format(before="r = 0.1 * pi;", z="r r")
    assert circuits(load(saved(tmp_path, "case.m", scalar))) == ["1-2"]
    vector = TWO_BUSES.format(before="z = [0.1 0.2];", z="z")
    assert "several columns" in refusal(saved(tmp_path, "case.m", vector))


def test_version_one_another_struct_name_and_a_new_slack_bus(tmp_path):
    tables = TWO_BUSES.format(before="mpc.bus(2, BUS_TYPE) = REF;", z="0 0")
    for heading, prefix in (("function [baseMVA, bus, gen, branch] = old\n", ""), ("function s = c\n", "s.")):
        assert circuits(load(saved(tmp_path, "case.m", heading + tables.replace("mpc.", prefix)))) == ["1-2"]


def test_a_closed_switch_makes_one_bus(tmp_path):
    switches = "mpc.switch = [2 3 0 0 1 100 1; 4 5 0 0 0 100 1; 1 5 0 0 1 100 0];"
    network = load(saved(tmp_path, "case.m", fixture("valley.m") + switches))
    assert circuits(network) == ["1-2", "2-4", "4-5"]
    assert network.aliases == {"3": "2"}


def test_every_case_of_the_matpower_package_loads():
    pytest.importorskip("matpower")
    sizes = {case: len(load(f"matpower:{case}").buses) for case in matpower_cases()}
    assert len(sizes) > 70
    assert (sizes["case9"], sizes["case533mt_hi"], sizes["case_ACTIVSg70k"]) == (9, 533, 70_000)
    assert "did you mean case118" in refusal("matpower:case_118")


@pytest.mark.parametrize(("size", "lines"), [(14, 20), (30, 41), (57, 80), (118, 186), (300, 411)])
def test_built_in_networks_are_matpowers(size, lines):
    network = load(f"ieee{size}")
    assert (len(network.buses), len(network.circuits), network.left_out) == (size, lines, {})
    pytest.importorskip("matpower")
    case = load(f"matpower:case{'_ieee' if size == 30 else ''}{size}")
    assert (network.buses, network.circuits) == (case.buses, case.circuits)


def mat_case():
    branch = np.zeros((3, 13))
    branch[:, [0, 1, 10]] = [[1, 2, 1], [2, 3, 1], [3, 1, 0]]
    names = np.array([["Weir"], ["Itaú"], [""]], dtype=object)
    return {"bus": np.array([[1, 3], [2, 1], [3, 1]]), "branch": branch, "bus_name": names}


@pytest.mark.parametrize("compress", [False, True])
@pytest.mark.parametrize("variables", [{"mpc": mat_case()}, {"solved": mat_case(), "x": 1}, mat_case()])
def test_a_saved_struct(tmp_path, variables, compress):
    savemat(tmp_path / "case.mat", variables, do_compression=compress)
    network = load((tmp_path / "case.mat").rename(tmp_path / "case"))
    assert circuits(network) == ["1-2", "2-3"]
    assert network.bus_names == {"1": "Weir", "2": "Itaú"}


def test_bad_mat_files(tmp_path):
    path = tmp_path / "case.mat"
    for variables, cause in (
        ({"x": 1}, "no mpc.bus"),
        ({"a": mat_case(), "b": mat_case()}, "several cases"),
        ({"mpc": mat_case() | {"branch": "none"}}, "not a matrix"),
        ({"mpc": mat_case() | {"branch": np.ones((2, 4))}}, "needs 11 columns"),
    ):
        savemat(path, variables)
        assert cause in refusal(path)
    savemat(path, {"mpc": mat_case()})
    whole = path.read_bytes()
    assert "cut-off" in refusal(saved(tmp_path, "cut.mat", whole[:400]))
    assert "past the limit" in refusal(saved(tmp_path, "huge.mat", whole[:132] + b"\xff" * 4 + whole[136:]))
    assert "-v7" in refusal(saved(tmp_path, "new.mat", b"MATLAB 7.3 MAT-file" + bytes(200)))
