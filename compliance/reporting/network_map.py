"""A schematic map of a network, as SVG with no picture in it. `Report.network` says what the three frames hold."""

from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from compliance.basics.errors import suggest
from compliance.reporting.graphics import WIDTH_MM
from compliance.reporting.language import Language
from compliance.reporting.lettering import shortened
from compliance.reporting.network_key import BAR_LEAST_HEIGHT, LEGEND_HEIGHT, ColourScale, draw_legend, legend_rows
from compliance.reporting.network_labels import Room
from compliance.reporting.network_layout import Numbers, Places
from compliance.reporting.network_pen import TEXT_COLOUR, Pen, Symbol
from compliance.reporting.network_sheet import Sheet

_POINTS_PER_MM = 72 / 25.4
_WIDTH = WIDTH_MM * _POINTS_PER_MM
_LIGHT_GREY = "#9fb0c0"
_DARK_GREY = "#556270"
_ORANGE = "#d9822b"
_BLUE = "#17507d"
# The colours are fixed, since a project's own might be mistaken for those of an alarm.
_SYMBOLS = {
    "dot": Symbol(radius=2.2, colour=_BLUE, fill=_BLUE),
    "hollow dot": Symbol(radius=2.0, colour=_BLUE, fill="#ffffff", width=0.8),
    "dashed ring": Symbol(radius=5.0, colour="#b45309", width=1.0, dashes="2 1.5"),
    "ring": Symbol(radius=6.5, colour="#a83c4b", width=1.6),
}
"""In the order in which they are drawn."""
_DOTS = ("dot", "hollow dot")
_OPTIONAL_COLUMNS: dict[str, dict[str, type[pl.DataType]]] = {
    "lines": {"line": pl.String, "is_link": pl.Boolean, "flow": pl.Float64, "label": pl.String},
    "nodes": {"node": pl.String, "value": pl.Float64, "label": pl.String},
    "marks": {"node": pl.String, "line": pl.String, "symbol": pl.String, "legend": pl.String, "label": pl.String},
}
_LEAST_LINE_WIDTH = 0.4
_WIDTHS_APART = 0.2
_ARROW = np.array([3.5, -2.5 + 2.4j, -2.5 - 2.4j])
"""The corners of one that points to the right."""
_LEADER_WIDTH = 0.4
_LETTERS_OF_A_LABEL = 32
_CLEARANCE = 1.0


@dataclass(frozen=True)
class _Style:
    node_radius: float
    plain_width: float
    """Of a line, where no flows are given."""
    added_width: float
    """What the greatest flow adds to the width of its line."""
    dot_scale: float
    most_labelled_marks: int
    is_roomy: bool = False
    """Whether there is room for the labels of nodes and lines. Those of marks come first."""

    @classmethod
    def for_nodes(cls, count: int) -> "_Style":
        if count <= 20:
            return cls(
                node_radius=3.7, plain_width=1.8, added_width=3.2, dot_scale=1.4, most_labelled_marks=60, is_roomy=True
            )
        if count <= 300:
            return cls(node_radius=1.7, plain_width=1.1, added_width=1.6, dot_scale=1, most_labelled_marks=30)
        return cls(node_radius=0.9, plain_width=0.6, added_width=1.6, dot_scale=0.45, most_labelled_marks=12)

    def symbol(self, name: str) -> Symbol:
        if name not in _SYMBOLS:
            raise ValueError(f"a map has no symbol {name!r}. {suggest(name, list(_SYMBOLS))}")
        symbol = _SYMBOLS[name]
        if name in _DOTS:
            return replace(symbol, radius=symbol.radius * self.dot_scale, width=symbol.width * self.dot_scale)
        return symbol


@dataclass(frozen=True)
class Drawn:
    svg: str
    size: complex
    places: dict[str, complex]
    """Of each node, in points."""


def drawn_network(
    lines: pl.DataFrame,
    nodes: pl.DataFrame | None,
    marks: pl.DataFrame | None,
    *,
    unit: str,
    height_mm: float,
    language: Language,
) -> Drawn:
    lines = _completed(lines, "lines")
    nodes = _with_every_end(_completed(nodes, "nodes"), lines)
    marks = _completed(marks, "marks")
    style = _Style.for_nodes(len(nodes))
    scale = ColourScale.of(nodes["value"])
    legend = {text: style.symbol(name) for text, name in marks.select("legend", "symbol").iter_rows() if text and name}
    rows = legend_rows(legend, _WIDTH - _CLEARANCE)

    corner = complex(0, LEGEND_HEIGHT * len(rows))
    bar_width = scale.bar_width(unit, language) if scale else 0
    most = complex(_WIDTH - bar_width, height_mm * _POINTS_PER_MM) - corner
    ends = np.column_stack([_numbers(lines[end], nodes["node"]) for end in ("from_node", "to_node")])
    drawing = _Drawing(Sheet.of(len(nodes), ends, corner, most), corner, style)
    drawing.lines(lines)
    drawing.nodes(nodes, scale)
    drawing.marks(marks, _places_of_marks(marks, nodes, lines, drawing.sheet))
    if style.is_roomy:
        drawing.label_nodes_and_lines(nodes, lines)

    height = drawing.sheet.size.imag
    draw_legend(drawing.pen, rows, _WIDTH - _CLEARANCE)
    if scale:
        height = max(height, BAR_LEAST_HEIGHT)
        scale.draw_bar(drawing.pen, corner + most.real, height, unit, language)
    size = corner + complex(_WIDTH, height)
    return Drawn(drawing.pen.document(size), size, dict(zip(nodes["node"], drawing.sheet.places, strict=True)))


def _completed(frame: pl.DataFrame | None, name: str) -> pl.DataFrame:
    """With an empty column for each that was left out."""
    columns = _OPTIONAL_COLUMNS[name]
    if frame is None:
        return pl.DataFrame(schema=columns)
    given = {column: pl.col(column) if column in frame.columns else pl.lit(None) for column in columns}
    return frame.with_columns(values.cast(columns[column]).alias(column) for column, values in given.items())


def _with_every_end(nodes: pl.DataFrame, lines: pl.DataFrame) -> pl.DataFrame:
    ends = pl.concat([lines["from_node"], lines["to_node"]]).cast(pl.String).to_frame("node")
    return pl.concat([nodes, ends], how="diagonal").unique("node", keep="first", maintain_order=True)


def _numbers(names: pl.Series, known: pl.Series) -> Numbers:
    """The place of each name among those that are known."""
    number_of = {name: number for number, name in enumerate(known)}
    try:
        return np.array([number_of[name] for name in names], int)
    except KeyError as error:
        raise ValueError(f"a mark is at {error}, which is not on the map") from None


def _places_of_marks(marks: pl.DataFrame, nodes: pl.DataFrame, lines: pl.DataFrame, sheet: Sheet) -> Places:
    at_a_node = marks["node"].is_not_null().to_numpy()
    places = np.zeros(len(marks), complex)
    places[at_a_node] = sheet.places[_numbers(marks["node"].filter(at_a_node), nodes["node"])]
    places[~at_a_node] = sheet.courses[_numbers(marks["line"].filter(~at_a_node), lines["line"]), 1]
    return places


class _Drawing:
    """What is drawn first lies below, and what is labelled first gets the best place."""

    def __init__(self, sheet: Sheet, corner: complex, style: _Style) -> None:
        self.sheet = sheet
        self.pen = Pen()
        self._style = style
        self._room = Room(corner, sheet.size, sheet.ink())

    def lines(self, lines: pl.DataFrame) -> None:
        widths = np.full(len(lines), self._style.plain_width)
        flows = np.nan_to_num(lines["flow"].to_numpy())
        if lines["flow"].is_not_null().any():
            # An open link has no flow of its own, and gets the thinnest line.
            added = self._style.added_width * np.abs(flows) / (np.abs(flows).max() or 1)
            widths = _LEAST_LINE_WIDTH + np.round(added / _WIDTHS_APART) * _WIDTHS_APART
        is_link = lines["is_link"].fill_null(False).to_numpy()
        for colour, is_of_kind in ((_LIGHT_GREY, ~is_link), (_ORANGE, is_link)):
            for width in np.unique(widths[is_of_kind]):
                self.pen.lines(self.sheet.courses[is_of_kind & (widths == width)], colour, width)
        if self._style.is_roomy:
            has_arrow = lines["label"].is_not_null().to_numpy() & (flows != 0)
            starts, middles, ends = self.sheet.courses[has_arrow].T
            downstream = np.exp(1j * np.angle((ends - starts) * flows[has_arrow]))
            self.pen.shapes(middles[:, None] + downstream[:, None] * _ARROW, _DARK_GREY)
            self._keep_clear(middles, np.abs(_ARROW).max())

    def nodes(self, nodes: pl.DataFrame, scale: ColourScale | None) -> None:
        radius = self._style.node_radius
        if scale:
            colours = scale.colours(nodes["value"])
            for colour in np.unique(colours):
                self.pen.dots(self.sheet.places[colours == colour], colour, radius)
        elif self._style.is_roomy:
            self.pen.dots(self.sheet.places, _LIGHT_GREY, self._style.plain_width)
        self._keep_clear(self.sheet.places, radius)

    def marks(self, marks: pl.DataFrame, places: Places) -> None:
        symbols = {name: self._style.symbol(name) for name in marks["symbol"].drop_nulls().unique()}
        for name in filter(symbols.__contains__, _SYMBOLS):
            own = places[marks["symbol"].eq_missing(name).to_numpy()]
            self.pen.symbols(own, symbols[name])
            self._keep_clear(own, symbols[name].radius + symbols[name].width / 2)
        labelled = marks.with_row_index().select("index", "symbol", "label").drop_nulls("label")
        for number, name, label in labelled.head(self._style.most_labelled_marks).iter_rows():
            if name is None:
                self._label(label, places[number], self._style.node_radius, TEXT_COLOUR)
            else:
                self._label(label, places[number], symbols[name].radius, symbols[name].colour, bold=name == "ring")

    def label_nodes_and_lines(self, nodes: pl.DataFrame, lines: pl.DataFrame) -> None:
        for label, place in zip(nodes["label"], self.sheet.places, strict=True):
            self._label(label, place, self._style.node_radius, TEXT_COLOUR)
        for label, middle in zip(lines["label"], self.sheet.courses[:, 1], strict=True):
            self._label(label, middle, np.abs(_ARROW).max(), _DARK_GREY)

    def _keep_clear(self, places: Places, radius: float) -> None:
        self._room.keep_clear(places, complex(radius, radius))

    def _label(self, label: str | None, place: complex, radius: float, colour: str, *, bold: bool = False) -> None:
        if not label:
            return
        lines = [shortened(line, _LETTERS_OF_A_LABEL) for line in label.splitlines()]
        placed = self._room.place(lines, place, radius + _CLEARANCE)
        if placed is None:
            return
        self.pen.plate(placed.centre, placed.half)
        if placed.leader:
            self.pen.lines([placed.leader], colour, _LEADER_WIDTH)
        self.pen.text(lines, placed.centre, colour, bold=bold)
