"""The in-house engine. docs/engine.md explains it."""

from collections.abc import Iterator, Sequence
from importlib import import_module
from typing import TYPE_CHECKING

from pqm.contract.protocols import BackendInfo, BudgetCurve, Reversal
from pqm.contract.search import Search
from pqm.contract.terms import Status
from pqm.model.cover import CoverModel, Placement

from ..common.packages import version_of
from .core.techniques import OPTIONS, techniques_without

if TYPE_CHECKING:
    from .search.solving import Tools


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
            hears=frozenset({"within", "cheapest", "budget"}),
            options=OPTIONS,
        )

    def load(self) -> None:
        for module in (".bounding.branch_and_cut", ".answering.questions"):
            import_module(module, __name__)

    def solve(self, model: CoverModel, search: Search) -> Status:
        from .answering.questions import answer

        return answer(model, self._tools(model, search))

    def open_budgets(self, model: CoverModel, search: Search) -> BudgetCurve:
        from .answering.budget import Budgets

        return Budgets(model, self._tools(model, search))

    def reverse(
        self, model: CoverModel, search: Search, optimum: Placement, columns: Sequence[int]
    ) -> Iterator[Reversal]:
        from .answering.sensitivity import reversals

        return reversals(model, optimum, columns, self._tools(model, search))

    def _tools(self, model: CoverModel, search: Search) -> "Tools":
        from .bounding.branch_and_cut import BranchAndCut
        from .core.steps import Steps
        from .search.solving import Tools

        use, steps = techniques_without(search.options.get("off", "")), Steps(search.wants_proof)
        return Tools(
            search,
            use,
            lambda part, standing: BranchAndCut(part, standing, search, use, len(model.rows), steps),
            steps.kept,
        )
