"""The comparison with the operator's own figures."""

from datetime import timedelta
from typing import Any

import polars as pl
from markupsafe import Markup
from starlette.responses import Response

from compliance.basics.units import unit_label
from compliance.comparison import keeping
from compliance.trail.figures import FigureColumn
from compliance.trail.tables_csv import to_csv
from compliance.web.frame.chart import Series, line_chart
from compliance.web.review.overview import download
from compliance.web.review.own_tables import KEEPERS, held
from compliance.web.review.showing import Reviewing, digits_for, of_a_run

_SIGNIFICANT_DIGITS = 6
_BYTE_ORDER_MARK = b"\xef\xbb\xbf"
"""Without it, Excel on Windows does not take a CSV file for UTF-8."""


@of_a_run
def comparison(page: Reviewing) -> Response:
    brought = held(page)
    compared = brought.comparison
    if compared is None or brought.choices is None:
        return page.visit.redirect(f"{page.visit.request.url.path}/columns")
    folder = page.visit.bench.folder
    period = page.run.manifest["month"]
    summary = compared.summary.to_dicts()
    for line in summary:
        line["figure"] = FigureColumn.of(page.run, *line["figure"].split("."))
        line["digits"] = _digits(compared.rows.filter(their_column=line["their_column"]))
    chosen = next((line for line in summary if line["their_column"] == page.visit.query("column")), None)
    chosen = chosen or next(iter(summary), None)
    return page.render(
        "compare.html",
        tab="compare",
        brought=brought,
        compared=compared,
        summary=summary,
        chosen=chosen,
        days=_days(page, compared.rows, chosen) if chosen else None,
        is_kept=keeping.is_kept(folder, period, brought.file, brought.choices),
        seen=keeping.versions_of(folder, period),
        may_keep=page.visit.may_change(*KEEPERS),
    )


def _digits(rows: pl.DataFrame) -> int:
    sizes = pl.concat([rows["ours"], rows["theirs"]]).abs()
    with_a_fraction = sizes.filter(sizes != sizes.round())
    return digits_for([*sizes.top_k(1), *with_a_fraction.top_k(1)], _SIGNIFICANT_DIGITS)


def _days(page: Reviewing, rows: pl.DataFrame, line: dict[str, Any]) -> dict[str, Any]:
    """Of one column. Where it has several items, those of the one that is asked for, or else of the largest difference."""
    rows = rows.filter(their_column=line["their_column"])
    items = rows["item"].drop_nulls().unique(maintain_order=True).to_list()
    item = None
    if items:
        item = next(each for each in (page.visit.query("item"), line["largest_item"], items[0]) if each in items)
        rows = rows.filter(item=item)
    return {"items": items, "item": item, "rows": rows.to_dicts(), "charts": _charts(page, rows, line)}


def _charts(page: Reviewing, rows: pl.DataFrame, line: dict[str, Any]) -> list[Markup]:
    def series(label: str, column: str, kind: str) -> Series:
        return Series(label, rows["gas_day"].to_list(), rows[column].to_list(), kind, timedelta(days=1))

    figure = line["figure"]
    unit = unit_label(line["unit"])
    both = [series(page.t("Ours"), "ours", "first"), series(page.t("Yours"), "theirs", "second")]
    difference = [series(page.t("Ours less yours"), "difference", "first")]
    return [
        line_chart(page.words(figure.meaning, figure.method), both, page.language, unit=unit),
        line_chart(page.t("Difference"), difference, page.language, unit=unit),
    ]


@of_a_run
def as_csv(page: Reviewing) -> Response:
    compared = held(page).comparison
    if compared is None:
        return page.visit.redirect(f"{page.base}/compare/{page.visit.part('token')}/columns")
    # Excel with Romanian settings parts the cells at semicolons, and reads decimal commas.
    content = to_csv(compared.rows.drop("our_row"), decimal_comma=page.language.decimal_mark == ",")
    return download(_BYTE_ORDER_MARK + content, f"{page.run.manifest['month']}-run-{page.run.number}-comparison.csv")
