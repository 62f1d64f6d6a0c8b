"""Backends for tests, skipped with the reason where they are not installed."""

from functools import cache

import pytest

from pqm.contract.registry import backend_names, find_backend, load_backend
from pqm.support.errors import BackendUnavailable

EVERY_BACKEND = [*backend_names(), "pulp-glpk", "pyomo-glpk", "pyomo-cbc"]


@cache
def installed(name):
    try:
        load_backend(name, find_backend(name))
    except BackendUnavailable as reason:
        pytest.skip(str(reason))
    return find_backend(name)  # one that was loaded may hold a process
