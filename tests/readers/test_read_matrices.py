"""Connectivity and admittance matrices, from text, workbooks and MATLAB."""

import io
import random

import numpy as np
import pytest
from fixtures import circuits, refusal, saved, workbook
from scipy import sparse
from scipy.io import savemat

import pqm
from pqm.readers.common import limits
from pqm.readers.loading import load
from pqm.support.errors import InputError

pytestmark = pytest.mark.filterwarnings("ignore::pqm.support.errors.InputWarning")

FORK = ["1-2", "2-3", "2-4"]
LITERAL = "[0 1 0 0; 1 0 1 1; 0 1 0 0; 0 1 0 0]"
A = np.array([[0, 1, 0, 0], [1, 0, 1, 1], [0, 1, 0, 0], [0, 1, 0, 0]])
Y = (np.diag(A.sum(0)) - A) * (1.5 - 12.25j)


def text(rows, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def labelled(matrix, top, side, corner=""):
    rows = [[label, *row] for label, row in zip(side, matrix, strict=False)] if side else list(matrix)
    return [[*([corner] if side and corner is not None else []), *top], *rows] if top else rows


def mat(**variables):
    file = io.BytesIO()
    savemat(file, variables)
    return file.getvalue()


def drawn(chance):
    """A random network's pairs, and its matrix in a random one of the forms in use."""
    size = chance.randint(3, 9)
    pairs = {(chance.randrange(bus), bus) for bus in range(1, size) for _ in range(chance.randint(1, 2))}
    matrix = np.zeros((size, size), int)
    for one, other in pairs:
        matrix[one, other] = 1
    matrix = chance.choice([matrix, matrix.T, matrix + matrix.T, matrix + matrix.T])
    matrix += chance.randint(0, 1) * np.eye(size, dtype=int)
    return pairs, matrix


@pytest.mark.parametrize("seed", range(6))
def test_any_network_in_any_layout(tmp_path, seed):
    chance = random.Random(seed)
    for _ in range(100):
        pairs, matrix = drawn(chance)
        spell = chance.choice([str, "Bus{}".format, "N{}".format, lambda at: str(100 + 3 * at)])
        names = [spell(at + 1) for at in range(len(matrix))]
        top, side = chance.choice([None, names]), chance.choice([None, names])
        separator = chance.choice([",", ";", "\t", " ", "   "])
        corner = chance.choice(["Bus", "From/To", "" if separator.strip(" ") else None])
        title = chance.choice(
            [
                "",
                "Connectivity\n",
                "% A\n",
                "The connectivity matrix of a small network, as it was in May of 2024\n\n",
            ]
        )
        content = title + text(labelled(matrix, top, side, corner), separator)
        network = load(saved(tmp_path, chance.choice(["a.txt", "a.csv"]), content))
        expected = names if top or side else [str(at + 1) for at in range(len(matrix))]
        assert (list(network.buses), set(network.circuits), network.warnings) == (expected, pairs, ()), (
            content
        )


@pytest.mark.parametrize(
    "content",
    [
        text(A.astype(float)),
        text([[f"{bit:.7e}" for bit in row] for row in A], "   "),
        text(A.astype(bool), ";"),
        text(np.where(A, "x", "")),
        text(A, ""),
        "4\n" + text(A, " "),
        text(labelled(A, "1234", "1234", 0), " "),
        text(labelled(A, ["Var1", "Var2", "Var3", "Var4"], None)),
        text(labelled(A, "0123", "1234")),
        text(labelled(A[::-1], "1234", "4321")),
        text(labelled(A[:, ::-1], "4321", None)),
        text(A) + "\nSource: a survey\n",
        str(A),
        repr(A),
        str(A.tolist()),
        LITERAL,
        f"A = {LITERAL};",
        str(Y),
        text(Y),
        text(Y.imag, " "),
        text(A * 0.25),
        text(
            [[f"{y.real:.4f} {'-+'[int(y.imag >= 0)]} {abs(y.imag):.4f}i" for y in row] for row in Y], "   "
        ),
        text([[f"{y.real:8.4f}{f'{y.imag:+.4f}':>9}i" for y in row] for row in Y], " "),
        text([[f"{y.real:g}{y.imag:+g}i" if y else 0 for y in row] for row in Y], " "),
        text(
            [
                [f"{y.real:g}{'-+'[int(y.imag > 0)]}j{abs(y.imag):g}".replace(".", ",") for y in row]
                for row in Y
            ],
            ";",
        ),
        text(pqm.paper_matrices(pqm.Network("fork", tuple("1234"), ((0, 1), (1, 2), (1, 3)))).A.toarray()),
    ],
)
def test_spellings(tmp_path, content):
    network = load(saved(tmp_path, "a.txt", content))
    assert (circuits(network), network.warnings) == (FORK, ())


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("1,2\n2,1\n", ["1-2", "1-2"]),
        ("1 2 0.5\n2 3 0.5\n3 1 0.5\n", ["1-2", "1-3", "2-3"]),
        ("0 1 0.5\n1 2 0.5\n2 2 0.5\n", ["0-1", "1-2"]),
        ("from,to,status\n0,1,1\n1,0,1\n0,1,0\n", ["0-1", "0-1"]),
        ("bus0,bus1,km\n0,1,1\n1,0,1\n0,1,1\n", ["0-1", "0-1", "0-1"]),
        ("A,B,0.5\nB,C,1.5\nC,A,0.5\n", ["A-B", "A-C", "B-C"]),
        ("A B 0 0 0 0.5\nB C 0 0 0.5 0\nC D 0 0.5 0 0\nD E 0.5 0 0 0\n", ["A-B", "B-C", "C-D", "D-E"]),
        ("Bus1,Bus2\n1,2\n2,3\n", ["1-2", "2-3"]),
        ("1 2 0.1 0.2\n2 3 0.0 0.2\n3 4 0.1 0.2\n", ["1-2", "2-3", "3-4"]),
        (
            "1 2 0.0 0.0 0.5\n2 3 0.0 0.0 0.5\n3 4 0.0 0.0 0.5\n4 5 0.1 0.1 0.5\n",
            ["1-2", "2-3", "3-4", "4-5"],
        ),
    ],
)
def test_a_list_of_lines_is_no_matrix(tmp_path, content, expected):
    assert circuits(load(saved(tmp_path, "a.txt", content))) == expected


def test_a_column_of_remarks_does_not_make_a_list_of_lines(tmp_path):
    content = "Bus1,Bus2,Bus3,Bus4,Note\n" + text(A).replace("\n", ",new\n")
    assert circuits(load(saved(tmp_path, "a.csv", content))) == ["Bus1-Bus2", "Bus2-Bus3", "Bus2-Bus4"]


def test_format_decides(tmp_path):
    path = saved(tmp_path, "a.csv", "0,1\n1,0\n")
    assert (load(path).buses, load(path, format="matrix").buses) == (("0", "1"), ("1", "2"))
    assert "this is a matrix" in refusal(saved(tmp_path, "a.csv", text(A)), status_column=3)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (
            "0 1 0\n1 0 1\n0 0 0\n",
            "line 2: the matrix is neither symmetric nor triangular: entry (2, 3) is 1",
        ),
        (",a,b,c\na,0,1,0\nb,0,0,1\nc,1,0,0\n", "entry (a, b) is 1, but entry (b, a) is 0"),
        ("Bus1,Bus2,Bus3,Bus4\n" + text(A[:3]), "3 rows and 4 columns; is it cut off?"),
        ("Bus1,Bus2,Bus3,Bus4\n" + text(A).replace("1,1", "1,l"), "line 3: 'l' in column 4"),
        ("1 1 0 0\n0 1 1 0\n0 1 0 1\n", "an incidence matrix"),
        ("0,1,0,0\n1,0,1\n0,1,0,0\n0,1,0,0\n", "line 2: 3 cells"),
        (text(labelled(A, "abcc", None)), "the label 'c' is empty, repeated"),
        (text(labelled(A, "abcd", "abce")), "a row for 'e', but no column"),
        (",1,0,0\n,,1,1\n,,,0\n,,,\n", "cannot tell where this triangle's diagonal is"),
    ],
)
def test_bad_matrices(tmp_path, content, cause):
    assert cause in refusal(saved(tmp_path, "a.csv", content))


@pytest.mark.parametrize(
    ("matrix", "doubt"),
    [
        (np.add.outer(range(5), range(5)) + 0.5, "no entry is zero"),
        (A + 1e-17 * np.fliplr(np.eye(4)), "rounding error"),
        (A + np.pad([[0, 1], [1, 0]], (0, 2)), "may count parallel circuits"),
    ],
)
def test_a_matrix_that_may_mean_something_else(tmp_path, matrix, doubt):
    path = saved(tmp_path, "a.csv", text(matrix))
    assert doubt in load(path).warnings[0]
    assert load(path, format="matrix").warnings == ()


def test_workbooks(tmp_path):
    costs = [["Bus", "Cost"], [1, 5], [2, 1]]
    blanks = [[bit or None for bit in row] for row in np.triu(A).tolist()]
    for rows in (
        A.tolist(),
        labelled(blanks, [1, 2, 3, 4], [1, 2, 3, 4]),
        [list(map(str, row)) for row in Y],
    ):
        inset = [["Fork"], [], *([None, None, *row] for row in rows)]
        network = load(workbook(tmp_path / "a.xlsx", Costs=costs, Grid=inset))
        assert (circuits(network), network.warnings) == (FORK, ())
    assert "several sheets" in refusal(workbook(tmp_path / "a.xlsx", G=Y.real.tolist(), B=Y.imag.tolist()))
    large = np.eye(120, k=1, dtype=int).tolist()
    path = workbook(tmp_path / "a.xlsx", Costs=costs, A=labelled(large, range(1, 121), range(1, 121)))
    assert len(load(path).circuits) == 119


@pytest.mark.parametrize(
    "code",
    [
        f"clear all; clc\nA = {LITERAL};\nn = size(A, 1)\n[x, v] = intlinprog(f, 1:n, -A, -f);\nx",
        f"function A = fork()\n% 网\nA = sparse({LITERAL}');\nend",
        f"L = [1 2 0.1; 2 3 0.1; 2 4 0.1];\nA = {LITERAL};\nA = A + eye(4);\nB = -{LITERAL};",
        "n = 4; A = zeros(n);\nA(1,2) = 1; A(2, [3 4]) = 1;\nA = A + A';\nfor i = 1:n\n A(i,i) = 1;\nend",
        "A = [0 1 1 0\n 1 0 1 1\n 1 1 0 ...\n 0\n 0 1 0 0];\nA(1,3) = 0; A(3,1) = 0;",
        "Y = [2-6i, -2 + 6i, 0, 0; -2+6j 6-18j -2+j*6 -2+6*i; 0 -2+6i 2-6i 0; 0 -2+6i 0 2-6i];",
        "Y = -j*[5 -5 0 0; -5 9 -2 -2; 0 -2 2 0; 0 -2 0 2];",
        "A = [0 1 2 3 4; 1 1 1 0 0; 2 1 1 1 1; 3 0 1 1 0; 4 0 1 0 1];",
    ],
)
def test_scripts(tmp_path, code):
    network = load(saved(tmp_path, "a.m", code))
    assert (circuits(network), network.warnings) == (FORK, ())


@pytest.mark.parametrize(
    "code",
    [
        "A(k, 2) = 0;",
        "A(2, :) = [];",
        "A(A > 0) = 0;",
        "A(A == 1) = 0;",
        "A = A * A;",
        "A = triu(A);",
        "if outage, A(1, 2) = 0; end",
        "if outage A(1, 2) = 0; end",
        "[A, n] = reduce(A);",
        "open_the_ties",
        "eval('A(1,2) = 0')",
        "load other.mat",
        "A = [0 1 1; 1 0 0; 1 0 0];",
    ],
)
def test_code_that_may_change_the_matrix_is_refused(tmp_path, code):
    path = saved(tmp_path, "a.m", f"A = {LITERAL};\n{code}\n")
    assert "line 2: this code may change the matrix A" in refusal(path)


def test_choosing_a_variable(tmp_path):
    other = "[1 1 0; 1 1 1; 0 1 1]"
    for path in (
        saved(tmp_path, "a.m", f"A = {LITERAL};\nB = {other};"),
        saved(tmp_path, "a.mat", mat(A=A, B=np.ones((3, 3)))),
    ):
        assert "(A, B); choose one with --variable" in refusal(path)
        assert circuits(load(path, variable="A")) == FORK
        assert "no matrix is named 'C'" in refusal(path, variable="C")
    assert "no connectivity matrix" in refusal(saved(tmp_path, "a.m", "x = [1 2 3];"))
    assert "'y' decides the topology" in refusal(saved(tmp_path, "a.m", "Y = [1 y 0; y 1 1; 0 1 1];"))


@pytest.mark.parametrize(
    "variables",
    [
        {"A": A.astype(bool), "n": 4, "c": np.ones(4)},
        {"Ybus": sparse.csc_array(Y)},
        {"A": A, "Y": Y},
        {"net": {"A": A}},
    ],
)
def test_mat_files(tmp_path, variables):
    assert circuits(load(saved(tmp_path, "a.mat", mat(**variables)))) == FORK


def test_an_entry_that_is_not_finite(tmp_path):
    assert "(1, 3) of the matrix is not a finite" in refusal(
        saved(tmp_path, "a.mat", mat(A=np.where(A, 1, np.inf))), variable="A"
    )


def forms(matrix):
    names = [f"Bus{at + 1}" for at in range(len(matrix))]
    return {
        "plain.txt": text(matrix, " ").encode(),
        "header.csv": text(labelled(matrix, names, None)).encode(),
        "both.csv": text(labelled(matrix, names, names)).encode(),
        "script.m": f"A = [{text(matrix, ' ')}]".encode(),
        "dense.mat": mat(A=matrix.astype(float)),
        "sparse.mat": mat(A=sparse.csc_array(matrix.astype(float))),
    }


@pytest.mark.parametrize("name", forms(A))
def test_a_cut_off_matrix_is_never_another_network(tmp_path, name):
    chance = random.Random(name)
    for _ in range(4):
        pairs, matrix = drawn(chance)
        content = forms(matrix)[name]
        # Its first few characters may be a list of one line.
        for length in sorted(chance.choices(range(content.find(b"\n") + 8, len(content)), k=50)):
            try:
                network = load(saved(tmp_path, name, content[:length]))
            except InputError:
                continue
            assert set(network.circuits) == pairs, content[:length]


@pytest.mark.parametrize("name", forms(A))
def test_damage_gives_a_network_or_a_clear_error(tmp_path, name):
    chance, refused = random.Random(name), 0
    splinters = [bytes([byte]) for byte in b"\n,; 019-+.ij[]()'%x=\xff"] + [
        b"",
        b"1e999",
        b"nan",
        b"9" * 5000,
    ]
    for _ in range(150):
        content = bytearray(forms(drawn(chance)[1])[name])
        for _ in range(chance.randint(1, 3)):
            at = chance.randrange(len(content))
            content[at : at + chance.randint(0, 2)] = chance.choice(splinters)
        path = saved(tmp_path, name, bytes(content))
        try:
            load(path)
        except InputError:
            refused += len(refusal(path)) < len(str(path)) + 400
    assert 50 < refused <= 150


@pytest.mark.parametrize("name", forms(A))
@pytest.mark.parametrize("limit", ["MAX_BUSES", "MAX_CIRCUITS"])
def test_limits(tmp_path, monkeypatch, name, limit):
    monkeypatch.setattr(limits, limit, 2)
    assert "past the limit" in refusal(saved(tmp_path, name, forms(A)[name]))


def test_a_large_sparse_matrix_is_never_made_dense(tmp_path):
    chain = sparse.eye_array(50_000, k=1, format="csc")
    assert len(load(saved(tmp_path, "a.mat", mat(A=chain))).circuits) == 49_999
