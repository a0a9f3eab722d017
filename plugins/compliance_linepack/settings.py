"""The settings and input tables of `anre-linepack`."""

from dataclasses import dataclass
from datetime import date
from itertools import pairwise
from typing import Literal, Self

from pydantic import Field, model_validator

from compliance import Column, Difference, InputTable, Settings, tables

SYSTEM = "system"
"""The item under which the substitutes table gives the system's mean calorific value."""


@dataclass(frozen=True)
class OperatingBand:
    """A state of the system, and the names of the two settings that bound it."""

    state: str
    foot: str
    top: str


OPERATING_BANDS = (
    OperatingBand("pre-alert", foot="pre_alert_min_sm3", top="pre_alert_max_sm3"),
    OperatingBand("normal", foot="normal_min_sm3", top="normal_max_sm3"),
    OperatingBand("optimal", foot="optimal_min_sm3", top="optimal_max_sm3"),
)
"""From the outermost to the innermost."""
_FEET = [band.foot for band in OPERATING_BANDS]
_TOPS = [band.top for band in reversed(OPERATING_BANDS)]
BAND_EDGES = (*_FEET, *_TOPS)
"""From the lowest to the highest."""


class Bands(Settings):
    """Nested ranges of line-pack, in force from `first_day` until the next entry. Outside them all is alert."""

    first_day: date = Field(title="First gas day", description="First gas day on which these bands hold")
    target_sm3: float = Field(
        gt=0, title="Target line-pack", description="Line-pack needed to keep the system in its optimal state"
    )
    optimal_min_sm3: float = Field(title="Foot of the optimal band", description="Foot of the optimal band")
    optimal_max_sm3: float = Field(title="Top of the optimal band", description="Top of the optimal band")
    normal_min_sm3: float = Field(title="Foot of the normal band", description="Foot of the normal band")
    normal_max_sm3: float = Field(title="Top of the normal band", description="Top of the normal band")
    pre_alert_min_sm3: float = Field(ge=0, title="Foot of the pre-alert band", description="Foot of the pre-alert band")
    pre_alert_max_sm3: float = Field(title="Top of the pre-alert band", description="Top of the pre-alert band")

    @model_validator(mode="after")
    def _nested(self) -> Self:
        for lower, upper in pairwise((*_FEET, "target_sm3", *_TOPS)):
            if getattr(self, lower) > getattr(self, upper):
                raise ValueError(f"{lower} is above {upper}")
        return self


class LinepackSettings(Settings):
    model: Literal["pipes", "hydraulic"] = Field(
        "pipes",
        title="Source of the pressures",
        description="pipes: from each pipe's end pressures; hydraulic: from a few gauges and the metered flows",
        json_schema_extra={
            "help": "Without a gauge at each end of every pipe, a hydraulic model computes the other pressures",
            "labels": {"pipes": "Gauges at each pipe's ends", "hydraulic": "A few gauges and the metered flows"},
        },
    )
    mismatch_percent: float = Field(
        5,
        gt=0,
        title="Reported mismatch of flow",
        description="Flow mismatch at a gauge, as a share of the entries, that is reported",
    )
    friction_uncertainty_percent: float = Field(
        7.5,
        ge=0,
        le=50,
        title="Uncertainty of friction",
        description="Standard uncertainty of a pipe's friction in the hydraulic model",
    )
    compressibility: str = Field(
        "aga",
        title="Compressibility model",
        description="Compressibility model. The Order prescribes aga",
        json_schema_extra={"help": "The Order prescribes the default"},
    )
    friction: str = Field(
        "hofer",
        title="Friction model",
        description="Friction model. The Order prescribes hofer",
        json_schema_extra={"help": "The Order prescribes the default"},
    )
    gas: Literal["settings", "entries"] = Field(
        "settings",
        title="Source of the gas's properties",
        description="The gas: that of the [gas] settings, or the entries' compositions weighted by flow",
        json_schema_extra={
            "help": "One gas for the month, or each day's mixture of what the entries bring",
            "labels": {"settings": "The project's gas", "entries": "The entries' compositions, weighted by flow"},
        },
    )
    analysis_holds_d: float = Field(
        1,
        ge=1,
        title="Validity of an analysis",
        description="How many gas days a dated analysis of an entry stands for. Longer use is a warning",
    )
    compare_with: Literal["built-in", "none"] | list[str] = Field(
        "built-in",
        title="Models to compare with",
        description="Models for the annex: built-in (all that the gas data allows), none, or a list",
        json_schema_extra={
            "names": "compressibility",
            "help": "The names of compressibility models for the annex, or one of the two words that follow",
            "labels": {"built-in": "All that the gas data allows", "none": "No comparison"},
        },
    )
    roughness_mm: float | None = Field(
        None, ge=0, le=5, title="Wall roughness", description="Wall roughness of pipes that give none"
    )
    window_minutes: float = Field(
        30,
        ge=0,
        le=660,
        title="Window for a reading",
        description="How far from the start of the gas day the nearest reading may be",
    )
    fill: Literal["none", "previous", "linear"] = Field(
        "none",
        title="Filling of gaps",
        description="How a longer gap is filled, as an estimate: none, previous or linear",
        json_schema_extra={
            "help": "How a gap beyond the window is filled, as an estimate",
            "labels": {
                "none": "Not filled",
                "previous": "With the previous reading",
                "linear": "By linear interpolation",
            },
        },
    )
    fill_limit_h: float = Field(
        48, gt=0, title="Reach of the filling", description="How far a reading used by the fill rule may be"
    )
    frozen_h: float = Field(
        24,
        gt=0,
        title="Frozen gauge or meter",
        description="How long a gauge or flow meter may repeat one value unreported",
    )
    frozen_sensor_h: float = Field(
        240,
        gt=0,
        title="Frozen temperature sensor",
        description="The same for a temperature, which the ground holds steady",
        json_schema_extra={
            "help": "How long a temperature may repeat one value unreported. The ground holds it steady"
        },
    )
    spike_bar: float = Field(
        5, gt=0, title="Spike of pressure", description="How far a pressure may stand out from both its neighbours"
    )
    spike_k: Difference = Field(
        10,
        gt=0,
        title="Spike of temperature",
        description="The same for a temperature",
        json_schema_extra={"help": "How far a temperature may stand out from both its neighbours"},
    )
    missing_sensor: Literal["stop", "omit"] = Field(
        "stop",
        title="A missing temperature",
        description="What a temperature sensor's gap does: stop, or omit it from its zone's mean that day",
        json_schema_extra={
            "help": "What happens if a temperature sensor has a gap",
            "labels": {"stop": "Stop the run", "omit": "Leave it out of its zone's mean that day"},
        },
    )
    swing_threshold_bar: float = Field(
        2, gt=0, title="Threshold of a swing", description="Least rise or fall of pressure that counts as a swing"
    )
    traced_range_rows: int = Field(
        10_000,
        ge=0,
        title="Traced daily ranges",
        description="Up to this many daily ranges, the trail leads from each extreme to its very cell",
    )
    bands: list[Bands] = Field(
        [],
        title="Operating bands",
        description="Dated operating bands, each in a section [[methods.NAME.bands]]",
        json_schema_extra={"help": "Each entry holds from its first gas day until the next one begins"},
    )

    @model_validator(mode="after")
    def _bands_in_order(self) -> Self:
        if any(earlier.first_day >= later.first_day for earlier, later in pairwise(self.bands)):
            raise ValueError("list the bands in order of first_day, one entry for each date")
        return self


ENTRY_GASES = InputTable(
    "entry_gases",
    "The gas at each entry point, from a date until the next",
    ("point", "first_day"),
    (
        Column("point", "Entry point", "text", refers_to=("quantities.point",)),
        Column("first_day", "First gas day of this gas", "date"),
        Column("gas", "Gas", "text", refers_to=("compositions.gas",)),
    ),
    optional=True,
)
SUBMITTED = InputTable(
    "linepack_submitted",
    "The previous month as it was submitted. It comes from the trail",
    ("month",),
    (Column("month", "Month", "text"), Column("closing_linepack_sm3", "Line-pack at the end", optional=True)),
    optional=True,
    carried_from="linepack_month",
)


def inputs(settings: LinepackSettings) -> list[InputTable]:
    limits = ("min_pressure_bara", "max_pressure_bara")
    for_model: list[InputTable] = []
    if settings.model == "hydraulic":
        for_model = [*tables.network(), tables.QUANTITIES.ask(optional=["node"])]
    return [
        *for_model,
        tables.PIPES.ask(
            "from_node",
            "to_node",
            "length_km",
            "diameter_mm",
            optional=("roughness_mm", "zone", *limits, "in_service_from", "out_of_service_from"),
        ),
        tables.NODES.ask(if_present=True),
        tables.LINKS.ask("from_node", "to_node", if_present=True),
        tables.OUTAGES.ask(optional=["end", "pressure_bara", "reason"], if_present=True),
        tables.PRESSURES.ask("pressure_bara"),
        tables.TEMPERATURES.ask("zone", "temperature_k"),
        tables.FLOWS.ask("flow_sm3_h", if_present=True),
        tables.QUANTITIES.ask("volume_sm3", optional=["gcv_kwh_sm3"]),
        tables.INSTRUMENTS,
        tables.SUBSTITUTES,
        ENTRY_GASES,
        tables.LINK_STATES,
        SUBMITTED,
    ]
