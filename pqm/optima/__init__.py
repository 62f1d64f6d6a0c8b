"""The set of optima, as a list or a compact structure."""

from .optima_set import EXPANSION_LIMIT, OptimaSet

__all__ = ["EXPANSION_LIMIT", "OptimaSet"]
