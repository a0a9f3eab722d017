"""What the template of the report's line-pack section is given."""

from functools import partial
from typing import Any

import polars as pl

from compliance import Report

from .charts import draw_days, draw_models
from .frames import is_among
from .settings import BAND_EDGES

_MOST_ROWS_SHOWN = 10
_MOST_RANGES_SHOWN = 5
_KWH_PER_MWH = 1000
_MODELS_CHART_HEIGHT_MM = 66
_FEWEST_MODELS_TO_DROP_IDEAL = 3
_ON_GAPS = ("linepack-filled-gap", "linepack-substitute", "linepack-sensor-omitted", "linepack-no-closing")
_ON_INSTRUMENTS = (
    "linepack-frozen-gauge",
    "linepack-frozen-sensor",
    "linepack-frozen-meter",
    "linepack-spike",
    "linepack-sensor-spike",
    "linepack-gauge-at-zero",
    "linepack-joined-gauges",
    "linepack-derived-disagree",
    "linepack-flow-mismatch",
)


def context(report: Report) -> dict[str, Any]:
    bands = report.frame("linepack_bands").select(*BAND_EDGES, bands_from="first_day")
    days = report.frame("linepack_system").join(bands, on="bands_from", how="left", maintain_order="left")
    has_storage_figures = days["storable_sm3"].is_not_null() | days["drawable_sm3"].is_not_null()
    # A run of an earlier version has no bounds on its durations.
    bounded = "least_above_maximum_h" in report.frame("linepack_monitoring").columns
    longest_pipes = "least_above_maximum_h" if bounded else "above_maximum_h"
    longest_spells = ["least_duration_h", "greatest_duration_h"] if bounded else ["duration_h"]
    return {
        **_comparison(report),
        "month": report.rows("linepack_month")[0],
        "closes_outside_range": _closes_outside_range(report),
        "days": report.rows("linepack_system"),
        "gap_warnings": report.frame("findings")["code"].is_in(_ON_GAPS).sum(),
        "instrument_warnings": report.frame("findings")["code"].is_in(_ON_INSTRUMENTS).sum(),
        "mismatches": _mismatches(report),
        "banded": days["state"].is_not_null().any(),
        "limited": has_storage_figures.any(),
        "pipe_count": len(report.frame("linepack_monitoring")),
        "bounded": bounded,
        "pipes": _worst_pipes(report, longest_pipes),
        # It reads a row for each pipe and day, which the headline figures alone should not wait for.
        "widest_ranges": partial(_widest_ranges, report),
        "spells": report.rows("linepack_overpressure", sort=longest_spells, descending=True, limit=_MOST_ROWS_SHOWN),
        **_daily_charts(report, days),
    }


def _closes_outside_range(report: Report) -> bool:
    """The least and greatest are those of the daily records, and the closing line-pack is in none of them."""
    month = report.frame("linepack_month").row(0, named=True)
    closing = month["closing_linepack_sm3"]
    if closing is None:
        return False
    # As the figures are printed.
    return not round(month["least_linepack_sm3"]) <= round(closing) <= round(month["greatest_linepack_sm3"])


def _worst_pipes(report: Report, hours: str) -> list[dict[str, Any]]:
    """Those that were above their maximum come first, however briefly or for however unknown a time."""
    was_above = pl.col("pipe").is_in(report.frame("linepack_overpressure")["pipe"].implode())
    rows: list[dict[str, Any]] = []
    for group in (was_above, ~was_above):
        room = _MOST_ROWS_SHOWN - len(rows)
        rows += report.rows(
            "linepack_monitoring", group, sort=[hours, "peak_pressure_bara"], descending=True, limit=room
        )
    return rows


def _widest_ranges(report: Report) -> list[dict[str, Any]]:
    """The day of the widest range of pressure, for each of the pipes with the widest."""
    if not report.has("linepack_ranges"):
        return []
    widths = [pl.col(f"greatest_{end}_pressure_bara") - pl.col(f"least_{end}_pressure_bara") for end in ("from", "to")]
    ranges = report.frame("linepack_ranges").select("gas_day", "pipe", width=pl.max_horizontal(widths))
    ranked = ranges.filter(pl.col("width") > 0).sort("width", descending=True, maintain_order=True)
    widest = ranked.unique("pipe", keep="first", maintain_order=True).head(_MOST_RANGES_SHOWN)
    return report.rows("linepack_ranges", is_among(widest.select("gas_day", "pipe")), sort="pipe")


def _daily_charts(report: Report, days: pl.DataFrame) -> dict[str, Any]:
    mwh_per_sm3 = pl.col("gcv_kwh_sm3") / _KWH_PER_MWH
    return {
        "linepack_chart": report.chart(
            lambda axes: draw_days(axes, report, days, column="linepack_sm3", unit="Sm³", per_sm3=pl.lit(1.0)),
            report.text("Line-pack at the start of each gas day"),
        ),
        "energy_chart": report.chart(
            lambda axes: draw_days(axes, report, days, column="energy_mwh", unit="MWh", per_sm3=mwh_per_sm3),
            report.text("Energy of the line-pack at the start of each gas day"),
        ),
    }


def _mismatches(report: Report) -> list[dict[str, Any]]:
    """The worst day of each of the gauges with the largest mismatches."""
    if not report.has("linepack_mismatch"):
        return []
    size = pl.col("mismatch_sm3_h").abs()
    is_worst_day = size.rank("ordinal", descending=True).over("node") == 1
    rank_of_gauge = pl.when(is_worst_day).then(size).otherwise(0).rank("ordinal", descending=True)
    return report.rows("linepack_mismatch", is_worst_day & (rank_of_gauge <= _MOST_ROWS_SHOWN))


def _comparison(report: Report) -> dict[str, Any]:
    if not report.has("linepack_models"):
        return {"models": []}
    models = report.frame("linepack_models").drop_nulls("deviation_percent").sort("deviation_percent")
    if len(models) >= _FEWEST_MODELS_TO_DROP_IDEAL:
        # Outside its range, the ideal gas is so far off that it would flatten the other bars.
        models = models.filter(pl.col("in_range") | (pl.col("model") != "ideal"))
    caption = report.text("Mean line-pack against that of the {model} model", model=models["reference"][0])
    return {
        "models": report.rows("linepack_models"),
        "models_chart": report.chart(
            lambda axes: draw_models(axes, report, models), caption, height_mm=_MODELS_CHART_HEIGHT_MM
        ),
    }
