"""The settings and input tables of `network-flow` and `gte-capacity`."""

from typing import Self

import polars as pl
from pydantic import Field, model_validator

from compliance import Column, InputTable, RowCheck, Settings, tables

from .scenario_inputs import SCENARIO_LINKS, SCENARIO_VALUES, SCENARIOS, HeldPressure, one_of
from .station_inputs import STATION_INPUTS


class NetworkSettings(Settings):
    compressibility: str = Field("aga", title="Compressibility model", description="Compressibility model")
    friction: str = Field("colebrook", title="Friction model", description="Friction model")
    temperature_c: float | None = Field(
        None,
        ge=-40,
        le=80,
        title="Temperature of the gas",
        description="Temperature of the gas; needed to solve a network",
    )
    roughness_mm: float | None = Field(
        None, ge=0, le=5, title="Wall roughness", description="Wall roughness of pipes that give none"
    )
    viscosity: float = Field(
        1e-5,
        ge=5e-6,
        le=5e-5,
        title="Dynamic viscosity",
        description="Dynamic viscosity in Pa·s; by default the Order's",
    )
    isentropic_exponent: float = Field(
        1.3, gt=1.05, lt=1.7, title="Isentropic exponent", description="Isentropic exponent"
    )
    air_temperature_c: float = Field(15, ge=-50, le=55, title="Air temperature", description="Air temperature")
    net_to_gross_ratio: float = Field(
        0.9,
        ge=0.8,
        le=1,
        title="Net over gross calorific value",
        description="Net over gross calorific value of the stations' fuel gas",
    )
    scenarios: list[str] | None = Field(
        None, min_length=1, title="Scenarios to use", description="The scenarios to use; by default all"
    )
    held_pressures: dict[str, HeldPressure] = Field(
        {},
        title="Held pressures",
        description="Pressures held in every scenario, by node, such as { North = { pressure_barg = 60 } }",
        json_schema_extra={"help": "Pressures held in every scenario. The name of an entry is that of its node"},
    )


class CapacitySettings(NetworkSettings):
    margin_percent: float | None = Field(
        None,
        ge=0,
        le=100,
        title="Margin as a share",
        description="Operating margin, as a share of technical capacity",
        json_schema_extra={"in_place_of": ["margin_nm3_h"]},
    )
    margin_nm3_h: float | None = Field(
        None,
        ge=0,
        title="Margin as a flow",
        description="Operating margin, as a flow",
        json_schema_extra={"in_place_of": ["margin_percent"]},
    )
    green_above_percent: float = Field(
        20,
        ge=0,
        le=100,
        title="Threshold of the green light",
        description="Available share above which the traffic light is green",
    )

    @model_validator(mode="after")
    def _one_margin(self) -> Self:
        if self.margin_percent is not None and self.margin_nm3_h is not None:
            raise ValueError("give the margin as a percentage or as a flow, and not both")
        return self


def _amount(name: str, meaning: str, *, most: float | None = None) -> Column:
    """An optional number that cannot be negative, and is plausible up to `most`."""
    plausible = None if most is None else (0, most)
    return Column(name, meaning, optional=True, at_least=0, plausible=plausible)


_MOST_NM3_H = 5e7
_MOST_KWH_D = 2e10
_DIRECTION = Column("direction", "Direction", "text", choices=("entry", "exit"))
_POINT = Column("point", "Point", "text", refers_to=("points.point",))
_PERIOD = (
    Column("first_day", "First gas day", "date"),
    Column("last_day", "Last gas day, included", "date"),
    _amount("capacity_nm3_h", "Capacity", most=_MOST_NM3_H),
    _amount("capacity_kwh_d", "Capacity, as energy", most=_MOST_KWH_D),
)
_PERIOD_CHECKS = (
    RowCheck(
        pl.col("last_day") >= pl.col("first_day"),
        "end-before-start",
        "last_day",
        "the period ends before it starts",
        "Correct one of the days.",
    ),
    one_of("capacity_nm3_h", "capacity_kwh_d"),
)

POINTS = InputTable(
    "points",
    "The points whose capacity is offered",
    key=("point", "direction"),
    columns=(
        Column("point", "Point", "text"),
        _DIRECTION,
        tables.node("Node, unless the capacity is declared", optional=True),
        Column("scenarios", "The point's own scenarios, with ; between them", "text", optional=True),
        _amount("technical_nm3_h", "Declared technical capacity", most=_MOST_NM3_H),
        _amount("technical_kwh_d", "Declared technical capacity, as energy", most=_MOST_KWH_D),
        _amount("margin_percent", "The point's own margin, as a share", most=100),
        _amount("margin_nm3_h", "The point's own margin, as a flow"),
        tables.calorific_value("gcv_kwh_sm3", "Gross calorific value"),
        Column(
            "confidential", "Whether only a traffic light is published", "text", optional=True, choices=("yes", "no")
        ),
    ),
    checks=(
        one_of("technical_nm3_h", "technical_kwh_d", or_neither=True),
        one_of("margin_percent", "margin_nm3_h", or_neither=True),
    ),
)
BOOKINGS = InputTable(
    "bookings",
    "Capacity that is committed",
    key=(),
    columns=(
        _POINT,
        _DIRECTION,
        Column("kind", "Kind of booking", "text", choices=("contract", "own-use", "pso")),
        *_PERIOD,
    ),
    checks=_PERIOD_CHECKS,
    may_be_empty=True,
)
DECLARED = InputTable(
    "declared_capacities",
    "Technical capacity declared for a period",
    key=("point", "direction", "first_day"),
    columns=(_POINT, _DIRECTION, *_PERIOD),
    checks=_PERIOD_CHECKS,
    optional=True,
)
_OUTAGES = tables.OUTAGES.ask(optional=["end"], if_present=True)
FLOW_INPUTS = [*tables.network(), _OUTAGES, SCENARIOS, SCENARIO_LINKS, *STATION_INPUTS]
# The network is optional here, since every capacity may be declared.
CAPACITY_INPUTS = [
    POINTS,
    BOOKINGS,
    DECLARED,
    *tables.network(if_present=True),
    SCENARIOS.ask(optional=SCENARIO_VALUES, if_present=True),
    _OUTAGES,
    SCENARIO_LINKS,
    *STATION_INPUTS,
]
