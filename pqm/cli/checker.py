"""pqm checker"""

from importlib.resources import files

from .output import say_each


def checker() -> None:
    """Print the source of the certificate checker, which needs only Python.

    Save it as check.py, and run `python3 -I -S check.py FILE`.
    """
    say_each(files("pqm.certificates").joinpath("checker.py").read_text(encoding="ascii").splitlines())
