"""The set of optima, as a list or a compact structure."""
