"""The network and its gas, as the prescribed line-pack has them."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from compliance import Array, CompressibilityModel, Gas, GasSource, Hydraulics, Rule, Run, tables
from compliance_sources import NORMAL_K, STANDARD_K

from ..factors import GAS_CONSTANT
from . import findings
from .assumptions import LINEPACK, Assumptions
from .findings import LackingError, named

LINEPACK_GAS = "linepack_gas"
_STANDARD_MOLAR_VOLUME = 22.414 * STANDARD_K / NORMAL_K
"""In m³/kmol, as in Art. 37 and 40 of the Order: a standard cubic metre is one of ideal gas."""


@dataclass(frozen=True)
class MonthGas:
    source: GasSource
    gas: Gas
    model: CompressibilityModel

    @property
    def standard_density(self) -> float:
        return float(self.gas.molar_mass) / _STANDARD_MOLAR_VOLUME

    def z(self, pressures: Array, temperatures: Array) -> Array:
        return self.model(self.gas, pressures, temperatures)

    def density(self, pressures: Array, temperatures: Array) -> Array:
        molar_mass = float(self.gas.molar_mass)
        return pressures * molar_mass / (self.z(pressures, temperatures) * GAS_CONSTANT * temperatures)


def pipes_of_month(run: Run) -> pl.DataFrame:
    """Those in service on some gas day. The closing day counts, since its start is the month's end."""
    calendar = run.calendar
    earliest = pl.max_horizontal("in_service_from", pl.lit(calendar.first_day)).clip(upper_bound=calendar.closing_day)
    return run.input("pipes").frame.filter(tables.in_service(earliest))


def named_nodes(run: Run) -> pl.Series:
    ends = [run.input(table).frame[end] for table in ("pipes", "links") for end in ("from_node", "to_node")]
    return pl.concat([run.input("nodes").frame["node"], *ends]).drop_nulls().unique(maintain_order=True)


def flag_lacks(run: Run) -> bool:
    """Says all that the network's tables lack, and gives whether they lack anything."""
    pipes = pipes_of_month(run)
    if pipes.is_empty():
        run.flag(findings.NO_PIPES, "pipes")
        return True
    nodes = run.input("nodes").frame
    links = run.input("links").frame
    serves = pl.col("pipe").is_in(pipes["pipe"].implode())
    no_size = serves & pl.any_horizontal(pl.col("length_km", "diameter_mm").is_null())
    no_end = pl.any_horizontal(pl.col("from_node", "to_node").is_null())
    no_height = pl.col("height_m").is_null() & pl.col("height_m").is_not_null().any()
    has_drag = pl.col("drag_factor").is_not_null() & pl.col("diameter_mm").is_not_null()
    no_law = (pl.col("kind") == "resistor") & (has_drag == pl.col("pressure_loss_bar").is_not_null())
    lacks: list[tuple[Rule, str, pl.Series]] = [
        (findings.NO_SIZES, "pipes", run.input("pipes").frame.filter(no_size | no_end)["pipe"]),
        (findings.NO_HEIGHTS, "nodes", nodes.filter(no_height)["node"]),
        (findings.NO_KINDS, "links", links.filter(pl.col("kind").is_null())["link"]),
        (findings.NO_LOSS_LAW, "links", links.filter(no_law)["link"]),
    ]
    for rule, about, names in lacks:
        if len(names):
            run.flag(rule, about, **named(names))
    return any(len(names) for _rule, _about, names in lacks)


def build_network(run: Run, assumptions: Assumptions) -> Hydraulics:
    pipes = pipes_of_month(run)
    roughness = None
    if pipes["roughness_mm"].has_nulls():
        roughness = float(assumptions.of_linepack("roughness_mm"))
    if run.input("nodes").frame["height_m"].is_null().all():
        assumptions.default("height_m")
    return run.hydraulics(
        str(assumptions.of_linepack("compressibility")),
        str(assumptions.of_linepack("friction")),
        roughness_mm=roughness,
        pipes=pipes["pipe"].to_list(),
    )


def month_gas(run: Run, assumptions: Assumptions) -> MonthGas:
    """Raises `LackingError`."""
    settings = run.settings_of(LINEPACK)
    if settings and settings.gas == "entries":
        assumptions.default("gas")
        source = _mean_gas(run)
    else:
        source = run.gas("check_gas", required=False)
    compressibility = run.compressibility(str(assumptions.of_linepack("compressibility")))
    if "M" not in source.inputs() or compressibility.lacks(source):
        run.flag(findings.NO_GAS, "gas")
        raise LackingError
    # This estimates what the model needs besides. Line-pack has said so already.
    compressibility.inputs(source, quietly=True)
    return MonthGas(source, source.of(source.table).take(0), compressibility.model)


def _mean_gas(run: Run) -> GasSource:
    """A standard volume counts moles, so that one gas in place of each day's changes only Z and friction."""
    daily = run.result(LINEPACK_GAS)
    table = run.table("check_gas", pl.DataFrame({"gas": ["mean"]}), key=["gas"], meaning="The gas")
    for column in GasSource(daily).columns():
        table.add(column, daily.aggregate("mean", column, on=()))
    return GasSource(table)


def check_range(run: Run, gas: MonthGas, nodes: pl.Series, pressures: Array, temperatures: Array) -> None:
    """The prescribed line-pack checks its own model. Another plugin's need not use the one that is assumed here."""
    if run.settings_of(LINEPACK) is None:
        usual = np.nanmedian(pressures, axis=0)
        coldest = np.full(len(nodes), temperatures.min())
        affects = "This affects the cross-check's own estimates, and not the prescribed figures."
        run.compressibility(gas.model.name).check_range(gas.gas, usual, coldest, "cross-check", nodes, affects=affects)
