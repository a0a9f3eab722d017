"""The input tables and roles that methods share. A method takes what it needs with `ask`."""

from dataclasses import replace

import polars as pl

from compliance.basics.units import split_money_name
from compliance.plugin.input_tables import Column, InputTable, RowCheck
from compliance.plugin.instrument_errors import InstrumentErrors
from compliance.plugin.methods import Role

__all__ = [
    "BALANCE_TERM",
    "COMPOSITIONS",
    "FLOWS",
    "INSTRUMENTS",
    "LINKS",
    "LINK_SETTINGS",
    "LINK_STATES",
    "NODES",
    "OUTAGES",
    "PIPES",
    "PRESSURES",
    "QUANTITIES",
    "QUANTITY_INTERVALS",
    "SUBSTITUTES",
    "TEMPERATURES",
    "calorific_value",
    "flow",
    "in_service",
    "lacking_directions",
    "last_month",
    "money",
    "network",
    "node",
    "pressure",
    "temperature",
]

_NETWORK_NODES = ("pipes.from_node", "pipes.to_node", "links.from_node", "links.to_node", "nodes.node")


def pressure(name: str, meaning: str, *, optional: bool = False, gaps: bool = False) -> Column:
    """A pressure column, named `..._bara`, with the limits of a transmission system."""
    return Column(name, meaning, optional=optional, gaps=gaps, above=0, plausible=(0.7, 350))


def temperature(name: str, meaning: str, *, optional: bool = False, gaps: bool = False) -> Column:
    """A temperature column, named `..._k`: from −60 to 120 °C."""
    return Column(name, meaning, optional=optional, gaps=gaps, above=0, plausible=(213.15, 393.15))


def flow(name: str, meaning: str, *, optional: bool = False, gaps: bool = False) -> Column:
    """A flow column of either sign, named `..._sm3_h` or `..._nm3_h`."""
    return Column(name, meaning, optional=optional, gaps=gaps, plausible=(-5e7, 5e7))


def calorific_value(name: str, meaning: str) -> Column:
    """An optional column, named `..._kwh_sm3`: from hydrogen to propane."""
    return Column(name, meaning, optional=True, above=0, plausible=(2, 28))


def money(name: str, meaning: str, *, optional: bool = False) -> Column:
    """A column of money, named like `..._ron`, or of prices, named like `..._ron_per_mwh`."""
    _, unit = split_money_name(name)
    if unit is None:
        raise ValueError(f"{name} holds money, so its name must end like _ron or _eur_per_mwh")
    return Column(name, meaning, optional=optional, fixed_unit=unit.name)


def node(meaning: str, *, optional: bool = False) -> Column:
    """A `node` column whose values must be nodes of the network."""
    return Column("node", meaning, "text", optional=optional, refers_to=_NETWORK_NODES)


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
_TIME = Column("time", "Time of the reading", "time")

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
PRESSURES = InputTable(
    "pressures",
    "Pressure readings",
    ("time", "node"),
    (_TIME, node("Node of the gauge"), pressure("pressure_bara", "Pressure reading", gaps=True)),
)
"""Pressure readings, by time and node."""
TEMPERATURES = InputTable(
    "temperatures",
    "Gas temperature readings",
    ("time", "sensor"),
    (
        _TIME,
        Column("sensor", "Sensor", "text"),
        Column("zone", "Temperature zone", "text"),
        temperature("temperature_k", "Temperature reading", gaps=True),
    ),
)
"""Temperature readings, by time and sensor."""
FLOWS = InputTable(
    "flows",
    "Flow readings in pipes",
    ("time", "pipe"),
    (
        _TIME,
        Column("pipe", "Pipe of the meter", "text", refers_to=("pipes.pipe",)),
        flow("flow_sm3_h", "Flow reading, positive from the start of the pipe to its end", gaps=True),
    ),
)
"""Flow readings, by time and pipe."""
QUANTITIES = InputTable(
    "quantities",
    "Gas metered at entry, exit and fuel points",
    ("gas_day", "point", "direction"),
    (
        Column("gas_day", "Gas day", "date"),
        Column("point", "Metering point", "text"),
        Column("direction", "Direction", "text", choices=("entry", "exit", "fuel")),
        Column("volume_sm3", "Metered volume", at_least=0, plausible=(0, 2e9)),
        calorific_value("gcv_kwh_sm3", "Gross calorific value"),
        node("Node of the point", optional=True),
    ),
)
"""Metered gas, by gas day, point and direction, in whichever form the files have it.

If the project gives some point dates in service, it also has the two columns that `in_service` reads.
"""
QUANTITY_INTERVALS = InputTable(
    "quantity_intervals",
    "Gas metered in each hour or other interval",
    ("time", "point", "direction"),
    (
        Column("time", "Start of the interval", "time"),
        Column("end", "End of the interval", "time"),
        *QUANTITIES.columns,
    ),
)
"""The rows that `quantities` was summed from, each with its `time`, `end` and `gas_day`. It has no file of its own.

It has no rows if the files give only volumes of whole gas days. Otherwise such a day is one interval. Outside the month
there may be intervals of days that `quantities` leaves out as incomplete, and their volume may be a gap.
"""
COMPOSITIONS = InputTable(
    "compositions",
    "Gas analyses",
    ("gas", "component"),
    (
        Column("gas", "Gas", "text"),
        Column("component", "Component", "text"),
        Column("mole_percent", "Mole fraction as reported", at_least=0, plausible=(0, 105)),
    ),
)
"""The mole percent of each component of each gas. If some analyses are dated, it also has `point` and `gas_day`."""
INSTRUMENTS = InputTable(
    "instruments",
    "Standard uncertainties of single instruments, in place of the settings'",
    ("item",),
    (
        Column("item", "Node, sensor, metering point or pipe", "text"),
        *(
            Column(name, field.description or name, optional=True, at_least=0, plausible=(0, 50))
            for name, field in InstrumentErrors.model_fields.items()
        ),
    ),
    optional=True,
)
"""The uncertainties of single instruments, with a column for each field of `InstrumentErrors`."""
_SUBSTITUTED = ("pressure_bara", "temperature_k", "flow_sm3_h", "gcv_kwh_sm3")
SUBSTITUTES = InputTable(
    "substitutes",
    "Values entered in place of readings",
    ("gas_day", "item"),
    (
        Column("gas_day", "Gas day", "date"),
        Column("item", "Node, sensor or pipe, or system", "text"),
        pressure("pressure_bara", "Substitute pressure", optional=True),
        temperature("temperature_k", "Substitute temperature", optional=True),
        flow("flow_sm3_h", "Substitute flow", optional=True),
        calorific_value("gcv_kwh_sm3", "Substitute mean calorific value"),
        Column("reason", "Reason", "text"),
    ),
    (
        RowCheck(
            pl.any_horizontal(pl.col(name).is_not_null() for name in _SUBSTITUTED),
            "empty-cell",
            "item",
            "the row gives no value",
            "Give a pressure, temperature, flow or calorific value, or remove the row.",
        ),
    ),
    optional=True,
)
"""The values that a person entered in place of readings at the start of a gas day, each with its reason."""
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
BALANCE_TERM = Role(
    "balance-term",
    "Gas that leaves the system on each gas day and that `quantities` does not meter",
    key=("gas_day",),
    columns=("volume_sm3",),
)
"""The role of a table that the gas balance subtracts. It may add `energy_mwh`, and `uncertainty_sm3`."""


def in_service(gas_day: pl.Expr) -> pl.Expr:
    """Whether a row of `pipes` or `quantities`, read with its two service dates, is in service on a gas day."""
    has_begun = (pl.col("in_service_from") <= gas_day).fill_null(True)
    has_not_ended = (gas_day < pl.col("out_of_service_from")).fill_null(True)
    return has_begun & has_not_ended


def lacking_directions(quantities: pl.DataFrame, days: pl.Series) -> pl.DataFrame:
    """Each `gas_day`, `point` and `direction` with no row, though the point has a row in another direction that day.

    A direction counts if gas flowed in it on one of `days`, or if `is_usual`: most days have all the point's rows.
    `is_gap` adds that gas flowed in it, and that it has rows before and after the day. Such a row was lost, while any
    other may only have been left out for being zero, as a storage's withdrawal is on a day of injection.
    """
    day = pl.col("gas_day")
    meter = ("point", "direction")
    rows = quantities.filter(day.is_in(days.implode()))
    if {"in_service_from", "out_of_service_from"} <= set(rows.columns):
        rows = rows.filter(in_service(day))
    rows = rows.with_columns(has_all=pl.len().over("point", "gas_day") == pl.n_unique("direction").over("point"))
    point_days = rows.select("gas_day", "point", "has_all").unique()
    point_days = point_days.with_columns(is_usual=pl.mean("has_all").over("point") > 1 / 2)

    meters = rows.group_by(meter).agg(has_flowed=pl.max("volume_sm3") > 0)
    spans = quantities.group_by(meter).agg(first=day.min(), last=day.max())
    expected = (
        point_days.join(meters, on="point").join(spans, on=meter).filter(pl.col("has_flowed") | pl.col("is_usual"))
    )
    is_gap = pl.col("is_usual") & pl.col("has_flowed") & day.is_between("first", "last")
    lacking = expected.join(rows, on=["gas_day", *meter], how="anti")
    return lacking.select("gas_day", *meter, "is_usual", is_gap=is_gap).sort(*meter, "gas_day")


def last_month(result: str, *columns: Column) -> InputTable:
    """Some columns of a result table whose key is `month`, as the previous month was last submitted.

    The input table is named `previous_` and the result's name. It has no rows if that month was not submitted.
    """
    return InputTable(
        f"previous_{result}",
        "The previous month as it was submitted. It comes from the trail",
        ("month",),
        (Column("month", "Month", "text"), *columns),
        optional=True,
        carried_from=result,
    )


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
