"""Puts the network, the readings and the flows together."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from compliance import FlowSchedule, GasSource, Hydraulics, Operand, Run

from ..evidence import Evidence
from .assumptions import Assumptions, flag_unknown_instruments
from .findings import LackingError
from .gathered import Gathered
from .grid import Grid, Sampled
from .layout import Controls, Layout, lay_out, link_controls
from .losses import LOSS_TABLES, read_unmetered, reported_terms
from .metered import read_metered
from .network import LINEPACK_GAS, MonthGas, build_network, check_range, flag_lacks, month_gas, named_nodes
from .nodes import node_flows
from .outages import LINEPACK_PIPES, Outages, read_outages
from .period import choose_period
from .readings import as_gauges, on_the_line, read_pipe_meters, read_pressures, require_gauges, substitutes
from .run_up import with_run_up
from .temperatures import Temperatures, read_temperatures
from .volumes import Volumes, read_meters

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
class _Month:
    """The system and its readings on the grid, before any gas flows."""

    hydraulics: Hydraulics
    gas: MonthGas
    grid: Grid
    volumes: Volumes
    temperatures: Temperatures
    outages: Outages
    controls: Controls
    layout: Layout
    pressures: Sampled


def gather(run: Run) -> Gathered | None:
    """None if the project lacks something that the model needs. A warning then says what, and how to add it."""
    if flag_lacks(run):
        # The meters would be next, so the user hears now what they lack too.
        with suppress(LackingError):
            read_meters(run, named_nodes(run))
        return None
    assumptions = Assumptions(run)
    try:
        month = _read_month(run, assumptions)
        evidence = with_run_up(_evidence(run, month, assumptions), month.gas)
    except LackingError:
        return None
    assumptions.report()
    flag_unknown_instruments(run)

    grid = month.grid
    gauges = month.pressures.names
    return Gathered(
        evidence=evidence,
        times=grid.local_times(evidence.schedule.seconds),
        days=grid.examined_days,
        gauges=gauges,
        meters=month.volumes.meters,
        pipe_meters=month.hydraulics.pipes["pipe"].gather(evidence.pipe_meters.pipes),
        zones=month.temperatures.names,
        gas=month.gas.source,
        standard_density=month.gas.standard_density,
        linepack_model_percent=assumptions.stated("linepack_model_percent"),
        assumed=assumptions.assumed,
        substituted=np.isfinite(substitutes(run, grid, "pressure_bara", gauges)[grid.warm_up_days :]),
        missing_volumes=month.volumes.is_missing[grid.warm_up_days :],
        losses=reported_terms(run),
        rests_on=_sources(run, month.gas.source),
    )


def _read_month(run: Run, assumptions: Assumptions) -> _Month:
    hydraulics = build_network(run, assumptions)
    gas = month_gas(run, assumptions)
    grid, volumes = choose_period(run, read_meters(run, hydraulics.nodes), hydraulics.pipes["pipe"])
    temperatures = read_temperatures(run, grid, hydraulics.pipes, assumptions)
    pressures = read_pressures(run, grid)
    outages = read_outages(run, grid, hydraulics, pressures)
    controls = link_controls(run, grid, hydraulics)
    layout = lay_out(hydraulics, controls.modes, outages.in_use)
    pressures = on_the_line(run, grid, hydraulics, layout, pressures)
    require_gauges(run, hydraulics, outages.in_use, pressures.names)
    check_range(run, gas, pressures.names, pressures.values, temperatures.of_zones)
    return _Month(hydraulics, gas, grid, volumes, temperatures, outages, controls, layout, pressures)


def _evidence(run: Run, month: _Month, assumptions: Assumptions) -> Evidence:
    grid = month.grid
    hydraulics = month.hydraulics
    density = month.gas.standard_density
    temperatures = month.temperatures.of_pipes
    metered = read_metered(run, grid, hydraulics, month.layout, month.volumes, density, assumptions)
    unmetered = read_unmetered(run, grid, hydraulics, month.outages, month.gas, temperatures, assumptions)
    flows = node_flows(grid, hydraulics, month.layout, metered, unmetered)
    schedule = FlowSchedule(
        seconds=(grid.seconds - grid.seconds[0]).astype(float),
        gas=month.gas.gas,
        temperatures=temperatures,
        pressures=np.full(flows.inflows.shape, np.nan),
        inflows=flows.inflows,
        modes=month.layout.modes,
        set_pressures=month.controls.set_pressures,
        ratios=month.controls.ratios,
        in_use=month.outages.in_use,
        shut_pressures=month.outages.pressures,
    )
    return Evidence(
        hydraulics=hydraulics,
        schedule=schedule,
        day_starts=grid.day_starts[grid.warm_up_days :],
        z=month.gas.z,
        gauges=as_gauges(hydraulics, month.pressures, assumptions),
        meters=metered.meters,
        pipe_meters=read_pipe_meters(run, grid, hydraulics, month.outages.in_use, density, assumptions),
        zones=month.temperatures.zones,
        doubts=flows.doubts[grid.warm_up_days :],
    )


def _sources(run: Run, gas: GasSource) -> list[Operand]:
    read = [(run.input(name), column) for name, column in _READ_COLUMNS.items()]
    read += [(term.table, "volume_sm3") for term in reported_terms(run)]
    rows: list[Operand] = [table.rows(column) for table, column in read if len(table)]
    return rows + [operand for operand, _unit in gas.inputs().values()]
