"""Escapes of gas, from the register of `leak-loss` and from `gas_escapes`: Art. 53(2)(e)."""

import polars as pl

from compliance import Run, Table

from . import clauses, findings, kinds
from .period import end_so_far, touching
from .route import flag_positions_off_pipe
from .sharing import flag_each, flag_together

LOSS_TABLES = ("leak_losses", "leak_events", "leak_emptyings")
"""The results of `leak-loss` that are read. A planned venting is no escape."""
_NO_CAUSE = "not stated"
_SCHEMA = {"event": pl.String, "pipe": pl.String, "start": pl.Date, "end": pl.Date, "nature": pl.String}


def escapes(run: Run) -> Table:
    """An event of the same name in both registers is one escape."""
    listed = touching(run, "gas_escapes")
    own = listed.with_columns(end=end_so_far(run, pl.col("end"))).select(list(_SCHEMA))
    quantified = _quantified(run)
    both = own.join(quantified, on="event", how="full", coalesce=True, suffix="_leak").sort(
        pl.coalesce("start", "start_leak"), "event"
    )
    table = run.table("record_escapes", both.select("event"))
    given = run.input("gas_escapes")
    registers = [given, *(run.result(name) for name in LOSS_TABLES[1:] if run.has_result(name))]
    for column, meaning in (
        ("pipe", "Pipe"),
        ("start", "First day"),
        ("end", "Last day, if it came within the period"),
        ("nature", "What was found"),
    ):
        basis = [register.lookup(column) for register in registers if column in register.columns]
        if column == "nature" and run.has_result("leak_losses"):
            basis.append(run.result("leak_losses").rows("cause", "event"))
        values = both.select(pl.coalesce(column, f"{column}_leak")).to_series()
        table.record(column, values, meaning=meaning, cites=clauses.ESCAPES, rests_on=basis)
    table.add("position_km", given.lookup("position_km"), where=both["start"].is_not_null())
    _add_loss(run, table, both["start_leak"].is_not_null())
    _flag(run, both, quantified.join(own, on="event", how="anti"))
    flag_positions_off_pipe(run, kinds.ESCAPES, listed, "position_km")
    return table


def _quantified(run: Run) -> pl.DataFrame:
    """The leaks and emptyings that `leak-loss` counted in the period."""
    found = [pl.DataFrame(schema=_SCHEMA)]
    if not run.has_result("leak_losses"):
        return found[0]
    counted = run.result("leak_losses").frame.select("event", nature=pl.col("cause").replace(_NO_CAUSE, None)).unique()
    for name in filter(run.has_result, LOSS_TABLES[1:]):
        events = run.result(name).frame.select("event", "pipe", "start", "end").join(counted, on="event")
        has_ended = pl.col("end").dt.convert_time_zone("UTC") <= run.calendar.end
        end = pl.when(has_ended).then(pl.col("end").dt.date())
        found.append(events.select("event", "pipe", pl.col("start").dt.date(), end.alias("end"), "nature"))
    return pl.concat(found)


def _add_loss(run: Run, table: Table, is_quantified: pl.Series) -> None:
    meaning = "Gas lost within the period"
    if run.has_result("leak_losses"):
        lost = run.result("leak_losses").aggregate("sum", "volume_sm3")
        table.add("volume_sm3", lost, where=is_quantified, meaning=meaning)
    else:
        unknown = pl.Series([None] * len(table), dtype=pl.Float64)
        table.record("volume_sm3", unknown, unit="Sm3", meaning=meaning, cites=clauses.ESCAPES)


def _flag(run: Run, both: pl.DataFrame, only_quantified: pl.DataFrame) -> None:
    unquantified = both.filter(pl.col("start_leak").is_null()).select("event", "pipe", "start")
    others = only_quantified.select("pipe", "start", other="event")
    twins = unquantified.join(others, on=["pipe", "start"]).sort("start", "event", "other")
    twins = twins.unique("event", keep="first", maintain_order=True)
    flag_each(run, findings.ESCAPE_TWICE, "event {event}", twins, "record_escapes")
    rest = unquantified.join(twins, on="event", how="anti", maintain_order="left")
    flag_together(run, findings.NOT_QUANTIFIED, "gas_escapes", rest.select("event", "start"))

    in_both = both.drop_nulls(["start", "start_leak"])
    # A section that has emptied needs no end in the register.
    emptyings = run.result("leak_emptyings").frame["event"].to_list() if run.has_result("leak_emptyings") else []
    is_emptied = pl.col("event").is_in(emptyings) & pl.col("end_leak").is_null()
    # A leak is often dated from before the day on which it was found, so the starts may differ.
    differences = {
        "the pipe": pl.col("pipe") != pl.col("pipe_leak"),
        "the last day": pl.col("end").is_not_null() & pl.col("end").ne_missing(pl.col("end_leak")) & ~is_emptied,
    }
    for what, differs in differences.items():
        flag_together(run, findings.ESCAPE_DIFFERS, "gas_escapes", in_both.filter(differs).select("event"), what=what)
