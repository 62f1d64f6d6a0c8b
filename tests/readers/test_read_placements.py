"""Placements as people type them."""

import random
import re

import pytest

from pqm.model.network import Network
from pqm.readers.common.bus_lookup import BusLookup
from pqm.readers.placements.lists import read_placements
from pqm.support.errors import InputError

NUMBERED = BusLookup(Network("n", tuple("123456"), ()))
NAMED = BusLookup(Network("n", ("Weir", "Old Mill", "Salt and Sand", "Quay (east)"), ()))


def read(text, lookup=NUMBERED):
    lines = read_placements(text.encode(), "p.txt", lookup)
    return [[lookup.labels[bus] for bus in line.columns] for line in lines]


TWO = [
    "{2, 4, 5}\n{1, 3, 6}",
    "[2 4 5]\n[1 3 6]",
    "(2; 4; 5)\n(1; 3; 6)",
    "{2,4,5}, {1,3,6}.",
    "{2,4,5} or {1,3,6}",
    "{{2,4,5},\n {1,3,6}}",
    "[[2, 4, 5], [1, 3, 6]]",
    "[(2, 4, 5), (1, 3, 6)]",
    "S = [2 4 5; 1 3 6];",
    "{2, 4,\n 5}\n{1, 3, 6} (cost 3)",
    r"$S_1 = \{2, 4, 5\}$" "\n" r"$S_2 = \{1, 3, 6\}$",
    "2, 4 and 5\n1, 3, and 6.",
    "2, 4 e 5\n1, 3 y 6",
    "2 4 et 5\n1, 3 und 6",
    "Buses 2, 4 & 5\nMonitors at buses 1, 3 and 6",
    "Bus 2, Bus 4, Bus 5\nBus 1, Bus 3, Bus 6",
    "Solution 1: 2, 4, 5\nSolution 2: {1, 3, 6}",
    "1. 2 4 5\n2. 1 3 6",
    "1) {2, 4, 5}\n2) {1, 3, 6}",
    "- 2, 4, 5\n- 1, 3, 6",
    "```\n{2, 4, 5}\n{1, 3, 6}\n```",
    "2-4-5\n1-3-6",
    "Monitored buses\n2,4,5\n1,3,6",
    "Table 3\nOptimal placements for the 6 bus system (unit costs)\n-----\n2 4 5\n1 3 6",
    "Barras monitoradas:\nNumber of monitors: 3\n2;4;5\n1;3;6",
    "Monitor 1,Monitor 2,Monitor 3\n2,4,5\n1,3,6",
    "[0 1 0 1 1 0]\n[1 0 1 0 0 1]",
    "x = [0 1 0 1 1 0]'\nx* = [1, 0, 1, 0, 0, 1]^T",
    "X = [0 1 0 1 1 0\n     1 0 1 0 0 1];",
    "[0; 1; 0; 1; 1; 0]\n[1. 0. 1.\n 0. 0. 1.]",
    "010110\n101001",
    "x1 x2 x3 x4 x5 x6\n0 1 0 1 1 0\n1 0 1 0 0 1",
    "Optima\n6,5,4,3,2,1\n0,1,1,0,1,0\n1,0,0,1,0,1",
]


@pytest.mark.parametrize("text", TWO)
def test_forms(text):
    assert read(text) == [["2", "4", "5"], ["1", "3", "6"]]


def test_one_placement():
    assert read("0\n1\n0\n1\n0\n0\n") == read("Best\n[2; 4]") == [["2", "4"]]
    assert read("Bus 2\nBus 3") == read("Solution 1: 2\nSolution 2: 3") == read("{2}\n{3}") == [["2"], ["3"]]


def test_names_keep_their_own_ands_and_brackets():
    text = "Monitored buses\n{Old Mill, Salt and Sand}\nWeir and Quay (east)."
    assert read(text, NAMED) == [["Old Mill", "Salt and Sand"], ["Weir", "Quay (east)"]]


@pytest.mark.parametrize(
    ("text", "lookup", "cause"),
    [
        ("2, 4 and 9\n1, 3 and 6", NUMBERED, "line 1: unknown bus '9'"),
        ("Bus 9\nBus 2", NUMBERED, "line 1: unknown bus"),
        ("Buses 7, 8, 9\n1, 3, 6", NUMBERED, "line 1: unknown bus"),
        ("l2, 4\n1, 3", NUMBERED, "line 1: unknown bus 'l2'"),
        ("Wier, Old Mil\nWeir", NAMED, "line 1: unknown bus"),
        ("Solution 1: Wier\nSolution 2: Weir", NAMED, "line 1: unknown bus"),
        ("Monitors: Wier and Old Mill\nWeir", NAMED, "line 1: unknown bus"),
        ("{2, 4}\nOthers\n{1, 3}", NUMBERED, "line 2: unknown bus 'Others'"),
        ("{2, 4}\n{1, 3", NUMBERED, "line 2: this { is never closed"),
        ("{2, 4}, 5", NUMBERED, "line 1: '5' is outside the brackets"),
        ("{2-5}", NUMBERED, "line 1: unknown bus"),
        ("[0 1 0 1 1]", NUMBERED, "line 1: a 0/1 matrix needs a column for each of the 6 buses"),
    ],
)
def test_a_mistake_is_not_skipped(text, lookup, cause):
    with pytest.raises(InputError, match=re.escape(f"p.txt: {cause}")):
        read(text, lookup)


def test_damage_gives_placements_or_a_clear_error():
    chance, refused = random.Random(1), 0
    for _ in range(1500):
        text = chance.choice(TWO)
        at = chance.randrange(len(text))
        rest = chance.choice(["", text[at + 1 :], text[at:]])
        try:
            assert read(text[:at] + chance.choice([*"{}[]()\n;:=.'\"-", " and ", "", "9" * 5000]) + rest)
        except InputError as error:
            assert str(error).startswith("p.txt: ")
            refused += 1
    assert 0 < refused < 1500
