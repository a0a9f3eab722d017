"""The report's typeface, Source Sans Pro, which is installed with the package.

Its upright faces have the Romanian and Greek letters and the signs of the equations, so no system font is needed.
"""

import base64
import io
from functools import cache
from importlib.resources import files
from pathlib import Path

FAMILY = "Source Sans Pro"
FAMILY_IN_THE_PAGE = "Report Sans"
"""The style sheets use a name of their own, so that a version installed on the reader's system is never taken."""

REGULAR = 400
SEMIBOLD = 600
_FOLDER = Path(str(files("font_source_sans_pro") / "files"))
FILES = {REGULAR: _FOLDER / "SourceSansPro-Regular.ttf", SEMIBOLD: _FOLDER / "SourceSansPro-Semibold.ttf"}
"""The upright faces, by weight."""

_ITALIC_FILE = _FOLDER / "SourceSansPro-It.ttf"
_ITALIC_ASSET = "font:italic"


def asset_urls() -> dict[int, str]:
    """For the PDF, whose fetcher serves these names."""
    return {weight: f"font:{weight}" for weight in FILES}


def embedded_urls() -> dict[int, str]:
    """For the HTML file, which must need nothing beside it."""
    return {weight: _data_url(path) for weight, path in FILES.items()}


def italic_url(medium: str) -> str:
    """The face for the symbols of equations. `medium` is "print" or "screen"."""
    return _ITALIC_ASSET if medium == "print" else _data_url(_ITALIC_FILE)


def assets() -> dict[str, Path]:
    """The file behind each name that the PDF's fetcher serves."""
    upright = {url: FILES[weight] for weight, url in asset_urls().items()}
    return upright | {_ITALIC_ASSET: _ITALIC_FILE}


@cache
def _data_url(path: Path) -> str:
    # Imported late, since only the HTML file needs it.
    from fontTools.ttLib import TTFont

    packed = io.BytesIO()
    with TTFont(path, lazy=True, recalcTimestamp=False) as font:
        font.flavor = "woff"
        font.save(packed, reorderTables=None)
    return f"data:font/woff;base64,{base64.b64encode(packed.getvalue()).decode()}"
