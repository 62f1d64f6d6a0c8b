"""RAW before revision 32 and after 35, RAWX, and the electrical data of every revision."""

import json
import pickle
import re

import pytest
from fixtures import FOLDER, VALLEY, circuits, edited, fixture, refusal, saved

from pqm.readers.loading import load
from pqm.support.errors import InputError

REVISION_26 = (
    fixture("valley30.raw")
    .replace(",0.0,0.0,0.0,0.0,", ",0.0,0.0,0.0,0.0,0.0,0.0,")
    .replace("5,1,'1'", "3,4,'1',0,0.2,0,0,0,0,1.0,0.0,0.0,0.0,0.0,0.0,1\n5,1,'1'")
    .replace(fixture("valley30.raw").split("0\n0 / areas")[0].rpartition("\n0\n")[2], "3,4,'1',0\n")
    .replace("0 / VSC DC\n", "")
)
REVISION_31 = edited("valley30.raw", "0,1.0,0,0,1\n0\n", "0,1.0,0,0,1\n0\n2,'1',1,0,9\n0\n").replace(
    "2,0,1.0,1.0,0,100.0,' ',9.0\n", ""
)
CASES = {
    "23": fixture("valley23.raw"),
    "26": REVISION_26,
    "30": fixture("valley30.raw"),
    "31": REVISION_31,
    "36": fixture("valley36.raw"),
}


def headed(text, heading):
    return heading + text[text.index("\n") :]


@pytest.mark.parametrize(
    ("layout", "revision"),
    [
        *((layout, "") for layout in ("23", "26", "30", "31")),
        *((layout, layout) for layout in CASES),
        *(("26", "24"), ("30", "27"), ("30", "29"), ("30", "30.3")),
    ],
)
def test_each_layout_gives_one_network_and_one_set_of_electrical_data(tmp_path, layout, revision):
    network = load(saved(tmp_path, "case.raw", headed(CASES[layout], f"0, 100.0, {revision}")))
    check_valley(pickle.loads(pickle.dumps(network)))


def check_valley(network):
    assert (circuits(network), network.warnings) == (VALLEY, ())
    assert set(network.electrical.injections()) == {"1", "3", "5"}
    branches, generators, _ = network.electrical.impedances()
    assert sorted((b.is_line, b.impedance.imag) for b in branches) == [(False, 0.2), *[(True, 0.1)] * 4]
    assert generators == [("1", 0.5)]


@pytest.mark.parametrize(
    ("layout", "revision"), [(a, b) for a in CASES for b in ("23", "30", "31", "33", "36")]
)
def test_a_wrong_revision_is_never_misread(tmp_path, layout, revision):
    bare = re.sub(r"(?m)^0 /.*", "0", CASES[layout])
    try:
        assert circuits(load(saved(tmp_path, "case.raw", headed(bare, f"0, 100.0, {revision}")))) == VALLEY
    except InputError:
        assert layout != revision


def test_an_open_line_tells_the_layout_even_without_transformers(tmp_path):
    text = re.sub(r"(?s)3,4,0,'1'.*1\.0,0\n", "", headed(CASES["30"], "0, 100.0"))
    assert circuits(load(saved(tmp_path, "case.raw", text))) == [pair for pair in VALLEY if pair != "3-4"]


def test_a_fault_in_a_file_without_a_revision_is_that_of_the_layout_that_fits(tmp_path):
    text = headed(CASES["30"], "0, 100.0").replace("4,5,'1'", "4,8,'1'")
    assert "line 20: bus 8 is not in the bus data" in refusal(saved(tmp_path, "case.raw", text))


@pytest.mark.parametrize("name", ["MILLERS' END", "D' AGUA     ", "JONES'   ", "A' B' C", "NO' 2"])
def test_a_name_with_an_apostrophe_and_a_blank(tmp_path, name):
    text = edited("valley30.raw", "'MILL'", f"'{name}'").replace("'T1',1,1,1.0", f"'{name}',0,1,1.0,'YNd1'")
    network = load(saved(tmp_path, "case.raw", text))
    assert (network.bus_names["3"], network.left_out) == (name.strip(), {"open branches": 2})


def test_a_whole_case_may_say_that_it_holds_changes(tmp_path):
    text = headed(CASES["30"], "1, 100.0, 30")
    assert circuits(load(saved(tmp_path, "case.raw", text))) == VALLEY
    for old, new, lack in (
        ("138.0,3", "138.0,2", "it has no swing bus"),
        ("\n5,'FORD'", "\n7\n5,'FORD'", "bus 7"),
    ):
        assert f"changes to another case (IC is 1, and {lack}" in refusal(
            saved(tmp_path, "changes.raw", text.replace(old, new))
        )


def test_comments_in_another_encoding(tmp_path):
    content = edited("valley30.raw", "MILL", "AÇUDE").encode().replace(b"areas", "妹妹".encode("gbk"))
    assert circuits(load(saved(tmp_path, "case.raw", content))) == VALLEY


def test_a_bypassed_branch_draws_a_warning(tmp_path):
    with pytest.warns(UserWarning, match="from 5 to 1 is bypassed"):
        load(saved(tmp_path, "case.raw", edited("valley36.raw", "0,0,0,1,5.0", "0,1,1,1,5.0")))


@pytest.mark.parametrize(
    ("codes", "values", "impedance"),
    [
        ("1,1", "0.03,0.04,50", 0.03 + 0.04j),
        ("2,2", "0.03,0.04,50", 0.06 + 0.08j),
        ("3,3", "1.5E6,0.05,50", 0.06 + 0.08j),
    ],
)
def test_a_transformer_is_put_on_the_system_base(tmp_path, codes, values, impedance):
    text = edited("valley30.raw", "'1',1,2,1", f"'1',{codes},1").replace("0.0,0.1,50.0", values)
    found = load(saved(tmp_path, "case.raw", text)).electrical.impedances().branches[-1]
    assert found.impedance == pytest.approx(impedance)


@pytest.mark.parametrize(
    ("codes", "winding", "reactance"),
    [
        ("3,2", "1.0,75.9", 0.242),
        ("3,1", "1.0,75.9", 0.121),
        ("2,2", "75.9,75.9", 0.242),
        ("1,2", "1.1,75.9", 0.242),
        ("3,2", "1.05,75.9", 0.242),  # The tap is ignored.
        ("1,2", "1.05,0", 0.2),
        ("1,2", "1.0,13.8", 0.2),  # No tap goes so far, and PSS/E would solve with the ratio alone.
    ],
)
def test_a_winding_s_rated_voltage_scales_the_impedance(tmp_path, codes, winding, reactance):
    text = edited("valley30.raw", "'1',1,2,1", f"'1',{codes},1").replace("\n1.0,0\n", f"\n{winding}\n")
    found = load(saved(tmp_path, "case.raw", text)).electrical.impedances().branches[-1]
    assert found.impedance == pytest.approx(reactance * 1j)


def test_rated_voltages_scale_each_arm_of_the_star_in_rawx(tmp_path):
    content = json.loads(fixture("valley.rawx"))
    content["network"]["bus"] = {"fields": ["ibus", "baskv"], "data": [[bus, 20] for bus in range(1, 7)]}
    values = {"ibus": 3, "jbus": 4, "kbus": 5, "cw": 3, "x1_2": 0.3, "x2_3": 0.5, "x3_1": 0.4, "nomv2": 22}
    content["network"]["transformer"] = {"fields": list(values), "data": [list(values.values())]}
    (found,) = load(saved(tmp_path, "case.rawx", json.dumps(content))).electrical.impedances().three_windings
    assert found.impedances == pytest.approx([0.1j + 0.242j, 0.242j + 0.3j, 0.4j])


@pytest.mark.parametrize(
    ("rest", "is_closed"), [([0] * 12 + [1], True), ([9] * 12 + [0], False), (["", 1, None], True)]
)
def test_rawx_rows_may_hold_ratings_or_nulls_that_have_no_title(tmp_path, rest, is_closed):
    content = json.loads(fixture("valley.rawx"))
    content["network"]["sysswd"] = {"fields": ["ibus", "jbus", "rsetnam", "stat"], "data": [[3, 6, *rest]]}
    assert load(saved(tmp_path, "case.rawx", json.dumps(content))).aliases == (
        {"6": "3"} if is_closed else {}
    )


def test_three_windings_and_dc_links():
    electrical = load(FOLDER / "valley33.raw").electrical
    assert electrical.impedances().three_windings == [(("4", "5", None), (0.1j, 0.1j, 0.1j))]
    assert set(electrical.injections()) == {"1", "3", "4"}


@pytest.mark.parametrize(
    ("old", "new", "more"),
    [
        ("0 / two", "1,1\n2,1\n4,1\n0 / two", {"2", "4"}),
        ("0 / two", "1,0\n2,1\n4,1\n0 / two", set()),
        ("0 / VSC", "'V',1\n2,1\n4,0\n0 / VSC", {"2"}),
        ("Q", "0\n1,2,1,0,1\n2,1\n4,1\n1,2\n0\nQ", {"2", "4"}),
        ("Q", "0\n0\n0\n0\n0\n0\n1,2,0,1\n2,4,0,0\n0\nQ", {"2"}),
    ],
)
def test_dc_links_and_facts_devices_inject_when_in_service(tmp_path, old, new, more):
    text = fixture("valley30.raw").replace(f"\n{old}", f"\n{new}")
    assert set(load(saved(tmp_path, "case.raw", text)).electrical.injections()) == {"1", "3", "5"} | more


@pytest.mark.parametrize(
    ("old", "new", "part", "cause"),
    [
        ("0.9,33,0", "0.9,33,1", "impedances", "line 25: a correction table"),
        ("0.0,0.1,50.0", "0.0,,50.0", "impedances", "line 24: field 2 should be a number"),
        ("\nQ", "\n0\n0\n0\n0\n0\n0\n1,2,4,1\n0\nQ", "impedances", "a series FACTS device"),
        ("3,'1',1,1,1,10.0", "3,'1',1,1,1,ten", "injections", "line 10: field 6 should be a number"),
        (
            "0 / two-terminal DC\n0 / VSC DC\n2,0,1.0,1.0,0,100.0,' ',9.0\n0\nQ",
            "",
            "injections",
            "ends before",
        ),
    ],
)
def test_what_cannot_be_had_is_refused_only_when_asked_for(tmp_path, old, new, part, cause):
    network = load(saved(tmp_path, "case.raw", edited("valley30.raw", old, new)))
    with pytest.raises(InputError, match=cause):
        getattr(network.electrical, part)()


@pytest.mark.parametrize("name", ["case.rawx", "case.json"])
def test_rawx_goes_by_the_titles_of_its_fields(tmp_path, name):
    network = load(saved(tmp_path, name, fixture("valley.rawx")))
    check_valley(pickle.loads(pickle.dumps(network)))
    assert (network.aliases, network.bus_names["2"]) == ({"6": "3"}, "O' HARA")


def test_rawx_substations_are_checked_as_in_raw(tmp_path):
    def table(fields, *rows):
        return {"fields": fields.split(), "data": rows}

    def case(status):
        content = json.loads(fixture("valley.rawx"))
        content["network"] |= {
            "subnode": table("isub inode ibus stat", [1, 1, 2, 1], [1, 2, 2, 1]),
            "subswd": table("isub inode jnode stat", [1, 1, 2, status]),
            "subterm": table(
                "isub inode type eqid ibus jbus", [1, 1, "B", "1", 2, 1], [1, 2, "B", "1", 2, 3]
            ),
        }
        return saved(tmp_path, "case.rawx", json.dumps(content))

    assert circuits(load(case(1))) == VALLEY
    assert "subterm row 2: open switches part this circuit" in refusal(case(0))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('[4, 5, "1"', '[4, 8, "1"', "acline row 4: bus 8 is not in the bus data"),
        ('[4, 5, "1"', '[0, 5, "1"', "acline row 4: ibus should be a number other than 0"),
        ('["FORD", 5]', '["FORD", 5, 1, 1]', "bus row 5: a row is a list of at most 3 values"),
        ('"bus"', '"buses"', 'a "bus" table'),
    ],
)
def test_rawx_faults_name_their_row(tmp_path, old, new, cause):
    assert cause in refusal(saved(tmp_path, "case.rawx", edited("valley.rawx", old, new)))
