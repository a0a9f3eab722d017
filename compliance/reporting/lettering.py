"""The size of the text in charts and maps. Lengths are in points."""

from functools import cache
from typing import Any

from compliance.reporting import fonts

FONT_SIZE = 7.5
LINE_HEIGHT = 8.0
_MEASURED_AT_SIZE = 100


def text_width(text: str) -> float:
    """As if it were semibold, which is the wider face."""
    return _font().getlength(text) * FONT_SIZE / _MEASURED_AT_SIZE


def shortened(text: str, letters: int) -> str:
    """The middle goes, since long names often differ only at one of their ends."""
    if len(text) <= letters:
        return text
    kept = letters // 2
    return f"{text[:kept]}…{text[-kept + 1 :]}"


@cache
def _font() -> Any:
    # Imported late, since only a chart or a map needs it.
    from PIL import ImageFont

    return ImageFont.truetype(fonts.FILES[fonts.SEMIBOLD], _MEASURED_AT_SIZE)
