"""The one declaration from which a formula is run, printed and stored."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from compliance.basics.citations import Citation
from compliance.formulas.expression import Expression, Tree, evaluate, leaves, tree_of
from compliance.formulas.printing import as_text, symbol_text
from compliance.formulas.unit_check import UnitCheck, check_units


@dataclass(frozen=True, eq=False)
class Formula:
    """A closed-form step. The decorator `formula` makes one."""

    name: str
    """The function's name."""
    symbol: str
    """The symbol of the result, such as `p_med` or `rho_s`."""
    unit: str
    """The unit of the result."""
    meaning: str
    """What the result is."""
    cites: Citation
    """The clause that defines it."""
    takes: Mapping[str, str]
    """The unit of each argument."""
    tree: Tree
    """Internal. The traced expression."""

    def __call__(self, *values: Any, **named: Any) -> Any:
        """The result for plain numbers or arrays in the declared units. Inside another formula, the expression."""
        given = dict(zip(self.takes, values, strict=False))
        given |= named
        if given.keys() != self.takes.keys() or len(values) + len(named) != len(self.takes):
            raise TypeError(f"{self.name} takes {', '.join(self.takes)}")
        if any(isinstance(value, Expression) for value in given.values()):
            return Expression(_substituted(self.tree, {name: tree_of(value) for name, value in given.items()}))
        with np.errstate(all="ignore"):
            return evaluate(self.tree, {name: np.asarray(value, float) for name, value in given.items()})

    def check_units(self) -> UnitCheck:
        """Whether the body agrees with the declared units, and which parts of it could not be checked."""
        return check_units(self.tree, self.takes, self.unit)

    def describe(self) -> dict[str, Any]:
        """Internal. The form in which the trail stores it."""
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
        name = function.__name__
        names = list(inspect.signature(function).parameters)
        if set(names) != set(takes):
            raise TypeError(f"formula {name}: `takes` must give the unit of each of {', '.join(names)}")
        if not function.__doc__:
            raise TypeError(f"formula {name}: say in a docstring what it gives")
        if not isinstance(cites, Citation):
            raise TypeError(f"formula {name}: `cites` must be a citation, such as Source(...).at('Art. 1')")
        tree = tree_of(function(**{each: Expression(["symbol", each]) for each in names}))
        if unused := set(names) - {leaf[1] for leaf in leaves(tree) if leaf[0] == "symbol"}:
            raise TypeError(f"formula {name} does not use {', '.join(sorted(unused))}")
        first_paragraph = inspect.cleandoc(function.__doc__).split("\n\n")[0]
        meaning = " ".join(first_paragraph.split()).removesuffix(".")
        return Formula(name, symbol, unit, meaning, cites, {each: takes[each] for each in names}, tree)

    return declare
