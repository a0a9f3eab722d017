"""Charts, drawn by Matplotlib as SVG whose text stays text.

Matplotlib is imported inside the functions: it is slow to load, and every plugin imports this file through `Report`.
"""

import io
import math
import warnings
from collections.abc import Callable, Sequence
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np

from compliance.reporting import fonts
from compliance.reporting.language import Language
from compliance.reporting.lettering import FONT_SIZE, shortened, text_width

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis
    from matplotlib.figure import Figure

WIDTH_MM = 174
"""Of the text on a page."""

_MM_PER_INCH = 25.4
_POINTS_PER_INCH = 72
# The axes leave room for the tick labels on the left and below, and for the legend above.
_LEFT_SHARE = 0.085
_WIDTH_SHARE = 0.905
_BELOW_MM = 10.5
_ABOVE_MM = 7
_LEGEND_ROW_MM = 4.6
_LETTERS_OF_A_LEGEND = 70
_BESIDE_A_LABEL_EM = 3
"""The sample of its line, and the gaps on both sides of that."""
# For the parts that a plugin asks to have drawn as pixels.
_DOTS_PER_INCH = 220
_MOST_TICK_DIGITS = 9
_TICK_TOLERANCE = 1e-10

_LATER_COLOURS = ("#2e8b6f", "#a83c4b", "#7566a8", "#6c7a89", "#58a6d6", "#a69127")
_STYLE: dict[Any, Any] = {
    # Matplotlib only measures the text with these. The page draws it.
    "font.family": [fonts.FAMILY, "DejaVu Sans"],
    "font.size": 8.5,
    "svg.fonttype": "none",
    "text.color": "#1c2733",
    # A user's name for a pipe may hold dollar signs.
    "text.parse_math": False,
    "text.usetex": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.spines.left": False,
    "axes.edgecolor": "#8793a0",
    "axes.axisbelow": True,
    "axes.grid": True,
    "axes.grid.axis": "y",
    "grid.color": "#d9dee4",
    "grid.linewidth": 0.5,
    "ytick.left": False,
    "lines.linewidth": 1.4,
    "lines.markersize": 3,
}
# Without a date, the same run always gives the same page.
_NO_METADATA = dict.fromkeys(("Date", "Creator", "Format", "Type"))


def chart_svg(
    draw: Callable[["Axes"], None], height_mm: float, language: Language, *, first_colours: Sequence[str], name: str
) -> str:
    """An SVG file. `name` must differ between the charts of a page, since the ids in the file are made from it."""
    from matplotlib import rc_context, rcsetup
    from matplotlib.figure import Figure

    _load_font()
    palette = rcsetup.cycler(color=[*first_colours, *_LATER_COLOURS])
    svg = io.StringIO()
    with rc_context(_STYLE | {"axes.prop_cycle": palette, "svg.hashsalt": name}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        figure = Figure(figsize=(WIDTH_MM / _MM_PER_INCH, height_mm / _MM_PER_INCH))
        height_share = 1 - (_BELOW_MM + _ABOVE_MM) / height_mm
        axes = figure.add_axes((_LEFT_SHARE, _BELOW_MM / height_mm, _WIDTH_SHARE, height_share))
        draw(axes)
        for each in figure.axes:
            _localise_ticks(each.xaxis, language)
            _localise_ticks(each.yaxis, language)
        _add_legend(figure, axes)
        figure.savefig(svg, format="svg", dpi=_DOTS_PER_INCH, metadata=_NO_METADATA)
    return svg.getvalue()


@cache
def _load_font() -> None:
    from matplotlib import font_manager

    font_manager.fontManager.addfont(fonts.FILES[fonts.REGULAR])


def _add_legend(figure: "Figure", axes: "Axes") -> None:
    """Above the chart, with each label once. What does not fit on one line makes the figure higher."""
    handles, labels = axes.get_legend_handles_labels()
    by_label = dict(zip(labels, handles, strict=True))
    if not by_label:
        return
    texts = [shortened(label, _LETTERS_OF_A_LEGEND) for label in by_label]
    columns = _legend_columns(texts)
    _make_room_above(figure, (math.ceil(len(texts) / columns) - 1) * _LEGEND_ROW_MM)
    figure.legend(
        by_label.values(),
        texts,
        loc="upper right",
        ncols=columns,
        frameon=False,
        columnspacing=1.2,
        handlelength=1.3,
        handletextpad=0.5,
        borderaxespad=0,
    )


def _legend_columns(texts: list[str]) -> int:
    """The most that fit. Matplotlib fills one column after another, and the first are the longer."""
    widths = np.array([text_width(text) / FONT_SIZE + _BESIDE_A_LABEL_EM for text in texts])
    room = WIDTH_MM / _MM_PER_INCH * _POINTS_PER_INCH / _STYLE["font.size"]
    for columns in range(len(texts), 1, -1):
        if sum(column.max() for column in np.array_split(widths, columns)) <= room:
            return columns
    return 1


def _make_room_above(figure: "Figure", added_mm: float) -> None:
    if not added_mm:
        return
    old_height = figure.get_figheight()
    figure.set_figheight(old_height + added_mm / _MM_PER_INCH)
    share = old_height / figure.get_figheight()
    # Twin axes move together, so all places are read before any is set.
    places = [each.get_position().bounds for each in figure.axes]
    for each, (left, bottom, width, height) in zip(figure.axes, places, strict=True):
        each.set_position((left, bottom * share, width, height * share))


def _localise_ticks(axis: "Axis", language: Language) -> None:
    """Numbers get the report's marks. Labels that the plugin chose are left alone."""
    from matplotlib.ticker import FuncFormatter, ScalarFormatter

    if isinstance(axis.get_major_formatter(), ScalarFormatter):
        digits = digits_needed(axis.get_majorticklocs())
        axis.set_major_formatter(FuncFormatter(lambda value, _: language.number(value, digits)))


def digits_needed(ticks: Any) -> int:
    """The fewest decimals that show every tick as it is."""
    for digits in range(_MOST_TICK_DIGITS):
        if abs(ticks.round(digits) - ticks).max(initial=0) < _TICK_TOLERANCE:
            return digits
    return _MOST_TICK_DIGITS
