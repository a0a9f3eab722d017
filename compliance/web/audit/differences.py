"""What changed between two runs."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import urlencode
from weakref import WeakKeyDictionary

import polars as pl
from starlette.responses import Response

from compliance.audit.history import damage_named
from compliance.basics.errors import ComplianceError
from compliance.basics.units import unit_label
from compliance.reporting.changed_numbers import numbers_of
from compliance.trail import store
from compliance.trail.diff import Diff
from compliance.trail.record import Record
from compliance.web.frame.bench import Bench
from compliance.web.frame.forms import whole_number
from compliance.web.frame.paging import paged_rows
from compliance.web.frame.visit import Visit

_PARTS = ("cells", "settings", "results", "software")
# Two national runs can differ in a million figures.
_MOST_KEPT = 3
_ROWS_ON_A_PAGE = 100


class _Choice(NamedTuple):
    first: int
    second: int
    all_months: bool

    def address(self, **more: Any) -> str:
        values = {"first": self.first, "second": self.second, "all": "yes" if self.all_months else "", **more}
        return "/audit/differences?" + urlencode({name: value for name, value in values.items() if value})


@dataclass(frozen=True)
class _Compared:
    diff: Diff
    tables: dict[str, dict[str, Any]]
    """What the runs say of their tables and columns."""


_Key = tuple[str, str, bool]
# A comparison is found by the hashes of its runs, so it can never be shown for other runs with those numbers.
_KEPT: WeakKeyDictionary[Bench, dict[_Key, _Compared]] = WeakKeyDictionary()


def page(visit: Visit) -> Response:
    choice = _choice(visit.query("first"), visit.query("second"), visit.query("all"))
    try:
        compared = choice and _KEPT.get(visit.bench, {}).get(_key(visit.bench.folder, choice))
    except ComplianceError as error:
        return _form(visit, choice, error)
    if not (choice and compared):
        return _form(visit, choice, None)
    parts: dict[str, pl.DataFrame] = {name: getattr(compared.diff, name) for name in _PARTS}
    part = visit.query("part")
    if part not in parts:
        part = next((name for name in _PARTS if len(parts[name])), _PARTS[0])
    rows = parts[part]
    counts = dict(rows.group_by("table", maintain_order=True).len().iter_rows()) if "table" in rows.columns else {}
    table = visit.query("table") if visit.query("table") in counts else ""
    shown = rows.filter(table=table) if table else rows
    return visit.render(
        "audit/differences.html",
        choice=choice,
        error=None,
        compared=compared,
        sizes={name: len(frame) for name, frame in parts.items()},
        part=part,
        counts=counts,
        table=table,
        unit_label=unit_label,
        numbers_of=numbers_of,
        changes=paged_rows(shown, whole_number(visit.query("page")), _ROWS_ON_A_PAGE),
    )


def compare(visit: Visit) -> Response:
    choice = _choice(visit.field("first"), visit.field("second"), visit.field("all"))
    if choice is None or choice.first == choice.second:
        return _form(visit, choice, ComplianceError(visit.t("Choose two different runs.")))
    bench = visit.bench

    def work() -> None:
        key = _key(bench.folder, choice)
        with damage_named(bench.folder):
            diff = bench.project.diff(choice.first, choice.second, month_only=not choice.all_months)
        with store.reading(bench.folder) as trail:
            tables = Record(trail, choice.first).tables | Record(trail, choice.second).tables
        others = [item for item in _KEPT.get(bench, {}).items() if item[0] != key]
        _KEPT[bench] = dict([*others, (key, _Compared(diff, tables))][-_MOST_KEPT:])

    return visit.start_job(
        "Comparing two runs",
        work,
        then=lambda later, _: later.redirect(choice.address()),
        back=choice.address(),
        failed=lambda later, error: _form(later, choice, error),
    )


def _form(visit: Visit, choice: _Choice | None, error: ComplianceError | None) -> Response:
    status = 400 if error else 200
    return visit.render("audit/differences.html", status=status, choice=choice, error=error, compared=None)


def _choice(first: str, second: str, all_months: str) -> _Choice | None:
    before = whole_number(first)
    after = whole_number(second)
    return _Choice(before, after, bool(all_months)) if before and after else None


def _key(folder: Path, choice: _Choice) -> _Key:
    with store.reading(folder) as trail:
        return trail.run_entry(choice.first).hash, trail.run_entry(choice.second).hash, choice.all_months
