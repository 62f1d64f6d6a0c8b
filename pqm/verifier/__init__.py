"""Proving with an outside solver that a claimed set of optima is complete."""
