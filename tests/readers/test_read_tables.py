import datetime
import re
import zipfile
from decimal import Decimal

import pytest
from fixtures import VALLEY, circuits, refusal, saved, workbook

from pqm.model.network import Network
from pqm.readers.common.bus_lookup import BusLookup
from pqm.readers.loading import load
from pqm.readers.tables.costs import read_costs
from pqm.support.errors import InputError

CHAIN = ["1-2", "2-3"]


@pytest.mark.parametrize(
    "text",
    [
        "1,2\n2,3",
        "1 2\n2   3\n",
        "1, 2\r2, 3\r",
        "1\t2\n2 3\n",
        "1 2;\n2 3;\n",
        "1 2 12,5\n2 3 7,25\n",
        "1,2,0.02\n2,3,0.04\n",
        "1.0,2.00\n02,3.000000e+00\n",
        "1.000 2.000\n2.000 3.000\n",
        "de;para\n1,0;2,0\n2;3\n;;\n",
        "sep=;\nFROM_BUS;TO_BUS\n1;2\n2;3\n",
        "Lines of 2024, north\n\nFrom Bus,To Bus\n1,2\n\n2,3\n\nTotal,2\nSource: survey\n",
        "A 3 bus chain\n1 2\n2 3\n",
        "From,To\nBus,Bus\n1,2\n2,3\n",
        "x,y\n1,2\n2,3\n",
        ",tbus,fbus,r\n0,2,1,0.5\n1,3,2,0.5\n",
        "#,Barra de origem,Barra de destino\n1,1,2\n2,2,3\n",
        "# index from to\n7 1 2\n8 2 3 # new\n",
        "name,bus1,bus2\nL1,1,2\nL2,2,3\n",
        "From bus  To bus  Length (km)\n--------  ------  ---\n1  2  4\n2  3  5\n",
        "| from | to |\n|---|---|\n| 1 | 2 |\n| 2 | 3 |\n",
        'from,to,note\n"1" ,"2","two\n# lines"\n2,3,\n',
        "from,to,km\n,,(km)\n1,2,5\nfrom,to,km\n2,3,6\n,,11\n",
        "from,to\n1,2\n#1,3\n# a remark\n2,3\n",
        "from,to,status\n1,2,1\n2,3,1.0\n3,1,0\n",
        "De;Para;Em Serviço\n1;2;SIM\n2;3;Verdadeiro\n3;1;Não\n",
        "de;para;situação\n1;2;Ligada\n2;3;fechado\n3;1;Fora de serviço\n",
        "from,to,Out of service\n1,2,no\n2,3,0\n3,1,yes\n",
        "from,to,Status (1 = open)\n1,2,0\n2,3,0\n3,1,1\n",
        "from,to,type\n1,2,line\n2,4,Breaker\n4,3,cable\n1,3,HVDC\n",
    ],
)
def test_ordinary_spellings_give_the_same_network(tmp_path, text):
    network = load(saved(tmp_path, "lines.txt", text))
    assert (network.buses, circuits(network), network.warnings) == (("1", "2", "3"), CHAIN, ())


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Bus 1,Bus 2\nBus 2,Bus 3\n", ["Bus 1-Bus 2", "Bus 2-Bus 3"]),
        ("Weir,Mill\nMill,Quay\n", ["Mill-Quay", "Mill-Weir"]),
        ('from to\n"Old Mill" Quay\n', ["Old Mill-Quay"]),
        ('from,to\n"Mill, east",Ita\u00fa\nItau\u0301\u00a0,NA\n', ["Itaú-Mill, east", "Itaú-NA"]),
        ("from,to\nsource,1\n1,2\n2,RG60\n2,3\n", ["1-2", "1-source", "2-3", "2-RG60"]),
        ("from,to\n1.1,1.10\n2E1,20\n", ["1.1-1.10", "20-2E1"]),
        ("from,to\nB1_11,B11_1\n", ["B11_1-B1_11"]),
        ("de;para\n999;1.000\n1000;1.001\n", ["1000-1001", "1000-999"]),
        ("from,to\n'=1+1,<script>\n", ["<script>-=1+1"]),
    ],
)
def test_bus_names(tmp_path, text, expected):
    assert circuits(load(saved(tmp_path, "lines.csv", text))) == expected


def test_numbers_are_labels_and_names_stand_beside_them(tmp_path):
    text = "From Name,From Number,To Name,To Number\nWeir,10,Mill,9\n"
    network = load(saved(tmp_path, "lines.csv", text))
    assert (network.buses, network.bus_names) == (("9", "10"), {"9": "Mill", "10": "Weir"})


def test_a_bus_with_only_open_lines_stays_and_what_is_left_out_is_counted(tmp_path):
    network = load(saved(tmp_path, "lines.csv", "Title\nfrom,to,status\n1,2,1\n2,3,0\n2,2,1\n#1,3,1\n"))
    assert (network.buses, network.island_count()) == (("1", "2", "3"), 2)
    assert network.left_out == {
        "title and note rows": 1,
        "commented-out rows": 1,
        "open branches": 1,
        "branches from a bus to itself": 1,
    }


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1,1,2\n2,2,3\n", "line 1: cannot tell which columns"),
        ("1,2,1\n2,3,0\n", "line 1: cannot tell which columns"),
        ("Weir,12\nMill,15\n", "line 1: cannot tell"),
        ("Near,Far\nWeir,Mill\n", "line 1: cannot tell whether this is a header"),
        ("Feeder 14\n1 2\n2 3\n", "line 1: cannot tell whether this is a header"),
        ("3 2\n10 11\n11 12\n", "line 1: this may count the buses and lines"),
        ("bus,cost\n1,2\n", "line 1: this looks like a table of costs"),
        ("from,to,start,end\n1,2,3,4\n", "line 1: cannot tell which column is meant"),
        ("1,2\nfrom,to\n2,3\n", "line 1: this looks like a line"),
        ("from,to\n1,2\n2,3\n\nbus,cost\n1,5\n", "line 5: this looks like a note or another table"),
        ("from,to\n1,2\n2,3\nSource: survey, 2024\n", "line 4: this looks like a note"),
        ("from,to\n1,2\n2,3\nLines,2\n", "line 4: 'Lines' may be a bus or a note"),
        ("from,to\n", "no lines"),
        ("from,to\n1,2\n2\n", "line 3: column 2 has no bus"),
        ("from,to\nWeir,Mill\nMi\n", "line 3: column 2 has no bus"),
        ("from,to,km\n1,2,5\n2,1", "line 3: the last row is short"),
        ("from,to\nMill, east,Quay\n", "line 2: 3 cells"),
        ("from to km\nOld Mill Quay 3\n", "line 2: 4 cells"),
        ('from,to,note\n1,2,"\n2,3,x\n3,4,"\n', "line 2: a quote"),
        ('from,to\n1,"2\n', "line 2: a quote"),
        ("from,to\n1,2\n2,N/A\n", "line 3: 'N/A' stands for a missing value"),
        ("from,to\n#DIV/0!,2\n2,3\n", "line 2: '#DIV/0!' may be a cell"),
        ("from,to\nDam,Weir\n#2 Mill,Quay\n", "line 3: '#2 Mill' may be a cell"),
        ("from,to\n1,2\n2,3 (new)\n", "line 3: '3 (new)' is not one bus number"),
        ("from,to\n1,2\n2,-3\n", "line 3: the bus number -3 is negative"),
        ("de;para\n1;2\n2;1.000\n", "line 3: 1.000 may be bus 1 or bus 1000"),
        ("from,to\nItaú,Mill\nITAU,Quay\n", "line 3: 'ITAU' and 'Itaú' may be one bus"),
        ("from,to,status\n1,2,1\n2,3,\n", "line 3: cannot tell from ''"),
        ("from,to,status\n1,2,planned\n", "line 2: cannot tell from 'planned'"),
        ("from,to,relay\n1,2,on\n2,3,off\n", "line 3: 'off' may say whether"),
        ("from,to,status in 2030\n1,2,1\n2,3,0\n", "--status-column 3"),
    ],
)
def test_what_is_ambiguous_is_refused(tmp_path, text, cause):
    assert cause in refusal(saved(tmp_path, "lines.csv", text))


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("7,1,2,1\n8,2,3,1\n9,3,1,0\n", {"from_column": 2, "to_column": 3, "status_column": 4}),
        ("n,near,far\nL7,1,2\nL8,2,3\n", {"from_column": "2", "to_column": "3"}),
        (
            "Title\nn;Near;Far;Up\n7;1;2;y\n8;2;3;y\n9;3;1;n\n",
            {"from_column": "near", "to_column": "FAR", "status_column": "Up"},
        ),
        ("de,para,estado\n1,2,MG\n2,3,SP\n", {"status_column": "none"}),
    ],
)
def test_flags_name_the_columns(tmp_path, text, options):
    assert circuits(load(saved(tmp_path, "lines.csv", text), **options)) == CHAIN


def test_flags_that_name_no_column(tmp_path):
    path = saved(tmp_path, "lines.csv", "from,to\n1,2\n")
    assert "no row has the titles 'near'" in refusal(path, from_column="near")
    assert "not that many columns" in refusal(path, status_column=9)
    assert "the same column" in refusal(path, from_column=2)


def restated(path, pattern, replacement):
    """The workbook with its sheets' XML changed."""
    changed = path.with_stem("changed")
    with zipfile.ZipFile(path) as source, zipfile.ZipFile(changed, "w") as target:
        for member in source.namelist():
            target.writestr(member, re.sub(pattern, replacement, source.read(member)))
    return changed


LINE_SHEET = [
    ["Valley"],
    [],
    [None, "From", "To", "In service"],
    *([None, float(line[0]), line[2], True] for line in VALLEY),
    [None, 5, 1, False],
]


def test_one_workbook_holds_lines_and_costs(tmp_path):
    costs = [["Bus", "Cost"], [1, 1.234], [2, 0.1 + 0.2], [3, "1.200,50"]]
    path = workbook(tmp_path / "grid.xlsx", Notes=[["Survey", "north"]], Costs=costs, Lines=LINE_SHEET)
    network = load(path)
    assert circuits(network) == VALLEY
    assert read_costs(path, BusLookup(network)) == {
        0: Decimal("1.234"),
        1: Decimal("0.3"),
        2: Decimal("1200.5"),
    }


def test_a_sheet_must_be_named_when_two_hold_lines(tmp_path):
    path = workbook(tmp_path / "grid.xlsx", Now=LINE_SHEET, Later=[["from", "to"], [1, 2]])
    assert "several sheets may be meant (Now, Later)" in refusal(path)
    assert circuits(load(f"{path}#later")) == ["1-2"]


def test_the_range_that_a_workbook_states_is_not_trusted(tmp_path):
    path = workbook(tmp_path / "grid.xlsx", Lines=LINE_SHEET)
    stated = rb'<dimension ref="[^"]*"'
    assert circuits(load(restated(path, stated, b'<dimension ref="A1:D5"'))) == VALLEY
    assert "past the limit" in refusal(restated(path, stated, b'<dimension ref="A1:XFD1048576"'))
    assert "past the limit" in refusal(restated(path, rb'<row r="9"', b'<row r="2000000000"'))


def test_bad_workbooks(tmp_path):
    path = workbook(tmp_path / "grid.xlsx", Lines=[["from", "to"], [1, datetime.date(2024, 2, 1)]])
    assert "row 2: 2024-02-01 00:00:00 is a date" in refusal(path)
    formulas = workbook(tmp_path / "sums.xlsx", Lines=[["from", "to"], [1, 2], ["=A2+1", "=B2+1"]])
    assert "row 3: =A2+1 is a date, an error or an uncomputed formula" in refusal(formulas)

    def computed(match):
        return match[1] + b"2+1</f><v>%d</v>" % {b"A": 2, b"B": 3}[match[1]]

    assert circuits(load(restated(formulas, rb"([AB])2\+1</f><v(?: ?/>|></v>)", computed))) == CHAIN
    assert "not a readable" in refusal(saved(tmp_path, "cut.xlsx", path.read_bytes()[:900]))
    assert "plain .xlsx" in refusal(saved(tmp_path, "old.xls", b"\xd0\xcf\x11\xe0" + bytes(99)))


PAIR = BusLookup(Network("pair", ("1", "2"), ((0, 1),), bus_names={"1": "São Brás", "2": "Mill"}))


@pytest.mark.parametrize(
    ("text", "first", "second"),
    [
        ("1,0.1\n2,3", "0.1", "3"),
        ("1 12,5\n2 3\n", "12.5", "3"),
        ("bus,cost\n1.0,1.200\n2,900\n", "1.2", "900"),
        ('bus,cost\n1,"1,200"\n2,900\n', "1200", "900"),
        ('bus,cost\n1,"1,200"\n2,"0,5"\n', "1.2", "0.5"),
        ("barra;custo\n1;1.200\n2;900\n", "1200", "900"),
        ("barra;custo\n1;1,200\n2;900\n", "1.2", "900"),
        ("bus;cost\n1;1.200\n2;0.5\n", "1.2", "0.5"),
        ("bus\tcost\n1\t1.200\n2\t2.000.000\n", "1200", "2000000"),
        ("bus\tcost\n1\t1,200\n2\t1,000.50\n", "1200", "1000.5"),
        ("Custos 2024\n\nBarra;Custo (R$)\nSAO BRAS;R$ 1 200,50\nMill;1e2\nTotal;1300,5\n", "1200.5", "100"),
        ("id,Bus name,Bus no,kV,Installation cost\n,,,kV,$\n0,x,1,138,$5\n1,y,2,69,$7\n", "5", "7"),
        ("where,how much\n1,5\n2,7\n2,7\n", "5", "7"),
    ],
)
def test_costs(tmp_path, text, first, second):
    assert read_costs(saved(tmp_path, "costs.txt", text), PAIR) == {0: Decimal(first), 1: Decimal(second)}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("bus\tcost\n1\t1.200\n2\t900\n", "line 2: the cost 1.200 may be 1.200 or 1200"),
        ("bus;cost\n1;1.200\n2;0.5\n2;0,5\n", "line 2: the cost 1.200 may be"),
        ("bus,cost\n1,1,200\n2,900\n", "line 2: 3 cells"),
        ("bus,cost\n1,\n2,1\n", "line 2: the cost is missing"),
        ("bus,cost\n1,-4\n", "line 2: the cost -4 is negative"),
        ("bus,cost\n1,inf\n", "line 2: the cost 'inf' is not a number"),
        ("bus,cost\n1,1.20.0\n", "line 2: the cost '1.20.0' is not a number"),
        ("bus,cost\n1,1e999\n", "line 2: the cost has more than"),
        ("bus,cost\n1,$4\n2,€4\n", "line 3: the costs mix the currencies"),
        ("bus,cost\n1,4\n3,4\n", "line 3: unknown bus '3'"),
        ("3,4\n1,4\n", "line 1: unknown bus '3'"),
        ("bus,cost\n2,4\nMill,5\n", "line 3: bus 2"),
        ("bus,cost 2024,cost 2025\n1,4,5\n", "--cost-column"),
        ("1,138,5\n2,69,7\n", "--bus-column"),
        ("from,to\n1,2\n", "a table of lines"),
    ],
)
def test_bad_costs(tmp_path, text, cause):
    path = saved(tmp_path, "costs.txt", text)
    with pytest.raises(InputError, match=f"^{re.escape(str(path))}: .*{re.escape(cause)}"):
        read_costs(path, PAIR)


def test_flags_name_the_cost_columns(tmp_path):
    path = saved(tmp_path, "costs.csv", "bus,cost 2024,cost 2025\n1,4,5\n")
    assert (
        read_costs(path, PAIR, cost_column="Cost 2025") == read_costs(path, PAIR, cost_column="3") == {0: 5}
    )
