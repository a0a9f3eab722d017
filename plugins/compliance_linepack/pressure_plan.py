"""How each node's pressure will be known: from its gauge, from a pipe's flow (Art. 42), or by the fill rule."""

from dataclasses import dataclass

import polars as pl

from compliance import Run

from .frames import END_NODES, end_nodes, is_among
from .readings import FILLED, GAUGES, METERS, SUBSTITUTE, plan, read_in_month

_NODE_KEY = ["gas_day", "node"]
_PIPE_KEY = ["gas_day", "pipe"]


@dataclass(frozen=True)
class PressurePlan:
    pressures: pl.DataFrame
    """The gauges' values that will be used."""
    flows: pl.DataFrame
    """The flow meters' values that will be used."""
    derivations: list[pl.DataFrame]
    """Round by round, the pipes whose missing end pressure follows by Art. 42."""
    gaps: pl.DataFrame
    """The nodes and days whose pressure is needed, and cannot be known."""


def plan_for_pipes(run: Run, days: pl.DataFrame, nodes: pl.Series, serving: pl.DataFrame) -> PressurePlan:
    """Both ends of every pipe in service must be known (Art. 37).

    Readings come first, then Art. 42, and the fill rule only for what is still unknown.
    """
    gauges = _matching(plan(run, GAUGES, days, nodes), _pipe_ends(serving))
    meters = _matching(_plan_meters(run, days), serving.select(_PIPE_KEY))
    pipes = run.input("pipes").frame.select("pipe", *END_NODES)
    metered_pipes = meters.join(pipes, on="pipe", maintain_order="left")

    # A slot with no value has a null basis, so this condition drops it too.
    read_or_entered = pl.col("basis") != FILLED
    known = gauges.filter(read_or_entered).select(_NODE_KEY)
    known, first_rounds = _derive(known, metered_pipes.filter(read_or_entered))

    filled = gauges.filter(basis=FILLED).join(known, on=_NODE_KEY, how="anti", maintain_order="left").select(_NODE_KEY)
    known, later_rounds = _derive(pl.concat([known, filled]), metered_pipes.drop_nulls("basis"))
    rounds = first_rounds + later_rounds

    # A filled flow is kept only where a pressure is derived from it.
    flow_is_used = read_or_entered
    if rounds:
        flow_is_used |= is_among(pl.concat(rounds).select(_PIPE_KEY))
    return PressurePlan(
        pressures=gauges.filter(read_or_entered | is_among(filled)),
        flows=meters.filter(flow_is_used),
        derivations=rounds,
        gaps=gauges.join(known, on=_NODE_KEY, how="anti", maintain_order="left"),
    )


def plan_for_hydraulic_model(run: Run, days: pl.DataFrame, nodes: pl.Series, serving: pl.DataFrame) -> PressurePlan:
    """A node that is read in the month must be known every day. Any other counts only where a value is entered."""
    readings = run.input("pressures").frame.filter(read_in_month(run, days))
    has_gauge = pl.col("node").is_in(readings["node"].unique().implode())
    gauges = plan(run, GAUGES, days, nodes).filter(has_gauge | (pl.col("basis") == SUBSTITUTE))

    linked_nodes = end_nodes(run.input("links").frame).to_frame("node")
    link_ends = days.select("gas_day").join(linked_nodes, how="cross")
    gauges = _matching(gauges, pl.concat([_pipe_ends(serving), link_ends]))
    return PressurePlan(
        pressures=gauges,
        # The model takes its flows from the daily quantities, and none from the pipes' meters.
        flows=_plan_meters(run, days).clear(),
        derivations=[],
        gaps=gauges.filter(pl.col("basis").is_null()),
    )


def _plan_meters(run: Run, days: pl.DataFrame) -> pl.DataFrame:
    pipes = run.input("pipes").frame["pipe"]
    metered = pl.concat([run.input("flows").frame["pipe"].unique(), run.input("substitutes").frame["item"]])
    return plan(run, METERS, days, pipes.filter(pipes.is_in(metered.implode())))


def _pipe_ends(serving: pl.DataFrame) -> pl.DataFrame:
    return pl.concat(serving.select("gas_day", node=end) for end in END_NODES)


def _matching(slots: pl.DataFrame, keys: pl.DataFrame) -> pl.DataFrame:
    return slots.join(keys, on=keys.columns, how="semi", maintain_order="left")


def _derive(known: pl.DataFrame, metered_pipes: pl.DataFrame) -> tuple[pl.DataFrame, list[pl.DataFrame]]:
    """Spreads out from the `known` nodes along the metered pipes, one pipe further in each round.

    Gives all the nodes that are then known, and the pipes of each round.
    """
    forwards = metered_pipes.select(*_PIPE_KEY, known_node="from_node", node="to_node")
    backwards = metered_pipes.select(*_PIPE_KEY, known_node="to_node", node="from_node")
    both_ways = pl.concat([forwards, backwards]).sort(_PIPE_KEY)
    rounds: list[pl.DataFrame] = []
    while True:
        from_known = both_ways.join(known, left_on=["gas_day", "known_node"], right_on=_NODE_KEY, how="semi")
        found = from_known.join(known, on=_NODE_KEY, how="anti").sort(_PIPE_KEY)
        if found.is_empty():
            return known, rounds
        # Where several pipes reach one node, the first by name gives the pressure that its other pipes use.
        rounds.append(found.with_columns(sets_node=pl.struct(_NODE_KEY).is_first_distinct()))
        known = pl.concat([known, found.select(_NODE_KEY).unique()])
