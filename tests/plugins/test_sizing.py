import fluids
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from compliance import Gas
from compliance_compressibility.correlations import MODELS
from compliance_friction import compliance_models
from compliance_sizing import formulas
from compliance_sizing.throughput import Line, RealGas
from projects import MONTH, SETTINGS, mean_of, z_aga

HEADER = "line,length_km,diameter_mm,inlet_pressure_bara,outlet_pressure_bara,pressure_loss_percent,flow_sm3_d"
REAL_GAS = RealGas(gas=Gas(17.4, 46e5, 195), compressibility=MODELS[1], friction=compliance_models()[1])
LINES = [
    Line(formulas.suslov, 0.6, 283, 3e-5),
    Line(formulas.handbook, 0.6, 283, 3e-5),
    Line(formulas.gte, 0.6, 283, 3e-5, REAL_GAS),
]


@pytest.fixture
def sized(small):
    small.write("compliance.toml", SETTINGS.replace("anre-linepack", "pipe-sizing"), "relative_density = 0.6")
    small.write("lines.csv", HEADER, "near,50,600,55.72875,,30,12200000", "far,100,,55.72875,39.010125,,12200000")
    small.method = "pipe-sizing"
    return small


def test_the_papers_study(sized):
    sized.compute(table={"inlet_pressure_bara": 55.72875, "pressure_loss_percent": 30})
    near = sized.row("line_capacities", formula="suslov")
    assert (near["capacity_sm3_d"], near["margin_percent"]) == (approx(12e6, rel=2e-3), approx(-1.6, abs=0.15))
    assert sized.show("line_diameters").filter(formula="suslov")["size_mm"].to_list() == [800, 800]
    assert sized.row("line_diameters", line="far", formula="handbook")["margin_percent"] == approx(
        100 * (17.9 / 12.2 - 1), abs=1
    )
    printed = {"250 mm, 25 km": 1.76e6, "400 mm, 100 km": 2.97e6, "1000 mm, 75 km": 36.8e6}
    assert [sized.row("line_table", line=line, formula="suslov")["capacity_sm3_d"] for line in printed] == approx(
        list(printed.values()), rel=3e-3
    )
    assert "By Suslov's formula, line near" in sized.message("sizing-shortfall")


def test_the_real_gas_formula_against_fluids(sized):
    sized.compute()
    near = sized.row("line_capacities", formula="gte")
    kg_s = near["capacity_sm3_d"] / 86_400 * 0.6 * 1.292 * 273.15 / 288.15
    z = z_aga(mean_of(55.72875e5, 39.010125e5), 288.15)
    friction = fluids.Colebrook(4 * kg_s / (np.pi * 0.6 * 1e-5), 5e-5)
    density = 0.6 * 1.292 * 273.15 / 288.15 * 55 / z
    # fluids keeps the acceleration term, which is 0.04 % here.
    assert kg_s == approx(fluids.isothermal_gas(density, friction, 55.72875e5, 39.010125e5, 50e3, 0.6), rel=1e-3)


@pytest.mark.parametrize("line", LINES, ids=lambda line: line.formula.name)
@given(D=st.floats(0.1, 1.4), L=st.floats(1e3, 3e5), p_1=st.floats(8e5, 70e5), loss=st.floats(0.01, 0.8))
def test_each_inverse_returns_to_its_input(line, D, L, p_1, loss):
    D = np.array([D])
    L = np.array([L])
    p_1 = np.array([p_1])
    p_2 = p_1 * (1 - loss)
    Q = line.flow(D, L, p_1, p_2)
    assert line.diameter(Q, L, p_1, p_2).values == approx(D, rel=1e-9)
    assert line.outlet(Q, D, L, p_1).values == approx(p_2, rel=1e-7)


def test_suslov_gives_standard_volumes_at_any_temperature():
    flows = [Line(formulas.suslov, 0.6, T, 3e-5).flow(0.6, 5e4, 55e5, 40e5) for T in (288.15, 270)]
    assert flows[1] / flows[0] == approx((288.15 / 270) ** 0.5)


def test_routes_in_series_and_twin_pipes(sized):
    sized.write(
        "route_duties.csv",
        "duty,flow_sm3_d,inlet_pressure_bara,pressure_loss_percent",
        "injection,12200000,55.72875,30",
        "withdrawal,12200000,55.72875,30",
    )
    sized.write(
        "routes.csv",
        "variant,segment,length_km,diameter_mm,pipes,status,used_for",
        *("single,a,50,600,1,new,", "single,b,100,800,1,existing,withdrawal"),
        *("twin,a,50,600,2,new,", "twin,b,100,800,1,existing,withdrawal"),
        *("halves,a,25,600,1,new,", "halves,b,25,600,1,new,"),
    )
    sized.run(MONTH, reports=["html"])
    cases = [
        sized.row("route_variants", variant=v, duty=d, formula="suslov")
        for v in ("single", "twin")
        for d in ("injection", "withdrawal")
    ]
    expected = [12.0, (12.0**-2 + 17.9**-2) ** -0.5, 24.0, (24.0**-2 + 17.9**-2) ** -0.5]
    assert [case["capacity_sm3_d"] / 1e6 for case in cases] == approx(expected, rel=3e-3)
    assert [(case["limiting_segment"], case["new_length_km"]) for case in cases] == [("a", 50)] * 3 + [("b", 50)]
    whole = sized.row("line_capacities", formula="gte")["capacity_sm3_d"]
    assert sized.row("route_variants", variant="halves", duty="injection", formula="gte")["capacity_sm3_d"] == approx(
        whole, rel=2e-4
    )
    assert "variant single" in sized.message("sizing-route-short") and "twin" not in sized.message("sizing-route-short")


def test_a_line_or_route_that_is_sized_exactly_does_not_fall_short(sized):
    # The handbook formula by hand, for 55 and 38.5 atm. A flow is entered in whole cubic metres.
    flow = int(np.ceil(1.70 * 600**2.6 * ((55**2 - 38.5**2) / (0.6 * 288.15 * 50)) ** 0.5))
    sized.write("lines.csv", HEADER, f"exact,50,600,55.72875,,30,{flow}")
    duties = (f"injection,{flow},55.72875,30", f"withdrawal,{1.001 * flow},55.72875,30")
    sized.write("route_duties.csv", "duty,flow_sm3_d,inlet_pressure_bara,pressure_loss_percent", *duties)
    sized.write("routes.csv", "variant,segment,length_km,diameter_mm,pipes,status", "halves,a,25,600,1,new")
    sized.add("routes.csv", "halves,b,25,600,1,new")
    sized.compute(formulas=["handbook"])
    assert "0.1 % short in withdrawal" in sized.message("sizing-route-short")
    assert "injection" not in sized.message("sizing-route-short")
    assert "sizing-shortfall" not in sized.codes()


def test_what_cannot_be_done_is_said(sized):
    sized.write("lines.csv", HEADER, "up,50,600,40,40,,")
    assert [(problem.code, problem.row) for problem in sized.problems()] == [("outlet-not-below-inlet", 2)]
    sized.write("lines.csv", HEADER, "huge,50,600,55,40,,200000000")
    sized.compute()
    assert "largest catalogue size is 1200 mm" in sized.message("sizing-no-catalogue-size")
    assert (
        sized.row("line_outlets", formula="gte")["outlet_pressure_bara"] is None
        and "sizing-flow-not-carried" in sized.codes()
    )
