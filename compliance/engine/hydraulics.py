"""The `pipes`, `nodes` and `links` tables as a network that can be solved."""

from dataclasses import dataclass
from datetime import date
from typing import TYPE_CHECKING

import numpy as np
import polars as pl

from compliance.basics.errors import InputError, Problem
from compliance.basics.findings import Rule
from compliance.engine.scope import Scope
from compliance.engine.service import in_service_all_month
from compliance.physics.gas import Array, Gas
from compliance.physics.network import FlowConditions, Index, LinkMode, Network
from compliance.plugin.compressibility import CompressibilityModel
from compliance.plugin.friction import FrictionModel
from compliance.steps.table import Table
from compliance.tables import in_service

if TYPE_CHECKING:
    from compliance.physics.solver import NetworkSolver

LINK_SETTINGS = ("state", "outlet_pressure_bara", "pressure_ratio")
_WORKING = {"resistor": LinkMode.RESISTING, "regulator": LinkMode.REGULATING, "compressor": LinkMode.COMPRESSING}
LEVEL = Rule("network-level", "info", "No node has a height, so the network is taken as level.")


@dataclass(frozen=True)
class Hydraulics:
    """Nodes are numbered in the order of `nodes`; pipes and links in that of `pipes` and `links`."""

    nodes: pl.Series
    pipes: pl.DataFrame
    """The rows of the input table that are in service."""
    links: pl.DataFrame
    solver: "NetworkSolver"

    def numbers_of(self, nodes: pl.Series) -> Index:
        return _numbers(self.nodes, nodes)

    def conditions(
        self, gas: Gas, temperatures: Array, boundaries: pl.DataFrame, settings: pl.DataFrame
    ) -> FlowConditions:
        """`boundaries` has node, pressure_pa and inflow_kg_s. `settings` has link, and what it overrides of `links`."""
        at = self.numbers_of(boundaries["node"])
        held, pressures = boundaries["pressure_pa"].is_not_null().to_numpy(), np.full(len(self.nodes), np.nan)
        pressures[at[held]] = boundaries["pressure_pa"].drop_nulls().to_numpy()
        inflows = np.bincount(at, boundaries["inflow_kg_s"].fill_null(0).to_numpy(), len(self.nodes)).astype(float)
        links = self.links.update(
            settings.select("link", *filter(settings.columns.__contains__, LINK_SETTINGS)), on="link"
        )
        if "pressure_ratio" in settings.columns:
            by_ratio = pl.col("link").is_in(settings.drop_nulls("pressure_ratio")["link"].implode())
            links = links.with_columns(pl.when(~by_ratio).then("outlet_pressure_bara"))
        usual = pl.col("kind").replace_strict(
            {kind: int(mode) for kind, mode in _WORKING.items()}, default=int(LinkMode.OPEN)
        )
        asked = {"closed": int(LinkMode.CLOSED), "bypass": int(LinkMode.OPEN)}
        modes = (
            links.select(pl.col("state").replace_strict(asked, default=usual, return_dtype=pl.Int64))
            .to_series()
            .to_numpy()
        )
        targets, ratios = links["outlet_pressure_bara"].to_numpy() * 1e5, links["pressure_ratio"].to_numpy()
        return FlowConditions(gas, temperatures, pressures, inflows, modes, targets, ratios)


def _numbers(nodes: pl.Series, names: pl.Series) -> Index:
    return names.cast(pl.Enum(nodes)).to_physical().to_numpy().astype(np.int64)


def build_hydraulics(
    run: Scope,
    compressibility: CompressibilityModel,
    friction: FrictionModel,
    roughness_mm: float | None,
    viscosity: float,
    gas_day: date | None,
) -> Hydraulics:
    from compliance.physics.solver import NetworkSolver

    pipes, links, listed = run.input("pipes"), run.input("links"), run.input("nodes")
    ends = [table.frame[end] for table in (pipes, links) for end in ("from_node", "to_node")]
    nodes = pl.concat([listed.frame["node"], *ends]).unique(maintain_order=True).alias("node")
    roughness = pipes.frame["roughness_mm"].fill_null(np.nan if roughness_mm is None else roughness_mm).to_numpy() / 1e3
    mend = "Give it here, or set roughness_mm for the method."
    used = pipes.mask(in_service(pl.lit(gas_day))) if gas_day else in_service_all_month(run)
    message = "the network model needs a roughness"
    problems = pipes.problems(used & np.isnan(roughness), "empty-cell", "roughness_mm", message, mend)
    if not used.any():
        message = f"no pipe is in service throughout {gas_day or run.calendar.month}"
        problems.append(Problem("not-in-service", message, "Correct the service dates, or --month.", pipes.file))
    heights = _heights(run, listed, nodes)

    def pairs(table: Table) -> Index:
        return np.column_stack([_numbers(nodes, table.frame[end]) for end in ("from_node", "to_node")])

    drags = links.numbers("drag_factor", "1") / (np.pi / 4 * links.numbers("diameter_mm", "m") ** 2) ** 2
    losses = links.frame["pressure_loss_bar"].to_numpy() * 1e5
    unknown = links.mask(pl.col("kind") == "resistor") & (np.isnan(drags) == np.isnan(losses))
    mend = "Give either drag_factor and diameter_mm, or pressure_loss_bar."
    if problems := problems + links.problems(unknown, "empty-cell", "kind", "the resistor needs one law of loss", mend):
        raise InputError(problems)
    lengths, diameters = pipes.numbers("length_km", "m"), pipes.numbers("diameter_mm", "m")
    network = Network(
        heights, pairs(pipes)[used], lengths[used], diameters[used], roughness[used], pairs(links), drags, losses
    )
    solver = NetworkSolver(network, compressibility, friction, viscosity=viscosity)
    link_rows = links.frame.select("link", "kind", "from_node", "to_node", *LINK_SETTINGS)
    return Hydraulics(nodes, pipes.frame.filter(used), link_rows, solver)


def _heights(run: Scope, listed: Table, nodes: pl.Series) -> Array:
    if listed.frame["height_m"].null_count() == len(listed):
        run.flag(LEVEL, "network")
        return np.zeros(len(nodes))
    mend = "Give every node a height, or none of them."
    if problems := listed.problems(
        pl.col("height_m").is_null(), "empty-cell", "height_m", "the node has no height", mend
    ):
        raise InputError(problems)
    return listed.numbers("height_m", "m")
