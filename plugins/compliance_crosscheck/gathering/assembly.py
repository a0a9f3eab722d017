"""Puts the network, the readings and the flows together."""

from dataclasses import dataclass

import numpy as np

from compliance import Array, FlowSchedule, GasSource, Hydraulics, Operand, Run

from ..arrays import Index
from ..evidence import Evidence
from .assumptions import Assumptions
from .findings import LackingError
from .gathered import Gathered
from .grid import Grid
from .layout import Layout, lay_out, link_controls, nearest_of, unchanged_spans
from .losses import LOSS_TABLES, Unmetered, read_unmetered, reported_terms
from .metered import Metered, read_metered
from .network import LINEPACK_GAS, MonthGas, build_network, flag_lacks, month_gas
from .outages import LINEPACK_PIPES, read_outages
from .period import choose_period
from .readings import as_gauges, on_the_line, read_pipe_meters, read_pressures, require_gauges, substituted
from .temperatures import read_temperatures
from .volumes import read_meters

READS_IF_PRESENT = (LINEPACK_PIPES, LINEPACK_GAS, *LOSS_TABLES)
_READ_COLUMNS = {
    "pressures": "pressure_bara",
    "quantities": "volume_sm3",
    "quantity_intervals": "volume_sm3",
    "temperatures": "temperature_k",
    "flows": "flow_sm3_h",
    "pipes": "pipe",
    "nodes": "node",
    "links": "link",
    "link_states": "link",
    "outages": "start",
    "instruments": "item",
}


@dataclass(frozen=True)
class _AtNodes:
    inflows: Array
    """For each instant, in kg/s."""
    doubts: Array
    """For each day of the grid, in kg."""


def gather(run: Run) -> Gathered | None:
    """None if the project lacks something that the model needs. A warning then says what, and how to add it."""
    if flag_lacks(run):
        return None
    assumptions = Assumptions(run)
    try:
        gathered = _gathered(run, assumptions, build_network(run, assumptions), month_gas(run, assumptions))
    except LackingError:
        return None
    assumptions.report()
    return gathered


def _gathered(run: Run, assumptions: Assumptions, hydraulics: Hydraulics, gas: MonthGas) -> Gathered:
    density = gas.standard_density
    grid, volumes = choose_period(run, read_meters(run, hydraulics.nodes))
    temperatures = read_temperatures(run, grid, hydraulics.pipes, assumptions)
    pressures = read_pressures(run, grid)
    outages = read_outages(run, grid, hydraulics, pressures)
    controls = link_controls(run, grid, hydraulics)
    layout = lay_out(hydraulics, controls.modes, outages.in_use)
    pressures = on_the_line(run, grid, hydraulics, layout, pressures)
    gauges = as_gauges(hydraulics, pressures, assumptions)
    require_gauges(run, hydraulics, outages.in_use, gauges)
    pipe_meters = read_pipe_meters(run, grid, hydraulics, outages.in_use, density, assumptions)
    metered = read_metered(run, grid, hydraulics, layout, volumes, density, assumptions)
    unmetered = read_unmetered(run, grid, hydraulics, outages, gas, temperatures.of_pipes, assumptions)
    at_nodes = _at_nodes(grid, hydraulics, layout, metered, unmetered)

    schedule = FlowSchedule(
        seconds=(grid.seconds - grid.seconds[0]).astype(float),
        gas=gas.gas,
        temperatures=temperatures.of_pipes,
        pressures=np.full(at_nodes.inflows.shape, np.nan),
        inflows=at_nodes.inflows,
        modes=layout.modes,
        set_pressures=controls.set_pressures,
        ratios=controls.ratios,
        in_use=outages.in_use,
        shut_pressures=outages.pressures,
    )
    examined = slice(grid.warm_up_days, None)
    evidence = Evidence(
        hydraulics=hydraulics,
        schedule=schedule,
        day_starts=grid.day_starts[examined],
        z=gas.z,
        gauges=gauges,
        meters=metered.meters,
        pipe_meters=pipe_meters,
        zones=temperatures.zones,
        doubts=at_nodes.doubts[examined],
    )
    return Gathered(
        evidence=evidence,
        times=grid.times,
        days=grid.examined_days,
        gauges=pressures.names,
        meters=volumes.meters,
        pipe_meters=hydraulics.pipes["pipe"].gather(pipe_meters.pipes),
        zones=temperatures.names,
        gas=gas.source,
        standard_density=density,
        linepack_model_percent=assumptions.stated("linepack_model_percent"),
        assumed=assumptions.assumed,
        substituted=substituted(run, grid, "pressure_bara", pressures.names)[examined],
        missing_volumes=volumes.is_missing[examined],
        losses=reported_terms(run),
        rests_on=_sources(run, gas.source),
    )


def _at_nodes(grid: Grid, hydraulics: Hydraulics, layout: Layout, metered: Metered, unmetered: Unmetered) -> _AtNodes:
    """A pipe's gas is drawn at its two ends. What falls to a node that is cut off goes to the nearest that is not."""
    node_count = len(hydraulics.nodes)
    ends = hydraulics.solver.network.pipe_ends
    drawn = sum(_summed(unmetered.drawn / 2, end, node_count) for end in ends.T)
    variances = _summed(metered.doubts**2, metered.meters.nodes, node_count)
    variances += sum(_summed(unmetered.doubts**2 / 2, end, node_count) for end in ends.T)

    inflows = _summed(metered.meters.inflows, metered.meters.nodes, node_count)
    inflows -= _at_fed_nodes(hydraulics, grid.as_flows(np.asarray(drawn)), layout.is_fed)
    is_fed_all_day = grid.by_day((~layout.is_fed).astype(float)) == 0
    return _AtNodes(inflows, np.sqrt(_at_fed_nodes(hydraulics, variances, is_fed_all_day)))


def _at_fed_nodes(hydraulics: Hydraulics, amounts: Array, is_fed: np.ndarray) -> Array:
    moved = amounts.copy()
    any_link = np.ones(len(hydraulics.links), bool)
    for rows in unchanged_spans(is_fed):
        fed = is_fed[rows.start]
        if amounts[rows, ~fed].any():
            nearest = nearest_of(hydraulics, np.flatnonzero(fed), any_link)
            is_reached = nearest >= 0
            moved[rows] = _summed(amounts[rows, is_reached], nearest[is_reached], len(fed))
    return moved


def _summed(amounts: Array, nodes: Index, node_count: int) -> Array:
    """The columns, each added to that of its node."""
    sums = np.zeros((node_count, len(amounts)))
    np.add.at(sums, nodes, amounts.T)
    return np.ascontiguousarray(sums.T)


def _sources(run: Run, gas: GasSource) -> list[Operand]:
    read = [(run.input(name), column) for name, column in _READ_COLUMNS.items()]
    read += [(term.table, "volume_sm3") for term in reported_terms(run)]
    rows: list[Operand] = [table.rows(column) for table, column in read if len(table)]
    return rows + [operand for operand, _unit in gas.inputs().values()]
