"""What the choice of compressibility model costs: the month's line-pack under each model, at the same pressures."""

import numpy as np
import polars as pl

from compliance import Array, Compressibility, Gas, GasSource, Run, Table, formula
from compliance_sources import ORDER_72

from . import order
from .network import Network

PRESCRIBED = "aga"
"""The model of Art. 41."""
_CHOICE = ORDER_72.at("Art. 34")
_PIPE_COLUMNS_USED = ("linepack_sm3", "z", "mean_pressure_bara", "temperature_k")


@formula("d", unit="%", cites=_CHOICE, takes={"LP": "Sm3", "LP_ref": "Sm3"})
def deviation(LP: Array, LP_ref: Array) -> Array:
    """Deviation from the line-pack under the reference model."""
    return 100 * (LP / LP_ref - 1)


@formula("ΔE", unit="MWh", cites=_CHOICE, takes={"E": "MWh", "E_ref": "MWh"})
def difference(E: Array, E_ref: Array) -> Array:
    """Difference from the energy under the reference model."""
    return E - E_ref


def compare_models(run: Run, network: Network, pipes: Table, system: Table) -> None:
    if run.settings.compare_with == "none":
        return
    models = _models_to_compare(run, network.gas)
    gas = network.gas.of(pipes)
    daily = _model_days(run, models, gas, pipes, system)

    reference = PRESCRIBED if PRESCRIBED in models else run.settings.compressibility
    labels = pl.DataFrame({"model": list(models)}).with_columns(reference=pl.lit(reference))
    table = run.table("linepack_models", labels)
    pressures = pipes.numbers("mean_pressure_bara", "Pa")
    temperatures = pipes.numbers("temperature_k", "K")
    in_range = [not each.model.outside(gas, pressures, temperatures).any() for each in models.values()]
    table.record("in_range", in_range, meaning="Whether every pipe's state is within the model's range")
    table.add("mean_linepack_sm3", daily.aggregate("mean", "linepack_sm3"), meaning="Line-pack, mean of the gas days")
    table.add("mean_energy_mwh", daily.aggregate("mean", "energy_mwh"), meaning="Energy, mean of the gas days")

    reference_linepack = table.lookup("mean_linepack_sm3", {"reference": "model"})
    reference_energy = table.lookup("mean_energy_mwh", {"reference": "model"})
    table.compute("deviation_percent", deviation, LP="mean_linepack_sm3", LP_ref=reference_linepack)
    table.compute("difference_mwh", difference, E="mean_energy_mwh", E_ref=reference_energy)


def _models_to_compare(run: Run, gas: GasSource) -> dict[str, Compressibility]:
    """A model that the settings name must be usable. Any other is passed over if the gas data are not enough for it."""
    if run.settings.compare_with == "built-in":
        named = []
        candidates = run.built_in_compressibility_models()
    else:
        named = run.settings.compare_with
        candidates = [PRESCRIBED, *named]
    models = {name: run.compressibility(name) for name in (*candidates, run.settings.compressibility)}
    chosen = {name: model for name, model in models.items() if name in named or not model.lacks(gas)}
    for model in chosen.values():
        # This estimates what the model needs of the gas, or stops the run and says what is lacking.
        model.inputs(gas, quietly=True)
    return chosen


def _model_days(run: Run, models: dict[str, Compressibility], gas: Gas, pipes: Table, system: Table) -> Table:
    """The system's line-pack and energy on each gas day, under each model."""
    totals = [_daily_linepack(run, model, name, gas, pipes) for name, model in models.items()]
    names = pl.DataFrame({"model": list(models)})
    rows = names.join(system.frame.select("gas_day"), how="cross", maintain_order="left_right")
    daily = run.table("linepack_model_days", rows, key=["model", "gas_day"], meaning="Line-pack under each model")
    daily.record(
        "linepack_sm3",
        np.concatenate(totals),
        unit="Sm3",
        meaning="Sum over the pipes of the line-pack, with the model's Z in place of the run's",
        cites=_CHOICE,
        rests_on=[pipes.rows(column, "gas_day") for column in _PIPE_COLUMNS_USED],
    )
    daily.compute("energy_mwh", order.energy, LP="linepack_sm3", H_S=system.lookup("gcv_kwh_sm3"))
    return daily


def _daily_linepack(run: Run, compressibility: Compressibility, name: str, gas: Gas, pipes: Table) -> Array:
    """Line-pack is inversely proportional to Z (Art. 37), so each pipe's is scaled from the run's Z to the model's."""
    z_of_run = pipes.numbers("z", "1")
    if name == run.settings.compressibility:
        z = z_of_run
    else:
        z = compressibility.model(gas, pipes.numbers("mean_pressure_bara", "Pa"), pipes.numbers("temperature_k", "K"))
    linepack = pipes.numbers("linepack_sm3", "Sm3") * z_of_run / z
    day_numbers = pipes.frame["gas_day"].rle_id().to_numpy()
    return np.bincount(day_numbers, weights=linepack).astype(float)
