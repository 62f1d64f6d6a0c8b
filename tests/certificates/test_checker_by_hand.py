"""A true certificate for each rule of the format, and a false one for each check."""

import pytest
from certificate_support import answer, members, model_of, text_of, truth_of

from pqm.certificates.checker.certificate import Checker
from pqm.certificates.checker.refusals import Refused, Unreadable
from pqm.certificates.checker.trees import Tree

PATH = model_of("01 12", [1, 2, 1])
TRIANGLE = model_of("01 12 02")
SQUARE = model_of("01 12 23 03")
PAIRS = model_of("01 23")
UNEVEN = model_of("01", [3, 5])
DOUBLE = model_of("012 01", demands=[2, 1])
IMPOSSIBLE = model_of("01 12", demands=[3, 1])

ALL_TIGHT = "exclude 2 | price 1 ; 0 2 ; 1 1 | leaf | settle ; ; 0 2"
HALVES = "cut 3 2 ; 0 1 2 ; 1 1 1 ;"

TRUE = [
    (PATH, "eliminate 0 1 2 ; 0 1 ; 0 1 ; 0 0 ; 1 2 | end"),
    (PATH, "eliminate 0 1 2 ; 0 1 ; 9999 0 ; 0 0 ; 1 2 | end"),
    (model_of("01 12 23"), "eliminate 0 1 2 3 ; 0 1 2 ; 0 1 0 ; 0 0 0 ; 1 2 3 | end"),
    (model_of("0 0 1", [1, 1, 0, 1], [2, 1, 1]), "eliminate 0 1 2 3 ; 0 1 2 ; 0 0 0 ; ; | end"),
    (model_of("0 0", [1, 0, 1]), "eliminate 0 1 2 ; 0 1 ; 0 0 ; ; | end"),
    (model_of("", [0, 1]), "eliminate 0 1 ; ; ; ; | end"),
    (PATH, "search 2"),
    (PATH, "search 9"),
    (PATH, "branch 1 | dominated 0 2 ; ; | end | force 0 1 | end"),
    (model_of("01 12"), "branch 1 | dominated 0 2 ; ; | end | bound 1 | price 1 ; 0 1 ; 1 1 | leaf"),
    (model_of("01 0"), "implied 0 ; 1 | force 1 | dominated 1 ; ; | end"),
    (model_of("012 01", demands=[1, 2]), "implied 0 ; 1 | search 2"),
    (model_of("01 12", [1, 3, 1]), "dominated 1 ; 1 1 1 ; 0 2 2 | force 0 1 | end"),
    (model_of("01 12", [1, 1, 1], [0, 1], fixed_in=[0], fixed_out=[1]), "force 1 | end"),
    (SQUARE, f"{ALL_TIGHT} | branch 0 | probe ; | end | probe ; | end"),
    (
        model_of("01 02 12 03"),
        "exclude 2 | price 1 ; 2 3 ; 1 1 | leaf | settle ; ; 2 3 | probe 3 ; 1 | search 1",
    ),
    (
        model_of("01 02 12 03"),
        "exclude 2 | price 1 ; 2 3 ; 1 1 | leaf | settle ; ; 2 3 | probe 0 ; 0 | search 1",
    ),
    (IMPOSSIBLE, "probe 0 ; 1 | end"),
    (IMPOSSIBLE, "bound 3 | short 0 | leaf"),
    (IMPOSSIBLE, "bound 3 | short 0 | short 1 | price 0 ; 7 ; | fork 0 | leaf | leaf"),
    (IMPOSSIBLE, "search 3"),
    (model_of("- 0"), "probe ; | end"),
    (TRIANGLE, f"exclude 2 | {HALVES} | price 1 ; 3 ; 1 | leaf | settle ; ; | search 2"),
    (PAIRS, "block 0 1 | search 1 | block 2 3 | search 1 | end"),
    (PAIRS, "branch 2 | block 0 1 | search 1 | search 0 | again 0 1 | force 1 | end"),
    (PAIRS, "branch 2 | block 0 1 | search 1 | search 0 | block 0 1 | search 1 | force 1 | end"),
    (model_of("01 12", [99, 201, 101]), "shrink 100 4 | search 8"),
    (model_of("01 12", [9900, 20100, 10100]), "shrink 100 1 | shrink 100 4 | search 8"),
    (model_of("01", [1, 5]), "exclude 1 | price 1 ; 0 ; 2 | leaf | settle ; 1 ; 0 | force 0 | end"),
    (model_of("01", [1, 5]), "exclude 1 | price 1 ; 0 ; 2 | price 1 ; 0 ; 5 | leaf | settle 0 ; 1 ; | end"),
    (model_of("01", [1, 5]), "exclude 1 | price 1 ; ; | fork 1 | leaf | leaf | settle ; 1 ; | search 1"),
    (model_of("0"), "exclude 1 | price 1 ; 0 ; 2 | fork 0 | leaf | leaf | settle 0 ; ; | end"),
    (model_of("0"), "exclude 1 | fork 0 | leaf | short 0 | leaf | settle 0 ; ; | end"),
    (
        model_of("012 01"),
        "exclude 1 | price 1 ; 0 ; 1 | leaf | settle ; ; 0 | implied 0 ; 1 | branch 0 | end | force 1 | end",
    ),
    (model_of("01", fixed_in=[0, 1]), "end"),
    (model_of("01 01"), "implied 0 ; 1 | search 1"),
    (model_of("01 02 3", [5, 2, 2, 2]), "search 6"),
    (
        model_of("012", demands=[2]),
        "exclude 2 | price 1 ; 0 ; 1 | leaf | settle ; ; 0 | eliminate 0 1 2 ; 0 ; 0 ; 0 0 ; 1 2 | end",
    ),
    (
        model_of("01 02 12 03 45 46 56 47"),
        "exclude 4 | price 1 ; 2 3 6 7 ; 1 1 1 1 | leaf | settle ; ; 2 3 6 7 | probe 3 4 ; 1 0 | search 2",
    ),
    (
        model_of("01 02 12 03 4"),
        "exclude 3 | price 1 ; 2 3 4 ; 1 1 1 | leaf | settle ; ; 2 3"
        "| block 4 | search 1 | probe 3 ; 1 | search 1",
    ),
    (model_of("01 12", [0, 1, 0]), "shrink 1 1 | branch 1 | eliminate 0 2 ; ; ; ; | end | force 0 1 | end"),
    # Just above the other side's cost, a bound leaves its count standing.
    (
        model_of("01 12"),
        "branch 1 | search 0 | exclude 1 | price 1 ; 0 1 ; 1 1 | leaf | settle ; ; | search 2",
    ),
    (model_of("0"), "exclude 1 | price 1 ; 0 ; 2 | fork 0 | leaf | leaf | settle 0 ; ; 0 | end"),
    (
        model_of("01", [1, 5]),
        "exclude 1 | price 1 ; 0 ; 1 | fork 0 | leaf | leaf | settle ; 1 ; 0 | search 1",
    ),
    (
        model_of("0 12"),
        "exclude 2 | fork 0 | fork 1 | leaf | leaf | short 0 | leaf | settle 0 ; ; | search 1",
    ),
    (model_of("0"), "exclude 1 | fork 0 | fork 0 | leaf | leaf | short 0 | leaf | settle 0 ; ; | end"),
    (model_of("0"), "exclude 1 | fork 0 | leaf | fork 0 | leaf | short 0 | leaf | settle 0 ; ; | end"),
]

BOUND = "only a lower bound"
UNSETTLED = "does not settle"
COLUMN, ROW = "a column that is not in the problem", "a row that is not in the problem"

FALSE = [
    (PATH, "end", BOUND),
    (model_of("", [0]), "end", BOUND),
    (model_of("- 0"), "force 1 | end", BOUND),
    (PATH, "search 1", BOUND),
    (model_of("0"), "search 0", BOUND),
    (model_of("01", [0, 1]), "search 1", "costs nothing"),
    (PATH, "leaf", "out of place"),
    (PATH, "force | shrink 1 1 | search 2", "out of place"),
    (PATH, "force 0 | end", "not forced"),
    (IMPOSSIBLE, "force 0 | search 1", "not forced"),
    (PATH, "force 2 | end", ROW),
    (model_of("0"), "force 0 0 | end", "member twice"),
    (PATH, "implied 0 ; 1 | search 2", "not implied"),
    (DOUBLE, "implied 0 ; 1 | search 2", "not implied"),
    (model_of("01 01"), "implied 0 1 ; 1 0 | search 2", "relies on"),
    (model_of("01 01"), "implied 0 ; | search 2", "pair up"),
    (model_of("01 01"), "implied ; 0 | search 2", "pair up"),
    (PATH, "implied 0 ; 2 | end", ROW),
    (PATH, "implied 2 ; 0 | end", ROW),
    (PATH, "dominated 1 ; 1 1 ; 0 2 | search 2", "not dominated"),
    (PATH, "dominated 1 ; 1 ; 0 | search 2", "not dominated"),
    (model_of("012", [1, 2, 3], [2]), "dominated 1 ; 1 ; 0 | search 4", "not dominated"),
    (PATH, "dominated 1 ; 0 ; 2 | search 2", "does not drop"),
    (PATH, "dominated 3 ; ; | search 2", COLUMN),
    (PATH, "dominated 1 ; 1 ; 3 | search 2", COLUMN),
    (SQUARE, "probe 0 ; 1 | search 2", "no conflict"),
    (SQUARE, f"{ALL_TIGHT} | probe 0 ; 0 | search 2", "no conflict"),
    (model_of("0 12"), "probe 0 ; 0 | search 2", "already decided"),
    (
        model_of("01 0"),
        "exclude 1 | price 1 ; 0 ; 1 | leaf | settle ; ; 0 | probe 1 ; 1 | end",
        "already decided",
    ),
    (SQUARE, "probe 0 ; 2 | search 2", "neither 0 nor 1"),
    (SQUARE, "probe 4 ; 1 | search 2", COLUMN),
    (IMPOSSIBLE, "probe 0 ; | end", "pair up"),
    (PATH, "block 0 1 | search 2 | search 2", "in and out of the block"),
    (PATH, "block 3 | end | search 2", COLUMN),
    (PAIRS, "again 0 1 | search 1", "no earlier block"),
    (PAIRS, "block 0 1 | again 0 1 | end | search 1", "no earlier block"),
    (model_of("", [1, 0]), "block 0 | search 0 | again 1 | end", "no earlier block"),
    (
        model_of("012", demands=[2]),
        "branch 2 | block 0 1 | search 1 | end | again 0 1 | end",
        "no earlier block",
    ),
    (
        PAIRS,
        "branch 2 | exclude 1 | price 1 ; 0 ; 1 | leaf | settle ; 3 ; 0 | block 0 1 | search 1 | end"
        "| again 0 1 | search 1",
        "no earlier block",
    ),
    (PATH, "branch 3 | search 2 | search 2", COLUMN),
    (PATH, "branch 1 | search 0 | bound 1 | price 1 ; 0 1 ; 1 1 | leaf", BOUND),
    (PATH, "branch 0 | bound 0 | price 1 ; 1 ; 1 | leaf | search 2", BOUND),
    (PATH, "bound 4 | leaf", "open leaf"),
    (PATH, "bound 2 | price 1 ; 0 1 ; 1 1 | leaf", "open leaf"),
    (PATH, "bound 4 | short 0 | leaf", "can be met"),
    (model_of("0"), "bound 1 | fork 0 | short 0 | leaf | short 0 | leaf", "can be met"),
    (PATH, "bound 4 | short 2 | leaf", ROW),
    (PATH, "bound 4 | fork 3 | leaf | leaf", COLUMN),
    (PATH, "bound 4 | price 0 ; 0 ; 1 | leaf", "scale is 0"),
    (PATH, "bound 4 | price 1 ; 2 ; 1 | leaf", ROW),
    (PATH, "bound 4 | price 1 ; 0 ; | leaf", "pair up"),
    (PATH, "bound 4 | end", "out of place"),
    (TRIANGLE, "bound 2 | cut 2 2 ; 0 ; 1 ; | leaf", "name is taken"),
    (TRIANGLE, f"bound 2 | {HALVES} | {HALVES} | leaf", "name is taken"),
    (TRIANGLE, "bound 2 | cut 3 0 ; 0 ; 1 ; | leaf", "divides by 0"),
    (TRIANGLE, "bound 2 | cut 3 2 ; 3 ; 1 ; | leaf", ROW),
    (TRIANGLE, "bound 2 | cut 3 2 ; 0 ; 1 ; 3 | leaf", COLUMN),
    (TRIANGLE, f"exclude 2 | {HALVES} | leaf | settle ; ; | bound 1 | price 1 ; 3 ; 1 | leaf", ROW),
    (TRIANGLE, f"exclude 2 | {HALVES} | price 1 ; 3 ; 1 | leaf | settle ; ; 3 | search 2", ROW),
    (PATH, "exclude 2 | leaf | settle 1 ; ; | search 2", UNSETTLED),
    (PATH, "exclude 2 | leaf | settle ; 1 ; | search 2", UNSETTLED),
    (PATH, "exclude 2 | leaf | settle ; ; 1 | search 2", UNSETTLED),
    (PATH, "exclude 2 | price 1 ; ; | leaf | settle ; 1 ; | search 2", UNSETTLED),
    (model_of("01"), "exclude 1 | price 1 ; 0 ; 2 | leaf | settle 0 ; ; | search 0", UNSETTLED),
    (TRIANGLE, "exclude 2 | price 1 ; 0 ; 1 | leaf | settle ; ; 0 | search 2", UNSETTLED),
    (PATH, "exclude 2 | fork 1 | leaf | leaf | settle 1 ; ; | search 2", UNSETTLED),
    (PATH, "exclude 2 | fork 1 | leaf | leaf | settle ; 1 ; | search 2", UNSETTLED),
    (model_of("01"), "exclude 1 | fork 0 | leaf | fork 0 | leaf | leaf | settle 0 ; ; | search 0", UNSETTLED),
    (model_of("01"), "exclude 1 | fork 0 | fork 0 | leaf | leaf | leaf | settle ; 0 ; | search 1", UNSETTLED),
    (
        model_of("0 1"),
        "exclude 2 | price 1 ; 0 1 ; 1 1 | fork 0 | leaf | leaf | settle ; 0 ; | end",
        UNSETTLED,
    ),
    (UNEVEN, "bound 3 | fork 0 | price 4 ; 0 ; 1 | leaf | price 1 ; 0 ; 5 | leaf", "open leaf"),
    (PATH, "exclude 2 | leaf | search 2", "out of place"),
    (PATH, "exclude 1 | price 1 ; 0 1 ; 1 1 | leaf | settle 1 ; ; | search 0", BOUND),
    (PATH, "exclude 9 | leaf | settle ; ; | exclude 1 | price 1 ; ; | leaf | settle ; 1 ; | search 2", BOUND),
    (PATH, "exclude 1 | price 1 ; 0 1 ; 1 1 | leaf | settle ; 0 1 ; | probe ; | end", BOUND),
    (PATH, "exclude 1 | price 1 ; 0 1 ; 1 1 | leaf | settle 1 ; 1 ; | end", "both taken and dropped"),
    (PATH, "exclude 1 | price 1 ; 0 1 ; 1 1 | leaf | settle 3 ; ; | end", COLUMN),
    (PATH, "exclude 1 | price 1 ; 0 1 ; 1 1 | leaf | settle ; 3 ; | end", COLUMN),
    (PATH, "eliminate 0 1 2 ; 0 ; 0 ; 0 0 ; 1 2 | end", "not those of the block"),
    (PAIRS, "eliminate 0 1 ; 0 1 ; 0 1 ; 0 ; 1 | search 1", "not those of the block"),
    (PATH, "eliminate 0 1 2 ; 0 1 ; 0 0 ; 0 0 ; 1 2 | end", "share a slot"),
    (PAIRS, "eliminate 0 1 2 3 ; 0 1 ; 0 0 ; 0 0 0 ; 2 1 3 | end", "share a slot"),
    (PATH, "eliminate 0 1 2 ; 0 1 ; 0 10000 ; 0 0 ; 1 2 | end", "10,000"),
    (PATH, "eliminate 0 1 2 ; 0 1 ; 0 1 ; 0 ; 1 | end", "still open"),
    (PATH, "eliminate 0 1 2 ; 0 1 ; 0 1 ; 0 ; 0 | end", "two groups"),
    (PATH, "eliminate 0 1 2 ; 0 1 ; 0 1 ; 0 1 ; 1 2 | end", "two groups"),
    (PATH, "eliminate 0 1 2 ; 0 1 ; 0 1 ; 0 2 ; 1 1 | end", "two groups"),
    (PAIRS, "eliminate 0 1 2 3 ; 0 1 ; 0 1 ; 0 ; 1 | end", "still open"),
    # These pass every step, and so show that a step does no more and no less than it should.
    (IMPOSSIBLE, "probe ; | dominated 2 ; 2 ; 1 | end", COLUMN),
    (
        model_of("012 01", demands=[1, 2]),
        "exclude 0 | price 1 ; 0 ; 1 | leaf | settle ; ; 0 | implied 0 ; 1 | dominated 2 ; ; | search 2",
        BOUND,
    ),
    (UNEVEN, "bound 2 | fork 0 | price 4 ; 0 ; 1 | leaf | price 1 ; 0 ; 9 | leaf", BOUND),
    (UNEVEN, "bound 2 | fork 0 | price 1 ; 0 ; 5 | leaf | price 1 ; 0 ; 9 | leaf", BOUND),
    (model_of("0"), "bound 1 | fork 0 | fork 0 | price 1 ; ; | leaf | leaf | short 0 | leaf", "open leaf"),
    (model_of("0"), "bound 0 | fork 0 | fork 0 | price 1 ; ; | leaf | leaf | short 0 | leaf", BOUND),
    (model_of("0"), "bound 0 | fork 0 | price 1 ; ; | leaf | fork 0 | leaf | short 0 | leaf", BOUND),
    (TRIANGLE, f"bound 1 | {HALVES} | price 2 ; 3 ; 2 | leaf", BOUND),
    (TRIANGLE, "bound 0 | cut 7 1 ; 0 ; 1 ; | price 1 ; 7 ; 1 | leaf", BOUND),
    (PATH, "branch 1 | search 0 | exclude 1 | price 1 ; 0 1 ; 1 1 | leaf | settle ; ; | search 2", BOUND),
    (PATH, "shrink 0 1 | search 2", "unit is 0"),
    (model_of("01 12", [1, 3, 1]), "shrink 2 9 | search 99", "remainders"),
    (model_of("01 12", [99, 201, 101]), "shrink 100 3 | search 9", "remainders"),
]


@pytest.mark.parametrize(("model", "proof"), TRUE, ids=[proof for _, proof in TRUE])
def test_a_true_certificate_gives_the_optima(model, proof):
    cost, optima = truth_of(model)
    data = text_of(model, proof)
    assert members(data) == (cost, optima)
    assert answer(data) == answer(data.replace(b"\n", b"\r\n")) == (cost, len(optima))


@pytest.mark.parametrize(("model", "proof", "reason"), FALSE, ids=[proof for _, proof, _ in FALSE])
def test_a_false_step_is_refused(model, proof, reason):
    with pytest.raises(Refused, match=reason) as refusal:
        answer(text_of(model, proof))
    assert refusal.type is Refused


SAMPLE = b'pqm-certificate 1\n["a", "b"]\ncosts 0 ; 1 1\nfixed ;\nrows 1 ; 2 ; 0 1\nsearch 1\n'


@pytest.mark.parametrize(
    ("old", "new", "line", "reason"),
    [
        (b"certificate 1", b"certificate 3", 1, "pqm-certificate 1"),
        (b"certificate 1", b"certificate 0", 1, "pqm-certificate 1"),
        (SAMPLE[17:], b"", 2, "not JSON"),
        (b'"b"]', b'"b"', 2, "not JSON"),
        (b'"b"', '"é"'.encode(), 2, "not JSON"),
        (b'"b"', b"[" * 100_000, 2, "not JSON"),
        (b'"b"', b"2", 2, "not strings"),
        (b'["a", "b"]', b'"ab"', 2, "not strings"),
        (b"costs 0", b"costs 101", 3, "decimal places"),
        (b"; 1 1", b"; 1", 3, "one cost for each"),
        (b"; 1 1", b"; 1 1 1", 3, "one cost for each"),
        (b"; 1 1", b"; 1 -1", 3, "more than whole numbers"),
        (b"; 1 1", b"; 1 1_0", 3, "more than whole numbers"),
        (b"fixed ;", b"fixed 0 ; 0", 4, "both in and out"),
        (b"fixed ;", b"fixed 2 ;", 4, "no such column"),
        (b"fixed ;", b"fixed 0 ; 2", 4, "no such column"),
        (b"fixed ;", b"fixed", 4, "too many or too few"),
        (b"fixed ;", b"fixed ; ;", 4, "too many or too few"),
        (b"fixed ;\n", b"", 4, "out of place"),
        (b"rows 1 ;", b"rows 1 1 ;", 5, "do not fit"),
        (b"rows 1 ;", b"rows ;", 5, "do not fit"),
        (b"; 2 ;", b"; 1 ;", 5, "do not fit"),
        (b"; 2 ;", b"; 3 ;", 5, "do not fit"),
        (b"; 0 1", b"; 0 2", 5, "no such column"),
        (b"; 0 1", b"; 1 1", 5, "column twice"),
        (b"search 1\n", b"", 6, "ends too soon"),
        (b"search 1\n", b"search 1", 6, "ends too soon"),
        (b"search 1", b"seek 1", 6, "no known word"),
        (b"search 1", b"search", 6, "wrong size"),
        (b"search 1", b"search 1 1", 6, "wrong size"),
        (b"search 1\n", b"search 1\nend\n", 6, "goes on"),
        (b"search 1\n", b"search 1\nend", 6, "goes on"),
    ],
    ids=lambda value: str(value)[:24],
)
def test_a_malformed_file_is_refused_at_its_line(old, new, line, reason):
    checker = Checker(SAMPLE.replace(old, new))
    with pytest.raises(Unreadable if line > 5 else Refused, match=reason):
        checker.read_model()
        checker.prove()
    assert checker.number == line


def test_a_model_with_no_column_and_the_finest_unit_has_one_optimum():
    assert answer(b"pqm-certificate 1\n[]\ncosts 100 ;\nfixed ;\nrows ; ;\nend\n") == (0, 1)


@pytest.mark.parametrize(
    ("cut", "left", "right"),
    [
        ("cut 3 2 ; 0 1 ; 3 1 ;", [2, 2, 1], 4),
        ("cut 3 3 ; 0 1 ; 4 1 ; 0 1", [1, 1, 1], 2),
        ("cut 3 3 ; 0 1 ; 5 2 ; 2", [2, 3, 0], 4),
        ("cut 4 1 ; 0 ; 2 ; | cut 3 2 ; 4 1 ; 3 1 ;", [3, 4, 1], 7),
    ],
)
def test_a_cut_is_rounded_as_the_format_says(monkeypatch, cut, left, right):
    seen = {}
    monkeypatch.setattr(Tree, "price", lambda self, *_: seen.update(self.cuts))
    answer(
        text_of(
            model_of("01 12", demands=[2, 1]),
            f"exclude 9 | {cut} | price 1 ; ; | leaf | settle ; ; | search 9",
        )
    )
    assert ([seen[3][0][column] for column in range(3)], seen[3][1]) == (left, right)


def test_proofs_and_trees_nest_deeper_than_the_stack():
    model, depth = model_of("0"), 3000
    assert answer(text_of(model, "block 0 |" * depth + "force 0" + "| end" * (depth + 1))) == (1, 1)
    tree = "fork 0 |" * depth + "leaf" + "| short 0 | leaf" * depth
    assert answer(text_of(model, f"exclude 1 | {tree} | settle 0 ; ; | end")) == (1, 1)
