"""Part of `make lint`: outside `protocols/`, no code branches on a protocol's name.

The import check keeps their types out of reach.
"""

import ast
import sys
from pathlib import Path

from protocols.registry import ENTRIES

ROOT = Path(__file__).parents[1]
PACKAGES = ("beltsim", "scenarios", "simulator", "placement")
EXPERIMENTS = ROOT / "beltsim" / "paper_claims"  # which list the protocols that they run


def names_a_stack(node):
    if isinstance(node, ast.Tuple | ast.List | ast.Set):
        return any(map(names_a_stack, node.elts))
    return isinstance(node, ast.Constant) and node.value in list(ENTRIES)


def branches(source, may_list=False):
    """The lines that compare with a name, or hold names ready for that."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Compare):
            text = ast.unparse(node)
            of_a_layout = "generator" in text or "shape.kind" in text  # "belt" is one too
            found = not of_a_layout and any(map(names_a_stack, [node.left, *node.comparators]))
            found = found or "stack.protocol is " in text
        elif isinstance(node, ast.MatchValue):
            found = names_a_stack(node.value)
        elif isinstance(node, ast.Dict):
            found = not may_list and any(map(names_a_stack, node.keys))
        else:
            found = not may_list and isinstance(node, ast.Assign) and names_a_stack(node.value)
        if found:
            yield node.lineno


if __name__ == "__main__":
    faults = [
        f"{path.relative_to(ROOT)}:{line}: ask the stack for a trait (protocols/stack.py)"
        for package in PACKAGES
        for path in sorted((ROOT / package).rglob("*.py"))
        for line in branches(path.read_text(encoding="utf-8"), path.is_relative_to(EXPERIMENTS))
    ]
    sys.exit("\n".join(faults) or None)
