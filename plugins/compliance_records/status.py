"""Which records the period has. One that is missing must never read as though nothing had happened."""

from dataclasses import replace

import polars as pl

from compliance import Run, Table

from . import clauses, findings
from .kinds import DATA_SHEETS, ESCAPES, PERIODIC, ZONE_EVENTS, Record
from .period import last_day, so_far
from .sharing import flag_together

GIVEN = "given"
NOT_GIVEN = "not given"
_NIL_RETURN = "nil return"
_SILENT = "no entries, no nil return"
_KEPT_ELSEWHERE = "kept elsewhere"


def record_status(run: Run, sheets: Table, events: Table, escapes: Table) -> None:
    states = {DATA_SHEETS: GIVEN}
    entries: dict[Record, int | None] = {DATA_SHEETS: len(sheets)}
    for record in PERIODIC:
        dates = so_far(run, record.name)["date"]
        states[record] = GIVEN if len(dates) else _absence(run, record, NOT_GIVEN)
        entries[record] = int((dates >= run.calendar.first_day).sum())
    for record, register in ((ZONE_EVENTS, events), (ESCAPES, escapes)):
        states[record] = _state_of_register(run, record, register.frame)
        entries[record] = len(register)

    labels = [(record.name, record.title, record.cites.clause) for record in states]
    table = run.table("record_status", pl.DataFrame(labels, schema=["record", "title", "clause"], orient="row"))
    declarations = run.input("nil_returns").rows("declared_by", {"record": "register"})
    meaning = "Whether the record was given"
    table.record("state", list(states.values()), meaning=meaning, cites=clauses.MONITORING, rests_on=[declarations])
    counted = [sheets.rows("pipe"), *(run.input(record.name).rows("date") for record in PERIODIC)]
    counted += [events.rows("event"), escapes.rows("event")]
    table.record(
        "entries",
        pl.Series([entries[record] if states[record] in (GIVEN, _NIL_RETURN) else None for record in states]),
        unit="1",
        meaning="Entries of the period. A record that was not given has no count",
        cites=clauses.MONITORING,
        rests_on=["state", *counted],
    )


def _state_of_register(run: Run, record: Record, events: pl.DataFrame) -> str:
    declared = run.input("nil_returns").frame.filter(register=record.name)
    days = run.calendar.days().select("gas_day").join(declared, how="cross")
    nil_days = days.filter(pl.col("gas_day").is_between("first_day", "last_day"))["gas_day"].unique()
    belying = events.filter(pl.col("start").is_in(nil_days.implode())).select("event", "start")
    flag_together(run, findings.NIL_BELIED, record.name, belying, title=record.title)
    if len(events):
        return GIVEN
    if len(nil_days) == len(run.calendar.days()):
        return _NIL_RETURN
    is_kept = len(so_far(run, record.name, "start")) or len(declared.filter(pl.col("first_day") <= last_day(run)))
    return _absence(run, record, _SILENT if is_kept else NOT_GIVEN)


def _absence(run: Run, record: Record, state: str) -> str:
    if record.name in run.settings.kept_elsewhere:
        return _KEPT_ELSEWHERE
    rule = findings.NOT_GIVEN if record in PERIODIC else findings.NO_ENTRIES
    run.flag(replace(rule, cites=record.cites), record.name, title=record.title, table=record.name)
    return state
