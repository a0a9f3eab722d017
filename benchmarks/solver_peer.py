"""The pandapipes half of solver.py. It runs in an environment of its own, since pandapipes pins an older SciPy."""

import sys
import time
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandapipes
from pandapipes.properties.fluids import Fluid, FluidPropertyConstant, FluidPropertyLinear

_BAR = 1e5
_ATMOSPHERE_BAR = 1.01325
"""pandapipes works in gauge pressures."""
_FIRST_GUESS_BAR = 65
_MOST_ITERATIONS = 200


def fluid(job: Mapping[str, Any]) -> Any:
    molar_mass = float(job["molar_mass"])
    z_per_bar = float(job["z_per_bar"])
    normal_density = 101_325 * molar_mass / (8314 * 273.15)
    return Fluid(
        "gas",
        "gas",
        compressibility=FluidPropertyLinear(z_per_bar, 1),
        density=FluidPropertyConstant(normal_density),
        viscosity=FluidPropertyConstant(1e-5),
        heat_capacity=FluidPropertyConstant(2200.0),
        molar_mass=FluidPropertyConstant(molar_mass),
        der_compressibility=FluidPropertyConstant(z_per_bar),
    )


def network(job: Mapping[str, Any]) -> Any:
    """The job's network, with a sink at every node that draws nothing yet."""
    held = job["held"]
    kelvin = float(job["kelvin"])
    net = pandapipes.create_empty_network(fluid=fluid(job))
    pandapipes.create_junctions(net, len(held), pn_bar=_FIRST_GUESS_BAR, tfluid_k=kelvin)
    starts, ends = job["pipe_ends"].T
    pandapipes.create_pipes_from_parameters(
        net,
        starts,
        ends,
        length_km=job["lengths"] / 1e3,
        inner_diameter_mm=job["diameters"] * 1e3,
        k_mm=job["roughness"] * 1e3,
    )
    for node in np.flatnonzero(~np.isnan(held)):
        pandapipes.create_ext_grid(net, node, p_bar=held[node] / _BAR - _ATMOSPHERE_BAR, t_k=kelvin)
    pandapipes.create_sinks(net, np.arange(len(held)), 0.0)
    return net


def main(job_path: str, answer_path: str) -> None:
    job = np.load(job_path)
    net = network(job)
    options = {
        "tol_p": float(job["tolerance_bar"]),
        "tol_m": float(job["tolerance_kg_s"]),
        "max_iter_hyd": _MOST_ITERATIONS,
        "max_iter_colebrook": _MOST_ITERATIONS,
    }
    seconds = []
    pressures = []
    for draw in job["draws"]:
        start = time.perf_counter()
        net.sink["mdot_kg_per_s"] = draw
        pandapipes.pipeflow(net, friction_model="colebrook", use_numba=True, **options)
        seconds.append(time.perf_counter() - start)
        pressures.append((net.res_junction["p_bar"].to_numpy() + _ATMOSPHERE_BAR) * _BAR)
    np.savez(answer_path, seconds=seconds, pressures=pressures)


if __name__ == "__main__":
    main(*sys.argv[1:])
