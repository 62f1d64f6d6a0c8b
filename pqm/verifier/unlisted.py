"""What an outside solver can verify of a zero-injection model whose rows are too many to list.

The rule judges each placement, and rounds of rows prove the cost. Only a certificate shows a set complete.
"""

from dataclasses import replace

from ..contract.settings import Settings
from ..contract.terms import Goal
from ..model.generated_rows import LISTING_STEPS, QUICK_STEPS
from ..running.lazy_rows import solve_model
from ..support.errors import SolverFailure
from .inquiry import Extent, Inquiry
from .optimality import ProveCost

LEFT_OPEN = (
    "whether other optima exist: with these zero-injection buses the rows are too many to list for a solver; "
    "without --backend, a certificate decides it"
)


def lacks_rows(inquiry: Inquiry, *, needs_them: bool) -> bool:
    """Unless the inquiry `needs_them`, having no other way, they are given only a short try."""
    if not (model := inquiry.model).by_rule:
        return False
    inquiry.enter("the rows are not yet listed")
    steps = LISTING_STEPS if needs_them and inquiry.extent is Extent.ALL else QUICK_STEPS
    return model.listing(steps, inquiry.search.check) is None


def cost_by_rounds(inquiry: Inquiry, settings: Settings) -> ProveCost:
    def prove(cheapest_claimed: int | None) -> None:
        inquiry.enter("the optimal cost is not yet proven")
        one = replace(settings, goal=Goal.ONE, max_solutions=None)
        search = inquiry.search.aside(inquiry.model, one)
        solve_model(inquiry.backend, inquiry.model, search, one)
        if search.optimum is None or (cheapest_claimed is not None and cheapest_claimed < search.optimum):
            raise SolverFailure("the solver called a cover optimal that is dearer than a claimed one")
        inquiry.optimum = search.optimum

    return prove
