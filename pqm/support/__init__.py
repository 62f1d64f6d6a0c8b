"""Helpers that know nothing of the problem: errors, files, numerals, limits and Ctrl-C."""
