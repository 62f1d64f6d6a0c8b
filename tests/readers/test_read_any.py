"""What holds for every format: detection, decoding, limits, and damage."""

import json
import random
import subprocess
import sys

import pytest
from fixtures import FOLDER, VALLEY, circuits, fixture, refusal, saved
from fixtures.damage import damaged

from pqm.model.cover import CoverModel
from pqm.model.network import Network
from pqm.readers.common import limits
from pqm.readers.common.bus_lookup import BusLookup
from pqm.readers.common.text import read_text
from pqm.readers.loading import load
from pqm.readers.tables.costs import read_costs
from pqm.support.errors import InputError

NETWORKS = ["valley.m", "valley33.raw", "valley35.raw", "valley.cdf", "valley.gr", "valley.csv"]
NETWORKS += [
    "valley23.raw",
    "valley30.raw",
    "valley36.raw",
    "valley.rawx",
    "valley.pwf",
    "valley.dgs",
    "valley.graphml",
]


@pytest.mark.parametrize("name", NETWORKS)
def test_content_tells_the_format_whatever_the_encoding(tmp_path, name):
    content = fixture(name).replace("\n", "\r\n").encode("utf-16")
    assert circuits(load(saved(tmp_path, "network.txt", content))) == VALLEY


def test_format_overrides_the_suffix(tmp_path):
    path = saved(tmp_path, "network.csv", fixture("valley.m"))
    assert circuits(load(path, format="matpower")) == VALLEY
    assert "only a line table" in refusal(path, format="matpower", from_column=1)
    with pytest.raises(InputError, match="unknown format 'xml'; choose from matpower"):
        load(path, format="xml")


def test_plain_covering_problems():
    hypergraph, cover = load(FOLDER / "sets.hgr"), load(FOLDER / "sets.txt")
    assert hypergraph.columns == cover.columns == ("1", "2", "3", "4")
    assert hypergraph.rows == cover.rows == ((0, 1), (1, 2, 3), (3,))
    assert (hypergraph.costs, cover.costs) == ((1, 1, 1, 1), (2, 3, 1, 5))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("p ds 2 1\n1 3\n", "line 2: '3' is not a vertex from 1 to 2"),
        ("p ds 3 1\n1 2 3\n", "line 2: an edge has two vertices"),
        ("p ds 3 1\n1 2\n2 3\n", "line 1: 1 edges are promised, but 2 follow"),
        ("p ds 999999999999 0\n", "line 1: 999,999,999,999 vertices is past the limit"),
        ("p hs 5 999999999999\n", "line 1: 999,999,999,999 edges is past the limit"),
        ("1 999999999999\n1 1 1\n", "line 1: the number of columns should be"),
        ("1 3\n1 1 1\n1 4\n", "line 3: a column of row 1 should be 1 to 3"),
        ("1 3\n1 1 1\n1 2\n1 3\n", "line 4: data follows the last row"),
    ],
)
def test_bad_covering_problems(tmp_path, text, cause):
    assert cause in refusal(saved(tmp_path, "problem", text))


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings(tmp_path, encoding):
    assert (
        read_text(saved(tmp_path, "a", "Conceição – 5 €\r\nSÃO\r".encode(encoding)))
        == "Conceição – 5 €\nSÃO\n"
    )


def test_unreadable_files(tmp_path, monkeypatch):
    assert "cannot read" in refusal(tmp_path / "absent.csv")
    assert "cannot read" in refusal(tmp_path)
    assert "not ieee14, ieee30" in refusal("ieee15")
    for content, cause in (
        (b"", "empty"),
        (b"\xef\xbb\xbf \n", "empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + b"x" * 99, "not a text file"),
        ("1,2\n".encode("utf-16")[:-1], "cut-off UTF-16"),
        ("Itaú,A\n".encode() + "Itaú,B\n".encode("cp1252"), "line 2: UTF-8 is mixed"),
    ):
        assert cause in refusal(saved(tmp_path, "lines.csv", content))
    monkeypatch.setattr(limits, "MAX_BUSES", 4)
    assert "5 buses is past the limit of 4" in refusal(FOLDER / "valley.m")
    monkeypatch.setattr(limits, "MAX_BYTES", 100)
    assert "bytes is past the limit of 100" in refusal(FOLDER / "valley.m")


@pytest.mark.parametrize(
    ("name", "last_needed"),
    [
        ("valley.m", "360;\n]"),
        ("valley33.raw", "1.0\n0"),
        ("valley35.raw", "1.0,0\n0"),
        ("valley23.raw", "0.0,0.0,0\n0\n3,4,'1',0\n0"),
        ("valley30.raw", "1.0,0\n0"),
        ("valley36.raw", "1.0,0\n0"),
        ("valley.rawx", "}"),
        ("valley.pwf", "FIM"),
        ("valley.graphml", "</graphml>"),
        ("valley.cdf", "0.10000\n-999"),
        ("valley.gr", "4 5"),
        ("sets.hgr", "4\n4"),
        ("sets.txt", " 1\n 4"),
    ],
)
def test_a_file_cut_anywhere_in_its_data_is_an_error(tmp_path, name, last_needed):
    text = fixture(name)
    end = text.rindex(last_needed) + len(last_needed)
    options = {"format": "orlib"} if name == "sets.txt" else {}
    assert load(saved(tmp_path, name, text[:end]), **options)
    for length in range(end):
        assert refusal(saved(tmp_path, f"{length}{name}", text[:length]), **options)


def frame(columns, *rows):
    return {"_object": {"columns": columns.split(), "index": list(range(len(rows))), "data": rows}}


FUZZ_SEEDS = {name: fixture(name) for name in (*NETWORKS, "sets.hgr", "sets.txt")} | {
    "pairs.txt": "# pairs\nA chain\n1 2 0,5\n2 3 1,5\n",
    "names.csv": 'De;Para;Tipo\n"São; Brás";Itaú;linha\n#Itaú;Mill;linha\nItaú;1.000;chave\n',
    "costs.csv": "Custos\nBarra;Custo\n1;R$ 1.200,50\n2;3\nTotal;4\n",
    "net.json": json.dumps(
        {
            "bus": frame("name in_service", ["A", True], ["B", True]),
            "line": frame("from_bus to_bus parallel in_service", [0, 1, 1, True]),
            "switch": frame("bus element et closed", [0, 0, "l", False]),
        }
    ),
}


@pytest.mark.parametrize("name", FUZZ_SEEDS)
def test_damage_gives_a_network_or_a_clear_error(tmp_path, name):
    rounds = 200
    chance = random.Random(name)
    lookup = BusLookup(Network("pair", ("1", "2"), ()))
    refused = 0
    for attempt in range(rounds):
        path = saved(
            tmp_path, str(attempt) + chance.choice((name, name, "")), damaged(FUZZ_SEEDS[name], chance)
        )
        try:
            read = read_costs(path, lookup) if name == "costs.csv" else load(path)
            assert isinstance(read, Network | CoverModel | dict)
        except InputError as error:
            assert str(error).startswith(str(path))
            assert "\n" not in str(error)
            assert len(str(error)) < len(str(path)) + 600
            refused += 1
    assert 0 < refused < rounds


def test_finding_a_bus():
    names = {"7": "São Brás", "8": "Twin", "1200": "Twin", "9": "Annex", "Mill": "12"}
    lookup = BusLookup(Network("n", ("7", "8", "1200", "Mill"), (), bus_names=names, aliases={"9": "8"}))
    spellings = {"7": 0, " 7.0": 0, "007": 0, "sao bras": 0, "9": 1, "Annex": 1, "1.200": 2, "MILL": 3}
    assert {text: lookup.find(text, "here") for text in spellings} == spellings
    for text, cause in (("Twin", "here: 'Twin' could be any of 8, 1200"), ("12", "here: unknown bus '12'")):
        with pytest.raises(InputError, match=cause):
            lookup.find(text, "here")


def test_reading_text_imports_no_heavy_library():
    script = (
        "import sys; from pqm import load; load('ieee14'); load(sys.argv[1]);"
        "print(*{'pandas', 'scipy', 'openpyxl', 'pandapower', 'networkx'} & set(sys.modules))"
    )
    done = subprocess.run(
        [sys.executable, "-c", script, FOLDER / "valley.m"], capture_output=True, check=True
    )
    assert not done.stdout.strip()


@pytest.mark.parametrize("name", [name for name in NETWORKS if name != "valley.gr"])
def test_every_reader_keeps_to_the_limits(monkeypatch, name):
    monkeypatch.setattr(limits, "MAX_CIRCUITS", 3)
    assert "circuits is past the limit of 3" in refusal(FOLDER / name)
    monkeypatch.setattr(limits, "MAX_BUSES", 2)
    assert "buses is past the limit of 2" in refusal(FOLDER / name)
