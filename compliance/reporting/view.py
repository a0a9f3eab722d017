"""What a report section sees of a stored run."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from typing import TYPE_CHECKING, Any

import polars as pl
from markupsafe import Markup, escape

from compliance.basics.units import unit_label
from compliance.reporting.graphics import chart_svg, image
from compliance.reporting.language import Language
from compliance.trail.encoding import ESTIMATED, ROW_NUMBER
from compliance.trail.record import Record

if TYPE_CHECKING:
    from matplotlib.axes import Axes

GAP = "–"
ESTIMATE_MARK = "*"


@dataclass(frozen=True)
class Figure:
    """One stored value, which knows its place in the trail. A template prints it with `report.show`."""

    value: Any
    unit: str
    estimated: bool
    address: str

    def __str__(self) -> str:
        return GAP if self.value is None else str(self.value)

    def __bool__(self) -> bool:
        return self.value is not None and self.value is not False


class Report:
    """Everything here comes from the trail, so that what is printed is what is stored."""

    def __init__(self, record: Record, language: Language, method: str | None = None) -> None:
        self._record, self._language = record, language
        self.month: str = record.manifest["month"]
        self.settings: dict[str, Any] = record.manifest["settings"]["methods"].get(method, {})
        self.operator: dict[str, Any] = record.manifest["settings"]["operator"]

    def has(self, table: str) -> bool:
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
        """A table's rows as figures, for printing."""
        frame = self._record.frame(table, hidden=True)
        frame = frame if where is None else frame.filter(where)
        frame = frame.sort(sort, descending=descending, nulls_last=True, maintain_order=True) if sort else frame
        units = {name: unit_label(about["unit"]) for name, about in self._record.about(table)["columns"].items()}
        rows = []
        for row in frame[:limit].iter_rows(named=True):
            estimated, number = (row.get(ESTIMATED) or "").split(","), row[ROW_NUMBER]
            rows.append({n: Figure(row[n], unit, n in estimated, f"{table}.{n}.{number}") for n, unit in units.items()})
        return rows

    def text(self, template: str, /, **values: Any) -> str:
        """An English text in the report's language. Placeholders are as in a finding's message."""
        return self._language.text(template, **values)

    def show(self, figure: Any, digits: int | None = None, *, scale: float = 1) -> Markup:
        """A figure or plain value in the report's number and date forms. An estimate is marked; a gap is a dash."""
        value = figure.value if isinstance(figure, Figure) else figure
        if value is None:
            return Markup(GAP)
        if isinstance(value, bool):
            return escape(self.text("yes" if value else "no"))
        if isinstance(value, date):
            return escape(self._language.time(value) if isinstance(value, datetime) else self._language.date(value))
        if not isinstance(value, int | float):
            return escape(value)
        value /= scale
        text = self._language.number(value, _fitting_digits(value) if digits is None else digits)
        if not isinstance(figure, Figure):
            return escape(text)
        mark = Markup('<span class="estimate">{}</span>').format(ESTIMATE_MARK) if figure.estimated else ""
        return Markup('<span data-figure="{}">{}</span>{}').format(figure.address, text, mark)

    def chart(self, draw: Callable[["Axes"], None], caption: str, *, height_mm: float = 58) -> Markup:
        """A chart of the page's width. `draw` gets styled Matplotlib axes; whatever it labels goes in the legend."""
        picture = image(chart_svg(draw, height_mm, self._language), caption)
        return Markup("<figure><figcaption>{}</figcaption>{}</figure>").format(caption, picture)


def _fitting_digits(value: float) -> int:
    """Five significant digits, and none after the mark for a whole number."""
    if value == round(value):
        return 0
    return min(max(4 - int(f"{value:e}".partition("e")[2]), 0), 9)
