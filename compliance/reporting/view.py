"""What a report section sees of a stored run."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from typing import TYPE_CHECKING, Any

import polars as pl
from markupsafe import Markup, escape

from compliance.reporting.graphics import chart_svg
from compliance.reporting.inline_svg import inline_svg
from compliance.reporting.language import Language
from compliance.trail.encoding import ROW_NUMBER, estimated_columns
from compliance.trail.record import Record

if TYPE_CHECKING:
    from matplotlib.axes import Axes

GAP = "–"
ESTIMATE_MARK = "*"
_SIGNIFICANT_DIGITS = 5
_MOST_DECIMALS = 9


@dataclass(frozen=True)
class Colours:
    """The two colours of a project's reports, each as `#rrggbb`."""

    main: str = "#17507d"
    """The colour of headings, rules and a chart's first series."""
    accent: str = "#d9822b"
    """The colour of a chart's second series."""


@dataclass(frozen=True)
class Figure:
    """One stored value, which knows its place in the trail. A template prints it with `report.show`."""

    value: Any
    """The number, text, date, time or flag, unrounded. A gap is None."""
    unit: str
    """The unit as it is printed, such as `Sm³`. It is empty if the value has none."""
    estimated: bool
    """Whether the value rests on an estimate."""
    address: str
    """Where the value is stored, as `table.column.row`. Rows are counted from 0."""

    def __str__(self) -> str:
        return GAP if self.value is None else str(self.value)

    def __bool__(self) -> bool:
        return self.value is not None and self.value is not False


class Report:
    """A stored run, as a report section or an export format sees it.

    Everything here comes from the trail, so that what is printed is what is stored.
    """

    def __init__(self, record: Record, language: Language, method: str | None = None) -> None:
        """Internal. The core makes one for each section and format."""
        self._record = record
        self._language = language
        self._method = method
        self._charts_drawn = 0
        settings = record.manifest["settings"]
        self.run: int = record.number
        """The number of the run."""
        self.month: str = record.manifest["month"]
        """The month of the run, such as `2026-11`."""
        self.through: date | None = record.through
        """The last gas day of a provisional run on the month so far. Otherwise None."""
        self.settings: dict[str, Any] = settings["methods"].get(method, {})
        """The settings that the run used for this section's method. Outside a section it is empty."""
        self.operator: dict[str, Any] = settings["operator"]
        """The run's `[operator]` settings, such as `name` and `timezone`."""
        self.colours: Colours = Colours(
            main=settings["report"].get("main_colour") or Colours.main,
            accent=settings["report"].get("accent_colour") or Colours.accent,
        )
        """The project's main and accent colours."""

    def results(self) -> list[str]:
        """The names of the run's result tables, of all its methods."""
        return self._record.results()

    def has(self, table: str) -> bool:
        """Whether the run has this table, with at least one row."""
        return table in self._record.tables and self._record.tables[table]["rows"] > 0

    def frame(self, table: str) -> pl.DataFrame:
        """A table's plain values, for charts."""
        return self._record.frame(table)

    def rows(
        self,
        table: str,
        where: pl.Expr | None = None,
        *,
        sort: str | Sequence[str] | None = None,
        descending: bool = False,
        limit: int | None = None,
    ) -> list[dict[str, Figure]]:
        """A table's rows as figures, for printing. They are filtered, then sorted with gaps last, then cut."""
        frame = self._record.frame(table, hidden=True)
        if where is not None:
            frame = frame.filter(where)
        if sort:
            frame = frame.sort(sort, descending=descending, nulls_last=True, maintain_order=True)
        units = {
            name: self._language.unit(about["unit"]) for name, about in self._record.about(table)["columns"].items()
        }
        return [_figures(table, row, units) for row in frame[:limit].iter_rows(named=True)]

    def findings(self, where: pl.Expr | None = None) -> list[str]:
        """The messages of this section's method, in the report's language. Outside a section, those of the whole run.

        `where` chooses among them by the columns of the table `findings`, such as `code` and `severity`.
        """
        frame = self._record.frame("findings", hidden=True)
        if self._method is not None:
            frame = frame.filter(method=self._method)
        if where is not None:
            frame = frame.filter(where)
        return [self._language.finding(row) for row in frame.iter_rows(named=True)]

    def text(self, template: str, /, **values: Any) -> str:
        """An English text in the report's language. Placeholders are as in a finding's message."""
        return self._language.text(template, **values)

    def show(self, figure: Any, digits: int | None = None, *, scale: float = 1) -> Markup:
        """A figure or plain value in the report's number and date forms. An estimate is marked; a gap is a dash.

        A number is divided by `scale`, and gets `digits` decimals, or else five significant digits.
        """
        value = figure.value if isinstance(figure, Figure) else figure
        if isinstance(value, bool) or not isinstance(value, int | float):
            return escape(self._in_words(value))
        value /= scale
        text = self._language.number(value, fitting_digits(value) if digits is None else digits)
        if not isinstance(figure, Figure):
            return escape(text)
        shown = Markup('<span data-figure="{}">{}</span>').format(figure.address, text)
        if figure.estimated:
            shown += Markup('<span class="estimate">{}</span>').format(ESTIMATE_MARK)
        return shown

    def chart(self, draw: Callable[["Axes"], None], caption: str, *, height_mm: float = 58) -> Markup:
        """A chart of the page's width. `draw` gets styled Matplotlib axes; whatever it labels goes in the legend."""
        self._charts_drawn += 1
        svg = chart_svg(
            draw,
            height_mm,
            self._language,
            first_colours=(self.colours.main, self.colours.accent),
            name=f"{self._method} {self._charts_drawn}",
        )
        return _captioned(svg, caption)

    def network(
        self,
        lines: pl.DataFrame,
        caption: str,
        *,
        nodes: pl.DataFrame | None = None,
        marks: pl.DataFrame | None = None,
        unit: str = "",
        height_mm: float = 78,
    ) -> Markup:
        """A schematic map of a network, of the page's width and at most `height_mm` high. No label covers another.

        `lines` has `from_node` and `to_node`. It may have a name in `line`, `is_link`, a `flow` that sets the line's
        width and arrow, and a `label`. `nodes` has `node`, and may have a `label`, and a `value` in `unit` that sets
        its colour. These labels are drawn only in a network of up to 20 nodes.

        Each row of `marks` has a `node` or else a `line`, and a `symbol`: `dot`, `hollow dot`, `ring` or `dashed ring`.
        It may have a text for the `legend`, and a `label`. A mark with no symbol is only its label.

        Earlier labels get the better places, and one for which there is no room is left out. Only the first 60 are
        tried: 30 with over 20 nodes, and 12 with over 300.
        """
        # Imported here, since every command loads this file and few draw a map.
        from compliance.reporting.network_map import drawn_network

        drawn = drawn_network(lines, nodes, marks, unit=unit, height_mm=height_mm, language=self._language)
        return _captioned(drawn.svg, caption)

    def _in_words(self, value: Any) -> Any:
        """Any value that is not a number."""
        if value is None:
            return GAP
        if isinstance(value, bool):
            return self.text("yes" if value else "no")
        if isinstance(value, datetime):
            return self._language.time(value)
        if isinstance(value, date):
            return self._language.date(value)
        return value


def _captioned(svg: str, caption: str) -> Markup:
    return Markup("<figure><figcaption>{}</figcaption>{}</figure>").format(caption, inline_svg(svg, caption))


def _figures(table: str, row: dict[str, Any], units: dict[str, str]) -> dict[str, Figure]:
    estimated = estimated_columns(row)
    return {
        name: Figure(row[name], unit, name in estimated, f"{table}.{name}.{row[ROW_NUMBER]}")
        for name, unit in units.items()
    }


def fitting_digits(value: float) -> int:
    """Five significant digits, and none after the mark for a whole number."""
    if not math.isfinite(value) or value == round(value):
        return 0
    _, _, power_of_ten = f"{value:e}".partition("e")
    decimals = _SIGNIFICANT_DIGITS - 1 - int(power_of_ten)
    return min(max(decimals, 0), _MOST_DECIMALS)
