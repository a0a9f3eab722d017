"""Surveys of the coating and of the soil, and when each is due: Art. 53(2)(b)."""

import polars as pl

from compliance import Run, Table, first_of

from . import clauses, findings, kinds
from .inputs import CONDITIONS
from .period import DUE_SOON, NEVER, NO_INTERVAL, OVERDUE, last_day, so_far, state_by_due_date
from .route import flag_positions_off_pipe, is_on_pipe, pieces, routes, tolerance_km
from .sharing import chosen_rows, first_of_each, flag_together

IN_PART = "done in part"
_RULES = {
    OVERDUE: findings.SURVEY_OVERDUE,
    DUE_SOON: findings.SURVEY_DUE_SOON,
    NEVER: findings.NEVER_SURVEYED,
    IN_PART: findings.SURVEYED_IN_PART,
    NO_INTERVAL: findings.NO_SURVEY_INTERVAL,
}


def coating(run: Run, sheets: Table) -> None:
    """A pipe is as recently surveyed as its most neglected stretch, so a short survey does not put off the next."""
    surveys = so_far(run, "coating_surveys")
    if surveys.is_empty():
        return
    latest = _latest_of_each_piece(run, surveys)
    standing = surveys.join(latest, on="row", how="semi", maintain_order="left")
    columns = ("date", "from_km", "to_km", "condition", "technique")
    source = chosen_rows(run, "record_coating_surveys", "coating_surveys", standing.select("row", "pipe"), columns)

    is_surveyed = pl.col("row").is_not_null()
    by_pipe = latest.group_by("pipe").agg(
        last_date=pl.min("date"),
        unsurveyed_km=pl.col("piece_km").filter(~is_surveyed).sum(),
    )
    table = run.table("record_coating", sheets.frame.select("pipe"))
    found = table.frame.join(by_pipe, on="pipe", how="left", maintain_order="left")
    by_age = latest.sort("date", "row")
    oldest = first_of_each(run, "record_oldest_surveys", "coating_surveys", by_age, ["pipe"], "date")
    table.add("last_date", oldest, meaning="Day of the oldest survey that no later one replaces")
    by_condition = latest.sort(pl.col("condition").cast(pl.Enum(CONDITIONS)), "row", descending=True)
    worst = first_of_each(run, "record_worst_surveys", "coating_surveys", by_condition, ["pipe"], "condition")
    table.add("condition", worst, meaning="Worst state in the surveys that no later one replaces")
    table.record(
        "unsurveyed_km",
        found["unsurveyed_km"].set(sheets.frame["length_km"].is_null(), None),
        unit="km",
        meaning="Length that no survey covers",
        cites=clauses.SURVEYS,
        rests_on=[source.rows("from_km", "pipe"), source.rows("to_km", "pipe"), sheets.lookup("length_km")],
    )
    is_in_part = found["unsurveyed_km"] > 0
    _add_due_dates(run, table, sheets, "coating", is_in_part.fill_null(False))

    poor = standing.filter(condition="poor").select("pipe", "date").unique("pipe", keep="first", maintain_order=True)
    flag_together(run, findings.POOR_COATING, "coating_surveys", poor)
    # Older surveys may be of a route that has changed since.
    dated = surveys.join(by_pipe.select("pipe", "last_date"), on="pipe")
    recent = dated.filter((pl.col("date") >= pl.col("last_date")).fill_null(True))
    flag_positions_off_pipe(run, kinds.COATING, recent, "from_km", "to_km")


def _latest_of_each_piece(run: Run, surveys: pl.DataFrame) -> pl.DataFrame:
    """Each piece of each pipe, with its length and its latest survey, if it has one."""
    # A pipe of unknown length has no end, so only a survey of all of it can cover it.
    route = routes(run).with_columns(pl.col("end_km").fill_null(float("inf")))
    stretches = surveys.join(route, on="pipe").select(
        "pipe",
        "row",
        "date",
        "condition",
        from_km=pl.coalesce("from_km", "origin_km"),
        to_km=pl.coalesce("to_km", "end_km"),
    )
    cut = pieces(route, stretches).filter(is_on_pipe() | pl.col("stop_km").is_infinite())
    # Of two surveys on one day, the worse stands.
    in_order = cut.sort("piece", "date", pl.col("condition").cast(pl.Enum(CONDITIONS)), "row")
    latest = in_order.unique("piece", keep="last", maintain_order=True)
    latest = latest.with_columns(piece_km=pl.col("stop_km") - pl.col("start_km"))

    # A sliver between two surveys is rounding, unless it is poor or the pipe has nothing longer.
    stretch_km = pl.col("piece_km").sum().over(pl.struct("pipe", "row").rle_id())
    latest = latest.with_columns(stretch_km=stretch_km)
    is_long = pl.col("stretch_km") > tolerance_km(run)
    is_newest = pl.col("date") == pl.max("date").over("pipe")
    return latest.filter(is_long | ~is_long.any().over("pipe") | is_newest | _is_whole_and_poor())


def _is_whole_and_poor() -> pl.Expr:
    """A short survey of a bad spot, as against the sliver that is left of a long one."""
    surveyed_km = pl.col("to_km") - pl.col("from_km")
    return (pl.col("condition") == "poor") & pl.col("stretch_km").is_close(surveyed_km, abs_tol=1e-6)


def soil(run: Run, sheets: Table) -> None:
    """Each position keeps its latest resistivity, and a pipe was last measured when any of its positions was."""
    readings = so_far(run, "soil_surveys")
    if readings.is_empty():
        return
    place = ("pipe", pl.col("position_km").round(6))
    standing = readings.filter(pl.col("date") == pl.max("date").over(place))
    columns = ("date", "position_km", "resistivity_ohm_m")
    source = chosen_rows(run, "record_soil_readings", "soil_surveys", standing.select("row", "pipe"), columns)

    table = run.table("record_soil", sheets.frame.select("pipe"))
    latest_first = standing.sort("date", "row", descending=True)
    latest = first_of_each(run, "record_latest_soil", "soil_surveys", latest_first, ["pipe"], "date")
    table.add("last_date", latest, meaning="Day of the latest measurement")
    least = source.aggregate("min", "resistivity_ohm_m", cites=clauses.SURVEYS)
    table.add("least_resistivity_ohm_m", least, meaning="Least resistivity")
    table.add("aggressive_ohm_m", run.setting("aggressive_soil_ohm_m"))
    table.record(
        "aggressive",
        pl.col("least_resistivity_ohm_m").round(9) < pl.col("aggressive_ohm_m").round(9),
        meaning="Whether the soil is aggressive somewhere along the pipe",
        cites=clauses.SURVEYS,
        rests_on=["least_resistivity_ohm_m", "aggressive_ohm_m"],
    )
    _add_due_dates(run, table, sheets, "soil", pl.repeat(False, len(table), eager=True))

    aggressive = table.frame.filter("aggressive").sort("least_resistivity_ohm_m", maintain_order=True)
    named = aggressive.select("pipe", resistivity="least_resistivity_ohm_m", limit="aggressive_ohm_m")
    flag_together(run, findings.AGGRESSIVE_SOIL, "soil_surveys", named)
    flag_positions_off_pipe(run, kinds.SOIL, standing, "position_km")


def _add_due_dates(run: Run, table: Table, sheets: Table, subject: str, is_in_part: pl.Series) -> None:
    setting = f"{subject}_interval_months"
    table.add("interval_months", first_of(run.input("pipes").lookup(setting), run.setting(setting)))
    interval = pl.format("{}mo", pl.col("interval_months").cast(pl.Int64))
    # With only a year, the pipe may have been in service since its first day.
    commissioned = sheets.frame.select(pl.coalesce("in_service_from", pl.date(pl.col("year").cast(pl.Int32), 1, 1)))
    first_due = pl.lit(commissioned.to_series()).dt.offset_by(interval)
    is_wanting = pl.col("last_date").is_null() | pl.lit(is_in_part)
    is_new = (first_due > last_day(run)).fill_null(False)
    next_due = pl.col("last_date").dt.offset_by(interval)
    table.record(
        "due_date",
        pl.when(is_wanting & is_new).then(pl.min_horizontal(first_due, next_due)).otherwise(next_due),
        meaning="The interval after the last survey, or for a new pipe after its commissioning",
        cites=clauses.SURVEYS,
        rests_on=["last_date", "interval_months", sheets.lookup("year"), sheets.lookup("in_service_from")],
    )
    lack = pl.when(pl.col("last_date").is_null()).then(pl.lit(NEVER)).otherwise(pl.lit(IN_PART))
    table.record(
        "state",
        pl.when(is_wanting & ~is_new).then(lack).otherwise(state_by_due_date(run, run.settings.due_soon_days)),
        meaning="State at the end of the period",
        cites=clauses.SURVEYS,
        rests_on=["last_date", "due_date", run.setting("due_soon_days")],
    )
    by_urgency = table.frame.sort("due_date", maintain_order=True)
    for state, rule in _RULES.items():
        rows = by_urgency.filter(state=state).select("pipe", "due_date")
        flag_together(run, rule, f"{subject}_surveys", rows, subject=subject, setting=setting, table=table.name)
