import pytest
from fixtures import FOLDER, VALLEY, circuits, edited, fixture, refusal, saved

from pqm.readers.loading import load


def followed_by(folder, blocks):
    return saved(folder, "case.pwf", edited("valley.pwf", "EXLF NEWT\n", blocks + "\n99999\n"))


def test_states_names_and_unnumbered_parallel_circuits(tmp_path):
    for path in (FOLDER / "valley.pwf", saved(tmp_path, "CASE.PWF", fixture("valley.pwf").encode("cp1252"))):
        network = load(path)
        assert (circuits(network), network.bus_names["1"]) == (VALLEY, "AÇUDE")
        assert network.left_out == {"isolated buses": 1, "open branches": 2}


@pytest.mark.parametrize(
    ("blocks", "gained", "lost"),
    [
        ("dlin\n    1  M      5 1L", ["1-5"], []),
        ("DLIN\n    1  M      5 1       2.", [], []),
        ("DLIN\n    2  2 L    5", ["2-5"], []),
        ("DLIN\n    2L M      5", [], []),
        ("DLIN\n    3  E      2 2", [], ["2-3"]),
        ("DBAR\n    4MD", [], ["3-4", "4-5"]),
        ("DBAR\n    4E\n    4A\n99999\nDLIN\n    4         5 1", [], ["3-4"]),
        ("DCMT\nFIM\nDLIN\n    1         4 1", [], []),
        ("DCSC\n    1        4 1", [], []),
    ],
)
def test_later_blocks_change_earlier_ones(tmp_path, blocks, gained, lost):
    expected = VALLEY + gained
    for pair in lost:
        expected.remove(pair)
    assert circuits(load(followed_by(tmp_path, blocks))) == sorted(expected)


def test_series_compensators_and_dc_links(tmp_path):
    network = load(
        followed_by(tmp_path, "DCSC\n    1        4 1\n    5        4 1L L\n99999\nDELO\n   1   500.")
    )
    assert network.aliases == {"5": "4"}
    assert (network.left_out["series FACTS devices"], network.left_out["DC links"]) == (1, 1)


@pytest.mark.parametrize(
    ("blocks", "cause"),
    [
        ("DLIN\n    1         8 1", "line 27: bus 8 is not in the bus data"),
        ("DLIN\n    2         1 1", "line 27: circuit 1 from 1 to 2 is defined twice"),
        (
            "DLIN\n    1  M      4 1",
            "line 27: this changes circuit 1 from 1 to 4, which the file has not added",
        ),
        ("DLIN\n    2  E      3", "several circuits join these buses"),
        ("DLIN\n    1   4", "columns 11 to 15 should hold a bus number"),
        ("DLIN\n    1         4 1X", "column 18, a state, should hold L, D or a blank"),
        ("DLIN\n    1\t4", "a tab hides"),
        ("DBAR\n    7\nDLIN", "the DBAR block has no 99999"),
        ("DBAR\n    1", "bus 1 is defined twice"),
        ("DBAR\n99999\n    1         4 1", "is in no block"),
        ("ULOG\n1\nmore.pwf", "reading from another file"),
        ("DBAR\n(No)OTB(   nome   )", "the old columns"),
        ("ARQV REST", "restores a case from a history file"),
    ],
)
def test_faults_name_their_place(tmp_path, blocks, cause):
    assert cause in refusal(followed_by(tmp_path, blocks))
