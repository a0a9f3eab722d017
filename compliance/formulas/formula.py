"""The one declaration from which a formula is run, printed and stored."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from compliance.basics.citations import Citation
from compliance.formulas.expression import Expression, Tree, evaluate, leaves, tree_of
from compliance.formulas.printing import as_text, symbol_text


@dataclass(frozen=True, eq=False)
class Formula:
    name: str
    symbol: str
    unit: str
    meaning: str
    cites: Citation
    takes: Mapping[str, str]
    tree: Tree

    def __call__(self, *values: Any, **named: Any) -> Any:
        """The result for plain numbers or arrays in the declared units. Inside another formula, the expression."""
        given = {**dict(zip(self.takes, values, strict=False)), **named}
        if given.keys() != self.takes.keys() or len(values) + len(named) != len(self.takes):
            raise TypeError(f"{self.name} takes {', '.join(self.takes)}")
        if any(isinstance(value, Expression) for value in given.values()):
            return Expression(_substituted(self.tree, {name: tree_of(value) for name, value in given.items()}))
        with np.errstate(all="ignore"):
            return evaluate(self.tree, {name: np.asarray(value, float) for name, value in given.items()})

    def describe(self) -> dict[str, Any]:
        return {
            "kind": "formula",
            "name": self.name,
            "equation": f"{symbol_text(self.symbol)} = {as_text(self.tree)}",
            "symbol": self.symbol,
            "gives": self.unit,
            "rule": self.meaning,
            "cites": self.cites.describe(),
            "takes": dict(self.takes),
            "tree": self.tree,
        }


def _substituted(tree: Tree, operands: Mapping[str, Tree]) -> Tree:
    if tree[0] == "symbol":
        return operands[tree[1]]
    return [_substituted(part, operands) if isinstance(part, list) else part for part in tree]


def formula(
    symbol: str, *, unit: str, cites: Citation, takes: Mapping[str, str]
) -> Callable[[Callable[..., Any]], Formula]:
    """Declare a closed-form step.

    The function's argument names are the symbols printed, and `takes` gives the unit of each. The first paragraph
    of its docstring is the meaning. It is called once, on symbols; the tree that this yields is what runs.
    """

    def declare(function: Callable[..., Any]) -> Formula:
        name, names = function.__name__, list(inspect.signature(function).parameters)
        if set(names) != set(takes):
            raise TypeError(f"formula {name}: `takes` must give the unit of each of {', '.join(names)}")
        if not function.__doc__:
            raise TypeError(f"formula {name}: say in a docstring what it gives")
        if not isinstance(cites, Citation):
            raise TypeError(f"formula {name}: `cites` must be a citation, such as Source(...).at('Art. 1')")
        tree = tree_of(function(**{each: Expression(["symbol", each]) for each in names}))
        if unused := set(names) - {leaf[1] for leaf in leaves(tree) if leaf[0] == "symbol"}:
            raise TypeError(f"formula {name} does not use {', '.join(sorted(unused))}")
        meaning = " ".join(inspect.cleandoc(function.__doc__).split("\n\n")[0].split()).removesuffix(".")
        return Formula(name, symbol, unit, meaning, cites, {each: takes[each] for each in names}, tree)

    return declare
