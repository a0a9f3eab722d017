"""Finds the shortcuts that make code hard to read, and that ruff has no rule for.

Usage: python tools/plain_code.py FOLDER_OR_FILE...
"""

import ast
import sys
from collections.abc import Iterator
from pathlib import Path

MOST_LINES_IN_A_FUNCTION = 45
_GIVE_A_BOOLEAN = ("bool", "any", "all", "isinstance")


def _is_condition(node: ast.AST) -> bool:
    if isinstance(node, ast.Call):
        return isinstance(node.func, ast.Name) and node.func.id in _GIVE_A_BOOLEAN
    if isinstance(node, ast.UnaryOp):
        return isinstance(node.op, ast.Not)
    return isinstance(node, ast.Compare | ast.BoolOp)


def _assigns_several(node: ast.AST) -> bool:
    if not isinstance(node, ast.Assign):
        return False
    if len(node.targets) > 1:
        return True
    return isinstance(node.targets[0], ast.Tuple) and isinstance(node.value, ast.Tuple | ast.GeneratorExp)


def _multiplies_by_a_condition(node: ast.AST) -> bool:
    if not isinstance(node, ast.BinOp) or not isinstance(node.op, ast.Mult):
        return False
    return _is_condition(node.left) or _is_condition(node.right)


def _lines_of_code(function: ast.FunctionDef) -> int:
    has_docstring = ast.get_docstring(function) is not None
    statements = function.body[1:] if has_docstring else function.body
    if not statements:
        return 0
    return (function.end_lineno or 0) - statements[0].lineno + 1


def shortcuts(source: str) -> Iterator[tuple[int, str]]:
    """The line of each shortcut, and what to write in its place."""
    nodes = list(ast.walk(ast.parse(source)))
    # `if found := search():` hides nothing, since the assignment is the whole condition.
    whole_conditions = {node.test for node in nodes if isinstance(node, ast.If | ast.While)}
    for node in nodes:
        if isinstance(node, ast.NamedExpr) and node not in whole_conditions:
            yield node.lineno, "a hidden assignment: give it a line of its own"
        elif isinstance(node, ast.Assign) and _assigns_several(node):
            yield node.lineno, "several assignments at once: write one a line"
        elif isinstance(node, ast.BinOp) and _multiplies_by_a_condition(node):
            yield node.lineno, "a condition used as a number: write an `if`, or np.where"
        elif isinstance(node, ast.FunctionDef) and _lines_of_code(node) > MOST_LINES_IN_A_FUNCTION:
            yield node.lineno, f"{node.name} is longer than {MOST_LINES_IN_A_FUNCTION} lines: split it"


def main(paths: list[Path]) -> int:
    count = 0
    for path in paths:
        files = sorted(path.rglob("*.py")) if path.is_dir() else [path]
        for file in files:
            for line, advice in sorted(shortcuts(file.read_text("utf-8"))):
                print(f"{file}:{line}: {advice}")
                count += 1
    return 1 if count else 0


if __name__ == "__main__":
    sys.exit(main([Path(argument) for argument in sys.argv[1:]]))
