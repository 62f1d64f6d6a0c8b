import io
import random
import re
import uuid
import zipfile

import pytest
from fixtures import FOLDER, circuits, edited, fixture, refusal, saved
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


def zipped(files):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return packed.getvalue()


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
