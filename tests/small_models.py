"""Random small models, and their optima by the definition."""

from itertools import combinations

from hypothesis import strategies as st

import pqm
from pqm.model.cover import CoverModel


@st.composite
def cover_models(draw, max_columns=9, max_rows=10):
    """Ties, zero and decimal costs, demands, fixed columns, and now and then infeasibility."""
    width = draw(st.integers(1, max_columns))
    column = st.integers(0, width - 1)
    rows = draw(st.lists(st.sets(column, min_size=1, max_size=5), max_size=max_rows))
    prices = draw(st.sampled_from([[1], [1, 2], [0, 1], [0, 1, 2, 3], ["0.1", "0.2", "0.3"], [1000, 1001]]))
    most = draw(st.sampled_from([1, 1, 2, 3]))
    fixed = draw(st.dictionaries(column, st.booleans(), max_size=2))
    return CoverModel.build(
        [f"c{index}" for index in range(width)],
        rows,
        costs=[draw(st.sampled_from(prices)) for _ in range(width)],
        demands=[draw(st.integers(1, min(most, len(row)))) for row in rows],
        fixed_in=[index for index, value in fixed.items() if value],
        fixed_out=[index for index, value in fixed.items() if not value],
    )


def optima_by_definition(model):
    """Sorted placements; none if the model is infeasible."""
    width = len(model.columns)
    subsets = (subset for size in range(width + 1) for subset in combinations(range(width), size))
    covers = [subset for subset in subsets if model.violation(subset) is None]
    least = min(map(model.scaled_cost, covers), default=None)
    return sorted(cover for cover in covers if model.scaled_cost(cover) == least)


def ieee(buses, **options):
    return pqm.build_model(pqm.load(f"ieee{buses}"), **options)
