"""The checker's modules as one file, which needs only the standard library.

The modules then share one namespace. So no two may define one name, and each imports from another only as
`from .module import name`.
"""

import ast
from collections import defaultdict
from importlib.resources import files

# In the order of reading, in which each uses only those before it.
MODULES = (
    "refusals",
    "lines",
    "model",
    "shrinking",
    "values",
    "terms",
    "spectra",
    "questions",
    "budgets",
    "problem",
    "propagation",
    "trees",
    "bits",
    "tables",
    "rivals",
    "elimination",
    "pricing",
    "searching",
    "proof",
    "steps",
    "unknowns",
    "injection",
    "sieving",
    "certificate",
    "program",
)

_RULE = "# " + "=" * 108


def module_source(name: str) -> str:
    return (files("pqm.certificates.checker") / f"{name}.py").read_text(encoding="ascii")


def checker_source() -> str:
    sources = [module_source(name) for name in MODULES]
    opening = f"{module_source('__init__')}\n{_outside_imports(sources)}"
    return "\n\n\n".join([opening, *map(_section, sources)]) + "\n"


def _outside_imports(sources: list[str]) -> str:
    modules: set[str] = set()
    names_from: dict[str, set[str]] = defaultdict(set)
    for source in sources:
        for node in ast.parse(source).body:
            if isinstance(node, ast.Import):
                modules.update(map(ast.unparse, node.names))
            elif isinstance(node, ast.ImportFrom) and node.module and node.level == 0:
                names_from[node.module].update(map(ast.unparse, node.names))
    lines = [f"import {module}" for module in sorted(modules)]
    lines += [
        f"from {module} import {', '.join(sorted(names_from[module]))}" for module in sorted(names_from)
    ]
    return "\n".join(lines)


def _section(source: str) -> str:
    """A module's docstring as a heading, and then all that follows its imports."""
    module = ast.parse(source)
    heading = [f"# {line}".rstrip() for line in (ast.get_docstring(module) or "").splitlines()]
    imports = [node for node in module.body if isinstance(node, ast.Import | ast.ImportFrom)]
    last_of_opening = imports[-1] if imports else module.body[0]
    code = source.splitlines()[last_of_opening.end_lineno :]
    return "\n".join([_RULE, *heading, _RULE, *code])
