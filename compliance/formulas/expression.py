"""Expression trees, built by calling a NumPy function on symbolic operands."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

# All that a formula can do, under the names that NumPy and the stored trees use.
OPERATIONS: dict[str, Callable[..., Any]] = {
    "add": np.add,
    "subtract": np.subtract,
    "multiply": np.multiply,
    "divide": np.divide,
    "power": np.power,
    "negative": np.negative,
    "absolute": np.absolute,
    "sign": np.sign,
    "sqrt": np.sqrt,
    "exp": np.exp,
    "log": np.log,
    "log10": np.log10,
    "ceil": np.ceil,
    "floor": np.floor,
    "minimum": np.minimum,
    "maximum": np.maximum,
    "less": np.less,
    "less_equal": np.less_equal,
    "greater": np.greater,
    "greater_equal": np.greater_equal,
    "where": np.where,
}

Tree = list[Any]
"""An expression as nested lists, which the trail stores as JSON. It has one of four forms:

    ["symbol", name]
    ["number", value]
    ["constant", name, value, unit, meaning]
    [operation, *trees]
"""


def tree_of(operand: object) -> Tree:
    """The tree of an expression or of a plain number."""
    if isinstance(operand, Expression):
        return operand.tree
    if isinstance(operand, Real):
        return ["number", float(operand)]
    raise TypeError(f"a formula can hold numbers, constants and its own arguments, not {type(operand).__name__}")


def _apply(operation: str, *operands: object) -> "Expression":
    if operation not in OPERATIONS:
        raise TypeError(f"a formula cannot use {operation}; it can use {', '.join(OPERATIONS)}")
    return Expression([operation, *map(tree_of, operands)])


def _operator(operation: str, *, reflected: bool = False) -> Callable[..., Any]:
    """A special method of `Expression`. For `2 - x`, Python calls the reflected one, with `x` as its first operand."""

    def method(*operands: object) -> "Expression":
        if reflected:
            return _apply(operation, *reversed(operands))
        return _apply(operation, *operands)

    return method


@dataclass(frozen=True, eq=False)
class Expression:
    """Stands in for an array while a formula is declared. Arithmetic on it builds a tree, and computes nothing."""

    tree: Tree

    __add__ = _operator("add")
    __radd__ = _operator("add", reflected=True)
    __sub__ = _operator("subtract")
    __rsub__ = _operator("subtract", reflected=True)
    __mul__ = _operator("multiply")
    __rmul__ = _operator("multiply", reflected=True)
    __truediv__ = _operator("divide")
    __rtruediv__ = _operator("divide", reflected=True)
    __pow__ = _operator("power")
    __rpow__ = _operator("power", reflected=True)
    __lt__ = _operator("less")
    __le__ = _operator("less_equal")
    __gt__ = _operator("greater")
    __ge__ = _operator("greater_equal")
    __neg__ = _operator("negative")
    __abs__ = _operator("absolute")

    # NumPy calls this for functions such as np.sqrt, and the next for the others, such as np.where.
    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *operands: object) -> "Expression":
        # np.multiply.outer and the like come here too, and are not the plain operation.
        name = ufunc.__name__ if method == "__call__" else f"{ufunc.__name__}.{method}"
        return _apply(name, *operands)

    def __array_function__(self, function: Any, types: Any, operands: tuple[object, ...], options: Any) -> "Expression":
        return _apply(function.__name__, *operands)

    def __bool__(self) -> bool:
        raise TypeError("a formula cannot branch with `if`, min() or max(): use np.where, np.minimum or np.maximum")

    def __eq__(self, other: object) -> bool:
        raise TypeError("a formula cannot test for equality: use <, <=, > or >=")

    def __float__(self) -> float:
        match self.tree:
            case ["constant", _name, value, _unit, _meaning]:
                return float(value)
        raise TypeError("a formula cannot use the math module: use np.sqrt, np.log and the like")


def constant(symbol: str, value: float, unit: str, meaning: str) -> Any:
    """A named number for use inside formulas. `float(constant)` gives its value.

    Equations show it as `symbol`, and the trail lists it with its `value`, `unit` and `meaning`.
    """
    return Expression(["constant", symbol, float(value), unit, meaning])


def evaluate(tree: Tree, values: Mapping[str, Any]) -> Any:
    """The tree's result, with a number or an array from `values` for each symbol."""
    kind = tree[0]
    if kind == "symbol":
        return values[tree[1]]
    if kind == "number":
        return tree[1]
    if kind == "constant":
        return tree[2]
    return OPERATIONS[kind](*[evaluate(operand, values) for operand in tree[1:]])


def leaves(tree: Tree) -> Iterator[Tree]:
    """The tree's symbols, numbers and constants, from left to right."""
    kind, *operands = tree
    if kind in OPERATIONS:
        for operand in operands:
            yield from leaves(operand)
    else:
        yield tree


def constants_in(tree: Tree) -> list[Tree]:
    """Each of the tree's constants once, in the order in which they first appear."""
    by_name = {}
    for leaf in leaves(tree):
        match leaf:
            case ["constant", name, *_]:
                by_name[name] = leaf
    return list(by_name.values())
