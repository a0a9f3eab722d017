"""Finding stored rows by their keys: the row that a user names, and the rows that a step refers to."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo

from compliance.basics.errors import ComplianceError, UsageError, suggest
from compliance.trail.encoding import ROW_NUMBER
from compliance.trail.record import Record, Row, Step


def linked_keys(step: Step, row: Row) -> dict[str, Any]:
    """The values that rows of the step's other table must have in order to belong to `row`."""
    shared = {there: row[here] for here, there in step["on"].items()}
    return shared | dict(step["where"])


def find_row(record: Record, table: str, keys: Mapping[str, Any]) -> Row:
    """The one row that has these values. If there is none, or several, the error says what to ask for instead."""
    about = record.about(table)
    match = {}
    for name, value in keys.items():
        # This raises an error, with the nearest name, if there is no such column.
        record.column(table, name)
        match[name] = _as_stored(value, about["types"][name], record.timezone)
    # Only row numbers are fetched at first, since a loose match may cover the whole table.
    found = record.rows(table, match, [ROW_NUMBER])
    if not found:
        raise ComplianceError(_why_none_matches(record, table, match))
    first = record.rows(table, found[0])[0]
    if len(found) > 1:
        example = " ".join(f"{name}={first[name]}" for name in about["key"])
        raise UsageError(f"{len(found)} rows of {table} match. Name one by its key, for example: {example}")
    return first


def _why_none_matches(record: Record, table: str, match: Mapping[str, Any]) -> str:
    for name, value in match.items():
        held = {str(row[name]) for row in record.rows(table, {}, [name])}
        if str(value) in held:
            continue
        if held and record.tables[table]["types"][name] in ("date", "time"):
            hint = f"It runs from {min(held)} to {max(held)}."
        else:
            hint = suggest(str(value), held)
        return f"{table} of run {record.number} has no {name} {value}. {hint}"
    return f"No row of {table} matches all of these keys."


def _as_stored(value: Any, kind: str, timezone: str) -> float | str:
    """A value that is not of the column's kind stays text. It then matches no row, and the error quotes it."""
    try:
        if kind == "time":
            return _in_zone(datetime.fromisoformat(str(value)), ZoneInfo(timezone)).isoformat()
        if kind in ("number", "integer", "flag"):
            return float(value)
    except ValueError:
        pass
    return str(value)


def _in_zone(instant: datetime, zone: ZoneInfo) -> datetime:
    """A time without an offset is taken as local time."""
    if instant.tzinfo:
        return instant.astimezone(zone)
    return instant.replace(tzinfo=zone)
