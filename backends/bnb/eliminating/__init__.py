"""Tabulating the covers of narrow blocks, by joining their columns into ever larger groups."""
