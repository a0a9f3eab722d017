import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from compliance import Source, constant, formula
from compliance.formulas.expression import evaluate
from compliance.formulas.printing import as_text

CITED = Source("Test", "A test source").at("eq. 1")
G = constant("g", 9.81, "m/s2", "Gravity")


def declare(function, **takes):
    function.__doc__ = "A test formula."
    return formula("y", unit="1", cites=CITED, takes=takes or {"a": "1", "b": "1"})(function)


def test_one_declaration_runs_and_prints():
    fall = declare(lambda rho_s, h: 2 / 3 * (rho_s + h**2 / (np.pi / 4 * G)), rho_s="kg/m3", h="m")
    assert fall([1, 2], 3) == approx([2 / 3 * (n + 36 / (math.pi * 9.81)) for n in (1, 2)])
    assert fall.describe()["equation"] == "y = 2 / 3 × (ρ_s + h² / (π / 4 × g))"
    assert as_text(fall.tree, {"rho_s": -1, "h": -3}) == "2 / 3 × (-1 + (-3)² / (π / 4 × 9.81))"


def test_a_formula_inside_another_is_written_out():
    inner = declare(lambda a, b: a - b)
    assert declare(lambda a, b: b * inner(b, a)).describe()["equation"] == "y = b × (b − a)"


@pytest.mark.parametrize(
    ("function", "advice"),
    [
        (lambda a, b: a if a > b else b, "np.where"),
        (lambda a, b: math.sqrt(a) * b, "np.sqrt"),
        (lambda a, b: np.sin(a) * b, "cannot use sin"),
        (lambda a, b: np.maximum.accumulate(a) * b, "cannot use maximum.accumulate"),
        (lambda a, b: a, "does not use b"),
        (lambda a: a, "unit of each"),
    ],
)
def test_what_cannot_be_traced_is_refused(function, advice):
    with pytest.raises(TypeError, match=advice):
        declare(function)


TREES = st.recursive(
    st.sampled_from([["symbol", "a"], ["symbol", "b"], ["number", 3.0], ["number", -1.5], ["number", 2 / 3]]),
    lambda trees: (
        st.tuples(st.sampled_from(["add", "subtract", "multiply", "divide"]), trees, trees).map(list)
        | st.tuples(st.just("negative"), trees).map(list)
        | st.tuples(st.just("power"), trees, st.sampled_from([["number", 2.0], ["number", -3.0]])).map(list)
    ),
    max_leaves=8,
)


@given(TREES)
def test_the_printed_line_gives_the_computed_value(tree):
    values = {"a": -1.37, "b": 2.91}
    with np.errstate(all="ignore"):
        expected = evaluate(tree, values)
    typed = as_text(tree, values).translate(str.maketrans({"×": "*", "−": "-", "²": "**2", "^": "**"}))
    try:
        assert eval(typed) == approx(expected)
    except ZeroDivisionError:
        assert "/" in typed or "**(-" in typed
