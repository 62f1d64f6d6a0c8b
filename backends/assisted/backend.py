"""The engine with HiGHS's MILP solver answering its questions about optimal values."""

from dataclasses import replace
from importlib import import_module
from typing import TYPE_CHECKING

from pqm.contract.protocols import BackendInfo
from pqm.contract.search import Search
from pqm.model.cover import CoverModel

from ..bnb import Bnb
from ..bnb.core.techniques import techniques_without
from ..outside.highs import Highs

if TYPE_CHECKING:
    from ..bnb.search.solving import Tools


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
        for module in (".oracle", "..bnb.answering.questions"):
            import_module(module, __package__)
        Highs("highs").load()

    def _tools(self, model: CoverModel, search: Search) -> "Tools":
        from ..bnb.search.solving import Tools
        from .oracle import MilpOracle

        use = techniques_without(search.options.get("off", ""))
        return Tools(
            search,
            use,
            lambda part, _: MilpOracle(part, search, Highs("highs"), use, len(model.rows)),
            keeps_steps=False,
        )
