"""This month beside the one before."""

from starlette.responses import Response

from compliance.basics.units import unit_label
from compliance.reporting.month_before import Pair, headline_pairs, run_before
from compliance.reviewing import month_before
from compliance.trail.encoding import estimated_columns
from compliance.trail.figures import FigureColumn
from compliance.web.frame.chart import Series, line_chart
from compliance.web.review.overview import tiles_of
from compliance.web.review.showing import Reviewing, digits_for, of_a_run
from compliance.web.review.stored import Need, Stored


@of_a_run
def beside(page: Reviewing) -> Response:
    run = page.run
    earlier = run_before(run)
    if earlier is None or earlier.run is None:
        return page.render("month_before.html", tab="before", earlier=earlier)
    before = Stored(run.trail, earlier.run.number)
    tiles = tiles_of(page)
    monthly: dict[str, list[Pair]] = {}
    for pair in month_before.monthly_pairs(run, before):
        monthly.setdefault(pair.figure.table, []).append(pair)
    figures = month_before.daily_figures(run)
    chosen = next((each for each in figures if each.name == page.visit.query("figure")), None)
    chosen = chosen or next(iter(figures), None)
    return page.render(
        "month_before.html",
        tab="before",
        earlier=earlier,
        before=before,
        headlines=None if tiles is None else headline_pairs(run, before, tiles, page.language.code),
        preparing=page.preparing(Need("tiles", page.language.code)),
        monthly=monthly,
        figures=figures,
        daily=_daily(page, before, chosen) if chosen else None,
        digits_for=digits_for,
        is_estimated=_is_estimated,
    )


def _is_estimated(run: Stored, figure: FigureColumn, row: int | None) -> bool:
    if row is None:
        return False
    return figure.column in estimated_columns(run.encoded(figure.table).row(row, named=True))


def _daily(page: Reviewing, before: Stored, figure: FigureColumn) -> dict[str, object]:
    days = month_before.daily_pairs(page.run, before, figure)
    numbers = days["day"].to_list()
    series = [
        Series(page.period(page.run.manifest["month"]), numbers, days["now"].to_list()),
        Series(page.period(before.manifest["month"]), numbers, days["before"].to_list(), "second"),
    ]
    title = page.t("{figure}, by day of the month", figure=page.words(figure.meaning, figure.method))
    return {
        "figure": figure,
        "rows": days.to_dicts(),
        "digits": digits_for([*days["now"], *days["before"]]),
        "chart": line_chart(title, series, page.language, unit=unit_label(figure.unit)),
    }
