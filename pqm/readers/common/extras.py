"""Importing a package that only an extra installs."""

import importlib
from typing import Any

from ...support.errors import InputError


def import_extra(module: str, extra: str, name: str, what: str) -> Any:
    try:
        return importlib.import_module(module)
    except (ImportError, OSError) as error:
        is_absent = isinstance(error, ModuleNotFoundError) and error.name == module
        state = "is not installed" if is_absent else f"does not load ({type(error).__name__})"
        raise InputError(
            f'{name}: reading {what} needs the extra {extra}, which {state}: pip install "pqm[{extra}]"'
        ) from None
