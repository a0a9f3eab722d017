"""What describes the flow scenarios: the tables `scenarios` and `scenario_links`, and the setting `held_pressures`."""

import polars as pl
from pydantic import Field

from compliance import Column, InputTable, RowCheck, Settings, tables

SCENARIO_LIMITS = ("min_pressure_bara", "max_pressure_bara")
SCENARIO_VALUES = ("pressure_bara", "offtake_nm3_h", *SCENARIO_LIMITS)
"""What a row of `scenarios` may say of its node."""


class HeldPressure(Settings):
    """One node's section of `held_pressures`."""

    pressure_bara: float = Field(
        ge=0.7, le=350, title="Pressure held", description="Pressure held at the node in every scenario"
    )
    reason: str = Field("", title="Source of the pressure", description="Where the pressure comes from, for the report")


def one_of(first: str, second: str, *, or_neither: bool = False) -> RowCheck:
    """A check that a row fills in one of two columns, and never both."""
    has_first = pl.col(first).is_not_null()
    has_second = pl.col(second).is_not_null()
    holds = ~(has_first & has_second)
    if not or_neither:
        holds &= has_first | has_second
    return RowCheck(holds, "one-of-two", first, f"the row needs either {first} or {second}", "Fill in one of the two.")


SCENARIOS = InputTable(
    "scenarios",
    "The pressures, offtakes and pressure limits of each flow scenario",
    key=("scenario", "node"),
    columns=(
        Column("scenario", "Scenario", "text"),
        tables.node("Node"),
        tables.pressure("pressure_bara", "Pressure held", optional=True),
        tables.flow("offtake_nm3_h", "Offtake; a negative one feeds in", optional=True),
        tables.pressure("min_pressure_bara", "Least pressure in this scenario", optional=True),
        tables.pressure("max_pressure_bara", "Greatest pressure in this scenario", optional=True),
    ),
    checks=(
        one_of("pressure_bara", "offtake_nm3_h", or_neither=True),
        RowCheck(
            pl.any_horizontal(pl.col(name).is_not_null() for name in SCENARIO_VALUES),
            "one-of-two",
            "pressure_bara",
            "the row needs either pressure_bara or offtake_nm3_h",
            "Fill in one of the two, or a pressure limit.",
        ),
        RowCheck(
            pl.col("min_pressure_bara") <= pl.col("max_pressure_bara"),
            "limits-reversed",
            "min_pressure_bara",
            "the least pressure is above the greatest",
            "Correct one of the two limits.",
        ),
    ),
)
SCENARIO_LINKS = InputTable(
    "scenario_links",
    "States and set points that a scenario changes",
    key=("scenario", "link"),
    columns=(
        Column("scenario", "Scenario", "text", refers_to=("scenarios.scenario",)),
        Column("link", "Link", "text", refers_to=("links.link",)),
        *tables.LINK_SETTINGS,
    ),
    checks=(one_of("outlet_pressure_bara", "pressure_ratio", or_neither=True),),
    optional=True,
)
