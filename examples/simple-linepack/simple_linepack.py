"""`simple-linepack`: line-pack at the plain mean of the end pressures and one ground temperature."""

import numpy as np
from pydantic import Field

from compliance import Array, Method, ResultTable, Run, Settings, Source, constant, formula, hookimpl, tables

COMPLIANCE_API = 4
RULE = Source("Tutorial", "A made-up company rule for line-pack")
P_S = constant("p_s", 1.01325, "bara", "Standard pressure")
T_S = constant("T_s", 288.15, "K", "Standard temperature")


class SimpleSettings(Settings):
    temperature_c: float = Field(description="Ground temperature")
    compressibility: str = Field("papay", description="Compressibility model")


@formula("p", unit="bara", cites=RULE.at("§1"), takes={"p_1": "bara", "p_2": "bara"})
def mean_pressure(p_1: Array, p_2: Array) -> Array:
    """Plain mean of the end pressures."""
    return (p_1 + p_2) / 2


@formula("LP", unit="Sm3", cites=RULE.at("§2"), takes={"D": "m", "L": "m", "p": "bara", "T": "K", "Z": "1"})
def linepack(D: Array, L: Array, p: Array, T: Array, Z: Array) -> Array:
    """Line-pack of the pipe."""
    return np.pi * D**2 / 4 * L * (p / P_S) * (T_S / T) / Z


def compute(run: Run) -> None:
    pipes = run.input("pipes")
    pressures = run.input("pressures")
    days = run.calendar.days()
    rows = days.select("gas_day", "start").join(pipes.frame.select("pipe", "from_node", "to_node"), how="cross")
    table = run.table("linepack_pipes", rows.sort("gas_day", "pipe"))

    for end in ("from", "to"):
        reading = pressures.lookup("pressure_bara", {"start": "time", f"{end}_node": "node"})
        table.add(f"{end}_pressure_bara", reading)
        table.require(f"{end}_pressure_bara", mend="Add the reading at the start of that gas day to pressures.csv.")
    table.compute("mean_pressure_bara", mean_pressure, p_1="from_pressure_bara", p_2="to_pressure_bara")

    temperature = run.setting("temperature_c")
    model = run.compressibility(run.settings.compressibility)
    model.add(table, "z", run.gas("simple_gas"), "mean_pressure_bara", temperature, about="pipe")
    size = {"D": pipes.lookup("diameter_mm"), "L": pipes.lookup("length_km")}
    table.compute("linepack_sm3", linepack, size, p="mean_pressure_bara", T=temperature, Z="z")

    system = run.table("linepack_system", days.select("gas_day"))
    system.add("linepack_sm3", table.aggregate("sum", "linepack_sm3", cites=RULE.at("§3")))


@hookimpl
def compliance_methods() -> list[Method]:
    inputs = [
        tables.PIPES.ask("from_node", "to_node", "length_km", "diameter_mm"),
        tables.PRESSURES.ask("pressure_bara"),
    ]
    results = [
        ResultTable("linepack_system", "Line-pack of the system", ("gas_day",), ("linepack_sm3",)),
        ResultTable("linepack_pipes", "Line-pack of each pipe", ("gas_day", "pipe"), ("linepack_sm3",)),
    ]
    return [Method("simple-linepack", "Simple line-pack", compute, results, SimpleSettings, inputs)]
