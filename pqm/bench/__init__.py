"""Benchmarks: a suite's runs are made, refereed and stored, then ranked and reported."""
