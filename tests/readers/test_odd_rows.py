"""Further rows of a header are no lines, and lines to oddly named buses are no notes."""

import pytest
from fixtures import circuits, refusal, saved

from pqm.readers.loading import load

NAMED = "L1,Weir,Mill,380\nL2,Mill,Quay,380\n"
NUMBERED = "1,2,0.1\n2,3,0.1\n3,4,0.1\n4,5,0.1\n5,6,0.1\n"


@pytest.mark.parametrize(
    "header",
    [
        ",Substation_1,Substation_2,\nNE_name,Full_name,Full_name,Voltage_level(kV)\n",
        "id,From,To,kV\nLinha,De,Para,\n",
        "id,From,To,kV\n,Name,ID,\n",
        "id,From,To,kV\nkey,first end,second end,voltage\n",
        "id,From,To,kV\ntext,text,text,\n,(name),(name),(kV)\n",
        "id,From,To,kV\n,Station,Station,\nkey,text,text,real\n",
    ],
)
def test_further_rows_of_titles_are_skipped(tmp_path, header):
    network = load(saved(tmp_path, "a.csv", header + NAMED))
    assert (circuits(network), network.warnings) == (["Mill-Quay", "Mill-Weir"], ())
    assert network.left_out == {"title and note rows": header.count("\n") - 1}


def test_a_title_in_the_second_row_counts(tmp_path):
    text = "From,To,\nName,Name,In service\nWeir,Mill,1\nMill,Quay,0\n"
    assert circuits(load(saved(tmp_path, "a.csv", text))) == ["Mill-Weir"]


@pytest.mark.parametrize("row", ["L0,Ford,Dam,380", "L0,Ford,Dam,n/a", "L0,Ford,Dam,", "L0,Ford,Dam,380 kV"])
def test_a_first_line_that_is_an_island_is_kept(tmp_path, row):
    assert "Dam-Ford" in circuits(load(saved(tmp_path, "a.csv", f"id,From,To,kV\n{row}\n{NAMED}")))


@pytest.mark.parametrize(
    ("text", "pair"),
    [
        (f"3_220kV,7,0.1\n{NUMBERED}", "3_220kV-7"),
        (f"{NUMBERED}3_220kV,7,0.1\n", "3_220kV-7"),
        (f"{NUMBERED}7a,8b,\n", "7a-8b"),
        (f"{NUMBERED}7,Mill,0.1\n", "7-Mill"),
        (f"Mill,7,0.1\n{NUMBERED}", "7-Mill"),
    ],
)
def test_a_line_whose_buses_occur_once_is_no_note(tmp_path, text, pair):
    assert pair in circuits(load(saved(tmp_path, "a.csv", f"from,to,x\n{text}")))


@pytest.mark.parametrize(
    "rows", ["Mean,9,0.1\nMax,12,0.3\n", "Trafos,9,\n6,7,0.1\n", "T1,T2,ratio\n6,7,0.1\n"]
)
def test_a_note_among_numbered_buses_is_still_refused(tmp_path, rows):
    assert "line 7: this looks like a note" in refusal(
        saved(tmp_path, "a.csv", f"from,to,x\n{NUMBERED}{rows}")
    )


def test_a_nul_byte_after_a_cell_is_passed_over(tmp_path):
    assert circuits(load(saved(tmp_path, "a.csv", 'from,to\nWeir\0,"Mill\0"\n'))) == ["Mill-Weir"]


def test_a_table_that_lacks_an_end_is_not_taken_for_sags(tmp_path):
    text = "name,bus1,x\n1,2,0.1\n2,3,0.1\n3,7,0.1\n"
    assert "--format sags" not in refusal(saved(tmp_path, "a.csv", text))
