"""What the choice of compressibility model costs: the month's line-pack under each model, at the same pressures."""

import numpy as np
import polars as pl

from compliance import Array, Run, Table, formula
from compliance_sources import ORDER_72

from . import order
from .network import Network

PRESCRIBED = "aga"
_CHOICE = ORDER_72.at("Art. 34")


@formula("d", unit="%", cites=_CHOICE, takes={"LP": "Sm3", "LP_ref": "Sm3"})
def deviation(LP: Array, LP_ref: Array) -> Array:
    """Deviation from the line-pack under the reference model."""
    return 100 * (LP / LP_ref - 1)


@formula("ΔE", unit="MWh", cites=_CHOICE, takes={"E": "MWh", "E_ref": "MWh"})
def difference(E: Array, E_ref: Array) -> Array:
    """Difference from the energy under the reference model."""
    return E - E_ref


def compare_models(run: Run, network: Network, pipes: Table, system: Table) -> None:
    asked, used = run.settings.compare_with, run.settings.compressibility
    if asked == "none":
        return
    names = run.built_in_compressibility_models() if asked == "built-in" else [PRESCRIBED, *asked]
    models = {name: run.compressibility(name) for name in (*names, used)}
    # A model that was named must be usable, and says what it lacks; the others are passed over.
    models = {
        n: each for n, each in models.items() if (asked != "built-in" and n in asked) or not each.lacks(network.gas)
    }
    for each in models.values():
        each.inputs(network.gas, quietly=True)
    gas, days = network.gas.of(pipes), pipes.frame["gas_day"].rle_id().to_numpy()
    p, T = pipes.numbers("mean_pressure_bara", "Pa"), pipes.numbers("temperature_k", "K")
    ideal = pipes.numbers("linepack_sm3", "Sm3") * pipes.numbers("z", "1")
    totals = [
        np.bincount(days, ideal / (pipes.numbers("z", "1") if n == used else m.model(gas, p, T)))
        for n, m in models.items()
    ]

    labels = pl.DataFrame({"model": list(models)})
    rows = labels.join(system.frame.select("gas_day"), how="cross", maintain_order="left_right")
    daily = run.table("linepack_model_days", rows, key=["model", "gas_day"], meaning="Line-pack under each model")
    daily.record(
        "linepack_sm3",
        np.concatenate(totals),
        unit="Sm3",
        meaning="Sum over the pipes of the line-pack, with the model's Z in place of the run's",
        cites=_CHOICE,
        rests_on=[
            pipes.rows(column, "gas_day") for column in ("linepack_sm3", "z", "mean_pressure_bara", "temperature_k")
        ],
    )
    daily.compute("energy_mwh", order.energy, LP="linepack_sm3", H_S=system.lookup("gcv_kwh_sm3"))

    table = run.table(
        "linepack_models", labels.with_columns(reference=pl.lit(PRESCRIBED if PRESCRIBED in models else used))
    )
    within = [not each.model.outside(gas, p, T).any() for each in models.values()]
    table.record("in_range", within, meaning="Whether every pipe's state is within the model's range")
    table.add("mean_linepack_sm3", daily.aggregate("mean", "linepack_sm3"), meaning="Line-pack, mean of the gas days")
    table.add("mean_energy_mwh", daily.aggregate("mean", "energy_mwh"), meaning="Energy, mean of the gas days")
    linepack, energy = (table.lookup(name, {"reference": "model"}) for name in ("mean_linepack_sm3", "mean_energy_mwh"))
    table.compute("deviation_percent", deviation, LP="mean_linepack_sm3", LP_ref=linepack)
    table.compute("difference_mwh", difference, E="mean_energy_mwh", E_ref=energy)
