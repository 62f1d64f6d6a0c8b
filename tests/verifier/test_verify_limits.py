"""The limits hold while files are read and on every route, and what is too large is refused at once."""

import json
import random
import threading
import time

import pytest
import scipy.io
import scipy.sparse

import pqm
from pqm.cli.output import print_json
from pqm.readers.common import limits
from pqm.readers.common.text import numbered_lines
from pqm.support import json_pieces
from pqm.support.limits import MEGABYTE, resident_bytes
from pqm.support.numerals import count_text, parse_count
from pqm.verifier import members

OPTIMUM = [1, 5, 6, 8]


@pytest.fixture(scope="module")
def model():
    return pqm.build_model(pqm.load("ieee14"))


def saved_set(folder, model, nodes, count="1"):
    content = {"format": "pqm-optima", "version": 1, "count": count, "columns": model.columns, "nodes": nodes}
    (folder / "set.json").write_text(json.dumps(content))
    return folder / "set.json"


def outcome_and_growth(model, megabytes, *given, **options):
    """With so much room. The peak is sampled, so it may be understated but never overstated."""
    start = peak = resident_bytes()
    done = threading.Event()

    def sample():
        nonlocal peak
        while not done.wait(0.002):
            peak = max(peak, resident_bytes())

    threading.Thread(target=sample).start()
    try:
        outcome = pqm.verify(model, *given, memory_limit=start / MEGABYTE + megabytes, **options)
    finally:
        done.set()
    return outcome, (peak - start) / MEGABYTE


@pytest.mark.parametrize("backend", [{}, {"backend": "highs"}])
def test_a_step_that_never_looks_at_the_clock_is_stopped(model, monkeypatch, backend):
    def dawdle(_):
        for _ in range(2000):
            time.sleep(0.01)

    monkeypatch.setattr(members, "overlapping_column", dawdle)
    optima = pqm.OptimaSet(model.columns, [(((1, 5), ()),), (((6, 8), (0,)),)])
    outcome = pqm.verify(model, optima, time_limit=1, **backend)
    assert (outcome.verdict, outcome.unproven) == (
        "inconclusive",
        "the members are not yet checked: time limit",
    )
    assert outcome.seconds < 10


def test_reading_takes_from_the_time_limit_and_is_reported(model):
    def slowly():
        for _ in range(2000):
            time.sleep(0.01)
            yield [2, 6, 7, 9]

    outcome = pqm.verify(model, slowly(), time_limit=0.5)
    assert (outcome.unproven, outcome.checked) == ("the placements are not yet read: time limit", "given")
    assert 0.5 <= outcome.seconds < 10


@pytest.mark.parametrize(
    ("name", "start", "unit"),
    [("a.json", '{"nodes":[', "[],"), ("a.csv", "", "12\n"), ("one_line.csv", "", "12,")],
)
def test_reading_keeps_the_memory_limit(tmp_path, model, name, start, unit):
    (tmp_path / name).write_text(start + unit * 2_000_000)
    outcome, growth = outcome_and_growth(model, 20, tmp_path / name)
    assert outcome.unproven == "the placements are not yet read: memory limit"
    assert growth < 70


def test_a_certificate_of_empty_lines_takes_no_more_room_than_its_bytes(tmp_path, model):
    (tmp_path / "a.cert").write_bytes(b"\n" * 20_000_000)
    with pytest.raises(pqm.InputError, match="line 1"):
        outcome_and_growth(model, 80, certificate=tmp_path / "a.cert")


def test_a_count_that_no_set_could_have_is_refused(tmp_path, model):
    with pytest.raises(pqm.InputError, match='"count" has 1,000,000 digits'):
        pqm.verify(model, saved_set(tmp_path, model, [[[OPTIMUM, []]]], "9" * 10**6))
    doubling = [[[OPTIMUM, []]], *([[[], [node]]] * 2 for node in range(100))]
    with pytest.raises(pqm.InputError, match="node 79: it would hold the same placements"):
        pqm.verify(model, saved_set(tmp_path, model, doubling))


@pytest.mark.parametrize("ending", [b"\n", b"\r", b"\r\n"])
@pytest.mark.parametrize("after", [0, 1])
def test_a_line_past_the_limit_is_named(tmp_path, model, ending, after):
    (path := tmp_path / "a").write_bytes(
        ending.join([b"2", b"6", b"7" * 2 * limits.MAX_LINE_BYTES, *[b""] * after])
    )
    for given in ({"placements": path}, {"certificate": path}):
        with pytest.raises(pqm.InputError, match=r"line 3: 20,000,00\d bytes in one line is past the limit"):
            pqm.verify(model, **given)


def test_a_sparse_matrix_is_judged_by_its_shape(tmp_path, model):
    scipy.io.savemat(tmp_path / "a.mat", {"x": scipy.sparse.csc_matrix((10**9, 14))})
    with pytest.raises(pqm.InputError, match="14,000,000,000 cells is past the limit"):
        pqm.verify(model, tmp_path / "a.mat")


def test_json_in_pieces_gives_the_same_values_and_errors(monkeypatch):
    def outcome(load, data):
        try:
            return load(data)
        except json.JSONDecodeError as error:
            return error.lineno

    monkeypatch.setattr(json_pieces, "_PIECE", 16)
    whole = json.dumps({"a": [[[1, 22, 333], []], ["]", {"b": None}]] * 3, "é": 1234567}, indent=0)
    generator = random.Random(1)
    for _ in range(500):
        at = generator.randrange(len(whole))
        data = (whole[:at] + generator.choice('[]{},"1 ') + whole[at + generator.randrange(2) :]).encode()
        assert outcome(json_pieces.loads_in_pieces, data) == outcome(json.loads, data)
    assert json_pieces.loads_in_pieces(whole.encode("utf-16")) == json.loads(whole)


@pytest.mark.parametrize("text", ["", "\n", "a", "ab\n\n" * 50_000, "\n" * 200_000 + "a"], ids=len)
def test_lines_in_batches_are_the_same_lines(text):
    assert list(numbered_lines(text)) == list(enumerate(text.removesuffix("\n").split("\n"), 1))


def test_a_long_count_is_read_exactly():
    assert parse_count("000" + count_text(7**9000)) == 7**9000


@pytest.mark.parametrize("size", [0, 1, 1000, 2001])
def test_a_list_printed_in_pieces_is_the_same_json(capsys, size):
    print_json({"a": "é", "b": iter(range(size)), "c": None})
    assert capsys.readouterr().out == json.dumps({"a": "é", "b": list(range(size)), "c": None}) + "\n"
