"""The engine with HiGHS's MILP solver answering its questions about optimal values."""

from dataclasses import replace
from importlib import import_module

from pqm.contract import BackendInfo, Status
from pqm.model import CoverModel
from pqm.search import Search

from .bnb import Bnb
from .bnb.techniques import techniques_without
from .highs import Highs


class BnbAssisted(Bnb):
    def describe(self) -> BackendInfo:
        own, highs = super().describe(), Highs("highs").describe()
        return replace(
            own,
            solvers=own.solvers | highs.solvers,
            summary="The engine, with HiGHS's MILP solver for optimal values",
            version=f"{own.version}, HiGHS {highs.version}",
            missing=highs.missing,
        )

    def load(self) -> None:
        for module in (".assisted_oracle", ".bnb.driver"):
            import_module(module, __package__)
        Highs("highs").load()

    def solve(self, model: CoverModel, search: Search) -> Status:
        from .assisted_oracle import MilpOracle
        from .bnb.driver import solve_model

        use = techniques_without(search.options.get("off", ""))
        return solve_model(model, search, use, lambda part: MilpOracle(part, search, Highs("highs")))
