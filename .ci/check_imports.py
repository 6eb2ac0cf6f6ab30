"""Check that the package's layers import only downwards. docs/architecture.md has the layout."""

import ast
import sys
from pathlib import Path

SOURCE = Path(__file__).parents[1] / "src"
BASE = {"errors", "_files", "_text"}
ROOT = "zerogap"  # the public API, which imports everything below interop, report and cli
CORE = {"model", "formats", "proof", "relax", "solver", "algebra", "_native"}
ALLOWED = {
    **dict.fromkeys(BASE, frozenset()),
    "model": set(),
    "formats": {"model", "_native"},
    "proof": {"model"},  # the checker trusts neither the solver nor native code
    "relax": {"model", "formats", "proof", "_native"},
    "solver": {"model", "proof", "relax", "_native"},
    "algebra": {"model", "formats", "proof", "relax", "solver", "_native"},
    "__init__": CORE,
    "interop": {ROOT, *CORE},
    "report": {ROOT, *CORE},
    "cli": {ROOT, *CORE, "interop", "report"},
    "__main__": {"cli"},
}
# Hooks that a lower layer offers for an upper one. They are imported inside a function.
LATE = {
    "model": {"zerogap.report.notebook"},
    "solver": {"zerogap.report.notebook", "zerogap.interop.cluster"},
    "algebra": {"zerogap.report.notebook"},
}


def imports(node, package, late=False):
    """Yield (line, dotted name, whether it is inside a function) for each name imported."""
    if isinstance(node, ast.Import):
        yield from ((node.lineno, alias.name, late) for alias in node.names)
    elif isinstance(node, ast.ImportFrom):
        parents = package[: len(package) + 1 - node.level] if node.level else ()
        base = ".".join([*parents, *filter(None, [node.module])])
        yield from ((node.lineno, f"{base}.{alias.name}", late) for alias in node.names)
    for child in ast.iter_child_nodes(node):
        yield from imports(child, package, late or isinstance(node, ast.FunctionDef))


def violations(source):
    for path in sorted((source / ROOT).rglob("*.py")):
        parts = path.relative_to(source).with_suffix("").parts
        layer = parts[1]
        if layer not in ALLOWED:
            yield f"{path}: {layer} has no place in the layout"
            continue
        for line, name, late in imports(ast.parse(path.read_bytes()), parts[:-1]):
            top, target, *_ = [*name.split("."), ROOT]
            target = target if target in ALLOWED or target in CORE else ROOT
            hook = late and any(f"{name}.".startswith(f"{h}.") for h in LATE.get(layer, ()))
            if top == ROOT and not hook and target not in {layer, *BASE, *ALLOWED[layer]}:
                yield f"{path}:{line}: {layer} must not import {name}"


if __name__ == "__main__":
    sys.exit("\n".join(violations(Path(sys.argv[1]) if sys.argv[1:] else SOURCE)) or 0)
