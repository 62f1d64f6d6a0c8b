"""The in-house engine."""
