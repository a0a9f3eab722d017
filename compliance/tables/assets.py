"""The network: its pipes, nodes and links, and when each is in use."""

from dataclasses import replace

import polars as pl

from compliance.plugin.input_tables import Column, InputTable, RowCheck
from compliance.tables.columns import pressure

_ENDS = (
    Column("from_node", "Node at the start", "text", refers_to=("nodes.node",)),
    Column("to_node", "Node at the end", "text", refers_to=("nodes.node",)),
)
_LIMITS = (
    pressure("min_pressure_bara", "Least operating pressure", optional=True),
    pressure("max_pressure_bara", "Maximum operating pressure", optional=True),
)
_ENDS_DIFFER = RowCheck(
    pl.col("from_node") != pl.col("to_node"),
    "same-ends",
    "to_node",
    "both ends are the same node",
    "Name the node at each end.",
)
_LIMITS_IN_ORDER = RowCheck(
    pl.col("min_pressure_bara") < pl.col("max_pressure_bara"),
    "limits-reversed",
    "min_pressure_bara",
    "the least pressure is not below the maximum",
    "Correct one of the two limits.",
)
LINK_SETTINGS: tuple[Column, ...] = (
    Column(
        "state", "State, working or open if left empty", "text", optional=True, choices=("open", "closed", "bypass")
    ),
    pressure("outlet_pressure_bara", "Set point of a regulator or compressor", optional=True),
    Column(
        "pressure_ratio", "Ratio of a compressor that has no set point", optional=True, at_least=1, plausible=(1, 10)
    ),
)
"""The columns of `links` that a scenario may override."""

PIPES = InputTable(
    "pipes",
    "The pipes of the network",
    ("pipe",),
    (
        Column("pipe", "Pipe", "text"),
        *_ENDS,
        Column("length_km", "Length", above=0, plausible=(1e-5, 1500)),
        Column("diameter_mm", "Inner diameter", above=0, plausible=(15, 3000)),
        Column("roughness_mm", "Wall roughness", optional=True, at_least=0, plausible=(0, 5)),
        Column("zone", "Temperature zone", "text", optional=True, refers_to=("temperatures.zone",)),
        *_LIMITS,
        Column("year", "Year of commissioning", optional=True, plausible=(1850, 2200)),
        Column("location_class", "Location class", "text", optional=True),
        Column("in_service_from", "First gas day in service", "date", optional=True),
        Column("out_of_service_from", "First gas day out of service", "date", optional=True),
    ),
    (
        _ENDS_DIFFER,
        _LIMITS_IN_ORDER,
        RowCheck(
            pl.col("in_service_from") < pl.col("out_of_service_from"),
            "dates-reversed",
            "out_of_service_from",
            "the pipe leaves service before it enters it",
            "Correct one of the two dates.",
        ),
    ),
)
"""Each pipe, with its ends, size, limits and dates in service."""
NODES = InputTable(
    "nodes",
    "The nodes of the network",
    ("node",),
    (
        Column("node", "Node", "text"),
        Column("height_m", "Height above sea level", optional=True, plausible=(-3000, 5500)),
        *_LIMITS,
    ),
    (_LIMITS_IN_ORDER,),
)
"""Each node, with its height and limits."""
_LINK_KINDS = ("short", "valve", "resistor", "regulator", "compressor", "check-valve")
LINKS = InputTable(
    "links",
    "What joins nodes besides pipes",
    ("link",),
    (
        Column("link", "Link", "text"),
        Column("kind", "Kind of link", "text", choices=_LINK_KINDS),
        *_ENDS,
        *LINK_SETTINGS,
        Column("drag_factor", "Drag factor of a resistor", optional=True, above=0),
        Column("diameter_mm", "Inner diameter of a resistor", optional=True, above=0, plausible=(15, 3000)),
        Column("pressure_loss_bar", "Fixed pressure loss of a resistor", optional=True, above=0, plausible=(0, 50)),
    ),
    (_ENDS_DIFFER,),
)
"""Valves, regulators, compressors and other links."""
OUTAGES = InputTable(
    "outages",
    "The times for which pipes are shut off from the network",
    ("pipe", "start"),
    (
        Column("pipe", "Pipe", "text", refers_to=("pipes.pipe",)),
        Column("start", "Time at which the pipe is shut off", "time"),
        Column("end", "Time at which it is back in service", "time", optional=True),
        pressure("pressure_bara", "Pressure in the pipe while it is shut off", optional=True),
        Column("reason", "Reason", "text", optional=True),
    ),
    (
        RowCheck(
            pl.col("start") < pl.col("end"),
            "end-before-start",
            "end",
            "the outage ends before it starts",
            "Correct one of the two times.",
        ),
    ),
    optional=True,
)
"""The times for which pipes are shut off. An outage with no end goes on."""
LINK_STATES = InputTable(
    "link_states",
    "For the hydraulic model: a link's state, from a date until the next",
    ("link", "first_day"),
    (
        Column("link", "Link", "text", refers_to=("links.link",)),
        Column("first_day", "First gas day of this state", "date"),
        *LINK_SETTINGS,
    ),
    optional=True,
)
"""What a link is set to from a gas day on, in place of its settings in `links`."""


def in_service(gas_day: pl.Expr) -> pl.Expr:
    """Whether a row of `pipes` or `quantities`, read with its two service dates, is in service on a gas day."""
    has_begun = (pl.col("in_service_from") <= gas_day).fill_null(True)
    has_not_ended = (gas_day < pl.col("out_of_service_from")).fill_null(True)
    return has_begun & has_not_ended


def network(*, if_present: bool = False) -> list[InputTable]:
    """The tables that `Run.hydraulics` reads, for a method's `inputs`."""
    limits = [column.name for column in _LIMITS]
    return [
        PIPES.ask(
            "from_node",
            "to_node",
            "length_km",
            "diameter_mm",
            optional=["roughness_mm", *limits, "in_service_from", "out_of_service_from"],
            if_present=if_present,
        ),
        NODES.ask(optional=["height_m", *limits], if_present=True),
        replace(LINKS, optional=True),
    ]
