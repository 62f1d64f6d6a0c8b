"""Statuses, kinds, counts and sheets: read when they are clear, and otherwise named in a warning."""

import pytest
from fixtures import circuits, fixture, refusal, saved, workbook

from pqm.readers.common import limits
from pqm.readers.loading import load

pytestmark = pytest.mark.filterwarnings("ignore::pqm.support.errors.InputWarning")

RING = ["1-2", "1-4", "2-3", "3-4"]
CHAIN = ["1-2", "2-3", "3-4"]


@pytest.fixture
def ring(tmp_path):
    """A ring of four with more columns. Each is a title, the value of three lines, and that of line 4-1."""

    def write(*columns, above=""):
        rows = [["From", "To", *(title for title, _, _ in columns)]]
        rows += [
            [str(bus), str(bus % 4 + 1), *(each[1 + (bus == 4)] for each in columns)] for bus in range(1, 5)
        ]
        return saved(tmp_path, "ring.csv", above + "".join(";".join(row) + "\n" for row in rows))

    return write


def cases(text):
    return [
        tuple(case.strip().split("|"))
        for line in text.strip().split("\n")
        for case in line.split("  ")
        if case
    ]


@pytest.mark.parametrize(
    "column",
    cases("""
    Status (true = open)|false|true  Status (0 = closed)|FALSE|TRUE  Status (closed if 0)|0|1
    u|1|0  outserv|0|1  normalOpen|false|true  is_open|0|1  Normally closed|Y|N  On/Off|1|0  Off/On|1|0
    on|1|0  Connected/Disconnected|C|D  Open/Closed|C|O  Aberto/Fechado|F|A  NC/NO|NC|NO  In/Out|In|Out
    Closed/Open|1|0  Normal position|NC|NO  Condição|NF|NA  Position|NF|NO  Posición|NC|NA  xyz|N.C.|N.O.
    Type|N/C|N/O  Estado|L|D  Estado|C|A  Situação|F|A  Status|T|F  Status|C|O  Status|A|I  État|F|O
    Zustand|E|A  Status|UP|DOWN  Status (0 = closed)|0|1  Status (closed = 0)|0|1  Status [1: open]|0|1
    Status (0 closed, 1 open)|0|1  Status (1=closed, 2=open)|1|2  Estado (0-fechado)|0|1
    Status (1 if out of service)|0|1  Flag (0 = in service)|0|1  Status (0/1 = closed/open)|0|1
    In service (0 = yes)|0|1  Out of service (1 = yes)|0|1  In service (1/0)|1|0
    Status (0 = closed, 1 = open, 2 = planned)|0|1  Status (1 = not in service)|0|1
    Closed (0) / Open (1)|0|1  Estado (X = ligado, Z = desligado)|X|Z  Open (1/0)|0|1
    Not in service|no|yes  Status (0=off,1=on)|1|0  In service (yes/no)|yes|no  Status (on/off)|on|off
    Out of service (Y/N)|N|Y  Status (open/closed)|closed|open  En servicio|Sí|No  Fuera de servicio|0|1
    Estado|Cerrado|Abierto  En service|Oui|Non  Hors service|FAUX|VRAI  État|Fermé|Ouvert
    In Betrieb|ja|nein  Außer Betrieb|N|J  Schaltzustand|geschlossen|offen  Zustand|Ein|Aus
    Stato|chiuso|aperto  In servizio|sì|no  Fuori servizio|0|1  Switch status|1|0  Breaker|on|off
    Line open|0|1  whatever|Connected|Disconnected  position|closed|open  Normalmente aberta|Não|Sim
    Estado de la línea|1|0  Status|Normally closed|Normally open  Operational|TRUE|FALSE
    Status|energised|not energised  Available|1|0
    """),
    ids=lambda column: "|".join(column),
)
def test_a_clear_status_is_read(ring, column):
    network = load(ring(column))
    assert (circuits(network), network.warnings) == (CHAIN, ())


@pytest.mark.parametrize(
    "column",
    cases("""
    Reclosing (1 = on)|1|0  S|1|0  Circuit OK|1|0  Installed|1|0  code|0|99
    cond|1|0  flag|Y|N  xyz|0|1  Stan|zał|wył  mode|1|2  tie||x  k|1|-1  Open/Closed|0|1  On/Off (0/1)|1|0
    Remarks||normally open tie  outserv||1  Position|A|B  Switch|1|0  ok|✓|✗  状态|合|分  Durum|Devrede|Kesik
    Stage|existing|planned  sw|true|false  Zustand|normal|gestört  Condição|L|D  Circuit breaker|1|0
    N.O.|0|1
    """),
    ids=lambda column: "|".join(column),
)
def test_a_column_that_may_be_a_status_is_named(ring, column):
    path = ring(column)
    network = load(path)
    (warning,) = network.warnings
    assert circuits(network) == RING
    assert repr(column[0]) in warning
    assert "--status-column" in warning
    assert load(path, status_column="none").warnings == ()
    settled = load(path, status_column=3, open_values=[column[2]])
    assert (circuits(settled), settled.warnings) == (CHAIN, ())


@pytest.mark.parametrize(
    "column",
    cases("""
    r|0|1  X (pu)|1|2  b|0|0.02  kV|138|69  Voltage|1|2  U|110|20  U (kV)|1|0  Circuit|1|2  ckt|1|2
    Circuito|A|B  Length|1|2  km|1|2  Länge|1|2  tap|0|1  ratio|0|0.978  angle|0|-1  Area|1|2
    Zone|North|South  Owner|A|B  Phases|ABC|A  Conductor|Drake|Hawk  rateA|0|100  xyz|100|250  xyz|0.5|1.5
    xyz|1|1  xyz|0|0  Notes||rebuilt  Type|Line|Transformer  Type|overhead|underground  Tipo|LT|TR
    type|ol|cs  Type|ACSR 336|NAYY 4x50 SE  Type|L|T  Line type|Alpha|Beta  Type|Line|  Type|X|X
    xyz|overhead|cable  is_transformer|0|1  Feeder|F1|F2  Year|1990|2005  Name|Line|Open Pit line
    Typ|Freileitung|Kabel  Tipo|Línea|Transformador  Type|Ligne|Transformateur  id|1|2
    Tipo|Linea|Trasformatore  Operating voltage|HV|MV  Nº circuito|1|2  parallel|1|1  std_type|A|B
    Config|601|602  Rated current (A)|0|1  Type|AC line|2W transformer  Resistência|0|1  shiftDeg|0|1
    Type|Line|ACSR Drake  df|1|1  Tensão (kV)|13,8|69  Reactancia|1|2  r_ohm_per_km|0|1  length_km|1|2
    Voltage level|HV|MV  Region|NO|SE
    """),
    ids=lambda column: "|".join(column),
)
def test_an_ordinary_column_draws_no_warning(ring, column):
    network = load(ring(column))
    assert (circuits(network), network.warnings) == (RING, ())


def test_a_column_that_numbers_parallel_circuits_draws_no_warning(tmp_path):
    assert load(saved(tmp_path, "a.csv", "from,to,xyz\n1,2,1\n2,1,2\n2,3,1\n")).warnings == ()


@pytest.mark.parametrize(
    ("title", "above"),
    [
        ("Status (0 = zamknięty)", ""),
        ("Status (open?)", ""),
        ("Status (zero = closed)", ""),
        ("Status", "Status: 0 = closed\n"),
        ("St", "# 1=open\n"),
    ],
)
def test_a_legend_that_may_reverse_a_status(ring, title, above):
    path = ring((title, "0", "1"), above=above)
    assert circuits(load(path)) == ["1-4"]
    assert "--open-values" in load(path).warnings[0]
    assert (circuits(network := load(path, open_values=1)), network.warnings) == (CHAIN, ())


def test_a_second_status_is_named_if_it_opens_more(ring):
    path = ring(("in_service", "1", "1"), ("normalOpen", "0", "1"))
    assert "--status-column in_service,normalOpen" in load(path).warnings[0]
    assert circuits(load(path, status_column="in_service,normalOpen")) == CHAIN
    assert load(ring(("in_service", "1", "0"), ("normalOpen", "0", "1"))).warnings == ()
    assert "'cond'" in load(ring(("status", "1", "1"), ("cond", "1", "0"))).warnings[0]


def test_statuses_that_cannot_be_read(ring):
    assert "cannot tell from 'F'" in refusal(ring(("Status", "F", "F")))
    assert "cannot tell from 'NA'" in refusal(ring(("Status", "closed", "NA")))
    assert "needs a column" in refusal(ring(("km", "1", "2")), open_values="2")
    assert "none of the --open-values" in load(ring(("Status", "a", "b")), open_values="c").warnings[0]


@pytest.mark.parametrize(
    "kind",
    [
        "CB",
        "Load Break Disconnect",
        "Religador",
        "LoadBreakSwitch",
        "Bus coupler",
        "Fuse",
        "Recloser",
        "Interruptor",
        "Disjoncteur",
        "SW-3",
        "Leistungsschalter",
        "Sezionatore",
        "Chave fusível",
        "Disjuntor de linha",
        "Line switch",
        "Seccionador",
        "C.B.",
    ],
)
@pytest.mark.parametrize("title", ["Type", "Tipo de equipamento", "Betriebsmittel"])
def test_a_switch_merges_its_buses(ring, title, kind):
    network = load(ring((title, "Line", kind)))
    assert (network.aliases, network.warnings) == ({"4": "1"}, ())


@pytest.mark.parametrize(
    "column",
    cases("Type|Line|Widget  Type|Linia|Wyłącznik  Type|1|3  Kind|Line|Line with breaker  Type|Line|K12"),
)
def test_an_unknown_kind_is_named(ring, column):
    path = ring(column)
    network = load(path)
    (warning,) = network.warnings
    assert circuits(network) == RING
    assert repr(column[2]) in warning
    assert "--switch-kinds" in warning
    assert load(path, switch_kinds="none").warnings == load(path, kind_column="none").warnings == ()
    assert (load(path, switch_kinds=[column[2].upper()])).aliases == {"4": "1"}


def test_kinds_that_say_more(ring):
    assert circuits(load(ring(("Type", "Line", "Open switch")))) == CHAIN
    assert "a tie is often open" in load(ring(("Type", "Line", "Tie switch"))).warnings[0]
    assert load(ring(("Type", "Line", "Tie switch"), ("Status", "1", "1"))).aliases == {"4": "1"}
    path = ring(("What", "Line", "Breaker"))
    assert "--kind-column What" in load(path).warnings[0]
    assert load(path, kind_column="What").aliases == {"4": "1"}


@pytest.mark.parametrize(
    "title",
    ["num_parallel", "parallel", "Circuits", "No. of circuits", "Nº de circuitos", "nlnum", "Anzahl Systeme"],
)
def test_parallel_circuits(ring, title):
    network = load(ring((title, "1", "3")))
    assert (circuits(network), network.warnings) == (sorted([*RING, "1-4", "1-4"]), ())


def test_counts_that_are_unclear(ring, tmp_path, monkeypatch):
    assert circuits(load(ring(("num_parallel", "1.0", "0")))) == CHAIN
    numbered = saved(tmp_path, "a.csv", "from,to,parallel\n1,2,1\n1,2,2\n")
    for path in (ring(("num_parallel", "1", "0.33")), numbered):
        assert "--parallel-column" in load(path).warnings[0]
        assert load(path, parallel_column="none").warnings == ()
    assert len(load(numbered, parallel_column=3).circuits) == 3
    assert "'0.33' is not a whole number" in refusal(ring(("k", "1", "0.33")), parallel_column="k")
    monkeypatch.setattr(limits, "MAX_CIRCUITS", 50)
    assert "past the limit" in refusal(ring(("Circuits", "1", "9" * 20)))


@pytest.mark.parametrize(
    "ends",
    [
        "Desde,Hasta",
        "Nodo origen,Nodo destino",
        "De,A",
        "von Knoten,nach Knoten",
        "Anfangsknoten,Endknoten",
        "Départ,Arrivée",
        "Nœud 1,Nœud 2",
        "Da,A",
        "Nodo di partenza,Nodo di arrivo",
        "Primary bus,Secondary bus",
        "Nodo i,Nodo j",
        "De,Vers",
    ],
)
def test_ends_in_other_words(tmp_path, ends):
    assert circuits(load(saved(tmp_path, "a.csv", f"n,{ends},kV\n7,1,2,20\n8,2,3,20\n9,3,4,20\n"))) == CHAIN


def test_a_third_bus_makes_a_three_winding_transformer(tmp_path):
    network = load(saved(tmp_path, "a.csv", "hv_bus,mv_bus,lv_bus\n1,2,3\n3,,4\n"))
    assert (circuits(network), sorted(network.terminals)) == (["3-4"], [0, 1, 2])


LINES = [["From", "To"], [1, 2], [3, 4]]
LINK = [["Name", "Primary bus", "Secondary bus", "MVA"], ["T1", 2, 3, 25]]
OTHERS = {
    "Buses": [["Bus", "Area"], [1, 2], [2, 1], [3, 1]],
    "Generators": [["n", "Bus"], [1, 2], [2, 3]],
    "Data": [["Bus", "P (MW)", "Q"], [1, 2, 3], [2, 4, 1]],
    "Read me": [["Made in", 2024]],
}


@pytest.mark.parametrize(
    "sheets",
    [
        {"Lines": LINES, "Transformers": LINK},
        {"Trafos": [["De", "Para"], [2, 3]], "Linhas": LINES},
        {"Sheet1": LINES, "Sheet2": LINK},
        {"North": LINES, "Transformatoren": LINK, "Switches": [["From", "To"]]},
        {"line": LINES[:2], "Câbles": [LINES[0], LINES[2]], "trafo": [["hv_bus", "lv_bus"], [2, 3]]},
    ],
)
def test_sheets_of_different_equipment_make_one_network(tmp_path, sheets):
    network = load(workbook(tmp_path / "a.xlsx", **sheets, **OTHERS))
    assert (circuits(network), network.warnings) == (CHAIN, ())


def test_a_sheet_of_switches(tmp_path):
    switches = [["From", "To", "Closed"], [2, 3, True], [4, 1, False]]
    path = workbook(tmp_path / "a.xlsx", Lines=LINES, Breakers=switches)
    assert load(path).aliases == load(path, status_column="Closed").aliases == {"3": "2"}


@pytest.mark.parametrize(
    ("title", "rows"),
    [
        ("Planned transformers", LINK),
        ("Transformers", [["Wysoka", "Niska"], [2, 3]]),
        ("Transformers", [["Primary", "Secondary"], [138, 69]]),
        ("Inne", [["Od", "Do"], [2, 3], [4, 5]]),
        ("More", [[2, 3, 0.5]]),
        ("Transformers", [LINK[0], ["T1", 1, 2, 25]]),
    ],
)
def test_another_sheet_that_looks_like_branches_is_named(tmp_path, title, rows):
    path = workbook(tmp_path / "a.xlsx", Lines=LINES, **{title: rows})
    network = load(path)
    (warning,) = network.warnings
    assert circuits(network) == ["1-2", "3-4"]
    assert f"#Lines,{title} to read it too" in warning
    assert load(f"{path}#Lines").warnings == ()
    assert len(load(f"{path}#Lines,{title}").circuits) > 2


def test_two_spellings_on_two_sheets_are_refused(tmp_path):
    lines, links = [["From", "To"], ["Itaú", "Mill"]], [["From", "To"], ["Mill", "Quay"], ["ITAU", "Weir"]]
    assert "may be one bus" in refusal(workbook(tmp_path / "a.xlsx", Lines=lines, Transformers=links))


@pytest.mark.parametrize(
    ("comment", "encoding"),
    [
        ("每行一个节点梅山", "gbk"),
        ("母線データ表ソ", "shift_jis"),
        ("Гё шины", "cp1251"),
        ("모선 첫 처리", "euc_kr"),
    ],
)
@pytest.mark.parametrize("mark", [b"", b"\xef\xbb\xbf"])
def test_a_comment_in_another_encoding_stops_nothing(tmp_path, comment, encoding, mark):
    foreign = comment.encode(encoding)
    table = load(saved(tmp_path, "a.csv", mark + b"# " + foreign + "\nfrom,to\nItaú,北京\n".encode()))
    assert table.buses == ("Itaú", "北京")
    case = fixture("valley.m").encode().replace(b".bus = [", b".bus = [ % " + foreign)
    assert foreign in case
    assert len(load(saved(tmp_path, "a.m", mark + case)).buses) == 5
