"""One grid gives one answer, whether CGMES lists its buses or only its nodes and switches."""

import pytest
from fixtures import circuits, saved
from fixtures.cgmes import area, border, zipped

from pqm.readers.loading import load

pytest.importorskip("pypowsybl")

either_form = pytest.mark.parametrize("node_breaker", [False, True], ids=["bus-branch", "node-breaker"])
FEEDER = ("EnergyConsumer a", "ACLineSegment a b", "EnergyConsumer b")


def read(folder, files):
    return load(saved(folder, "model.zip", zipped(files)))


@either_form
def test_which_nodes_are_buses(tmp_path, node_breaker):
    cases = {
        "an end with no load": ["ACLineSegment b c"],
        "an end whose load is disconnected": ["ACLineSegment b d", "EnergyConsumer -d"],
        "an end whose load is behind an open breaker": [
            "ACLineSegment b e",
            "Breaker e e2 open",
            "EnergyConsumer e2",
        ],
        "an end with an open earthing switch": [
            "ACLineSegment b f",
            "GroundDisconnector f f2 open",
            "Ground f2",
        ],
        "an island with a load": ["ACLineSegment b -g", "EnergyConsumer g"],
        "a load behind a fuse": ["Fuse a a2", "EnergyConsumer a2"],
        "a busbar with one line and an open coupler": [
            "ACLineSegment a b3",
            "BusbarSection b3",
            "Breaker b3 b open",
        ],
        "no bus: the end of a disconnected line": ["ACLineSegment b -y"],
        "no bus: a disconnected load": ["EnergyConsumer -z"],
        "no bus: a line's end behind its open breaker": ["ACLineSegment a b2", "Breaker b2 b open"],
    }
    network = read(
        tmp_path, area("one", node_breaker, *FEEDER, *(each for case in cases.values() for each in case))
    )
    letters = [bus.removeprefix("V")[0] if "Busbar" not in bus else "b" for bus in network.buses]
    assert sorted(letters) == list("abbcdefg")
    pairs = sorted("".join(sorted(letters[bus] for bus in pair)) for pair in network.circuits)
    assert pairs == ["ab", "ab", "bc", "bd", "be", "bf"]
    assert (network.left_out["open branches"], network.warnings) == (3, ())


@either_form
def test_a_device_that_powsybl_skips_draws_a_warning(tmp_path, node_breaker):
    with pytest.warns(UserWarning, match="cannot connect the devices one-FaultCurrentLimiter3"):
        read(tmp_path, area("one", node_breaker, *FEEDER, "FaultCurrentLimiter b b2", "ACLineSegment b2 c"))


@pytest.mark.parametrize("forms", [(False, False), (False, True), (True, True)])
def test_tie_lines_between_areas_of_any_forms(tmp_path, forms):
    west = area("west", forms[0], *FEEDER, "ACLineSegment b X1", "ACLineSegment a X2", "ACLineSegment a X3")
    east = area("east", forms[1], "EnergyConsumer c", "ACLineSegment X1 c", "ACLineSegment c X2-")
    network = read(tmp_path, west | east | border("X1", "X2", "X3"))
    assert circuits(network) == ["a-b", "b-c"]
    assert network.left_out == {"open branches": 1, "lines to other networks": 1}


def test_a_boundary_set_in_several_files(tmp_path):
    second = {
        f"second_{name}": text.replace("uuid:border", "uuid:second") for name, text in border("X2").items()
    }
    files = area("west", True, *FEEDER, "ACLineSegment b X1", "ACLineSegment a X2") | border("X1") | second
    network = read(tmp_path, files)
    assert (circuits(network), network.left_out) == (["a-b"], {"lines to other networks": 2})


@either_form
def test_a_branch_that_powsybl_skips_draws_a_warning(tmp_path, node_breaker):
    """It has only one terminal."""
    with pytest.warns(UserWarning, match="cannot connect the branches one-ACLineSegment3"):
        network = read(tmp_path, area("one", node_breaker, *FEEDER, "ACLineSegment b"))
    assert (circuits(network), network.left_out) == (["a-b"], {"unconnected branches": 1})
