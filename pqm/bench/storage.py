"""The folder of a campaign. Every file in it is whole, or absent, whenever the process is killed.

campaign.json  what was asked for
runs.jsonl     one line for each finished run
rulings.json   the referee's findings and the certified runs, by network
evidence/      the sets of optima, until their network has been judged for the last time
faults/        the models on which backends were wrong
"""

import hashlib
import json
import os
import shutil
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO

from ..support.errors import InputError, name_some
from ..support.files import write_text
from .records import FIELDS, LATER_FIELDS, VERSION, Record

FORMAT = "pqm-bench"

_LOCKED_BYTE = 2**40
"""Windows lets nobody else read what is locked, so the lock lies far past the end of the file."""


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._runs = folder / "runs.jsonl"

    @property
    def has_runs(self) -> bool:
        return self._runs.is_file() and self._runs.stat().st_size > 0

    def campaign(self) -> dict[str, Any]:
        if not (self.folder / "campaign.json").is_file():
            raise InputError(f"{self.folder}: no campaign.json here; make the results with `pqm bench`")
        return _read(self.folder / "campaign.json", "suite", "digest", "runs", "groups", "networks", "pqm")

    def records(self) -> list[Record]:
        """A last line with no end is a run that never finished."""
        lines = self._runs.read_bytes().split(b"\n")[:-1] if self._runs.exists() else []
        records: dict[tuple[str, str], Record] = {}
        required = [name for name in FIELDS if name not in LATER_FIELDS]
        for number, line in enumerate(lines, 1):
            if line.strip():
                place = f"{self._runs}: line {number}"
                record: Record = {**LATER_FIELDS, **_parse(line, place, *required)}
                if wrong := [name for name, kinds in FIELDS.items() if not isinstance(record[name], kinds)]:
                    raise InputError(f"{place}: damaged: {wrong[0]} cannot be {record[wrong[0]]!r:.40}")
                if records.setdefault((record["network"], record["run"]), record) is not record:
                    raise InputError(f"{place}: it repeats {record['run']} on {record['network']}")
        return list(records.values())

    def rulings(self) -> dict[str, Any]:
        path = self.folder / "rulings.json"
        return dict(_read(path, "networks")["networks"]) if path.exists() else {}

    @contextmanager
    def writing(self, campaign: Mapping[str, Any]) -> Iterator[None]:
        """Begin the campaign or resume it, keeping other writers out."""
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            runs = self._runs.open("ab+")
        except OSError as error:
            raise InputError(f"{self.folder}: cannot write: {error.strerror}") from None
        with runs:
            if not _lock(runs):
                raise InputError(f"{self.folder}: another `pqm bench` is writing here")
            written = self._runs.read_bytes()
            if written or (self.folder / "campaign.json").exists():
                self._refuse_changes(campaign, has_runs=bool(written))
            if not written:
                _write(self.folder / "campaign.json", {"format": FORMAT, **campaign}, indent=1)
                (self.folder / "rulings.json").unlink(missing_ok=True)
            runs.truncate(written.rfind(b"\n") + 1)
            yield

    def _refuse_changes(self, campaign: Mapping[str, Any], has_runs: bool) -> None:
        stored, remedy = self.campaign(), "choose another --out, or remove this one"
        if not has_runs:
            return
        if stored["digest"] != campaign["digest"]:
            raise InputError(f"{self.folder}: it holds runs of another suite, or a changed one; {remedy}")
        before = {name: facts.get("digest") for name, facts in stored["networks"].items()}
        networks = campaign["networks"].items()
        if changed := [name for name, facts in networks if before.get(name) != facts["digest"]]:
            raise InputError(f"{self.folder}: {name_some(changed)} changed since these runs; {remedy}")

    def append(self, record: Record, evidence: Mapping[str, Any]) -> None:
        """The evidence goes first, so that every line has its own."""
        path = self._evidence(record["network"]) / f"{_digest(record['run'])}.json"
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            _write(path, evidence)
            with self._runs.open("a", encoding="utf-8", newline="") as runs:
                runs.write(json.dumps(record, separators=(",", ":")) + "\n")
                runs.flush()
                os.fsync(runs.fileno())
        except OSError as error:
            raise InputError(f"{self.folder}: cannot write: {error.strerror}") from None

    def make_folder(self, folder: Path) -> None:
        try:
            folder.mkdir(exist_ok=True)
        except OSError as error:
            raise InputError(f"{folder}: cannot write: {error.strerror}") from None

    def evidence(self, record: Record) -> dict[str, Any]:
        return _read(self._evidence(record["network"]) / f"{_digest(record['run'])}.json", "best", "nodes")

    def has_evidence(self, network: str) -> bool:
        return self._evidence(network).is_dir()

    def save_ruling(self, network: str, ruling: Mapping[str, Any]) -> None:
        _write(self.folder / "rulings.json", {"networks": {**self.rulings(), network: ruling}})

    def drop_evidence(self, network: str) -> None:
        shutil.rmtree(self._evidence(network), ignore_errors=True)
        with suppress(OSError):
            (self.folder / "evidence").rmdir()

    def _evidence(self, network: str) -> Path:
        return self.folder / "evidence" / _digest(network)


def _lock(file: BinaryIO) -> bool:
    """Whether the lock was free. It lasts until the file is closed, however the process ends."""
    try:
        if sys.platform == "win32":
            import msvcrt

            file.seek(_LOCKED_BYTE)
            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    return True


def _digest(name: str) -> str:
    """Users' names make no safe file names."""
    return hashlib.sha256(name.encode()).hexdigest()[:20]


def _write(path: Path, content: Mapping[str, Any], indent: int | None = None) -> None:
    write_text(path, json.dumps({"version": VERSION, **content}, indent=indent) + "\n")


def _read(path: Path, *keys: str) -> dict[str, Any]:
    try:
        return _parse(path.read_bytes(), str(path), *keys)
    except OSError as error:
        raise InputError(f"{path}: cannot read: {error.strerror}") from None


def _parse(text: bytes, place: str, *keys: str) -> dict[str, Any]:
    try:
        content = json.loads(text)
    except (ValueError, RecursionError):
        content = None
    if not isinstance(content, dict):
        raise InputError(f"{place}: damaged: not a JSON object")
    if content.get("version") != VERSION:
        raise InputError(f"{place}: this pqm reads version {VERSION}, not {content.get('version')!r:.20}")
    if lacking := [key for key in keys if key not in content]:
        raise InputError(f"{place}: damaged: {lacking[0]} is missing")
    return content
