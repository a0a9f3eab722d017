"""What tells the reader how to read a map: the legend of its marks, and the bar of its colours. Lengths are in points."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import polars as pl

from compliance.reporting.graphics import digits_needed
from compliance.reporting.language import Language
from compliance.reporting.lettering import LINE_HEIGHT, shortened, text_width
from compliance.reporting.network_pen import Pen, Symbol

LEGEND_HEIGHT = 12
BAR_LEAST_HEIGHT = 76

_LEGEND_RADIUS = 4.0
_LEGEND_GAP = 10
_LETTERS_OF_AN_ENTRY = 70
_BANDS = 24
_NO_VALUE = "#d9dee4"
_BAR_LEAST_WIDTH = 46
_BAR_LEFT = 8
_BAR_THICKNESS = 7
_BAR_MOST_HEIGHT = 140
_NUMBERS_LEFT = _BAR_LEFT + _BAR_THICKNESS + 3
_POINTS_BETWEEN_TICKS = 22
_LEAST_SPAN = 1e-3
"""As a share of the values. Less than this is only the solver's rounding, and gets one colour."""


def legend_rows(symbols: Mapping[str, Symbol], width: float) -> list[list[tuple[str, Symbol]]]:
    """As many entries in each row as fit."""
    rows: list[list[tuple[str, Symbol]]] = []
    left = 0.0
    for whole_text, symbol in symbols.items():
        text = shortened(whole_text, _LETTERS_OF_AN_ENTRY)
        needed = text_width(text) + 3 * _LEGEND_RADIUS + _LEGEND_GAP
        if needed > left:
            rows.append([])
            left = width
        rows[-1].append((text, symbol))
        left -= needed
    return rows


def draw_legend(pen: Pen, rows: list[list[tuple[str, Symbol]]], right: float) -> None:
    """Above the map. Each row ends at its right edge."""
    for number, row in enumerate(rows):
        place = complex(right, (number + 0.5) * LEGEND_HEIGHT)
        for text, symbol in reversed(row):
            place -= text_width(text)
            pen.text([text], place, anchor="start")
            radius = min(max(symbol.radius, _LEGEND_RADIUS / 2), _LEGEND_RADIUS)
            place -= radius + _LEGEND_RADIUS
            pen.symbols([place], replace(symbol, radius=radius))
            place -= radius + _LEGEND_GAP


@dataclass(frozen=True)
class ColourScale:
    """Bands of one colour each. A smooth bar would be a picture, which a viewer interpolates and PDF/A forbids."""

    least: float
    greatest: float

    @classmethod
    def of(cls, values: pl.Series) -> "ColourScale | None":
        known = values.filter(values.is_finite()).to_numpy()
        if not len(known):
            return None
        middle = (known.min() + known.max()) / 2
        span = max(np.ptp(known), _LEAST_SPAN * abs(middle)) or 1.0
        return cls(middle - span / 2, middle + span / 2)

    def colours(self, values: pl.Series) -> Any:
        shares = self._shares(values.to_numpy())
        bands = np.clip(np.nan_to_num(shares) * _BANDS, 0, _BANDS - 1).astype(int)
        return np.where(np.isfinite(shares), _palette()[bands], _NO_VALUE)

    def bar_width(self, unit: str, language: Language) -> float:
        """The room that the bar takes, with its unit and its numbers. The highest bar has the most decimals."""
        numbers = self._ticks(_BAR_MOST_HEIGHT, language).values()
        widths = [_BAR_LEFT + text_width(unit), *(_NUMBERS_LEFT + text_width(text) for text in numbers)]
        return max(_BAR_LEAST_WIDTH, max(widths) + 1)

    def draw_bar(self, pen: Pen, corner: complex, room: float, unit: str, language: Language) -> None:
        """`room` is the height that there is below `corner`."""
        height = min(room - 3 * LINE_HEIGHT, _BAR_MOST_HEIGHT)
        top = corner + 1j * ((room - height) / 2 + LINE_HEIGHT / 2)
        foot = top + 1j * height
        # Each band runs on to the top, under the next, so that no seam shows between them.
        for number, colour in enumerate(_palette()):
            left_side = np.array([foot - 1j * height * number / _BANDS, top]) + _BAR_LEFT
            pen.shapes([[*left_side, *(left_side[::-1] + _BAR_THICKNESS)]], colour)
        pen.text([unit], top + complex(_BAR_LEFT, -LINE_HEIGHT), anchor="start")
        for tick, text in self._ticks(height, language).items():
            pen.text([text], foot + complex(_NUMBERS_LEFT, -height * self._shares(tick)), anchor="start")

    def _ticks(self, height: float, language: Language) -> dict[float, str]:
        from matplotlib.ticker import MaxNLocator

        locator = MaxNLocator(max(int(height / _POINTS_BETWEEN_TICKS), 1), steps=[1, 2, 5, 10])
        ticks = np.array(locator.tick_values(self.least, self.greatest))
        shown = ticks[(ticks >= self.least) & (ticks <= self.greatest)]
        return {tick: language.number(tick, digits_needed(ticks)) for tick in shown}

    def _shares(self, values: Any) -> Any:
        return (values - self.least) / (self.greatest - self.least)


def _palette() -> Any:
    # Matplotlib is slow to import, and only a map with values needs it.
    from matplotlib import colormaps
    from matplotlib.colors import to_hex

    return np.array([to_hex(colour) for colour in colormaps["viridis"](np.linspace(0, 1, _BANDS))])
