"""Running a user's Python file, to get the search that it defines."""

import hashlib
import sys
import threading
import traceback
from contextlib import AbstractContextManager, nullcontext, redirect_stdout
from functools import lru_cache, reduce
from pathlib import Path
from types import ModuleType

from ...support.errors import InputError
from .names import PythonFile, defined_in


def printing_aside() -> AbstractContextManager[object]:
    """What a user's code prints must not spoil --json. Threads would undo one another's redirections."""
    is_main = threading.current_thread() is threading.main_thread()
    return redirect_stdout(sys.stderr) if is_main else nullcontext()


def load_search(file: PythonFile) -> tuple[object, str]:
    """The object that `file` names, and a digest of the file, which serves as its version."""
    try:
        source = file.path.read_bytes()
    except OSError as error:
        raise InputError(f"{file.path}: cannot read: {error.strerror}") from None
    module = _run_once(file.path, source)
    try:
        return reduce(getattr, file.attribute.split("."), module), digest(source)
    except AttributeError:
        raise InputError(f"{file.path}: it has no {file.attribute}{defined_in(file.path)}") from None


def digest(content: bytes) -> str:
    return f"sha256 {hashlib.sha256(content).hexdigest()[:12]}"


def describe_error(error: BaseException, file: str | None) -> str:
    """One line in place of a traceback, with the last place in the user's `file`."""
    if isinstance(error, SyntaxError) and error.filename == file:
        cause, lines = f"{type(error).__name__}: {error.msg}", [error.lineno]
    else:
        cause = f"{type(error).__name__}: {error}".removesuffix(": ")
        frames = traceback.walk_tb(error.__traceback__)
        lines = [line for frame, line in frames if frame.f_code.co_filename == file]
    return f"{cause} ({Path(file).name}, line {lines[-1]})" if file and lines and lines[-1] else cause


@lru_cache(maxsize=32)
def _run_once(path: Path, source: bytes) -> ModuleType:
    """An edited file is run again. Its module has a name that nothing else can have."""
    module = ModuleType(f"pqm_own_{hashlib.sha256(bytes(path)).hexdigest()[:12]}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    # Last, so that it can import its neighbours, and they cannot stand in for a library of ours.
    if str(path.parent) not in sys.path:
        sys.path.append(str(path.parent))
    try:
        with printing_aside():
            exec(compile(source, str(path), "exec", dont_inherit=True), vars(module))
    except (Exception, SystemExit) as error:
        raise InputError(f"{path}: cannot be loaded: {describe_error(error, str(path))}") from None
    return module
