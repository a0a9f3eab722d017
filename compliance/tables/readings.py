"""The instruments' readings and uncertainties, and the values entered in place of readings."""

import polars as pl

from compliance.plugin.input_tables import Column, InputTable, RowCheck
from compliance.plugin.instrument_errors import InstrumentErrors
from compliance.tables.columns import calorific_value, flow, node, pressure, temperature

_TIME = Column("time", "Time of the reading", "time")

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
