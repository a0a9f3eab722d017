"""Human activity, weather and ground movement in the safety zone: Art. 53(2)(d)."""

import polars as pl

from compliance import Run, Table

from . import clauses, findings, kinds
from .period import end_so_far, last_day, touching
from .route import flag_positions_off_pipe
from .sharing import chosen_rows, flag_each, flag_together, refuse_repeats

_KEY = ("event", "pipe", "start")
EVERY_PIPE = "*"
_COLUMNS = ("kind", "nature", "position_km", "lawful", "intensity", "duration_h", "affects_pipe", "effect")
_ASKED = {
    "intensity": "the intensity",
    "affects_pipe": "whether the pipe is affected",
    "lawful": "whether the activity is lawful",
}
"""What the Order asks of an event, by its column."""


def zone_events(run: Run) -> Table:
    """An event with no pipe, such as an earthquake, concerns them all."""
    refuse_repeats(
        run.input("zone_events"), _KEY, "Keep one row for the event on that pipe, and fill in its end there."
    )
    events = touching(run, "zone_events").sort("start", "event", "pipe")
    labels = events.select("row", "event", pl.col("pipe").fill_null(EVERY_PIPE), "start")
    source = chosen_rows(run, "record_zone_rows", "zone_events", labels, (*_COLUMNS, "end"))

    table = run.table("record_zone_events", labels.select(_KEY))
    table.record(
        "end",
        events.select(end_so_far(run, pl.col("end"))).to_series(),
        meaning="Last day, if it came within the period",
        rests_on=[source.lookup("end", _KEY)],
    )
    table.record("open", pl.col("end").is_null(), meaning="Whether it lasts beyond the period", rests_on=["end"])
    table.record(
        "elapsed_d",
        (pl.col("end").fill_null(last_day(run)) - pl.col("start")).dt.total_days().cast(pl.Float64) + 1,
        unit="d",
        meaning="Days on which it has lasted, the first and the last included",
        cites=clauses.SAFETY_ZONE,
        rests_on=["start", "end"],
    )
    for column in _COLUMNS:
        table.add(column, source.lookup(column, _KEY))
    _flag(run, table.frame)
    flag_positions_off_pipe(run, kinds.ZONE_EVENTS, events, "position_km")
    return table


def _flag(run: Run, events: pl.DataFrame) -> None:
    named = ("event", "nature", "start")
    harmful = events.filter(affects_pipe="yes").select(named).unique(maintain_order=True)
    flag_each(run, findings.PIPE_AFFECTED, "event {event}", harmful, "record_zone_events")
    unlawful = events.filter("open", lawful="no").select(named).unique(maintain_order=True)
    flag_each(run, findings.UNLAWFUL, "event {event}", unlawful, "record_zone_events")
    flag_together(run, findings.STILL_OPEN, "zone_events", _each_once(events.filter("open")))
    for column, what in _ASKED.items():
        # Weather and ground movement are neither lawful nor unlawful.
        concerned = events.filter(kind="human") if column == "lawful" else events
        lacking = _each_once(concerned.filter(pl.col(column).is_null())).select("event")
        flag_together(run, findings.EVENT_INCOMPLETE, "zone_events", lacking, what=what, column=column)


def _each_once(events: pl.DataFrame) -> pl.DataFrame:
    """An event has a row for each of its pipes."""
    return events.select("event", "start").unique(maintain_order=True)
