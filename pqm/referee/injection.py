"""Judging placements by the zero-injection rule itself, and by none of the rows that a backend was given."""

import math
from random import Random

from ..formulation.blind_spots import add_broken_rows
from ..formulation.blocking_sets import BlockingRows
from ..formulation.injection_model import InjectionModel
from ..model.cover import Placement
from ..optima.audit import invalid_member
from ..optima.optima_set import OptimaSet

_SAMPLES = 20


def member_against_rule(model: InjectionModel, optima: OptimaSet) -> Placement | None:
    """None proves that every member obeys the rule, and respects the fixed buses."""
    # The search below shares its way of growing sets with the rows' maker; this does not.
    draw = Random(0).randrange
    for index in {draw(optima.count) for _ in range(_SAMPLES)}:
        if model.violation(member := optima.placement(index)):
            return member
    if optima.is_list:
        for member in optima.placements():
            if len(set(member)) < len(member):
                return member
    broken = BlockingRows(model.aim)
    add_broken_rows(broken, optima, math.inf)
    return invalid_member(optima.layers, model.with_rows(broken.all()))
