"""The in-house engine. docs/engine.md explains it."""

from importlib import import_module

from pqm.contract.protocols import BackendInfo
from pqm.contract.search import Search
from pqm.contract.terms import Goal, Status
from pqm.model.cover import CoverModel

from ..common.packages import version_of
from .core.techniques import OPTIONS, techniques_without


class Bnb:
    def __init__(self, name: str) -> None:
        self.name = name

    def describe(self) -> BackendInfo:
        return BackendInfo(
            solvers=frozenset({"bnb"}),
            summary="The production branch and bound: every optimum, as a compact set",
            version=version_of("pqm"),
            licence="part of pqm",
            in_house=True,
            certifies=True,
            options=OPTIONS,
        )

    def load(self) -> None:
        for module in (".bounding.branch_and_cut", ".search.driver"):
            import_module(module, __name__)

    def solve(self, model: CoverModel, search: Search) -> Status:
        from .bounding.branch_and_cut import BranchAndCut
        from .core.steps import Steps
        from .search.driver import solve_model

        use = techniques_without(search.options.get("off", ""))
        steps = Steps(search.wants_proof and search.goal is not Goal.ONE)
        return solve_model(
            model,
            search,
            use,
            lambda part, standing: BranchAndCut(part, standing, search, use, len(model.rows), steps),
            steps,
        )
