import fluids
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from compliance_friction import compliance_models

MODELS = {model.name: model for model in compliance_models()}


@given(st.floats(4e3, 1e9), st.floats(0, 0.02))
def test_turbulent_flow_against_fluids(Re, relative):
    exact = fluids.Colebrook(Re, relative)
    assert MODELS["colebrook"](Re, relative, 1) == approx(exact, rel=1e-9)
    assert MODELS["serghides"](Re, relative, 1) == approx(exact, rel=1e-4)
    assert MODELS["hofer"](Re, relative, 1) == approx(exact, rel=0.03)


def test_fully_rough_flow_against_fluids():
    assert MODELS["nikuradse"](1e7, 1e-4, 1) == approx(fluids.von_Karman(1e-4), rel=1e-3)


@pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)
@pytest.mark.parametrize("roughness", [1e-6, 1e-4, 1e-2])
def test_the_pressure_drop_rises_smoothly_from_rest(model, roughness):
    Re = np.concatenate([[0], np.geomspace(1, 1e8, 4000)])
    drop = model(Re, roughness, 1) * Re**2
    assert drop[0] == 0 and (np.diff(drop) > 0).all() and (drop[2:] / drop[1:-1] < 1.03).all()
    assert model([-1000, 2000], roughness, 1) == approx([0.064, 0.032])


def test_a_smooth_pipe_has_no_fully_rough_factor(small):
    small.change("pipes.csv", "400,0.05", "400,0")
    assert "pipe P2" in small.problems(friction="nikuradse")[0].message
