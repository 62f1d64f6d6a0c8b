"""What is installed, found out without importing it."""

from importlib.metadata import PackageNotFoundError, version


def versions(*packages: str) -> str:
    """Such as "pulp 3.3.2, highspy 1.16.1"; empty if one of them is absent."""
    try:
        return ", ".join(f"{package} {version(package)}" for package in packages)
    except PackageNotFoundError:
        return ""


def absent(*packages: str) -> str:
    """The text for `BackendInfo.missing`."""
    return next((f"{package} is not installed" for package in packages if not versions(package)), "")
