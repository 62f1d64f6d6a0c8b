"""Plain covering problems, which have no network."""
