"""An expression tree as plain text, with symbols or numbers."""

import math
from collections.abc import Callable, Mapping
from enum import IntEnum
from fractions import Fraction

from compliance.formulas.expression import Tree

_GREEK = {
    "alpha": "α", "beta": "β", "gamma": "γ", "delta": "δ", "Delta": "Δ", "epsilon": "ε", "zeta": "ζ", "eta": "η",
    "kappa": "κ", "lambda": "λ", "mu": "μ", "pi": "π", "rho": "ρ", "sigma": "σ", "Sigma": "Σ", "tau": "τ",
    "omega": "ω",
}  # fmt: skip
# The sign of each comparison, and the printed name of each function that NumPy calls otherwise.
COMPARISONS = {"less": "<", "less_equal": "≤", "greater": ">", "greater_equal": "≥"}
FUNCTIONS = {"log": "ln", "log10": "lg", "minimum": "min", "maximum": "max", "sign": "sgn", "where": "if"}
_LARGEST_DENOMINATOR = 12


class Binding(IntEnum):
    """How tightly an expression holds together, from loosest to tightest."""

    COMPARISON = 0
    SUM = 1
    PRODUCT = 2
    POWER = 3
    ATOM = 4


_BINDING = {
    **dict.fromkeys(COMPARISONS, Binding.COMPARISON),
    "add": Binding.SUM,
    "subtract": Binding.SUM,
    "negative": Binding.SUM,
    "multiply": Binding.PRODUCT,
    "divide": Binding.PRODUCT,
    "power": Binding.POWER,
}


def plain_number(value: float) -> str:
    """Ten significant digits, in a form that can be pasted into a calculator."""
    return f"{value:.10g}"


def symbol_parts(symbol: str) -> tuple[str, str]:
    """The letter and the subscript: `rho_s` is ρ with the subscript s."""
    # An underscore at the end only keeps a name such as `lambda_` apart from Python's own words.
    base, _, subscript = symbol.rstrip("_").partition("_")
    return _GREEK.get(base, base), subscript.replace("_", ",")


def symbol_text(symbol: str) -> str:
    """`rho_s` is `ρ_s`."""
    return "_".join(part for part in symbol_parts(symbol) if part)


def unfolded(tree: Tree) -> Tree:
    """Python folds `2 / 3` and `np.pi / 4` before a formula is traced: print them as they were written.

    The result is for printing only, since it may hold the leaf `["pi"]`, which no stored tree has.
    """
    match tree:
        case ["number", value]:
            prints_exactly = float(plain_number(value)) == value
            if prints_exactly or value < 0:
                return tree
            return _as_fraction(value) or _as_fraction_of_pi(value) or tree
    return tree


def _as_fraction(value: float) -> Tree | None:
    ratio = _simple_ratio(value, of=1.0)
    if ratio is None:
        return None
    return _divided(["number", float(ratio.numerator)], ratio.denominator)


def _as_fraction_of_pi(value: float) -> Tree | None:
    ratio = _simple_ratio(value, of=math.pi)
    if ratio is None:
        return None
    if ratio.numerator == 1:
        return _divided(["pi"], ratio.denominator)
    return _divided(["multiply", ["number", float(ratio.numerator)], ["pi"]], ratio.denominator)


def _simple_ratio(value: float, of: float) -> Fraction | None:
    """The fraction with a small denominator that gives exactly `value` when it is multiplied by `of`."""
    if not math.isfinite(value):
        return None
    ratio = Fraction(value / of).limit_denominator(_LARGEST_DENOMINATOR)
    is_exact = ratio.numerator * of / ratio.denominator == value
    return ratio if is_exact else None


def _divided(numerator: Tree, denominator: int) -> Tree:
    if denominator == 1:
        return numerator
    return ["divide", numerator, ["number", float(denominator)]]


def binding(tree: Tree) -> Binding:
    """How tightly an expression holds together, which settles whether it needs brackets."""
    shown = unfolded(tree)
    match shown:
        case ["number", value] if value < 0:
            return Binding.SUM
    kind, *_ = shown
    return _BINDING.get(kind, Binding.ATOM)


def as_text(
    tree: Tree, values: Mapping[str, float] | None = None, number: Callable[[float], str] = plain_number
) -> str:
    """The tree on one line. With `values`, every symbol and constant is replaced by its number, as `number` writes it."""

    def part(operand: Tree, least: Binding = Binding.COMPARISON) -> str:
        """An operand, in brackets if it holds together less tightly than `least`."""
        text = as_text(operand, values, number)
        # A symbol may stand for a negative number, which its tree does not show.
        sign_needs_brackets = least > Binding.SUM and text.startswith(("-", "−"))
        return f"({text})" if binding(operand) < least or sign_needs_brackets else text

    shown = unfolded(tree)
    match shown:
        case ["pi"]:
            return "π"
        case ["number", value]:
            return number(value)
        case ["symbol", name]:
            return symbol_text(name) if values is None else number(values[name])
        case ["constant", name, value, *_]:
            return symbol_text(name) if values is None else number(value)
    return _operation_text(shown, part)


def _operation_text(tree: Tree, part: Callable[..., str]) -> str:
    match tree:
        case ["add", left, right]:
            return f"{part(left, Binding.SUM)} + {part(right, Binding.PRODUCT)}"
        case ["subtract", left, right]:
            return f"{part(left, Binding.SUM)} − {part(right, Binding.PRODUCT)}"
        case ["multiply", left, right]:
            return f"{part(left, Binding.PRODUCT)} × {part(right, Binding.PRODUCT)}"
        case ["divide", left, right]:
            return f"{part(left, Binding.PRODUCT)} / {part(right, Binding.POWER)}"
        case ["power", base, ["number", 2.0]]:
            return f"{part(base, Binding.ATOM)}²"
        case ["power", base, exponent]:
            return f"{part(base, Binding.ATOM)}^{part(exponent, Binding.ATOM)}"
        case ["negative", operand]:
            return f"−{part(operand, Binding.PRODUCT)}"
        case ["absolute", operand]:
            return f"|{part(operand)}|"
        case ["sqrt", operand]:
            return f"√({part(operand)})"
        case [comparison, left, right] if comparison in COMPARISONS:
            return f"{part(left)} {COMPARISONS[comparison]} {part(right)}"
    function, *operands = tree
    arguments = "; ".join(part(operand) for operand in operands)
    return f"{FUNCTIONS.get(function, function)}({arguments})"
