"""What changed between two runs."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Any

import polars as pl

from compliance.config.logins import values_without_logins
from compliance.trail.bearing import calendar_of, is_after
from compliance.trail.diff_inputs import BEARS, CELLS, RunInputs, changed_cells, inputs_to_compare
from compliance.trail.diff_rows import BEFORE, WHOLE_ROW, before_and_after, changed_rows, place_of, tables_to_compare
from compliance.trail.record import Record
from compliance.trail.years import SUMMARY

OTHER_MONTHS = "other months"
NOT_COMPARED = "not compared"
_CHANGE = dict.fromkeys(("table", "key", "column", "before", "after"), pl.String())
_RESULTS = pl.Schema({**_CHANGE, "difference": pl.Float64(), "unit": pl.String()})
_LEAVES = pl.Schema(dict.fromkeys(("name", "before", "after"), pl.String()))
_LEFT_OUT = pl.Schema({"table": pl.String(), "reason": pl.String(), "count": pl.Int64()})


@dataclass(frozen=True)
class Diff:
    """What changed from one run to another, as data frames with a row for each change.

    In each, `before` and `after` hold the two values as text. Where a whole row came or went, `column` is `(row)`,
    and the side that has the row says `present`.
    """

    cells: pl.DataFrame
    """The input cells that changed: `table`, `key`, `column`, `before`, `after`, and the cell's `file` and `row`.

    A number's `before` and `after` are as the file has them, in `before_unit` and `after_unit`. These may not be the
    unit that `column` names. `before_value` and `after_value` are the numbers that the runs read, in `value_unit`.
    """
    settings: pl.DataFrame
    """The settings that changed, and the month if it did: the dotted `name`, `before` and `after`."""
    software: pl.DataFrame
    """The versions and hashes of the program, its libraries and its plugins that changed: `name`, `before`, `after`."""
    results: pl.DataFrame
    """The results that moved: `table`, `key`, `column`, `before`, `after`, and for numbers `difference` and `unit`.

    The difference is the second run's value less the first's.
    """
    left_out: pl.DataFrame = field(default_factory=lambda: pl.DataFrame(schema=_LEFT_OUT))
    """What the others do not list: an input `table`, or `settings` or `results`, with a `reason` and a `count`.

    The reason `other months` counts changes. `not compared` counts those rows of a long table that the trail holds
    only in their files, if these cannot be read again, as when a plugin is missing.
    """


def compare_runs(first: Record, second: Record, *, month_only: bool = False) -> Diff:
    """With `month_only`, changes that bear on neither run's month are only counted."""
    if SUMMARY in first.manifest or SUMMARY in second.manifest:
        # A year's summary has no month to keep to.
        month_only = False
    cells, left_out = _cells(first, second, month_only=month_only)
    settings = changed_leaves(_settings(first), _settings(second))
    results = pl.concat([pl.DataFrame(schema=_RESULTS), *_changed_results(first, second)])
    if month_only:
        last_closing_day = max(calendar_of(first).closing_day, calendar_of(second).closing_day)
        own = pl.concat([results.clear(), *_changed_results(first, second, last_closing_day)])
        left_out.append(("results", OTHER_MONTHS, len(results) - len(own)))
        results = own
        of_the_month = _of_the_month(settings, first, second)
        left_out.append(("settings", OTHER_MONTHS, len(settings) - len(of_the_month)))
        settings = of_the_month
    return Diff(
        cells=cells,
        settings=settings,
        software=changed_leaves(_software(first), _software(second)),
        results=results,
        left_out=pl.DataFrame(left_out, schema=_LEFT_OUT, orient="row").filter(pl.col("count") > 0),
    )


def _cells(first: Record, second: Record, *, month_only: bool) -> tuple[pl.DataFrame, list[tuple[str, str, int]]]:
    """The changed cells, and the rows of `Diff.left_out`."""
    old = RunInputs(first)
    new = RunInputs(second)
    listed = [pl.DataFrame(schema=CELLS)]
    left_out = []
    for table in inputs_to_compare(old, new):
        changes = list(changed_cells(table, old, new, month_only=month_only))
        listed += [each.filter(BEARS).drop(BEARS) for each in changes]
        left_out.append((table.name, OTHER_MONTHS, sum(len(each.remove(BEARS)) for each in changes)))
        left_out.append((table.name, NOT_COMPARED, max(old.rows_lacking(table.name), new.rows_lacking(table.name))))
    cells = pl.concat(listed)
    if month_only:
        # A corrected cell comes before the rows that came or went, which may be a whole day's.
        cells = cells.sort(pl.col("column") == WHOLE_ROW, maintain_order=True)
    return cells, left_out


def _settings(record: Record) -> dict[str, Any]:
    manifest = record.manifest
    settings = values_without_logins(manifest["settings"])
    return {"month": manifest["month"], "through": manifest.get("through"), **settings}


def _of_the_month(changed: pl.DataFrame, first: Record, second: Record) -> pl.DataFrame:
    """Without the changes to dated lists, such as next month's bands, that hold in neither run's month."""
    # This is imported late, so that reading a trail does not load the settings' libraries.
    from compliance.config.changes import of_the_month

    names = set()
    for calendar in {calendar_of(first), calendar_of(second)}:
        in_force = [of_the_month(_settings(record), calendar) for record in (first, second)]
        names |= set(changed_leaves(*in_force)["name"])
    return changed.filter(pl.col("name").is_in(list(names)))


def _software(record: Record) -> dict[str, Any]:
    plugins = {plugin["name"]: plugin for plugin in record.manifest["plugins"]}
    return {**record.manifest["software"], "plugins": plugins}


def changed_leaves(before: Mapping[str, Any], after: Mapping[str, Any]) -> pl.DataFrame:
    """The values that differ between two nested dictionaries, by their dotted names."""
    old = dict(_leaves(before))
    new = dict(_leaves(after))
    changes = [
        {"name": name, "before": old.get(name), "after": new.get(name)}
        for name in old | new
        if old.get(name) != new.get(name)
    ]
    return pl.DataFrame(changes, schema=_LEAVES)


def _leaves(value: Any, path: str = "") -> Iterator[tuple[str, str | None]]:
    if isinstance(value, list) and value and isinstance(value[0], dict):
        # The dictionaries of a list are named by their numbers, from 1.
        value = dict(enumerate(value, 1))
    if isinstance(value, dict):
        for name, inner in value.items():
            yield from _leaves(inner, f"{path}.{name}" if path else name)
    else:
        yield path, None if value is None else str(value)


def _changed_results(first: Record, second: Record, up_to: date | None = None) -> Iterator[pl.DataFrame]:
    """`up_to` leaves out the rows of later gas days."""
    for table in tables_to_compare(first, second, "result"):
        before = _result_rows(first, table.name, up_to)
        after = _result_rows(second, table.name, up_to)
        for column, rows in changed_rows(table, before, after):
            unit = table.unit(column)
            difference = pl.col(column) - pl.col(column + BEFORE) if unit else pl.lit(None)
            changes = rows.with_columns(
                **place_of(table, column), **before_and_after(column), difference=difference, unit=pl.lit(unit)
            )
            yield changes.select(_RESULTS.names()).cast(_RESULTS)


def _result_rows(record: Record, table: str, up_to: date | None) -> pl.DataFrame | None:
    if table not in record.tables:
        return None
    rows = record.encoded(table)
    return rows.remove(is_after(record.tables[table], up_to)) if up_to else rows
