"""The questions about a single line: its throughput, the diameter for a flow, and the outlet pressure for a flow.

A row of `lines` is asked each question for which it gives the other two of diameter, flow and outlet.
"""

from collections.abc import Sequence

import numpy as np
import polars as pl

from compliance import Array, Operand, Table, fixed

from . import findings, formulas
from .sizing import Sizing, add_pressures
from .throughput import ATMOSPHERE_PA, Line

_HAS_OUTLET = pl.col("outlet_pressure_bara").is_not_null() | pl.col("pressure_loss_percent").is_not_null()
_HAS_DIAMETER = pl.col("diameter_mm").is_not_null()
_HAS_FLOW = pl.col("flow_sm3_d").is_not_null()
_ROUNDING = 1e-9
"""A size that carries exactly the flow wanted must not be passed over through an error of rounding."""


def _start(sizing: Sizing, name: str, asked: pl.Expr, *, given: Sequence[str]) -> Table:
    """A table of the lines that are `asked`, by each formula, with their lengths and the columns `given`."""
    lines = sizing.run.input("lines")
    rows = sizing.for_each_formula(lines.frame.filter(asked).select("line"))
    table = sizing.run.table(name, rows)
    for column in ("length_km", *given):
        table.add(column, lines.lookup(column))
    return table


def capacities(sizing: Sizing) -> None:
    run = sizing.run
    table = _start(sizing, "line_capacities", _HAS_DIAMETER & _HAS_OUTLET, given=["diameter_mm", "flow_sm3_d"])
    pressures = add_pressures(table, run.input("lines"))
    line = {"D": "diameter_mm", "L": "length_km", **pressures}
    sizing.add_flow(table, "capacity_sm3_d", line, meaning="Throughput", about="line")
    table.compute("margin_percent", formulas.margin, Q_max="capacity_sm3_d", Q="flow_sm3_d")

    short = table.frame.filter(findings.FALLS_SHORT)
    shortfalls = short.select("line", findings.FORMULA_IN_WORDS, percent=-pl.col("margin_percent"), flow="flow_sm3_d")
    run.flag(findings.SHORTFALL, "line {line}", shortfalls)


def diameters(sizing: Sizing) -> None:
    run = sizing.run
    table = _start(sizing, "line_diameters", _HAS_FLOW & _HAS_OUTLET, given=["flow_sm3_d"])
    pressures = add_pressures(table, run.input("lines"))
    line: dict[str, Operand] = {"L": "length_km", **pressures}
    meaning = "Inner diameter that just carries the flow"
    known = {**line, "Q": "flow_sm3_d"}
    sizing.add_inverse(table, "needed_mm", Line.diameter, known, unit="m", meaning=meaning, where=pl.lit(True))

    catalogue = np.unique(run.settings.catalogue_mm)
    sizes = _smallest_that_suffice(catalogue, table.numbers("needed_mm", "mm"))
    meaning = "Smallest size of the catalogue that suffices"
    table.record("size_mm", sizes, unit="mm", meaning=meaning, cites=formulas.SIZING, rests_on=["needed_mm"])
    sizing.add_flow(table, "capacity_sm3_d", {**line, "D": "size_mm"}, meaning="Throughput", about="line")
    table.compute("margin_percent", formulas.margin, Q_max="capacity_sm3_d", Q="flow_sm3_d")

    too_wide = table.frame.filter(pl.col("size_mm").is_null()).select(
        "line", findings.FORMULA_IN_WORDS, diameter="needed_mm"
    )
    run.flag(findings.NO_SIZE, "line {line}", too_wide, largest=float(catalogue.max()))


def _smallest_that_suffice(catalogue: Array, needed: Array) -> Array:
    """For each diameter needed, a size of the sorted catalogue, or NaN if even the largest is too small."""
    positions = np.searchsorted(catalogue, needed * (1 - _ROUNDING))
    sizes_then_none = np.append(catalogue, np.nan)
    return sizes_then_none[positions]


def outlets(sizing: Sizing) -> None:
    given = ["diameter_mm", "flow_sm3_d", "inlet_pressure_bara"]
    table = _start(sizing, "line_outlets", _HAS_FLOW & _HAS_DIAMETER, given=given)
    line: dict[str, Operand] = {"D": "diameter_mm", "L": "length_km", "p_1": "inlet_pressure_bara"}

    atmosphere = fixed(ATMOSPHERE_PA, "Pa", "Atmospheric pressure", formulas.SIZING)
    open_line = {**line, "p_2": atmosphere}
    sizing.add_flow(table, "utmost_sm3_d", open_line, "Throughput with the outlet open to the air", about="line")
    is_carried = pl.col("flow_sm3_d") <= pl.col("utmost_sm3_d")

    meaning = "Outlet pressure at which the line carries the flow"
    known = {**line, "Q": "flow_sm3_d"}
    sizing.add_inverse(table, "outlet_pressure_bara", Line.outlet, known, unit="Pa", meaning=meaning, where=is_carried)
    if "gte" in sizing.formula_names:
        _add_z_at_the_outlet_found(sizing, table)

    not_carried = table.frame.filter(~is_carried).select("line", findings.FORMULA_IN_WORDS, flow="flow_sm3_d")
    sizing.run.flag(findings.NO_OUTLET, "line {line}", not_carried)


def _add_z_at_the_outlet_found(sizing: Sizing, table: Table) -> None:
    """The solver keeps its Z to itself. As a column, it is shown, and checked against the model's range."""
    table.compute(
        "mean_pressure_bara", formulas.mean_pressure, p_1="inlet_pressure_bara", p_2="gte_outlet_pressure_bara"
    )
    temperature = sizing.shared_operands["T"]
    affects = "This affects its outlet pressure by the GTE formula."
    sizing.compressibility.add(table, "z", sizing.gas, "mean_pressure_bara", temperature, about="line", affects=affects)


def size_table(sizing: Sizing) -> None:
    """Every catalogue size at every length, as in the paper's Table 2."""
    run = sizing.run
    sizes = pl.DataFrame({"size": np.unique(run.settings.catalogue_mm)})
    lengths = pl.DataFrame({"length": np.unique(run.settings.table.lengths_km)})
    pairs = sizes.join(lengths, how="cross", maintain_order="left_right")
    names = [f"{size:g} mm, {length:g} km" for size, length in pairs.iter_rows()]
    rows = sizing.for_each_formula(pairs.with_columns(line=pl.Series(names)))

    table = run.table("line_table", rows.select("line", "formula"))
    table.record("diameter_mm", rows["size"], unit="mm", meaning="Inner diameter", rests_on=["line"])
    table.record("length_km", rows["length"], unit="km", meaning="Length", rests_on=["line"])
    inlet = run.setting("table.inlet_pressure_bara")
    loss = run.setting("table.pressure_loss_percent")
    table.compute("outlet_pressure_bara", formulas.outlet_by_loss, p_1=inlet, f=loss)
    line: dict[str, Operand] = {"D": "diameter_mm", "L": "length_km", "p_1": inlet, "p_2": "outlet_pressure_bara"}
    sizing.add_flow(table, "capacity_sm3_d", line, meaning="Throughput", about="formula")
