"""The sections of a stored summary's report. They stand in the same frame as a month's."""

from typing import TYPE_CHECKING, Any

import polars as pl
from jinja2 import Environment
from markupsafe import Markup

from compliance.basics.gasdays import parse_month
from compliance.reporting.jinja import template_names
from compliance.reporting.language import Language
from compliance.reporting.money import printed_unit
from compliance.reporting.outline import Chapter
from compliance.reporting.sections import BLOCKS
from compliance.reporting.view import Figure, Report
from compliance.summary.findings import is_a_break
from compliance.summary.plan import BY_DAY, BY_MONTH
from compliance.summary.stacking import MONTHS
from compliance.trail.figures import FigureColumn
from compliance.trail.record import Record
from compliance.trail.years import SUMMARY, Year

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MONTHS_SIDE_BY_SIDE = 6
_MOST_TILES = 8
_MILLION = 1e6
_WHOLE_FROM = 1000
"""A line or column that reaches this size is printed without decimals."""


def summary_period(record: Record, language: Language) -> str:
    """For the title and the head of each page. A year that is not whole says so there."""
    year = Year.named(record.manifest["month"])
    template = "Gas year {year}" if year.is_gas_year else "Calendar year {year}"
    period = language.text(template, year=year.name.replace("-", "–"))
    runs = record.manifest[SUMMARY].values()
    if all(runs):
        return period
    return f"{period} · {language.text('{count} of 12 months', count=sum(map(bool, runs)))}"


def summary_sections(
    record: Record, language: Language, environment: Environment, outline: list[Chapter]
) -> list[dict[str, Any]]:
    """First the months, then a section for each method that has something for the year."""
    months = {"year": Year.named(record.manifest["month"]), "months": Report(record, language).rows(MONTHS)}
    first = _blocks("summary_months.html", Report(record, language), months, environment)
    sections = [{"name": "", "title": language.words("The months"), **first}]
    for method in outline:
        words = language.of(method.name)
        report = Report(record, words, method.name)
        context = _MethodTables(record, report, words, method.name).context()
        if any(context.values()):
            blocks = _blocks("summary_method.html", report, context, environment)
            sections.append({"name": method.name, "title": words.words(method.title), **blocks})
    return sections


def _blocks(file: str, report: Report, context: dict[str, Any], environment: Environment) -> dict[str, Markup]:
    template = environment.get_template(file)
    scope = template.new_context({**template_names(environment, report), **context})
    rendered = {name: "".join(block(scope)).strip() for name, block in template.blocks.items()}
    return {name: Markup(rendered.get(name, "")) for name in BLOCKS}


class _MethodTables:
    """What the template of one method's section is given."""

    def __init__(self, record: Record, report: Report, words: Language, method: str) -> None:
        self.record = record
        self.report = report
        self.words = words
        self.runs: dict[str, int | None] = record.manifest[SUMMARY]
        self.taken = {name: about for name, about in record.tables.items() if about.get("method") == method}

    def context(self) -> dict[str, Any]:
        of_months = {name: about for name, about in self.taken.items() if "parts" in about and about["rows"]}
        return {
            "monthly": [self._monthly(name) for name, about in of_months.items() if about["key"] == BY_MONTH],
            "daily": [self._daily(name) for name, about in of_months.items() if about["key"] == BY_DAY],
            "attached": [self._heading(name) for name, about in of_months.items() if about["attached_only"]],
        }

    def _heading(self, table: str) -> dict[str, Any]:
        about = self.taken[table]
        title = self.words.label(about["meaning"])
        if cites := about["cites"]:
            title += f" ({self.words.clause(cites['source'], cites['clause'])})"
        return {"name": table, "title": title, "rows": about["rows"]}

    def _figures(self, table: str) -> list[dict[str, Any]]:
        """The columns of numbers that have a value somewhere."""
        frame = self.record.frame(table)
        return [
            {
                "name": name,
                "meaning": self.words.label(column["meaning"]),
                "unit": printed_unit(self.record, FigureColumn.of(self.record, table, name), self.words),
                "digits": _digits(frame[name]),
            }
            for name, column in self.taken[table]["columns"].items()
            if column["unit"] and frame[name].count()
        ]

    def _monthly(self, table: str) -> dict[str, Any]:
        about = self.taken[table]
        year = self.report.rows(about["year"])[0]
        months = [(month, self.words.date(parse_month(month), "LLL y")) for month in self.runs]
        halves = [months[:_MONTHS_SIDE_BY_SIDE], months[_MONTHS_SIDE_BY_SIDE:]]
        return {
            **self._heading(table),
            "lines": self._figures(table),
            "by_month": {row["month"].value: row for row in self.report.rows(table)},
            "halves": [half for half in halves if any(self.runs[month] for month, _ in half)],
            "year": year,
            "tiles": self._tiles(about["year"]),
            "breaks": self._breaks(about["breaks"]) if "breaks" in about else None,
        }

    def _tiles(self, table: str) -> list[dict[str, Any]]:
        """The totals that are in the unit of the first. Others mostly say the same in energy."""
        figures = self._figures(table)
        return [each for each in figures if each["unit"] == figures[0]["unit"]][:_MOST_TILES]

    def _breaks(self, table: str) -> dict[str, Any]:
        columns = self.taken[table]["columns"]
        stocks = [name.removeprefix("break_") for name in columns if name.startswith("break_")]
        broken = [(stock, row) for stock in stocks for row in self.report.rows(table, is_a_break(stock))]
        compared = self.record.frame(table)[f"break_{stocks[0]}"].count()
        return {"compared": compared, "broken": broken}

    def _daily(self, table: str) -> dict[str, Any]:
        columns = self._figures(table)
        days: dict[str, list[dict[str, Figure]]] = {month: [] for month in self.runs}
        for row in self.report.rows(table):
            days.setdefault(f"{row['gas_day'].value:%Y-%m}", []).append(row)
        chart = None
        if columns:
            chart = self.report.chart(lambda axes: self._draw(axes, table, columns[0]), columns[0]["meaning"])
        all_columns = self.taken[table]["columns"]
        shown = {column["name"] for column in columns}
        empty = [about["meaning"] for name, about in all_columns.items() if about["unit"] and name not in shown]
        return {
            **self._heading(table),
            "columns": columns,
            "empty": [self.words.label(meaning) for meaning in empty],
            "months": [(self.words.date(parse_month(month), "LLLL y"), rows) for month, rows in days.items()],
            "year": self.report.rows(self.taken[table]["year"])[0],
            "chart": chart,
        }

    def _draw(self, axes: "Axes", table: str, column: dict[str, Any]) -> None:
        """Over the whole year, so that a month that is left out shows as a gap."""
        year = Year.named(self.record.manifest["month"])
        days = pl.date_range(year.first_day, year.last_day, eager=True).to_frame("gas_day")
        values = days.join(self.record.frame(table), on="gas_day", how="left", maintain_order="left")[column["name"]]
        # The margin has room for labels of six digits.
        in_millions = (values.abs() >= _MILLION).any()
        axes.plot(range(len(days)), values.to_numpy() / (_MILLION if in_millions else 1))
        firsts = [parse_month(month) for month in year.months]
        places = [(first - year.first_day).days for first in firsts]
        axes.set_xticks(places, [self.words.date(first, "LLL") for first in firsts])
        axes.set_xlim(0, len(days) - 1)
        axes.set_ylabel(self.words.text("million {unit}", unit=column["unit"]) if in_millions else column["unit"])


def _digits(values: pl.Series) -> int | None:
    """None leaves it to each figure."""
    return 0 if (values.abs() >= _WHOLE_FROM).any() else None
