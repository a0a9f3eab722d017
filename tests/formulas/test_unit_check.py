import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import compliance
from compliance import Formula, Source, constant, formula
from compliance.basics.units import conversion, unit_named
from compliance.formulas.dimensions import dimension_of
from compliance.plugin.contents import declared_in
from compliance.plugin.registry import Registry

R = constant("R", 8314.0, "J/(kmol K)", "Molar gas constant")
R_IN_KJ = constant("R", 8.314, "kJ/(kmol K)", "Molar gas constant")
T_S = constant("T_s", 288.15, "K", "Standard temperature")
T_N = constant("T_n", 273.15, "K", "Normal temperature")


def checked(function, unit, **takes):
    function.__doc__ = "A test."
    return formula("y", unit=unit, cites=Source("Test", "Test").at(), takes=takes)(function).check_units()


@pytest.mark.parametrize(
    ("function", "unit", "takes"),
    [
        (lambda D, L: np.pi * D**2 / 4 * L, "m3", {"D": "m", "L": "m"}),
        (lambda p, M, T: p * M / (R * T), "kg/m3", {"p": "Pa", "M": "kg/kmol", "T": "K"}),
        (lambda p, M, T: p * M / (R_IN_KJ * T), "kg/m3", {"p": "kPaa", "M": "g/mol", "T": "K"}),
        (lambda a, b: 2 / 3 * (a + b**2 / (a + b)), "bara", {"a": "bara", "b": "bara"}),
        (lambda a, b: 100 * (a / b), "%", {"a": "Sm3", "b": "Sm3"}),
        (lambda p, rho: np.sqrt(2 * p / rho), "m/s", {"p": "Pa", "rho": "kg/m3"}),
        (lambda q, t: np.where(q > 0, q * t, 0), "Sm3", {"q": "Sm3/h", "t": "h"}),
        (lambda E, c: E * c, "RON", {"E": "MWh", "c": "RON/MWh"}),
        (lambda a, b: 1 + 0.257 * np.log(a / b), "1", {"a": "K", "b": "K"}),
        (lambda V, rho, mu, D: V * rho * D / mu, "1", {"V": "m/s", "rho": "kg/m3", "mu": "Pa s", "D": "m"}),
    ],
)
def test_a_sound_formula_is_checked_whole(function, unit, takes):
    assert checked(function, unit, **takes) == compliance.UnitCheck((), ())


@pytest.mark.parametrize(
    ("function", "unit", "takes", "said"),
    [
        (lambda D, L: np.pi * D / 4 * L, "m3", {"D": "m", "L": "m"}, "the result has the unit m^2"),
        (lambda D, L: np.pi * D**2 / 4 * L, "m3", {"D": "m", "L": "km"}, "1000 m^3"),
        (lambda p, M, T: p * M / (R * T), "kg/m3", {"p": "bara", "M": "kg/kmol", "T": "K"}, "100000 kg m^-3"),
        (lambda V, p: V + p, "Sm3", {"V": "Sm3", "p": "bara"}, "V has the unit m^3"),
        (lambda a, b: a + b, "Sm3", {"a": "Sm3", "b": "Nm3"}, "mix Sm3 with Nm3"),
        (lambda V, H: V * H, "kWh", {"V": "Nm3", "H": "kWh/Sm3"}, "mix Sm3 with Nm3"),
        (lambda V, H: V * H, "MWh", {"V": "Sm3", "H": "kWh/Sm3"}, "the declared MWh"),
        (lambda a, b: a / b, "%", {"a": "Sm3", "b": "Sm3"}, "the declared %"),
        (lambda V, f: V * f, "Sm3", {"V": "Sm3", "f": "%"}, "0.01 m^3"),
        (lambda p: np.exp(p), "1", {"p": "Pa"}, "a pure number"),
        (lambda a, b: np.where(a > b, a, 0), "m", {"a": "m", "b": "mm"}, "b has 0.001 m"),
        (lambda E, c: E * c, "RON", {"E": "MWh", "c": "EUR/MWh"}, "the unit EUR"),
    ],
)
def test_a_mistake_is_named(function, unit, takes, said):
    assert said in " ".join(checked(function, unit, **takes).mistakes)


@pytest.mark.parametrize(
    ("function", "unit", "takes", "said"),
    [
        (lambda V, p: V * p / 1.01325, "Sm3", {"V": "m3", "p": "bara"}, "unless a bare number"),
        (lambda p: p + 1, "bara", {"p": "bara"}, "the bare number 1"),
        (lambda W, c, T: W * (1 - c * T), "W", {"W": "W", "c": "1", "T": "K"}, "the bare number 1"),
        (lambda t: 2 * t, "°C", {"t": "°C"}, "zero is not the absolute one"),
        (lambda V: V * T_S / T_N, "Sm3", {"V": "Nm3"}, "right only if one is converted"),
        (lambda n: n / 2, "m", {"n": "furlong"}, "an unknown unit"),
    ],
)
def test_what_cannot_be_checked_is_said_and_is_no_mistake(function, unit, takes, said):
    found = checked(function, unit, **takes)
    assert not found.mistakes
    assert said in " ".join(found.not_checked)


@given(
    st.sampled_from(
        [
            ("bara", "psia", "MPaa", "kgf/cm2a", "Pa"),
            ("kWh/d", "MWh/d", "kW", "W"),
            ("Sm3/h", "Sm3/d", "Sm3/s"),
            ("kWh/Sm3", "MJ/Sm3", "MWh/Sm3"),
            ("kg/s", "kg/h"),
            ("RON/MWh", "RON/kWh", "RON/GJ"),
        ]
    ).flatmap(st.permutations)
)
def test_dimensions_agree_with_the_table_of_conversions(units):
    source, target = units[:2]
    ratio = dimension_of(source) / dimension_of(target)
    assert not ratio.powers
    assert ratio.size == pytest.approx(conversion(unit_named(source), unit_named(target))[0])


def test_no_built_in_formula_has_a_mistake():
    formulas = [each for plugin in Registry().plugins for each in declared_in(plugin, Formula)]
    assert len(formulas) > 100
    assert {each.name: each.check_units().mistakes for each in formulas if each.check_units().mistakes} == {}
