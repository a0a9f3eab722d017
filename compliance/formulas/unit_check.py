"""Checks the body of a formula against the units that it declares.

Arguments and named constants have units. A bare number has none, and may hide one: 1.01325 may be a pressure.
So units that disagree are a mistake only where no such number can explain it. Elsewhere that part is not checked.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction

from compliance.basics.units import unit_named
from compliance.formulas.dimensions import Dimension, dimension_of
from compliance.formulas.expression import Tree, constants_in, evaluate, leaves
from compliance.formulas.printing import COMPARISONS, as_text, symbol_text

_LARGEST_IN_A_PURE_FRACTION = 8
"""Numbers such as 2, 2/3 and π/4 come from geometry and calculus. 10, 24 and 3.6 may be conversions."""
_KEEP_THE_UNIT = ("negative", "absolute", "ceil", "floor")
_NEED_ONE_UNIT = ("add", "subtract", "minimum", "maximum")
_NEED_A_PURE_NUMBER = ("exp", "log", "log10")


@dataclass(frozen=True)
class UnitCheck:
    """What `Formula.check_units` found. The values of numbers and constants are never checked."""

    mistakes: tuple[str, ...]
    """Where the units disagree, and no bare number can explain it."""
    not_checked: tuple[str, ...]
    """Where the units agree only if a bare number hides a unit, or cannot be worked out."""


@dataclass(frozen=True)
class _Term:
    """A part of the formula, with its unit."""

    text: str
    dimension: Dimension
    bare_factor: float | None = None
    """The product of its bare numbers that may hide a unit, if it has any."""
    number: float | None = None
    """Its value, if it is nothing but a bare number."""

    @property
    def is_certain(self) -> bool:
        return self.bare_factor is None and not self.dimension.has_unknown_word


_PURE = _Term("a pure number", Dimension())


def check_units(tree: Tree, takes: Mapping[str, str], unit: str) -> UnitCheck:
    checker = _Checker(tree, takes)
    declared = _Term(f"the declared {unit}", dimension_of(unit))
    body = replace(checker.term(tree), text="the result")
    checker.agree(body, declared)
    return UnitCheck(tuple(dict.fromkeys(checker.mistakes)), tuple(dict.fromkeys(checker.not_checked)))


def _is_pure(number: float) -> bool:
    for multiple in (1, math.pi):
        fraction = Fraction(abs(number) / multiple).limit_denominator(_LARGEST_IN_A_PURE_FRACTION)
        if fraction.numerator <= _LARGEST_IN_A_PURE_FRACTION and math.isclose(fraction * multiple, abs(number)):
            return True
    return False


def _has_only_numbers(tree: Tree) -> bool:
    return all(leaf[0] == "number" for leaf in leaves(tree))


def _same_unit(first: _Term, second: _Term) -> bool:
    ratio = first.dimension / second.dimension
    if ratio.powers:
        return False
    # In `100 * (a / b)`, declared as %, the bare number is the conversion.
    conversion = (first.bare_factor or 1) / (second.bare_factor or 1)
    return math.isclose(ratio.size, 1) or math.isclose(ratio.size, conversion)


def _power(base: _Term, exponent: float, text: str) -> _Term:
    bare_factor = None if base.bare_factor is None else base.bare_factor**exponent
    return _Term(text, base.dimension**exponent, bare_factor)


def _product(left: _Term, right: _Term, text: str) -> _Term:
    factors = [term.bare_factor for term in (left, right) if term.bare_factor is not None]
    return _Term(text, left.dimension * right.dimension, math.prod(factors) if factors else None)


class _Checker:
    def __init__(self, tree: Tree, takes: Mapping[str, str]) -> None:
        self.takes = takes
        units_of_constants = [unit for _, _, _, unit, _ in constants_in(tree)]
        self.has_temperature = "K" in [*takes.values(), *units_of_constants]
        self.mistakes: list[str] = []
        self.not_checked: list[str] = []

    def term(self, tree: Tree) -> _Term:
        match tree:
            case ["symbol", name]:
                return self._named(name, self.takes[name])
            case ["constant", name, _, unit, _]:
                return self._named(name, unit)
            case ["number", value]:
                bare_factor = None if not math.isfinite(value) or _is_pure(value) else abs(value)
                return _Term(as_text(tree), Dimension(), bare_factor, number=value)
        return self._operation(tree)

    def _named(self, name: str, unit_name: str) -> _Term:
        unit = unit_named(unit_name)
        if unit.offset or unit.gauge:
            self.not_checked.append(f"{symbol_text(name)} is in {unit_name}, whose zero is not the absolute one")
        return _Term(symbol_text(name), dimension_of(unit_name))

    def _operation(self, tree: Tree) -> _Term:
        operation, *operands = tree
        text = as_text(tree)
        terms = [self.term(operand) for operand in operands]
        if operation == "multiply":
            return _product(terms[0], terms[1], text)
        if operation == "divide":
            return _product(terms[0], _power(terms[1], -1, text), text)
        if operation == "sqrt":
            return _power(terms[0], 0.5, text)
        if operation == "power" and _has_only_numbers(operands[1]):
            return _power(terms[0], float(evaluate(operands[1], {})), text)
        if operation in _KEEP_THE_UNIT:
            return replace(terms[0], text=text)
        if operation in _NEED_ONE_UNIT or operation == "where":
            return replace(self.agree(terms[-2], terms[-1]), text=text)

        # What is left gives a pure number. The sign is the only one that takes any unit.
        if operation in COMPARISONS:
            self.agree(terms[0], terms[1])
        elif operation == "power" or operation in _NEED_A_PURE_NUMBER:
            for term in terms:
                self.agree(term, _PURE)
        return replace(_PURE, text=text)

    def agree(self, first: _Term, second: _Term) -> _Term:
        """Notes it if two terms differ in unit. Returns the one whose unit is the better known."""
        better, other = sorted((first, second), key=lambda term: (term.number is not None, not term.is_certain))
        if other.number is not None:
            # Zero is zero in any unit.
            if other.number != 0 and not _same_unit(better, _PURE):
                self.not_checked.append(f"the bare number {other.text} stands for {better.dimension}")
                # In `1 - c * t`, it may be c that lacks a unit, so the sum's own is no longer sure.
                return replace(better, bare_factor=better.bare_factor or 1.0)
        elif not _same_unit(first, second):
            difference = f"{first.text} has the unit {first.dimension}, and {second.text} has {second.dimension}"
            if first.is_certain and second.is_certain:
                self.mistakes.append(difference)
            else:
                self.not_checked.append(f"{difference}, unless a bare number or an unknown unit makes up for it")
        elif {*(first.dimension / second.dimension).gas_volumes} == {"Sm3", "Nm3"}:
            self._note_mixed_volumes(first, second)
        return better

    def _note_mixed_volumes(self, first: _Term, second: _Term) -> None:
        """Sm3 and Nm3 differ by a ratio of temperatures, so a formula that turns one into the other needs one."""
        mix = f"{first.text} and {second.text} mix Sm3 with Nm3"
        if first.is_certain and second.is_certain and not self.has_temperature:
            self.mistakes.append(mix)
        else:
            self.not_checked.append(f"{mix}, which is right only if one is converted")
