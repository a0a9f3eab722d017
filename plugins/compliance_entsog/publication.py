"""Our firm capacities beside the published ones, and in the platform's own columns."""

import polars as pl

from compliance import (
    Array,
    Column,
    InputTable,
    Method,
    Report,
    ResultTable,
    Rule,
    Run,
    Section,
    Settings,
    Table,
    first_of,
    formula,
)

from .published import POINT_COLUMNS, PUBLISHED_CAPACITIES, published_days, report_unusable
from .vocabulary import AVAILABLE, BOOKED, GAS_DAY_START_HOUR, IDENTIFIERS, PLATFORM, PLATFORM_ZONE, POINT, TECHNICAL

_INDICATORS = {TECHNICAL: "technical_kwh_d", BOOKED: "booked_kwh_d", AVAILABLE: "available_kwh_d"}
"""Each indicator that is exported, and the column of ours that holds it."""
_ROUNDING_KWH_D = 1
_LEFT_EMPTY = (
    "id",
    "data_set",
    "item_remarks",
    "general_remarks",
    "last_update_date_time",
    "flow_status",
    "interruption_type",
    "restoration_information",
    "capacity_booking_status",
    "is_cam_relevant",
    "original_period_from",
    "is_cmp_relevant",
    "booking_platform_key",
    "booking_platform_label",
    "booking_platform_u_r_l",
    "interruption_calculation_remark",
    "point_type",
    "id_point_type",
    "is_archived",
)
"""The platform's columns that it fills itself, or that a run knows nothing of."""
_PRESENT_SPELLINGS = {"is_na": "is_n_a", "booking_platform_url": "booking_platform_u_r_l"}
"""entsog-py has renamed these columns. The export has each under both names."""
_IDENTIFIER_COLUMNS = [
    Column(name, f"The platform's {field}", "text", optional=True) for name, field in IDENTIFIERS.items()
]
_INPUTS = [
    InputTable(
        "points",
        "The points whose capacity is offered",
        key=POINT,
        columns=(*POINT_COLUMNS, *_IDENTIFIER_COLUMNS),
    ),
    PUBLISHED_CAPACITIES,
]
DIFFERS = Rule(
    "entsog-differs",
    "warning",
    "Available capacity at {point} ({direction:words}) differs from the published one by up to {size:.0f} kWh/d on "
    "{count:gas day,|gas days, first} on {first:date}. The report has the figure computed here. Compare the technical "
    "capacity and the bookings with those published.",
    PLATFORM,
    title="Capacity differs from the published one",
)
NO_FIGURE = Rule(
    "entsog-no-figure",
    "info",
    "{point} ({direction:words}) is confidential or has no calorific value, and is exported as not applicable.",
    PLATFORM,
    title="Exported as not applicable",
)
NOT_KNOWN = Rule(
    "entsog-not-known",
    "info",
    "The capacity of {point} ({direction:words}) is not known on {count:gas day|gas days}, and is exported with no "
    "value there.",
    PLATFORM,
    title="Exported with no value",
)
OTHER_GAS_DAY = Rule(
    "entsog-other-gas-day",
    "info",
    "The exported periods start at {start} Central European time, and the platform's gas days at 06:00. If yours do "
    "too, set `gas_day_start` under [operator].",
    PLATFORM,
    title="Gas day differs from the platform's",
)


@formula("Delta_C", unit="kWh/d", cites=PLATFORM, takes={"C_avail": "kWh/d", "C_pub": "kWh/d"})
def difference(C_avail: Array, C_pub: Array) -> Array:
    """Difference from the published capacity."""
    return C_avail - C_pub


def compute(run: Run) -> None:
    ours = run.result("capacity_points")
    _compare(run, ours)
    terms = _terms(run, run.result("capacity_publication"))
    _export(run, terms)
    _report_days_without_a_figure(run, ours, terms)
    _report_another_gas_day(run)


def _compare(run: Run, ours: Table) -> None:
    """Our available capacity beside the published one, on each day that has both."""
    published = run.input("published_capacities")
    key = ["gas_day", *POINT]
    days = published_days(run, published, "capacity_kwh_d")
    if not run.has_result("entsog_days"):
        # Otherwise `entsog-records` has told of them.
        report_unusable(run, days)
    usable = days.filter(pl.col("status").is_null(), indicator=AVAILABLE)
    pairs = usable.join(ours.frame, on=key, how="semi", maintain_order="left")
    table = run.table("entsog_comparison", pairs.select(*key, "indicator", "first_day"))
    table.add("available_kwh_d", ours.lookup("available_kwh_d"))
    table.add("published_kwh_d", published.lookup("capacity_kwh_d"), meaning="Available capacity, as published")
    table.compute("difference_kwh_d", difference, C_avail="available_kwh_d", C_pub="published_kwh_d")
    size = pl.col("difference_kwh_d").abs()
    by_point = table.frame.filter(size > _ROUNDING_KWH_D).group_by(POINT, maintain_order=True)
    run.flag(DIFFERS, "point {point}", by_point.agg(size=size.max(), count=pl.len(), first=pl.min("gas_day")))


def _export(run: Run, terms: Table) -> None:
    """It is made from the table for publication, so a confidential point has no figure here either."""
    identifiers = run.input("points").frame.select(*POINT, *IDENTIFIERS)
    rows = terms.frame.join(run.calendar.days(), on="gas_day", maintain_order="left")
    rows = rows.join(identifiers, on=POINT, maintain_order="left")
    rows = rows.with_columns(point_label=pl.coalesce("point_label", "point"))
    labels = rows.select(
        *terms.key,
        *IDENTIFIERS,
        period_type=pl.lit("day"),
        period_from=_platform_time("start"),
        period_to=_platform_time("end"),
        direction_key="direction",
        unit=pl.lit("kWh/d"),
        is_n_a=pl.when(pl.col("value_kwh_d").is_null()).then(pl.lit("1")).otherwise(pl.lit("0")),
        is_unlimited=pl.lit("0"),
        capacity_type=pl.lit("Firm"),
        **dict.fromkeys(_LEFT_EMPTY, pl.lit(None, pl.String)),
    )
    export = run.table("entsog_export", labels.with_columns(**_PRESENT_SPELLINGS))
    # The platform keeps the unit in a column of its own, so the value is recorded as a plain number.
    meaning = "Capacity, in the row's unit"
    export.record("value", rows["value_kwh_d"], unit="1", meaning=meaning, rests_on=[terms.lookup("value_kwh_d")])


def _report_days_without_a_figure(run: Run, ours: Table, terms: Table) -> None:
    key = ["gas_day", *POINT]
    is_unknown = pl.col("technical_kwh_d").is_null() & pl.col("technical_nm3_h").is_null()
    unknown = ours.frame.filter(is_unknown)
    run.flag(NOT_KNOWN, "point {point}", unknown.group_by(POINT, maintain_order=True).agg(count=pl.len()))
    withheld = terms.frame.filter(pl.col("value_kwh_d").is_null()).join(
        unknown, on=key, how="anti", maintain_order="left"
    )
    run.flag(NO_FIGURE, "point {point}", withheld.select(POINT).unique(maintain_order=True))


def _report_another_gas_day(run: Run) -> None:
    start = run.calendar.days()["start"].dt.convert_time_zone(PLATFORM_ZONE)[0]
    if start.hour != GAS_DAY_START_HOUR:
        run.flag(OTHER_GAS_DAY, "entsog_export", start=f"{start:%H:%M}")


def _terms(run: Run, public: Table) -> Table:
    """Our table has a column for each indicator. This one has a row for each, as the platform does."""
    indicators = pl.DataFrame({"indicator": list(_INDICATORS)})
    rows = public.frame.select("gas_day", *POINT).join(indicators, how="cross", maintain_order="left_right")
    terms = run.table("entsog_terms", rows, key=rows.columns, meaning="Each indicator on each gas day")
    for indicator, column in _INDICATORS.items():
        terms.add(column, public.lookup(column), where=pl.col("indicator") == indicator)
    terms.add("value_kwh_d", first_of(*_INDICATORS.values()), meaning="Capacity, as energy")
    return terms


def _platform_time(column: str) -> pl.Expr:
    return pl.col(column).dt.convert_time_zone(PLATFORM_ZONE).dt.strftime("%Y-%m-%dT%H:%M:%S%:z")


def _context(report: Report) -> dict[str, object]:
    """The report shows each point once, on the day of its largest difference."""
    rank = pl.col("difference_kwh_d").abs().rank("ordinal", descending=True).over(POINT)
    return {"worst": report.rows("entsog_comparison", where=rank == 1)}


PUBLICATION = Method(
    name="entsog-publication",
    title="Published capacity",
    purpose="The computed capacities in ENTSOG's form, beside those that were published.",
    compute=compute,
    settings=Settings,
    inputs=_INPUTS,
    reads=["capacity_points", "capacity_publication"],
    reads_if_present=["entsog_days"],
    results=[
        ResultTable("entsog_comparison", "Available capacity beside the published one", ("gas_day", *POINT)),
        ResultTable("entsog_export", "Firm capacities in the platform's columns", ("gas_day", *POINT, "indicator")),
    ],
    section=Section("compliance_entsog", context=_context),
    place=55,
)
