import json
from pathlib import Path

import networkx as nx
import openpyxl
import pytest

import pqm
from pqm.readers.common.bus_lookup import BusLookup
from pqm.readers.tables.coordinates import read_coordinates

FIXTURES = Path(__file__).parents[1] / "fixtures"
LINE = pqm.Network("line", ("1", "2", "3"), ((0, 1), (1, 2)), bus_names={"1": "Dam", "2": "Town"})
WANTED = {"1": (-43.5, -21.25), "2": (-44.0, -22.5)}


def from_table(tmp_path, text):
    (tmp_path / "buses.csv").write_text(text, encoding="utf-8")
    return read_coordinates(tmp_path / "buses.csv", BusLookup(LINE))


@pytest.mark.parametrize(
    ("text", "in_degrees"),
    [
        ("bus,x,y\n1,-43.5,-21.25\n2,-44,-22.5\n3,,\n99,1,1\n", False),
        ("1 -43.5 -21.25\n2 -44 -22.5\n", False),
        ("Survey\n\nNome;kV;Latitude;Longitude\nDam;138;-21,25;-43,5\ntown;69;-22,5;-44\n", True),
        ("id,Bus Number,GPS lat (°),GPS lon (°)\n2,1,-21.25,-43.5\n3,2,-22.5,-44\n4,3,0,0\n", True),
    ],
)
def test_tables_of_buses(tmp_path, text, in_degrees):
    assert from_table(tmp_path, text) == (WANTED, in_degrees)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("bus,cost\n1,5\n", "no columns are titled x and y"),
        ("bus,x,y\n7,1,2\n", "no row holds a bus of this network"),
        ("bus,x,y\n1,1,2\n2,east,3\n", "line 3: the coordinate 'east'"),
        ("bus,x,y\n1,1,inf\n", "line 2: the coordinate 'inf'"),
        ("bus,x,y\n1,1,5,2,5\n", "line 2: 5 cells"),
        ("bus,lat,lon\n1,7500000,660000\n", "are not degrees"),
    ],
)
def test_faulty_tables(tmp_path, text, cause):
    with pytest.raises(pqm.InputError, match=cause):
        from_table(tmp_path, text)


def test_a_workbook_with_a_sheet_of_buses(tmp_path):
    book = openpyxl.Workbook()
    for row in (("From", "To"), (1, 2), (2, 3)):
        book.active.append(row)
    sheet = book.create_sheet("Buses")
    for row in (("Bus", "Lon", "Lat"), (1, *WANTED["1"]), (2, *WANTED["2"])):
        sheet.append(row)
    book.save(tmp_path / "grid.xlsx")
    assert pqm.load(tmp_path / "grid.xlsx").coordinates == (WANTED, True)


def test_graphs(tmp_path):
    graph = nx.path_graph([1, 2, 3])
    graph.nodes[1].update(x=-43.5, y=-21.25)
    graph.nodes[2].update(pos="-44,-22.5")
    graph.nodes[3].update(x="unknown", y=1.0)
    assert pqm.load(graph).coordinates == (WANTED, False)
    assert pqm.load(nx.path_graph(3)).coordinates is None


@pytest.mark.parametrize("release", [2, 3])
def test_pandapower(tmp_path, release):
    def frame(columns, *data):
        return {"columns": columns, "index": list(range(1, len(data) + 1)), "data": data}

    points = [json.dumps({"type": "Point", "coordinates": at}) for at in WANTED.values()]
    net = {
        "bus": frame(["in_service", "geo"], *([True, point if release == 3 else None] for point in points)),
        "line": frame(["from_bus", "to_bus", "in_service"], [1, 2, True]),
        **({"bus_geodata": frame(["x", "y"], *WANTED.values())} if release == 2 else {}),
    }
    (tmp_path / "net.json").write_text(json.dumps(net))
    assert pqm.load(tmp_path / "net.json").coordinates == (WANTED, False)


def test_raw_substations(tmp_path):
    text = (FIXTURES / "valley35.raw").read_text()
    assert pqm.load(FIXTURES / "valley35.raw").coordinates is None
    (tmp_path / "case.raw").write_text(text.replace("'WEIR',0,0,", "'WEIR',-21.25,-43.5,"))
    assert pqm.load(tmp_path / "case.raw").coordinates == ({"1": WANTED["1"]}, True)


def test_rawx_substations(tmp_path):
    case = json.loads((FIXTURES / "valley.rawx").read_text())
    case["network"]["sub"] = {"fields": ["isub", "name", "lati", "long"], "data": [[7, "A", -21.25, -43.5]]}
    case["network"]["subnode"] = {"fields": ["isub", "inode", "ibus", "stat"], "data": [[7, 1, 1, 1]]}
    (tmp_path / "case.rawx").write_text(json.dumps(case))
    assert pqm.load(tmp_path / "case.rawx").coordinates == ({"1": WANTED["1"]}, True)


def test_dgs(tmp_path):
    (tmp_path / "grid.dgs").write_text(
        "$$ElmSubstat;ID(a:40);loc_name(a:40);GPSlat(r);GPSlon(r)\n9;Yard;-22,5;-44\n"
        "$$ElmTerm;ID(a:40);loc_name(a:40);fold_id(p);GPSlat(r);GPSlon(r)\n1;1;9;-21.25;-43.5\n2;2;9;0;0\n"
        "$$ElmLne;ID(a:40);loc_name(a:40)\n3;L\n"
        "$$StaCubic;ID(a:40);fold_id(p);obj_id(p)\n4;1;3\n5;2;3\n"
    )
    assert pqm.load(tmp_path / "grid.dgs").coordinates == (WANTED, True)


@pytest.mark.parametrize(
    ("commands", "in_degrees"),
    [
        ("BusCoords xy.csv\nBusCoords lost.csv", False),
        ("LatLongCoords latlong.dat", True),
        ("SetBusXY a -43.5 -21.25\nSetBusXY bus=B y=-22.5 x=-44", False),
    ],
)
def test_opendss(tmp_path, commands, in_degrees):
    pytest.importorskip("dss")
    (tmp_path / "xy.csv").write_text("a, -43.5, -21.25\nb, -44, -22.5\nother, 1, 1\n")
    (tmp_path / "latlong.dat").write_text("// bus lat long\nA -21.25 -43.5\nB -22.5 -44\n")
    (tmp_path / "feeder.dss").write_text(f"New Circuit.c bus1=A\nNew Line.l bus1=A bus2=B\n{commands}\n")
    assert pqm.load(tmp_path / "feeder.dss").coordinates == ({"A": WANTED["1"], "B": WANTED["2"]}, in_degrees)
