"""Dropping states from an elimination table.

If another state covers every open row at least as far for strictly less, it completes wherever this
one does, and cheaper. So this one is in no optimum.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

_PLAIN_LOOP_SIZE = 60
# A large table is tested against this many states only, the cheapest, so that the work stays linear.
_MAX_RIVALS = 2_000
_BATCH = 500


def prune_states(table: dict[int, list[Any]], carries: int, check: Callable[[], None]) -> None:
    """`carries` marks the top bit of each counter field, and is 0 where fields are single bits."""
    ranked = sorted([(entry[0], state) for state, entry in table.items()])
    if ranked[0][0] == ranked[-1][0]:
        return
    if len(ranked) > _PLAIN_LOOP_SIZE and (max(table) | carries).bit_length() < 64:
        _prune_in_bulk(table, ranked, carries, check)
        return
    cheaper: list[int] = []
    same_cost: list[int] = []
    level = ranked[0][0]
    for cost, state in ranked:
        if len(cheaper) > _PLAIN_LOOP_SIZE:
            check()
        if cost != level:
            cheaper += same_cost[: _MAX_RIVALS - len(cheaper)]
            level, same_cost = cost, []
        for rival in cheaper:
            if (rival + carries - state) & carries == carries if carries else rival & state == state:
                del table[state]
                break
        else:
            same_cost.append(state)


def _prune_in_bulk(
    table: dict[int, list[Any]], ranked: list[tuple[int, int]], carries: int, check: Callable[[], None]
) -> None:
    levels = {cost: level for level, cost in enumerate(dict.fromkeys([cost for cost, _ in ranked]))}
    level = np.array([levels[cost] for cost, _ in ranked], dtype=np.int32)
    states = np.array([state for _, state in ranked], dtype=np.int64)
    for start in range(int(np.searchsorted(level, 1)), len(ranked), _BATCH):
        check()
        batch, batch_level = states[start : start + _BATCH, None], level[start : start + _BATCH, None]
        cheaper = min(int(np.searchsorted(level, batch_level[-1, 0])), _MAX_RIVALS)
        rivals = states[:cheaper]
        covers = (rivals + carries - batch) & carries == carries if carries else rivals & batch == batch
        for state in batch[(covers & (level[:cheaper] < batch_level)).any(axis=1), 0].tolist():
            del table[state]
