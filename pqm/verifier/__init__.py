"""Proof by an outside solver that a set of optima is complete. docs/verifying.md has the argument."""

from .inquiry import Verification
from .verification import verify

__all__ = ["Verification", "verify"]
