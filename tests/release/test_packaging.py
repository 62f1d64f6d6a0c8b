"""A package that pyproject.toml leaves out imports in a checkout, but is missing from the wheel."""

import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[2]


def test_every_folder_of_code_is_a_listed_package_that_says_its_job():
    setup = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["tool"]["setuptools"]
    folders = {
        ".".join((name, *module.parent.relative_to(ROOT / top).parts)): module.parent
        for name, top in setup["package-dir"].items()
        for module in (ROOT / top).rglob("*.py")
    }
    assert sorted(folders) == sorted(setup["packages"])
    for folder in folders.values():
        assert (folder / "__init__.py").read_text(encoding="utf-8").startswith('"""')
