"""Reading networks, costs and covering problems from users' files."""

from .loading import load

__all__ = ["load"]
