"""Holding a long list of placements to the zero-injection rule, by judging far fewer.

Only some buses are ever in doubt, and they fall into parts that share no equation. Placements with the same
monitors around a part stand or fall together there.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from ..model.cover import Placement
from ..model.generated_rows import Check
from ..model.injection import ZeroInjection
from ..optima.bulk import Matrix, placement_matrix

_CELLS_PER_BATCH = 20_000_000


def each_obeys(aim: ZeroInjection, placements: Sequence[Placement], check: Check) -> Iterator[bool]:
    size = max(1, _CELLS_PER_BATCH // len(aim.near))
    for start in range(0, len(placements), size):
        matrix = placement_matrix(placements[start : start + size], len(aim.near))
        yield from _obeying(aim, np.ascontiguousarray(matrix.T), check).tolist()


def _obeying(aim: ZeroInjection, chosen: Matrix, check: Check) -> Matrix:
    """`chosen` has a row for each bus, and a column for each placement."""

    def obeys(monitors: Matrix) -> bool:
        check()
        return not any(aim.failures(monitors.nonzero()[0].tolist()))

    parts = [(sites, *_patterns(chosen[sites])) for sites in _sites_by_part(aim, chosen)]
    if sum([len(firsts) for _, firsts, _ in parts]) >= chosen.shape[1]:
        return np.array(list(map(obeys, chosen.T)))
    obeying, used = np.ones(chosen.shape[1], dtype=bool), np.asarray(chosen.any(axis=1))
    for sites, firsts, pattern_of in parts:
        # Elsewhere it has every monitor that any placement has, so if it fails, all with this pattern do.
        generous, verdicts = used.copy(), []
        for first in firsts:
            generous[sites] = chosen[sites, first]
            verdicts.append(obeys(generous))
        obeying &= np.array(verdicts)[pattern_of]
    return obeying


def _sites_by_part(aim: ZeroInjection, chosen: Matrix) -> Iterator[list[int]]:
    fewest = [chosen[list(near)].sum(axis=0, dtype=np.int32).min() for near in aim.seen_from]
    in_doubt = aim.unobserved({bus for bus, monitors in enumerate(fewest) if monitors < aim.redundancy})
    while in_doubt:
        part = aim.linked({in_doubt.pop()}, in_doubt)
        in_doubt -= part
        yield sorted({site for bus in part for site in aim.near[bus]})


def _patterns(chosen: Matrix) -> tuple[list[int], np.ndarray]:
    """The first placement with each pattern, and each placement's pattern."""
    packed = np.ascontiguousarray(np.packbits(chosen, axis=0).T)
    keys = packed.view(f"S{packed.shape[1]}").ravel()
    _, firsts, pattern_of = np.unique(keys, return_index=True, return_inverse=True)
    return firsts.tolist(), pattern_of
