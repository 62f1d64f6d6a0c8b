import re

import pytest
from fixtures import FOLDER, VALLEY, circuits, edited, fixture, refusal, saved

from pqm.readers.loading import load


@pytest.mark.parametrize("revision", ["32", "33"])
def test_delimiters_quotes_and_omitted_fields(tmp_path, revision):
    network = load(saved(tmp_path, "case.raw", edited("valley33.raw", " 33,", f" {revision},")))
    assert circuits(network) == VALLEY
    assert network.bus_names == {"1": "WEIR, N/S", "2": "O'HARA", "3": "MILL", "4": "QUAY"}
    assert network.left_out == {"isolated buses": 1, "open branches": 1, "open windings": 1, "DC links": 1}


@pytest.mark.parametrize("revision", ["34", "35"])
def test_switching_devices(tmp_path, revision):
    network = load(saved(tmp_path, "case.raw", edited("valley35.raw", " 35,", f" {revision},")))
    assert circuits(network) == VALLEY
    assert network.aliases == {"6": "3"}
    assert network.left_out == {"open branches": 1, "open switches": 1}


@pytest.mark.parametrize("name", ["valley33.raw", "valley35.raw"])
def test_neither_comments_nor_a_closing_q_are_needed(tmp_path, name):
    bare = re.sub(r"(?m)^0 /.*|^@!.*\n", lambda match: "0" * match[0].startswith("0"), fixture(name))
    assert circuits(load(saved(tmp_path, "case", bare.removesuffix("Q\n")))) == VALLEY


@pytest.mark.parametrize(
    ("status", "lines", "terminals"),
    [(0, [], ""), (1, [], "451"), (2, ["1-4"], ""), (3, ["4-5"], ""), (4, ["1-5"], "")],
)
def test_the_status_of_a_three_winding_transformer(tmp_path, status, lines, terminals):
    text = edited("valley33.raw", "4,5,9,'1',1,1,1,0,0,2,'T2',3", f"4,5,1,'1',1,1,1,0,0,2,'T2',{status}")
    network = load(saved(tmp_path, "case.raw", text))
    assert circuits(network) == sorted(VALLEY[:-1] + lines)
    assert "".join(network.buses[bus] for bus in network.terminals) == terminals


@pytest.mark.parametrize("identifier", ["@1", "*1"])
def test_a_branch_marked_as_a_breaker_or_switch_makes_one_bus(tmp_path, identifier):
    network = load(saved(tmp_path, "case.raw", edited("valley33.raw", "1,-2,'1'", f"1,-2,'{identifier}'")))
    assert circuits(network) == ["1-3", "1-3", "3-4", "4-5"]


def test_a_series_facts_device_is_left_out_and_counted(tmp_path):
    text = edited(
        "valley35.raw", "BEGIN FACTS DEVICE DATA\n", "BEGIN FACTS DEVICE DATA\n'A',1,4,1\n'B',2,0,1\n"
    )
    network = load(saved(tmp_path, "case.raw", text))
    assert (circuits(network), network.left_out["series FACTS devices"]) == (VALLEY, 1)


@pytest.mark.parametrize(
    ("name", "old", "new", "cause"),
    [
        ("valley33.raw", " 33,", " 37,", "line 1: pqm reads PSS/E RAW revisions 23 to 36"),
        ("valley33.raw", "0, 100.00", "From, To", "line 1: a PSS/E RAW file starts with IC"),
        ("valley33.raw", "record\n\n", "record\n", "line 3: this is a bus"),
        ("valley33.raw", " 33,", " 35,", "line 17: this branch is not laid out"),
        ("valley35.raw", "1,2,'1',0.01,0.1,0,'L 1/2',", "1,2,'1',0.01,0.1,0,", "line 19: this branch is not"),
        ("valley33.raw", "1,-2,", "1,-8,", "line 16: bus 8 is not in the bus data"),
        ("valley33.raw", "1,-2,", "1,'MILL 138',", "line 16: field 2 should be a bus number"),
        ("valley33.raw", "'SPARE'", "'SPARE", "line 9: a quote is never closed"),
        ("valley33.raw", ",,,0\n", ",,,7\n", "line 19: field 14, the status"),
        ("valley33.raw", "1.0, 0\n\n", "1.0, 0\n", "the transformer on line 21 lacks one of its lines"),
        (
            "valley33.raw",
            "0 / END OF FIXED SHUNT DATA, BEGIN GENERATOR DATA\n",
            "",
            "the comment says otherwise",
        ),
        (
            "valley35.raw",
            "5,1,'1',0.01",
            "5,1,'2',0.01",
            "open switches part this circuit from the rest of bus 1",
        ),
    ],
)
def test_faults_name_their_place(tmp_path, name, old, new, cause):
    assert cause in refusal(saved(tmp_path, name, edited(name, old, new)))


def test_common_data_format_ignores_item_counts_and_tie_lines():
    network = load(FOLDER / "valley.cdf")
    assert circuits(network) == VALLEY
    assert network.bus_names["1"] == "Weir 2 HV"


def test_two_cases_in_one_common_data_file_are_refused(tmp_path):
    assert "a second case" in refusal(saved(tmp_path, "two.cdf", fixture("valley.cdf") * 2))
