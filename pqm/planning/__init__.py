"""From all the optima to one plan."""

from .analysis import Plan, plan

__all__ = ["Plan", "plan"]
