import random
import re
import uuid
import zipfile

import pytest
from fixtures import FOLDER, circuits, edited, fixture, refusal, saved
from fixtures.cgmes import zipped
from fixtures.damage import damaged, is_refused

from pqm.readers.common import limits
from pqm.readers.loading import load

powsybl = pytest.importorskip("pypowsybl")

VALLEY = [
    "BVAL5_21-FVAL3_21",
    "FVAL1_11-FVAL2_11",
    "FVAL2_11-FVAL3_11",
    "FVAL2_11-FVAL3_11",
    "FVAL3_11-FVAL3_21",
]


def profiles_of(grid):
    with zipfile.ZipFile(grid.save_to_binary_buffer("CGMES")) as archive:
        return {name: archive.read(name).decode() for name in archive.namelist()}


@pytest.fixture(scope="module")
def profiles():
    return profiles_of(powsybl.network.create_ieee14())


def test_ucte_couplers_and_tie_lines(tmp_path):
    for path in (FOLDER / "valley.uct", saved(tmp_path, "case.txt", fixture("valley.uct").encode("utf-16"))):
        network = load(path)
        assert (circuits(network), network.aliases) == (VALLEY, {"FVAL3_12": "FVAL3_11"})
        assert network.left_out == {"open branches": 1, "lines to other networks": 1}


def test_ucte_faults(tmp_path):
    twice = edited("valley.uct", "FVAL2_11 FVAL3_12 1", "FVAL2_11 FVAL3_11 1")
    assert "line 18: 'FVAL2_11 FVAL3_11 1' is defined twice" in refusal(saved(tmp_path, "a.uct", twice))
    assert "cut off" in refusal(saved(tmp_path, "a.uct", fixture("valley.uct").partition("##L")[0]))
    unknown = edited("valley.uct", "FVAL1_11 FVAL2_11", "FVAL1_11 FVAL8_11")
    assert "PowSyBl cannot read this as UCTE" in refusal(saved(tmp_path, "a.uct", unknown))


def ucte_with(lines="", transformers=""):
    """The valley with more branches, each given by its nodes, its number and its status."""
    text = edited(
        "valley.uct", "##ZXX\n", "##ZXX\nXEND__11              0 0          0.000  0.0000    0.00  0.0000\n"
    )
    more = "".join(f"{line} 1.2000 12.000 80.00000   2000\n" for line in lines.split(",") if line)
    text = text.replace("##T\n", f"{more}##T\n")
    if transformers:
        text += f"{transformers} 400.0 220.0 500.0 0.5000 20.000 0.000000 0.0000   2000\n"
        text += f"##R\n{transformers[:19]} 1.000 10   0 400.0\n"
    return text


@pytest.mark.parametrize(
    ("lines", "transformer", "gained", "opened", "outward"),
    [
        ("", "XEND__11 BVAL5_21 1 0", [], 1, 2),
        ("", "XFAR__11 BVAL5_21 1 0", ["BVAL5_21-FVAL1_11"], 1, 0),
        ("", "BVAL5_21 XFAR__11 1 8", [], 2, 0),
        ("XFAR__11 XEND__11 1 9,XEND__11 FVAL3_11 1 0", "", [], 2, 2),
        ("XFAR__11 XEND__11 1 0,XEND__11 FVAL3_11 1 0", "", ["FVAL1_11-FVAL3_11"], 1, 0),
        ("XFAR__11 FVAL2_11 1 8,XFAR__11 FVAL3_11 1 1", "", ["FVAL1_11-FVAL3_11"], 2, 0),
    ],
)
def test_an_x_node_is_never_a_bus(tmp_path, lines, transformer, gained, opened, outward):
    network = load(saved(tmp_path, "a.uct", ucte_with(lines, transformer)))
    assert (len(network.buses), circuits(network), network.warnings) == (5, sorted(VALLEY + gained), ())
    assert [network.left_out.get(what, 0) for what in ("open branches", "lines to other networks")] == [
        opened,
        outward,
    ]


def test_three_lines_at_one_border_point_make_it_a_bus(tmp_path):
    with pytest.warns(UserWarning, match="3 lines meet at the border point XFAR__11"):
        network = load(saved(tmp_path, "a.uct", ucte_with("XFAR__11 FVAL2_11 1 0,XFAR__11 FVAL3_11 1 0")))
    assert circuits(network) == sorted(VALLEY + [f"FVAL{bus}_11-XFAR__11" for bus in "123"])


def test_faults_at_an_x_node_name_their_line(tmp_path):
    for line, cause in (
        ("XNONE_11 FVAL2_11 1 0", "'XNONE_11' is not under"),
        ("XFAR__11 FVAL2_11 1 5", "status"),
    ):
        message = refusal(saved(tmp_path, "a.uct", ucte_with(line)))
        assert "line 25" in message and cause in message


def test_a_tap_changer_needs_no_position(tmp_path):
    text = powsybl.network.create_eurostag_tutorial_example1_network().save_to_string()
    text = re.sub(r' tapPosition="\d+"', "", text).replace("STEADY_STATE_HYPOTHESIS", "EQUIPMENT")
    text = text.replace("/schema/iidm/1_", "/schema/iidm/equipment/1_")
    assert circuits(load(saved(tmp_path, "a.xiidm", text))) == [
        "NGEN-NHV1",
        "NHV1-NHV2",
        "NHV1-NHV2",
        "NHV2-NLOAD",
    ]


def test_a_failure_inside_powsybl_is_one_line(tmp_path, monkeypatch):
    def fail(*_, **__):
        raise powsybl.PyPowsyblError(
            "Stack trace is imprecise.\njava.lang.NullPointerException\n\tat com.a.B.c(B.java)"
        )

    monkeypatch.setattr(powsybl.network.Network, "get_lines", fail)
    assert refusal(FOLDER / "valley.uct").endswith("as UCTE: it fails, and gives no cause")


@pytest.mark.parametrize(("kind", "name"), [("XIIDM", "a.xiidm"), ("JIIDM", "a.jiidm")])
def test_a_version_that_is_too_new_is_named(tmp_path, kind, name):
    text = powsybl.network.create_ieee9().save_to_string(kind)
    text = re.sub(r'(/iidm/1_|"version" : "1\.)\d+', r"\g<1>99", text)
    assert f"this is {kind} 1.99, and pypowsybl {powsybl.__version__} reads up to 1." in refusal(
        saved(tmp_path, name, text)
    )


@pytest.mark.parametrize(("kind", "name"), [("XIIDM", "a.xiidm"), ("XIIDM", "a.xml"), ("JIIDM", "a.json")])
def test_iidm_keeps_the_file_s_labels(tmp_path, kind, name):
    grid = powsybl.network.create_ieee14()
    grid.update_lines(id="L1-2-1", connected2=False)
    network = load(saved(tmp_path, name, grid.save_to_string(kind)))
    assert [pair.replace("B", "") for pair in circuits(network)] == circuits(load("ieee14"))[1:]
    assert network.left_out == {"open branches": 1}


@pytest.mark.parametrize("kind", ["XIIDM", "CGMES"])
def test_nodes_and_breakers_make_buses_named_after_their_busbars(tmp_path, kind):
    grid = powsybl.network.create_four_substations_node_breaker_network()
    grid.update_switches(id="S3VL1_LINES3S4_BREAKER", open=True)
    content = zipped(profiles_of(grid)) if kind == "CGMES" else grid.save_to_string()
    network = load(saved(tmp_path, "grid", content))
    assert circuits(network) == ["S1VL1_BBS-S1VL2_BBS1", "S2VL1_BBS-S3VL1_BBS"]
    assert network.aliases == {"S1VL2_BBS2": "S1VL2_BBS1"}
    assert (network.left_out["open branches"], network.left_out["DC links"]) == (1, 2)


def test_cgmes_as_a_zip_of_zips_or_a_folder_and_labelled_by_name_if_its_ids_are_generated(tmp_path, profiles):
    def generated(found):
        return f"_{uuid.uuid5(uuid.NAMESPACE_OID, found[0])}"

    renamed = {name: re.sub(r'_B\d+(?=")', generated, text) for name, text in profiles.items()}
    nested = zipped({f"model/{name}.zip": zipped({name: text}) for name, text in renamed.items()})
    network = load(saved(tmp_path, "model.zip", nested))
    assert (len(network.circuits), network.warnings) == (20, ())
    assert "Bus 1 HV" in network.buses
    (tmp_path / "model").mkdir()
    for name, text in profiles.items():
        saved(tmp_path / "model", name, text)
    assert [pair.replace("B", "") for pair in circuits(load(tmp_path / "model"))] == circuits(load("ieee14"))


def test_cgmes_equipment_out_of_service_is_left_out(tmp_path, profiles):
    state = '<cim:ACLineSegment rdf:about="#_L1-2-1"><cim:Equipment.inService>false</cim:Equipment.inService>'
    changed = {
        name: text.replace("</rdf:RDF>", f"{state}</cim:ACLineSegment></rdf:RDF>") if "SSH" in name else text
        for name, text in profiles.items()
    }
    assert load(saved(tmp_path, "a.zip", zipped(changed))).left_out == {"open branches": 1}


def test_cgmes_that_is_not_one_whole_case(tmp_path, profiles, monkeypatch):
    equipment, states = (next(name for name in profiles if part in name) for part in ("EQ", "SSH"))
    assert "the model's EQ, TP and SSH files" in refusal(saved(tmp_path, equipment, profiles[equipment]))
    second = {"later_SSH.xml": profiles[states].replace("connected>true", "connected>false", 1)}
    assert "keep the files of one case" in refusal(saved(tmp_path, "a.zip", zipped(profiles | second)))
    cut = {states: profiles[states][:-99]}
    assert f"{states}: line" in refusal(saved(tmp_path, "a.zip", zipped(profiles | cut)))
    with pytest.warns(UserWarning, match="no file says what is open"):
        load(
            saved(
                tmp_path, "a.zip", zipped({name: text for name, text in profiles.items() if name != states})
            )
        )
    whole = saved(tmp_path, "a.zip", zipped(profiles))
    monkeypatch.setattr(limits, "MAX_BYTES", whole.stat().st_size)
    assert "bytes unpacked is past the limit" in refusal(whole)


def test_three_windings_and_boundary_lines(tmp_path):
    network = load(
        saved(tmp_path, "a.xiidm", powsybl.network.create_micro_grid_be_network().save_to_string())
    )
    assert (len(network.circuits), len(network.terminals)) == (5, 3)
    assert network.left_out == {"lines to other networks": 5}


def test_a_doctype_is_refused_before_any_parser_sees_it(tmp_path):
    assert "line 1: this format has no DOCTYPE" in refusal(saved(tmp_path, "a.xiidm", "<!DOCTYPE a><a/>"))


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("name", ["a.uct", "a.xiidm"])
def test_damage_gives_a_network_or_a_clear_error(tmp_path, name):
    text = fixture("valley.uct")
    text = text if name == "a.uct" else powsybl.network.load_from_string("a.uct", text).save_to_string()
    chance, refused = random.Random(name), 0
    for _ in range(60):
        path = saved(tmp_path, name, damaged(text, chance))
        refused += is_refused(path)
    assert 0 < refused < 60
