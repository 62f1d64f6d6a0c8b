import pytest

from pqm.model.generators import COSTS, FAMILIES, generate
from pqm.support.errors import InputError


@pytest.mark.parametrize("family", FAMILIES)
def test_a_seed_gives_one_feasible_model_of_the_size_asked(family):
    for size in (1, 2, 3, 30):
        model = generate(family, size, 5, demand=3)
        assert len(model.columns) == size and not model.unmeetable_rows()
        assert model == generate(family, size, 5, demand=3)
    assert len({generate(family, 30, seed).rows for seed in range(10)}) > 1


@pytest.mark.parametrize("family", ["tree", "mesh", "dense-mesh", "lattice"])
def test_networks_are_connected_and_observe_both_ways(family):
    model = generate(family, 50, 2)
    reached = {0}
    for _ in model.columns:
        reached = {bus for seen in reached for bus in model.rows[seen]}
    assert len(reached) == 50 and model.rows == model.column_rows


def test_families_differ_in_density():
    lines = {family: (sum(map(len, generate(family, 100, 0).rows)) - 100) // 2 for family in FAMILIES}
    assert 99 == lines["tree"] < lines["mesh"] < lines["lattice"] < lines["dense-mesh"]
    assert lines["sparse-cover"] * 10 < lines["dense-cover"]


def test_variations_leave_the_rows_alone():
    models = {costs: generate("mesh", 60, 1, costs=costs, demand=3, fixed=10) for costs in COSTS}
    assert {model.rows for model in models.values()} == {generate("mesh", 60, 1).rows}
    assert set(models["tied"].costs) == {1, 2, 3} and 0 in models["zero"].costs
    assert models["decimal"].cost_decimals == 1 and min(models["large"].costs) == 10**6
    unit = models["unit"]
    assert set(unit.demands) == {1, 2, 3}
    assert unit.fixed_in and unit.fixed_out and len(unit.fixed_in | unit.fixed_out) == 10


@pytest.mark.parametrize(
    ("family", "size", "variation"),
    [("ring", 5, {}), ("tree", 0, {}), ("tree", 5, {"costs": "free"}), ("tree", 5, {"demand": 0})],
)
def test_bad_requests(family, size, variation):
    with pytest.raises(InputError):
        generate(family, size, 0, **variation)
