"""Calling a library that takes one gas at a time."""

from collections.abc import Callable

import numpy as np
import polars as pl

from compliance import Array, Gas


def for_each_gas(gas: Gas, p: Array, T: Array, solve: Callable[[dict[str, float], Array, Array], Array]) -> Array:
    """Z at each state. `solve` gets each distinct composition once, with its distinct pressures and temperatures.

    Z is NaN where the composition, pressure or temperature is not known.
    """
    if not gas.fractions:
        return np.full(p.shape, np.nan)
    components = list(gas.fractions)
    fractions = {name: np.broadcast_to(x, p.shape).ravel().astype(float) for name, x in gas.fractions.items()}
    states = pl.DataFrame({**fractions, "p": p.ravel(), "T": T.ravel()}).with_row_index("position").drop_nans()
    z = np.full(p.size, np.nan)
    for composition, group in states.group_by(components):
        present = {name: x for name, x in zip(components, composition, strict=True) if x > 0}
        distinct = group.select("p", "T").unique()
        found = solve(present, distinct["p"].to_numpy(), distinct["T"].to_numpy())
        solved = group.join(distinct.with_columns(z=found), on=["p", "T"])
        z[solved["position"].to_numpy()] = solved["z"].to_numpy()
    return z.reshape(p.shape)
