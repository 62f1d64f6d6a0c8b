"""The engine's techniques. Any of them can be switched off; the answer stays the same."""

from enum import StrEnum

from pqm.support.errors import InputError


class Technique(StrEnum):
    FORCING = "forcing"
    IMPLIED_ROWS = "implied-rows"
    DOMINANCE = "dominance"
    SPLITTING = "splitting"
    CACHING = "caching"
    ELIMINATION = "elimination"
    STATE_PRUNING = "state-pruning"
    BOUNDS = "bounds"
    CUTS = "cuts"
    BUNDLES = "bundles"
    EXCLUSION = "exclusion"
    TIGHT_ROWS = "tight-rows"
    PROBING = "probing"
    KERNEL = "kernel"
    DENSE_SEARCH = "dense-search"
    DENSE_PRICES = "dense-prices"
    LOCAL_SEARCH = "local-search"
    COST_TIERS = "cost-tiers"


Techniques = frozenset[Technique]

OPTIONS = {"off": f"Techniques to switch off, comma-separated: {', '.join(Technique)}."}


def techniques_without(names: str) -> Techniques:
    off = {name.strip() for name in names.split(",")} - {""}
    if unknown := sorted(off.difference(Technique)):
        raise InputError(f"option off: no technique {unknown[0]!r}; choose from {', '.join(Technique)}")
    return frozenset(technique for technique in Technique if technique not in off)
