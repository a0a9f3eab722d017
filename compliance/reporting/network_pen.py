"""The strokes of a map, written as SVG. All strokes of one kind share a path, which keeps a large map small and quick.

Lengths are in points. A place is a complex number, x + iy, and y grows downwards.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from xml.sax.saxutils import escape

from compliance.reporting import fonts
from compliance.reporting.lettering import FONT_SIZE, LINE_HEIGHT

TEXT_COLOUR = "#1c2733"
_BASELINE_BELOW_MIDDLE = 0.33 * FONT_SIZE


@dataclass(frozen=True)
class Symbol:
    radius: float
    colour: str
    fill: str = "none"
    width: float = 1.3
    dashes: str = "none"


class Pen:
    def __init__(self) -> None:
        self._elements: list[str] = []

    def lines(self, lines: Iterable[Iterable[complex]], colour: str, width: float) -> None:
        path = "".join("M" + "L".join(map(_point, line)) for line in lines)
        self._path(path, f'fill="none" stroke="{colour}" stroke-width="{width:.2f}" stroke-linecap="round"')

    def dots(self, places: Iterable[complex], colour: str, radius: float) -> None:
        """A line of next to no length, with round ends, is the shortest way to write a dot."""
        path = "".join(f"M{_point(place)}h.01" for place in places)
        self._path(path, f'fill="none" stroke="{colour}" stroke-width="{2 * radius:.2f}" stroke-linecap="round"')

    def shapes(self, outlines: Iterable[Iterable[complex]], colour: str) -> None:
        path = "".join("M" + "L".join(map(_point, outline)) + "Z" for outline in outlines)
        self._path(path, f'fill="{colour}"')

    def plate(self, centre: complex, half: complex) -> None:
        """A white box to write on, through which the lines below show faintly."""
        corner = centre - half
        box = f'x="{corner.real:.1f}" y="{corner.imag:.1f}" width="{2 * half.real:.1f}" height="{2 * half.imag:.1f}"'
        self._elements.append(f'<rect {box} fill="#ffffff" fill-opacity="0.85"/>')

    def symbols(self, places: Iterable[complex], symbol: Symbol) -> None:
        if symbol.fill == symbol.colour:
            self.dots(places, symbol.colour, symbol.radius)
            return
        radius = round(symbol.radius, 1)
        circle = f"a{radius} {radius} 0 0 0 {2 * radius} 0a{radius} {radius} 0 0 0 {-2 * radius} 0"
        path = "".join(f"M{_point(place - radius)}{circle}" for place in places)
        stroke = f'stroke="{symbol.colour}" stroke-width="{symbol.width}" stroke-dasharray="{symbol.dashes}"'
        self._path(path, f'fill="{symbol.fill}" {stroke}')

    def text(
        self, lines: list[str], place: complex, colour: str = TEXT_COLOUR, *, anchor: str = "middle", bold: bool = False
    ) -> None:
        """`place` is half way up the lines, and at their `start`, `middle` or `end`."""
        weight = fonts.SEMIBOLD if bold else fonts.REGULAR
        first_baseline = place.imag - LINE_HEIGHT * (len(lines) - 1) / 2 + _BASELINE_BELOW_MIDDLE
        for number, line in enumerate(lines):
            where = f'x="{place.real:.1f}" y="{first_baseline + number * LINE_HEIGHT:.1f}" text-anchor="{anchor}"'
            look = f'font-size="{FONT_SIZE}" font-weight="{weight}" fill="{colour}"'
            self._elements.append(f"<text {where} {look}>{escape(line)}</text>")

    def document(self, size: complex) -> str:
        box = f'width="{size.real:.0f}pt" height="{size.imag:.0f}pt" viewBox="0 0 {size.real:.0f} {size.imag:.0f}"'
        return f"<svg {box}>{''.join(self._elements)}</svg>"

    def _path(self, path: str, look: str) -> None:
        if path:
            self._elements.append(f'<path d="{path}" {look}/>')


def _point(place: complex) -> str:
    return f"{place.real:.1f} {place.imag:.1f}"
