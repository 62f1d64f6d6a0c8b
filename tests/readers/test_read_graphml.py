import re

import pytest
from fixtures import FOLDER, VALLEY, circuits, edited, fixture, refusal, saved

from pqm.readers.loading import load


def test_parallel_edges_states_and_a_declared_encoding(tmp_path):
    legacy = edited("valley.graphml", "UTF-8", "ISO-8859-1").encode("latin-1")
    for path in (FOLDER / "valley.graphml", saved(tmp_path, "a.xml", legacy)):
        network = load(path)
        assert (circuits(network), network.bus_names, network.warnings) == (VALLEY, {"1": "Açude"}, ())


def test_a_default_applies_and_a_state_may_be_text(tmp_path):
    text = edited("valley.graphml", 'boolean"><default>true', 'string"><default>False').replace(
        ">false<", ">1<"
    )
    assert circuits(load(saved(tmp_path, "a.graphml", text))) == ["1-5"]


def test_nodes_that_a_drawing_program_numbered_go_by_their_names(tmp_path):
    text = re.sub(
        r'<node id="(.)"/>', r'<node id="\1"><data key="n">B\1</data></node>', fixture("valley.graphml")
    )
    network = load(saved(tmp_path, "a.graphml", re.sub(r'"([1-5])"', r'"n\1"', text)))
    assert network.buses == ("Açude", "B2", "B3", "B4", "B5")


def test_another_attribute_that_may_be_a_state_draws_a_warning(tmp_path):
    with pytest.warns(UserWarning, match="attribute 'status' is ignored"):
        load(saved(tmp_path, "a.graphml", edited("valley.graphml", "in_service", "status")))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('target="4"', 'target="8"', "line 11: this edge ends at '8', which is not a node"),
        ('<node id="2"/>', '<node id="1"/>', "line 7: each node needs an id of its own"),
        ("</graphml>", "<graph/></graphml>", "this file has 2"),
        ('"undirected"', '"directed"', "edges in both directions"),
        ('"3"/>\n    <edge source="3" t', '"3" id="e"/>\n    <edge source="3" id="e" t', "share an id"),
        (
            "<graphml ",
            '<!DOCTYPE g [<!ENTITY a "b">]><graphml ',
            "line 2: pqm reads no XML that declares entities",
        ),
        (">false<", ">maybe<", "not readable as GraphML"),
    ],
)
def test_faults_name_their_cause(tmp_path, old, new, cause):
    assert cause in refusal(saved(tmp_path, "a.graphml", edited("valley.graphml", old, new)))
