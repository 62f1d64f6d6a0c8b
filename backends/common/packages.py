"""What is installed, found out without importing it."""

from functools import cache
from importlib.metadata import PackageNotFoundError, version

from pqm.contract.protocols import BackendInfo

version_of = cache(version)


@cache
def versions(*packages: str) -> str:
    """Such as "pulp 3.3.2, highspy 1.16.1"; empty if one of them is absent."""
    try:
        return ", ".join(f"{package} {version(package)}" for package in packages)
    except PackageNotFoundError:
        return ""


def absent(*packages: str) -> str:
    """The text for `BackendInfo.missing`."""
    return next((f"{package} is not installed" for package in packages if not versions(package)), "")


def package_info(
    package: str, solver: str, summary: str, licence: str, *, extra: bool = False
) -> BackendInfo:
    """Describe a backend whose solver is one Python package: a dependency of pqm, or an `extra`."""
    return BackendInfo(
        solvers=frozenset({solver}),
        summary=summary,
        version=versions(package),
        licence=licence,
        install=f"pip install {package}" if extra or absent(package) else "",
        missing=absent(package),
    )
