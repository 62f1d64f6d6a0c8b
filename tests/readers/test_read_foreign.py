"""Formats that are named but not read, and extras that are missing."""

import gzip
import sys

import pytest
from fixtures import FOLDER, VALLEY, circuits, fixture, refusal, saved

from pqm.readers.loading import load


@pytest.mark.parametrize(
    ("name", "content", "what", "remedy"),
    [
        ("case.sav", b"\x01\0\x02\x03\0\0\0\x07", "a saved case of PSS/E", "RAW"),
        ("case.pwb", b"\x98:\0\0\0\0\0\0\x01", "a PowerWorld case", "RAW"),
        ("case.txt", "DATA (BUS, [BusNum,BusName])\n{\n1 2\n}\n", "a PowerWorld auxiliary file", "RAW"),
        ("case.epc", "title\n!\nbus data  [     2]\n1 2\n", "a PSLF case", "RAW"),
        ("feeder.glm", "object node {\n name a;\n}\n", "a GridLAB-D model", "table"),
        ("case.json", '{"branch": {"1": {"f_bus": 1}}}', "a PowerModels case", "export_matpower"),
        ("graph.gml", "graph [\n  node [\n id 1\n ]\n]\n", "a GML graph", "GraphML"),
        ("case.raw.gz", gzip.compress(b"0, 100.0, 33", mtime=0), "an archive", "unpack"),
    ],
)
def test_a_format_that_is_not_read_is_named_with_a_remedy(tmp_path, name, content, what, remedy):
    message = refusal(saved(tmp_path, name, content))
    assert what in message
    assert remedy in message.partition("does not read")[2]


def test_a_foreign_suffix_does_not_stop_a_format_of_ours(tmp_path):
    assert circuits(load(saved(tmp_path, "case.sav", fixture("valley.m")))) == VALLEY


@pytest.mark.parametrize(
    ("name", "module", "extra"), [("valley.dss", "dss", "opendss"), ("valley.uct", "pypowsybl", "powsybl")]
)
def test_a_missing_extra_is_named(monkeypatch, name, module, extra):
    monkeypatch.setitem(sys.modules, module, None)
    assert f'is not installed: pip install "pqm[{extra}]"' in refusal(FOLDER / name)
