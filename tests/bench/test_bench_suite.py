from collections import Counter

import pytest
from hypothesis import given, settings
from small_models import cover_models, optima_by_definition

from pqm.bench.networks import shuffled
from pqm.bench.suite import read_suite
from pqm.model.generators import generate
from pqm.support.errors import InputError

PLAIN = 'version = 1\nnetworks = ["ieee14"]\nbackends = ["highs"]\n'


def read(folder, text, encoding="utf-8"):
    (folder / "suite.toml").write_bytes(text.encode(encoding))
    return read_suite(str(folder / "suite.toml"))


@pytest.mark.parametrize("name", ["quick", "paper", "grids", "models", "planning"])
def test_built_in_suites_have_enough_runs_for_intervals(name):
    jobs = read_suite(name).jobs
    assert min(Counter((job.network, job.name, job.settings.goal) for job in jobs).values()) >= 3


def test_groups_override_the_top_and_files_are_found_beside_the_suite(tmp_path):
    (tmp_path / "lines.csv").write_text("year,here,there\n1990,1,2\n1991,2,3\n")
    (tmp_path / "prices.csv").write_text("bus,cost\n1,4\n2,5\n3,6\n")
    suite = read(
        tmp_path,
        """version = 1
        seeds = [7]
        file_order = false
        backends = ["highs", { backend = "highs", cuts = "plain" }]
        [[group]]
        networks = [{ source = "lines.csv", from_column = "here", to_column = 3, forbid = [2] }]
        costs = "prices.csv"
        [[group]]
        networks = [{ generate = "dense-cover", size = 12, seed = 4, costs = "tied", name = "São\u00a0João" }]
        backends = [{ backend = "bnb", options = { fast = false } }]
        goals = ["one"]
        time_limit = 2
        repeats = 2
        """,
    )
    assert sorted(
        (job.name, job.settings.goal, job.settings.time_limit, job.repeat) for job in suite.jobs
    ) == [
        ("bnb fast=false", "one", 2, 1),
        ("bnb fast=false", "one", 2, 2),
        ("highs", "all", 60, 1),
        ("highs plain", "all", 60, 1),
    ]
    lines, dense = (entry.build(tmp_path)[0] for entry in suite.networks.values())
    assert (lines.name, lines.costs, lines.fixed_out) == (
        "lines.csv (prices.csv costs, forbid 2)",
        (4, 5, 6),
        {1},
    )
    assert dense.fingerprint == generate("dense-cover", 12, 4, costs="tied").fingerprint


def test_backends_take_turns_in_a_changing_order(tmp_path):
    suite = read(tmp_path, PLAIN.replace('"highs"', '"highs", "cpsat", "bnb"') + "repeats = 3")
    heats = [suite.jobs[start : start + 3] for start in range(0, 36, 3)]
    assert all(len({job.heat for job in heat}) == 1 for heat in heats)
    assert {heat[0].name for heat in heats} == {"highs", "cpsat", "bnb"}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_layout_and_encoding_do_not_change_a_suite_but_a_limit_does(tmp_path, encoding):
    digest = read(tmp_path, PLAIN).digest
    assert read(tmp_path, f"# é\n{PLAIN}time_limit = 60.0".replace("\n", "\r\n"), encoding).digest == digest
    assert read(tmp_path, f"{PLAIN}time_limit = 61").digest != digest


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "version = 1"),
        (PLAIN.replace("= 1", "= 2"), "not 2"),
        (PLAIN[:-5], "not valid TOML"),
        (PLAIN + "# é", "line 4: not UTF-8"),
        (PLAIN + "timelimit = 3", "did you mean time_limit?"),
        (PLAIN + "time_limit = nan", "time_limit must be a number above zero"),
        (PLAIN + "repeats = true", "repeats must be a whole number"),
        (PLAIN + "repeats = 9999999", "the most is"),
        (PLAIN + 'goals = ["best"]', "one of all, count, one"),
        (PLAIN + "seeds = [1, 1]", "asks twice"),
        (PLAIN.replace("highs", "simplex"), "backend 1: unknown backend 'simplex'"),
        (PLAIN.replace('"ieee14"', '{ generate = "mesh" }'), "network 1: size is missing"),
        (PLAIN.replace('"ieee14"', '{ name = "x" }'), "either source or generate"),
        (PLAIN.replace('"ieee14"', '"a/x.m", "b/x.m"'), "two different networks are called 'x.m'"),
        ('version = 1\n[[group]]\nnetworks = ["ieee14"]', "group 1: backends is missing"),
    ],
)
def test_a_bad_suite_is_refused_in_one_line(tmp_path, text, cause):
    with pytest.raises(InputError) as refusal:
        read(tmp_path, text, "latin-1")
    assert str(refusal.value).startswith(str(tmp_path / "suite.toml"))
    assert cause in str(refusal.value)
    assert "\n" not in str(refusal.value)


@settings(max_examples=40)
@given(cover_models(max_columns=7))
def test_shuffling_keeps_the_optima(model):
    def labelled(each):
        return {frozenset(each.labels(placement)) for placement in optima_by_definition(each)}

    assert labelled(shuffled(model, 1)) == labelled(model)


def test_each_seed_gives_its_own_order():
    model = generate("mesh", 30, 1)
    assert shuffled(model, 1) == shuffled(model, 1)
    assert shuffled(model, None) is model
    assert len({model.columns, shuffled(model, 1).columns, shuffled(model, 2).columns}) == 3
