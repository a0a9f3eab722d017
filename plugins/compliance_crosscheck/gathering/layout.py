"""What is joined to what at each instant: the links' states, the pipes in use, and the nodes that they reach."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from compliance import Array, Gas, Hydraulics, LinkMode, Run

from ..arrays import Index, Mask
from .grid import Grid

_WORKING = (LinkMode.REGULATING, LinkMode.COMPRESSING)
_NO_BOUNDARIES = pl.DataFrame(schema={"node": pl.String, "pressure_pa": pl.Float64, "inflow_kg_s": pl.Float64})


@dataclass(frozen=True)
class Controls:
    """For each instant and link."""

    modes: Index
    set_pressures: Array
    ratios: Array


@dataclass(frozen=True)
class Layout:
    """The masks have a row for each instant and a column for each node."""

    modes: Index
    """Those of `Controls`, with the links closed that have nothing to do."""
    homes: Index
    """For each node: where its gas enters the model. It is the node itself, unless no pipe lies on its side of a station."""
    on_line: Mask
    """Whether the node has the pressure of a pipe in use, with no station between them."""
    is_fed: Mask
    """Whether any way leads from the node to a pipe in use."""


def link_controls(run: Run, grid: Grid, hydraulics: Hydraulics) -> Controls:
    """A state holds from the start of its gas day until the link's next one."""
    changes = run.input("link_states").frame.sort("first_day")
    first_day = grid.days["gas_day"][0]
    dates = sorted({first_day, *changes["first_day"].filter(changes["first_day"] > first_day)})
    states = []
    for day in dates:
        in_force = changes.filter(pl.col("first_day") <= day).unique("link", keep="last")
        states.append(hydraulics.conditions(Gas(), np.zeros(0), _NO_BOUNDARIES, in_force))
    state_of_row = np.searchsorted(grid.day_numbers(pl.Series(dates)), grid.day_of_row, side="right") - 1
    return Controls(
        modes=np.array([state.modes for state in states], np.int64)[state_of_row],
        set_pressures=np.array([state.set_pressures for state in states], float)[state_of_row],
        ratios=np.array([state.ratios for state in states], float)[state_of_row],
    )


def stations(hydraulics: Hydraulics) -> Mask:
    """For each link: whether it is a regulator or a compressor, in whatever state."""
    return hydraulics.links["kind"].is_in(["regulator", "compressor"]).to_numpy()


def _graph(node_count: int, ends: Index) -> Any:
    # Imported here and below, so that a run without this method does not load SciPy.
    from scipy.sparse import csr_array

    return csr_array((np.ones(len(ends)), tuple(ends.T.astype(np.int32))), shape=(node_count, node_count))


def parts(node_count: int, ends: Index) -> Index:
    """A label for each node, equal for those that these pipes or links join."""
    from scipy.sparse.csgraph import connected_components

    labels: Index = connected_components(_graph(node_count, ends), directed=False)[1].astype(np.int64)
    return labels


def nearest_of(hydraulics: Hydraulics, nodes: Index, links: Mask) -> Index:
    """For each node: the one of `nodes` that is fewest pipes and `links` away, or -1 if no way leads to any."""
    from scipy.sparse.csgraph import dijkstra

    network = hydraulics.solver.network
    graph = _graph(len(hydraulics.nodes), np.vstack([network.pipe_ends, network.link_ends[links]]))
    if not len(nodes):
        return np.full(len(hydraulics.nodes), -1)
    *_, sources = dijkstra(
        graph, directed=False, indices=nodes, unweighted=True, min_only=True, return_predecessors=True
    )
    nearest: Index = np.maximum(sources, -1).astype(np.int64)
    return nearest


def _joined_to(node_count: int, link_ends: Index, pipe_ends: Index) -> Mask:
    labels = parts(node_count, link_ends)
    return np.isin(labels, labels[pipe_ends])


def lay_out(hydraulics: Hydraulics, modes: Index, in_use: Mask) -> Layout:
    network = hydraulics.solver.network
    node_count = len(hydraulics.nodes)
    is_station = stations(hydraulics)
    has_pipe = _joined_to(node_count, network.link_ends[~is_station], network.pipe_ends)
    homes = _homes(network.link_ends, has_pipe)
    in_stub = (homes != np.arange(node_count))[network.link_ends].any(axis=1)
    modes = np.where(in_stub, LinkMode.CLOSED, modes)

    on_line = np.zeros((len(modes), node_count), bool)
    is_fed = np.zeros((len(modes), node_count), bool)
    inlets = network.link_ends[:, 0]
    for rows in unchanged_spans(np.hstack([modes, in_use])):
        state = modes[rows.start]
        pipe_ends = network.pipe_ends[in_use[rows.start]]
        is_working = np.isin(state, _WORKING)
        on_line[rows] = _joined_to(node_count, network.link_ends[~is_working & (state != LinkMode.CLOSED)], pipe_ends)
        # As in line-pack, a station that outages cut off does nothing, whatever its set point.
        is_idle = is_working & has_pipe[inlets] & ~on_line[rows.start, inlets]
        modes[rows, is_idle] = LinkMode.CLOSED
        is_fed[rows] = _joined_to(node_count, network.link_ends[modes[rows.start] != LinkMode.CLOSED], pipe_ends)
    return Layout(modes, homes, on_line, is_fed)


def unchanged_spans(states: Index | Mask) -> list[slice]:
    """The runs of equal rows."""
    changes = 1 + np.flatnonzero((states[1:] != states[:-1]).any(axis=1))
    return [slice(first, end) for first, end in zip([0, *changes], [*changes, len(states)], strict=True)]


def _homes(link_ends: Index, has_pipe: Mask) -> Index:
    """A station with no pipe on one side holds no gas there, so what is metered there passes at its other side."""
    node_count = len(has_pipe)
    ends_with_pipes = has_pipe[link_ends]
    stubs = parts(node_count, link_ends[~ends_with_pipes.any(axis=1)])
    crossing = link_ends[ends_with_pipes.sum(axis=1) == 1]
    doors = pl.DataFrame({"stub": stubs[crossing[~has_pipe[crossing]]], "home": crossing[has_pipe[crossing]]})
    # A stub that leads to several nodes is a way between them, and stays.
    only_doors = doors.unique().filter(pl.col("stub").is_unique())
    home_of_stub = np.full(node_count, -1)
    home_of_stub[only_doors["stub"].to_numpy()] = only_doors["home"].to_numpy()
    return np.where(home_of_stub[stubs] < 0, np.arange(node_count), home_of_stub[stubs])
