"""The tables that pandapower and PyPSA write."""

import openpyxl
import pytest
from fixtures import circuits, refusal, saved, workbook

from pqm.readers.loading import load

THREE_WINDINGS = {
    "hv_bus": 0,
    "mv_bus": 3,
    "lv_bus": 4,
    "vn_hv_kv": 115,
    "vn_mv_kv": 21,
    "vn_lv_kv": 10.5,
    "sn_hv_mva": 60,
    "sn_mv_mva": 40,
    "sn_lv_mva": 20,
    "in_service": True,
    "vk_hv_percent": 10,
    "vk_mv_percent": 7,
    "vk_lv_percent": 9,
    "vkr_hv_percent": 0.3,
    "vkr_mv_percent": 0.2,
    "vkr_lv_percent": 0.4,
}
PYPSA = {
    "buses.csv": "name,carrier,x,y\n1,AC,9.5,52\n1_220kV,AC,9.5,52\n2,,9,53\n3,low voltage,8,53\n"
    "alone,AC,7,50\nheat,heat,0,0\np,DC,0,0\nq,DC,0,0\n",
    "lines.csv": "name,bus0,bus1,type,num_parallel,active\na,1,2,Al/St 240/40,2.0,True\nb,2,3,,,\n"
    "c,1,3,,1,False\nd,3,alone,,0,True\ne,p,q,,1,True\n",
    "transformers.csv": "name,bus0,bus1\nt,1,1_220kV\n",
    "links.csv": "name,bus0,bus1\npump,1,heat\n",
}


def sheet(titles, *rows):
    return [[None, *titles.split()], *([index, *row] for index, row in enumerate(rows))]


@pytest.fixture
def book(tmp_path):
    buses = [["Weir", 110], ["7", 110], [None, 110], [None, 20], [None, 10], [None, 110]]
    point = r'"{\"coordinates\": [3.5, 4.5], \"type\": \"Point\"}"'
    return workbook(
        tmp_path / "net.xlsx",
        bus=sheet("name vn_kv in_service geo", *([*bus, True, point] for bus in buses)),
        line=sheet(
            "from_bus to_bus length_km r_ohm_per_km x_ohm_per_km parallel in_service",
            *(
                [one, other, 10, 0, 0.121, count, True]
                for one, other, count in ((0, 1, 2), (1, 2, 1), (2, 0, 1))
            ),
        ),
        switch=sheet("bus element et closed", [0, 2, "l", False], [2, 5, "b", True]),
        trafo3w=sheet(" ".join(THREE_WINDINGS), THREE_WINDINGS.values()),
        ext_grid=sheet("bus in_service", [0, True]),
        trafo_std_types=sheet("sn_mva vn_hv_kv vn_lv_kv", [1, 1, 2], [2, 2, 3]),
        parameters=sheet("version sn_mva", ["3.1.0", 100]),
    )


def test_a_workbook_of_pandapower_keeps_its_switches(book):
    for network in (load(book), load(book, format="pandapower")):
        assert (circuits(network), network.aliases) == (["0-1", "0-1", "1-2"], {"5": "2"})
        assert (network.left_out, network.warnings) == ({"open branches": 1}, ())
        assert network.bus_names == {"0": "Weir", "1": "7"}
        assert list(network.electrical.injections()) == ["0"]
        assert network.coordinates is not None


@pytest.mark.parametrize(
    "edit",
    [
        lambda rows: [["Our grid"], ["Saved", 2024], [], *rows],
        lambda rows: [[title and title.replace("_", " ").title() for title in rows[0]], *rows[1:]],
        lambda rows: [rows[0], ["-", None, "kV"], *rows[1:]],
        lambda rows: [[None, *row[::-1]] for row in rows],
    ],
    ids=["titles", "words", "units", "moved"],
)
def test_an_edited_workbook_of_pandapower_still_keeps_its_switches(book, edit):
    sheets = {page.title: list(map(list, page.values)) for page in openpyxl.load_workbook(book)}
    network = load(workbook(book, **sheets | {title: edit(sheets[title]) for title in ("bus", "switch")}))
    assert (circuits(network), network.aliases, network.warnings) == (["0-1", "0-1", "1-2"], {"5": "2"}, ())


def test_choosing_sheets_of_a_workbook_of_pandapower(book):
    with pytest.warns(UserWarning, match="sheet 'switch' is ignored; choose no sheet"):
        assert len(load(f"{book}#line").circuits) == 4
    with pytest.warns(UserWarning, match="is read whole"):
        assert len(load(f"{book}#line,switch").circuits) == 3


def test_three_windings_have_the_star_that_pandapower_builds(book):
    """The figures are from the branch matrix of pandapower 3.5's power flow."""
    (transformer,) = load(book).electrical.impedances().three_windings
    between = transformer.impedances
    star = [sum(between) / 2 - between[(winding + 1) % 3] for winding in range(3)]
    expected = [0.00956353 + 0.19104425j, -0.00137813 + 0.08279183j, 0.01240312 + 0.30292564j]
    assert star == pytest.approx(expected, abs=1e-8)


def pypsa_folder(folder, **changed):
    for file, text in PYPSA.items():
        saved(folder, file, changed.get(file.removesuffix(".csv"), text))
    return folder


def test_a_folder_of_pypsa(tmp_path):
    network = load(pypsa_folder(tmp_path))
    assert network.buses == ("1", "1_220kV", "2", "3", "alone")
    assert (circuits(network), network.warnings) == (["1-1_220kV", "1-2", "1-2", "2-3"], ())
    assert network.left_out == {
        "buses of other carriers than AC": 3,
        "open branches": 2,
        "DC links": 1,
        "links": 1,
    }


def test_an_edited_folder_of_pypsa(tmp_path):
    saved(tmp_path, "Buses.csv", "name,v_nom\n,kV\na,380\nb,380\nc,220\nTotal,980\n")
    saved(tmp_path, "LINES.CSV", "name,bus0,bus1,x\n-,,,ohm\nl,a,b,0.1\n")
    saved(tmp_path, "transformers.CSV", "name,bus0,bus1\nt,b,c\n")
    network = load(tmp_path)
    assert (network.buses, circuits(network)) == (("a", "b", "c"), ["a-b", "b-c"])


def test_one_table_of_the_folder_names_the_other(tmp_path):
    with pytest.warns(UserWarning, match="transformers.csv beside it is ignored; give the folder"):
        load(pypsa_folder(tmp_path, lines="name,bus0,bus1\na,1,2\n") / "lines.csv")
    (tmp_path / "transformers.csv").unlink()
    assert load(tmp_path / "lines.csv").warnings == ()


def test_a_fraction_of_a_circuit_is_rounded_down(tmp_path):
    with pytest.warns(UserWarning, match="fraction in 2 of the rows"):
        network = load(pypsa_folder(tmp_path, lines="name,bus0,bus1,num_parallel\na,1,2,0.5\nb,2,3,2.5\n"))
    assert circuits(network) == ["1-1_220kV", "1-2", "2-3", "2-3"]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("a,1,9,1,True", "bus 9 is not in buses.csv"),
        ("a,1,,1,True", "bus1 is empty"),
        ("a,1,2,nan,True", "num_parallel should be a number"),
        ("a,1,2,1e12,True", "1,000,000,000,000 circuits is past the limit"),
        ("a,1,2,1,maybe", "active should be True or False"),
    ],
)
def test_a_fault_in_the_folder_names_its_file_and_line(tmp_path, row, cause):
    lines = f"name,bus0,bus1,num_parallel,active\n{row}\n"
    assert f"lines.csv: line 2: {cause}" in refusal(pypsa_folder(tmp_path, lines=lines))
