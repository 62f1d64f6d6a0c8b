"""The MATPOWER grids that the experiments share, smallest first."""

from pqm import CoverModel, build_model, load

TEN_GRIDS = (
    "case1354pegase",
    "case1888rte",
    "case2383wp",
    "case2869pegase",
    "case3120sp",
    "case6515rte",
    "case_ACTIVSg10k",
    "case13659pegase",
    "case_ACTIVSg25k",
    "case_ACTIVSg70k",
)
"""Those on which the solvers are timed side by side."""

ALL_GRIDS = (*TEN_GRIDS[:2], "case_ACTIVSg2000", *TEN_GRIDS[2:6], "case9241pegase", *TEN_GRIDS[6:])


def source(name: str) -> str:
    return name if name.startswith("ieee") else f"matpower:{name}"


def model_of(name: str, **options: object) -> CoverModel:
    return build_model(load(source(name)), **options)
