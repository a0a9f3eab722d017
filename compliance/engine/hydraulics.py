"""The `pipes`, `nodes` and `links` tables as a network that can be solved."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date
from typing import TYPE_CHECKING

import numpy as np
import polars as pl

from compliance.basics.errors import InputError, Problem
from compliance.basics.findings import Rule
from compliance.engine.scope import Scope
from compliance.engine.service import in_service_all_month
from compliance.physics.gas import Array, Gas, Mask
from compliance.physics.network import FlowConditions, Index, LinkMode, Network
from compliance.plugin.compressibility import CompressibilityModel
from compliance.plugin.friction import FrictionModel
from compliance.steps.table import Table
from compliance.tables import LINK_SETTINGS, in_service

if TYPE_CHECKING:
    from compliance.physics.solver import NetworkSolver

_SETTINGS = tuple(column.name for column in LINK_SETTINGS)
_ENDS = ("from_node", "to_node")
_MODE_BY_KIND = {
    "resistor": int(LinkMode.RESISTING),
    "regulator": int(LinkMode.REGULATING),
    "compressor": int(LinkMode.COMPRESSING),
    "check-valve": int(LinkMode.ONE_WAY),
}
_MODE_BY_STATE = {"closed": int(LinkMode.CLOSED), "bypass": int(LinkMode.OPEN)}
LEVEL = Rule(
    "network-level", "info", "No node has a height, so the network is taken as level.", title="Network taken as level"
)


@dataclass(frozen=True)
class Hydraulics:
    """A network that can be solved. `Run.hydraulics` gives one."""

    nodes: pl.Series
    """The nodes' names, in the order in which the solver numbers them."""
    pipes: pl.DataFrame
    """The rows of the input table that are in service, in the solver's order."""
    links: pl.DataFrame
    """The links with their kinds, ends and settings, in the solver's order."""
    solver: "NetworkSolver"
    """It works on arrays in SI."""

    def numbers_of(self, nodes: pl.Series) -> Index:
        """The solver's number for each of these nodes."""
        return _numbers(self.nodes, nodes)

    def conditions(
        self, gas: Gas, temperatures: Array, boundaries: pl.DataFrame, settings: pl.DataFrame
    ) -> FlowConditions:
        """One state to solve.

        `boundaries` has node, pressure_pa and inflow_kg_s. `settings` has link, and what it overrides of `links`.
        """
        at_nodes = self.numbers_of(boundaries["node"])
        is_held = boundaries["pressure_pa"].is_not_null().to_numpy()
        pressures = np.full(len(self.nodes), np.nan)
        pressures[at_nodes[is_held]] = boundaries["pressure_pa"].drop_nulls().to_numpy()
        # A row that holds a pressure has no inflow of its own: the solver finds it.
        given_inflows = boundaries["inflow_kg_s"].fill_null(0).to_numpy()
        inflows = np.bincount(at_nodes, given_inflows, len(self.nodes)).astype(float)

        links = self._links_with(settings)
        set_pressures = links["outlet_pressure_bara"].to_numpy() * 1e5
        ratios = links["pressure_ratio"].to_numpy()
        return FlowConditions(gas, temperatures, pressures, inflows, _modes(links), set_pressures, ratios)

    def _links_with(self, settings: pl.DataFrame) -> pl.DataFrame:
        overridden = [name for name in _SETTINGS if name in settings.columns]
        links = self.links.update(settings.select("link", *overridden), on="link")
        if "pressure_ratio" not in overridden:
            return links
        # A ratio given for this state replaces the link's usual set point, which would otherwise win.
        by_ratio = pl.col("link").is_in(settings.drop_nulls("pressure_ratio")["link"].implode())
        return links.with_columns(pl.when(~by_ratio).then("outlet_pressure_bara"))


def _modes(links: pl.DataFrame) -> Index:
    by_kind = pl.col("kind").replace_strict(_MODE_BY_KIND, default=int(LinkMode.OPEN))
    by_state = pl.col("state").replace_strict(_MODE_BY_STATE, default=by_kind, return_dtype=pl.Int64)
    return links.select(by_state).to_series().to_numpy()


def _numbers(nodes: pl.Series, names: pl.Series) -> Index:
    return names.cast(pl.Enum(nodes)).to_physical().to_numpy().astype(np.int64)


def _ends(nodes: pl.Series, table: Table) -> Index:
    return np.column_stack([_numbers(nodes, table.frame[end]) for end in _ENDS])


@dataclass(frozen=True)
class PipeChoice:
    """Which pipes a network has, as `Run.hydraulics` is told."""

    gas_day: date | None
    without: Collection[str]
    named: Collection[str] | None

    def serving(self, run: Scope) -> Mask:
        pipes = run.input("pipes")
        if self.named is not None:
            return pipes.mask(pl.col("pipe").is_in(list(self.named)))
        if self.gas_day:
            return pipes.mask(in_service(pl.lit(self.gas_day)))
        return in_service_all_month(run)


def build_hydraulics(
    run: Scope,
    compressibility: CompressibilityModel,
    friction: FrictionModel,
    roughness_mm: float | None,
    viscosity: float,
    choice: PipeChoice,
) -> Hydraulics:
    # Imported here, since it loads SciPy, which most methods do not need.
    from compliance.physics.solver import NetworkSolver

    pipes = run.input("pipes")
    links = run.input("links")
    named = [run.input("nodes").frame["node"]]
    named += [table.frame[end] for table in (pipes, links) for end in _ENDS]
    nodes = pl.concat(named).unique(maintain_order=True).alias("node")

    period = str(choice.gas_day or run.calendar.month)
    serving = _less(pipes, choice.serving(run), choice.without, period)
    default_roughness = np.nan if roughness_mm is None else roughness_mm
    roughness = pipes.frame["roughness_mm"].fill_null(default_roughness).to_numpy() / 1e3
    heights = _heights(run, len(nodes), quietly=choice.named is not None)
    link_areas = np.pi / 4 * links.numbers("diameter_mm", "m") ** 2
    network = Network(
        heights=heights,
        pipe_ends=_ends(nodes, pipes)[serving],
        lengths=pipes.numbers("length_km", "m")[serving],
        diameters=pipes.numbers("diameter_mm", "m")[serving],
        roughness=roughness[serving],
        link_ends=_ends(nodes, links),
        drags=links.numbers("drag_factor", "1") / link_areas**2,
        pressure_losses=links.frame["pressure_loss_bar"].to_numpy() * 1e5,
    )
    problems = _pipe_problems(pipes, serving, roughness, period)
    problems += _resistor_problems(links, network)
    if problems:
        raise InputError(problems)

    solver = NetworkSolver(network, compressibility, friction, viscosity=viscosity)
    link_rows = links.frame.select("link", "kind", *_ENDS, *_SETTINGS)
    return Hydraulics(nodes, pipes.frame.filter(serving), link_rows, solver)


def _less(pipes: Table, serving: Mask, without: Collection[str], period: str) -> Mask:
    left = serving & ~pipes.mask(pl.col("pipe").is_in(list(without)))
    if serving.any() and not left.any():
        message = f"every pipe is shut off throughout {period}, so there is no network to solve"
        raise InputError([Problem("not-in-service", message, "Correct the outages' times, or --month.", pipes.file)])
    return left


def _pipe_problems(pipes: Table, serving: Mask, roughness: Array, period: str) -> list[Problem]:
    if not serving.any():
        message = f"no pipe is in service throughout {period}"
        return [Problem("not-in-service", message, "Correct the service dates, or --month.", pipes.file)]
    message = "the network model needs a roughness"
    mend = "Give it here, or set roughness_mm for the method."
    return pipes.problems(serving & np.isnan(roughness), "empty-cell", "roughness_mm", message, mend)


def _resistor_problems(links: Table, network: Network) -> list[Problem]:
    has_both_or_neither = np.isnan(network.drags) == np.isnan(network.pressure_losses)
    unclear = links.mask(pl.col("kind") == "resistor") & has_both_or_neither
    mend = "Give either drag_factor and diameter_mm, or pressure_loss_bar."
    return links.problems(unclear, "empty-cell", "kind", "the resistor needs one law of loss", mend)


def _heights(run: Scope, node_count: int, *, quietly: bool) -> Array:
    listed = run.input("nodes")
    lacking = listed.frame["height_m"].is_null()
    if lacking.all():
        if not quietly:
            run.flag(LEVEL, "network")
        return np.zeros(node_count)
    mend = "Give every node a height, or none of them."
    if problems := listed.problems(lacking, "empty-cell", "height_m", "the node has no height", mend):
        raise InputError(problems)
    return listed.numbers("height_m", "m")
