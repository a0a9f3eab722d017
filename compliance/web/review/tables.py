"""A run's tables, and the trail of any figure in them."""

from collections import Counter
from datetime import date, datetime
from typing import Any
from urllib.parse import urlencode

import polars as pl
from starlette.responses import Response

from compliance.reviewing.trees import Branch, tree_of
from compliance.trail.encoding import ESTIMATED, ROW_NUMBER, decode, estimated_columns
from compliance.trail.figures import FigureColumn
from compliance.trail.row_finding import find_row
from compliance.web.frame.forms import whole_number
from compliance.web.frame.visit import NotFoundError
from compliance.web.review.showing import Reviewing, digits_for, of_a_run

_ROWS_ON_A_PAGE = 50
_MOST_CHOICES = 100
"""A key with more values than this is searched for, and not chosen from a list."""
_KEY = "key."
"""Before a key's name in an address, since a key may itself be called `page` or `row`."""
_FILTERS_OF_FINDINGS = ("severity", "code")


@of_a_run
def tables(page: Reviewing) -> Response:
    run = page.run
    titles = {method["name"]: page.words(method["title"], method["name"]) for method in run.manifest["methods"]}
    groups: dict[str, list[str]] = {}
    for name in run.results():
        groups.setdefault(titles.get(run.tables[name].get("method"), page.t("The whole run")), []).append(name)
    return page.render("tables.html", tab="tables", groups=groups)


@of_a_run
def table(page: Reviewing) -> Response:
    run = page.run
    name = _table_named(page, page.visit.part("table"))
    about = run.tables[name]
    run.require_tables([name])
    frame = run.findings() if name == "findings" else run.encoded(name)
    # A sum's terms may be chosen by a column that is no key, such as a zone.
    asked = [column for column in about["columns"] if page.visit.query(_KEY + column)]
    keys = dict.fromkeys([*(about["key"] or _FILTERS_OF_FINDINGS), *asked])
    filters = [_filter(page, name, key) for key in keys if key in frame.columns]
    for each in filters:
        frame = _filtered(frame, each)
    if name == "findings":
        paged = page.paged(frame, _ROWS_ON_A_PAGE)
        return page.render("table.html", tab="tables", name=name, paged=paged, filters=filters)
    paged = page.paged(decode(frame, about["types"], run.timezone), _ROWS_ON_A_PAGE)
    for row in paged.items:
        row[ESTIMATED] = estimated_columns(row)
    columns = [FigureColumn.of(run, name, column) for column in dict.fromkeys([*about["key"], *about["columns"]])]
    numbers = [each.column for each in columns if about["types"][each.column] in FigureColumn.TYPES]
    digits = {column: digits_for(row[column] for row in paged.items) for column in numbers}
    return page.render(
        "table.html",
        tab="tables",
        name=name,
        paged=paged,
        filters=filters,
        columns=columns,
        headings=_headings(page, columns),
        digits=digits,
    )


def _headings(page: Reviewing, columns: list[FigureColumn]) -> dict[str, str]:
    """One formula may give several columns, such as Z at three pressures. Their names then tell them apart."""
    labels = {each.column: page.label(each) for each in columns}
    uses = Counter(labels.values())
    return {name: label if uses[label] == 1 else f"{label} [{name}]" for name, label in labels.items()}


def _table_named(page: Reviewing, name: str) -> str:
    if name not in page.run.tables:
        raise NotFoundError(page.t("Run {number} has no table {name}.", number=page.run.number, name=name))
    return name


def _filter(page: Reviewing, table: str, key: str) -> dict[str, Any]:
    values = page.run.encoded(table)[key].drop_nulls().unique().sort()
    kind = page.run.tables[table]["types"][key]
    options = None
    if len(values) <= _MOST_CHOICES:
        options = [(text, shown_key(page, text, kind)) for text in values.cast(pl.String)]
    if (table, key) == ("findings", "severity"):
        options = [("error", page.t("Error")), ("warning", page.t("Warning")), ("info", page.t("Note"))]
    wanted = page.visit.query(_KEY + key).strip()
    return {"key": key, "field": _KEY + key, "label": page.key_label(key), "options": options, "value": wanted}


def _filtered(frame: pl.DataFrame, wanted: dict[str, Any]) -> pl.DataFrame:
    """By the whole name if some row has it, so that P1 does not bring P10. Otherwise by a part of it."""
    if not wanted["value"]:
        return frame
    texts = pl.col(wanted["key"]).cast(pl.String).str.to_lowercase()
    exact = frame.filter(pl.col(wanted["key"]).cast(pl.String) == wanted["value"])
    return exact if len(exact) else frame.filter(texts.str.contains(wanted["value"].lower(), literal=True))


def shown_key(page: Reviewing, stored: Any, kind: str | None) -> str:
    """A value as the trail stores it, where dates and times are texts."""
    if stored is not None and kind == "date":
        return page.show(date.fromisoformat(stored))
    if stored is not None and kind == "time":
        return page.show(datetime.fromisoformat(stored))
    return page.show(stored)


@of_a_run
def trail(page: Reviewing) -> Response:
    run = page.run
    table, _, column = page.visit.query("figure").partition(".")
    if column not in run.tables[_table_named(page, table)]["columns"]:
        raise NotFoundError(page.t("There is no such figure in run {number}.", number=run.number))
    number = whole_number(page.visit.query("row"))
    query = page.visit.request.query_params
    keys = {name.removeprefix(_KEY): value for name, value in query.items() if name.startswith(_KEY)}
    rows = [find_row(run, table, keys)] if keys else run.rows(table, {ROW_NUMBER: number})
    if not rows:
        raise NotFoundError(page.t("There is no such figure in run {number}.", number=run.number))
    return page.render(
        "trail.html",
        tab="tables",
        figure=FigureColumn.of(run, table, column),
        tree=tree_of(run, table, column, rows[0]),
        shown=lambda stored, kind: shown_key(page, stored, kind),
        opening=_opening,
        listing=_listing,
    )


def _opening(branch: Branch) -> str:
    keys = {_KEY + name: value for name, value in branch.node.keys.items()}
    return f"/runs/{branch.run}/review/trail?{urlencode({'figure': branch.node.name, **keys})}"


def _listing(branch: Branch) -> str:
    """The rows that a sum or a procedure took."""
    table, keys = branch.members or ("", {})
    return f"/runs/{branch.run}/review/tables/{table}?{urlencode({_KEY + name: keys[name] for name in keys})}"
