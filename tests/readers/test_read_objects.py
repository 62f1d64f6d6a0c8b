import json

import pytest
from fixtures import VALLEY, circuits, refusal, saved

from pqm.readers.loading import load
from pqm.support.errors import InputError


@pytest.fixture(scope="module")
def pandapower_net():
    pp = pytest.importorskip("pandapower")
    net = pp.create_empty_network()
    for bus in range(1, 10):
        pp.create_bus(net, 110, index=bus, name=f"Bay {bus}", in_service=bus != 9)
    line, transformer = "149-AL1/24-ST1A 110.0", "63/25/38 MVA 110/20/10 kV"
    pp.create_switch(net, 1, pp.create_line(net, 1, 2, 1, line), "l", closed=True)
    pp.create_line(net, 2, 3, 1, line, parallel=2)
    pp.create_switch(net, 3, 6, "b", closed=True)
    pp.create_transformer(net, 6, 4, "25 MVA 110/20 kV")
    pp.create_impedance(net, 4, 5, 0.1, 0.1, 100)
    pp.create_switch(net, 1, 4, "b", closed=False)
    pp.create_switch(net, 5, pp.create_line(net, 5, 1, 1, line), "l", closed=False)
    pp.create_switch(net, 1, pp.create_transformer(net, 1, 3, "25 MVA 110/20 kV"), "t", closed=False)
    pp.create_line(net, 2, 5, 1, line, in_service=False)
    pp.create_line(net, 2, 9, 1, line)
    pp.create_dcline(net, 1, 5, 10, 1, 0, 1, 1)
    pp.create_transformer3w(net, 1, 7, 8, transformer)
    pp.create_switch(net, 2, pp.create_transformer3w(net, 2, 7, 8, transformer), "t3", closed=False)
    return net, pp.to_json(net)


def test_pandapower_objects_and_json(pandapower_net, tmp_path):
    net, text = pandapower_net
    for network in (load(net), load(saved(tmp_path, "net", text))):
        assert circuits(network) == [*VALLEY, "7-8"]
        assert [network.buses[bus] for bus in network.terminals] == ["1", "7", "8"]
        assert (network.aliases, network.bus_names["1"]) == ({"6": "3"}, "Bay 1")
        assert network.left_out == {
            "isolated buses": 1,
            "open switches": 1,
            "open branches": 3,
            "branches at isolated buses": 1,
            "open windings": 1,
            "DC links": 1,
        }


def test_bad_json(pandapower_net, tmp_path):
    _, text = pandapower_net
    assert "cut off" in refusal(saved(tmp_path, "net.json", text[: len(text) // 2]))
    assert "not a pandapower network" in refusal(saved(tmp_path, "net.json", '{"nodes": []}'))
    assert "nested too deeply" in refusal(saved(tmp_path, "net.json", "[" * 100_000))
    content = json.loads(text)
    lines = json.loads(content["_object"]["line"]["_object"])
    lines["data"][0][lines["columns"].index("parallel")] = 10**12
    content["_object"]["line"]["_object"] = json.dumps(lines)
    assert "net.line, index 0: 1,000,000,000,000 circuits" in refusal(
        saved(tmp_path, "net.json", json.dumps(content))
    )


def test_networkx_graphs(pandapower_net):
    nx = pytest.importorskip("networkx")
    graph = nx.MultiGraph([(int(line[0]), int(line[2])) for line in VALLEY])
    graph.add_edge(5, 1, in_service=False)
    graph.add_node("spare")
    network = load(graph)
    assert (circuits(network), network.buses[-1]) == (VALLEY, "spare")
    assert circuits(load(nx.DiGraph([(1, 2), (3, 2)]))) == ["1-2", "2-3"]
    from pandapower.topology import create_nxgraph

    for ambiguous, cause in (
        (nx.DiGraph([(1, 2), (2, 1)]), "one circuit or two"),
        (nx.Graph([(1, "1")]), "defined twice"),
        (create_nxgraph(pandapower_net[0]), "pass the pandapower network itself"),
        ([(1, 2)], "cannot read a list"),
    ):
        with pytest.raises(InputError, match=cause):
            load(ambiguous)
