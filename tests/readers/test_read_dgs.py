import pytest
from fixtures import FOLDER, VALLEY, circuits, edited, fixture, refusal, saved

from pqm.readers.loading import load


def test_couplers_cubicle_switches_parallel_lines_and_series_reactors():
    network = load(FOLDER / "valley.dgs")
    assert (circuits(network), network.aliases, network.warnings) == (VALLEY, {"6": "3"}, ())
    assert network.left_out == {"isolated buses": 1, "open branches": 2}


def test_a_fuse_is_a_switch(tmp_path):
    assert load(saved(tmp_path, "a.dgs", edited("valley.dgs", "ElmCoup", "RelFuse"))).aliases == {"6": "3"}


def test_a_name_that_repeats_gains_its_folder_and_then_its_id(tmp_path):
    text = edited("valley.dgs", "21;1;2", "21;BB;3").replace("24;4;", "24;BB;").replace("25;5;", "25;BB;")
    network = load(saved(tmp_path, "a.dgs", text + "$$ElmSubstat;ID;loc_name\n3;Weir\n"))
    assert network.buses == ("Weir/BB", "2", "3", "Valley/BB#24", "Valley/BB#25")


def test_three_windings(tmp_path):
    text = edited("valley.dgs", "ElmTr2", "ElmTr3").replace("44;Free;24;;", "44;Cub;21;2;16")
    network = load(saved(tmp_path, "a.dgs", text))
    assert [network.buses[bus] for bus in network.terminals] == ["3", "4", "1"]


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_file_cut_before_its_last_cubicle_is_refused_or_draws_a_warning(tmp_path):
    text = fixture("valley.dgs")
    for length in range(0, text.index("  43;Cub"), 3):
        try:
            assert load(saved(tmp_path, "a.dgs", text[:length])).warnings
        except ValueError as error:
            assert str(error).startswith(str(tmp_path))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("ElmSind", "ElmTr4", "line 18: this ElmTr4 joins buses"),
        ("  15;Reactor;2\n", "", "object 15 joins this terminal to another, but is not in the file"),
        ("12;Twin;2;2;0", "12;Twin;2;2", "line 10: this ElmLne has 4 values for 5 columns"),
        ("12;Twin;2;2;0", "12;Twin;2;2;yes", "line 10: outserv should be 0 to 1"),
        ("12;Twin", "11;Twin", "the ID '11' is used twice"),
        ("51;Switch;37", "51;Switch;77", "this switch is in no cubicle"),
        ("loc_name(a:40);fold_id(p)\n  16;T1", "OP(a:1);fold_id(p)\n  16;U", "changes to another project"),
    ],
)
def test_faults_name_their_place(tmp_path, old, new, cause):
    assert cause in refusal(saved(tmp_path, "a.dgs", edited("valley.dgs", old, new)))
