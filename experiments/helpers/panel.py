"""Backends that are loaded once, and put to the fuzzer's trials in this process."""

from collections.abc import Sequence

from pqm.contract.own.carrying import Carrier
from pqm.contract.protocols import Backend
from pqm.contract.registry import find_backend, load_backend
from pqm.fuzzing.asking import Here
from pqm.support.errors import BackendUnavailable

SECONDS_PER_RUN = 30


class Panel:
    def __init__(self, names: Sequence[str]) -> None:
        self.backends: dict[str, Backend] = {}
        self.skipped: dict[str, str] = {}
        for name in names:
            try:
                backend = find_backend(name)
                load_backend(name, backend)
                self.backends[name] = backend
            except BackendUnavailable as reason:
                self.skipped[name] = str(reason)
        self.infos = {name: backend.describe() for name, backend in self.backends.items()}

    def __getitem__(self, name: str) -> Here:
        return Here(Carrier(name, self.backends[name]))
