"""Proving that a claimed set of optima is complete, by a certificate or with an outside solver."""
