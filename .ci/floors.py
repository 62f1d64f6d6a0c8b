"""Print pip constraints that pin each requirement of pyproject.toml to the lowest version it allows."""

import re
import tomllib
from itertools import chain
from pathlib import Path

project = tomllib.loads(Path("pyproject.toml").read_text(encoding="utf-8"))["project"]
extras = [requirements for name, requirements in project["optional-dependencies"].items() if name != "lint"]
for requirement in chain(project["dependencies"], *extras):
    if floor := re.match(r"([\w-]+)(?:\[.*\])?>=([\w.]+)", requirement):
        print(f"{floor[1]}=={floor[2]}")
    elif not requirement.startswith("pqm["):
        raise SystemExit(f"pyproject.toml: {requirement} declares no lowest version")
