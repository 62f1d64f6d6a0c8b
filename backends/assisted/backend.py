"""The engine with HiGHS's MILP solver answering its questions about optimal values."""

from dataclasses import replace
from importlib import import_module

from pqm.contract.protocols import BackendInfo
from pqm.contract.search import Search
from pqm.contract.terms import Status
from pqm.model.cover import CoverModel

from ..bnb import Bnb
from ..bnb.core.techniques import techniques_without
from ..outside.highs import Highs


class BnbAssisted(Bnb):
    def describe(self) -> BackendInfo:
        own, highs = super().describe(), Highs("highs").describe()
        return replace(
            own,
            solvers=own.solvers | highs.solvers,
            summary="The engine, with HiGHS's MILP solver for optimal values",
            version=f"{own.version}, HiGHS {highs.version}",
            missing=highs.missing,
            certifies=False,
        )

    def load(self) -> None:
        for module in (".oracle", "..bnb.search.driver"):
            import_module(module, __package__)
        Highs("highs").load()

    def solve(self, model: CoverModel, search: Search) -> Status:
        from ..bnb.core.steps import Steps
        from ..bnb.search.driver import solve_model
        from .oracle import MilpOracle

        use = techniques_without(search.options.get("off", ""))
        return solve_model(
            model,
            search,
            use,
            lambda part, _: MilpOracle(part, search, Highs("highs"), use, len(model.rows)),
            Steps(False),
        )
