"""What a method's block `headline` holds: figures, each with its place in the trail, and words on the readings."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from html import escape
from html.parser import HTMLParser
from typing import Any, Literal

from markupsafe import Markup

from compliance.trail.record import Record

_Kind = Literal["figure", "verdict", "remark"]


@dataclass
class Tile:
    section: str
    label: str = ""
    figure: str = ""
    """As it is printed, with its unit. Of a verdict on the readings, its words."""
    table: str | None = None
    """None if the figure is no stored value, as with a count of rows."""
    column: str = ""
    row: int = 0
    method: str = ""
    kind: _Kind = "figure"
    standing: str = ""
    """Of a verdict: sound, faulty or unknown."""
    digits: int | None = None
    scale: float = 1
    unit: str = ""
    is_compared: bool = True
    """Whether the first page gives its change from last month."""
    html: dict[str, str] = field(default_factory=lambda: dict.fromkeys(("label", "value", "unit"), ""))
    """The markup of each part, for the report alone. The workbench shows none of a plugin's markup."""

    @property
    def number(self) -> str:
        """The printed figure without its unit."""
        return self.figure.removesuffix(self.unit.strip()).strip()

    def markup(self, part: str) -> Markup:
        return Markup(self.html[part].strip())


@dataclass(frozen=True)
class Headline:
    title: str
    tiles: list[Tile]
    rest: Markup
    """Whatever the block has besides its tiles, or nothing if that is only empty elements."""


def read_headline(section: Mapping[str, Any], record: Record) -> Headline:
    reader = _Reader(section["title"], section["name"])
    # As plain text, since Markup would escape whatever the parser joins to a piece of it.
    reader.feed(str(section["headline"]))
    reader.close()
    for tile in reader.tiles:
        tile.label = " ".join(tile.label.split())
        tile.figure = " ".join(tile.figure.split())
        if tile.column not in record.tables.get(tile.table or "", {}).get("columns", ()):
            tile.table = None
    rest = Markup("".join(reader.rest).strip())
    shows_something = rest.striptags() or "<svg" in rest or "<img" in rest
    return Headline(section["title"], reader.tiles, rest if shows_something else Markup())


class _Reader(HTMLParser):
    """Reads what the macros `tile`, `readings_verdict` and `readings_remark` write."""

    def __init__(self, section: str, method: str) -> None:
        super().__init__()
        self.tiles: list[Tile] = []
        self.rest: list[str] = []
        self._section = section
        self._method = method
        self._open_divs = 0
        """Those of the tile that is being read."""
        self._part: str | None = None

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        attributes = {name: value or "" for name, value in attrs}
        classes = attributes.get("class", "").split()
        if tag == "div" and "tile" in classes and not self._open_divs:
            self.tiles.append(self._new_tile(classes, attributes))
            self._open_divs = 1
        elif self._open_divs and tag == "div":
            self._open_divs += 1
            self._part = next((part for part in ("label", "value") if part in classes), self._part)
        elif self._part == "value" and "unit" in classes:
            self._part = "unit"
        else:
            self._note_address(attributes.get("data-figure", ""))
            self._keep(self.get_starttag_text() or "")

    def handle_startendtag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self._keep(self.get_starttag_text() or "")

    def handle_endtag(self, tag: str) -> None:
        if self._open_divs and tag == "div":
            self._open_divs -= 1
            if self._open_divs <= 1:
                self._part = None
        elif self._part == "unit" and tag == "span":
            self._part = "value"
        else:
            self._keep(f"</{tag}>")

    def handle_data(self, data: str) -> None:
        is_css = self.lasttag == "style" and not self._open_divs
        self._keep(data if is_css else escape(data, quote=False))
        if not self._open_divs:
            return
        tile = self.tiles[-1]
        if self._part in ("value", "unit"):
            tile.figure += data
        else:
            tile.label += data
        if self._part == "unit":
            tile.unit += data

    def _keep(self, markup: str) -> None:
        if self._open_divs:
            self.tiles[-1].html[self._part or "label"] += markup
        else:
            self.rest.append(markup)

    def _new_tile(self, classes: list[str], attributes: dict[str, str]) -> Tile:
        tile = Tile(self._section, method=self._method, standing=attributes.get("data-standing", ""))
        if "readings-verdict" in classes:
            tile.kind = "verdict"
        elif "readings-remark" in classes:
            tile.kind = "remark"
        if attributes.get("data-digits", "").isdecimal():
            tile.digits = int(attributes["data-digits"])
        tile.scale = float(attributes.get("data-scale", 1))
        tile.is_compared = "data-not-compared" not in attributes
        return tile

    def _note_address(self, address: str) -> None:
        parts = address.split(".")
        if self._part == "value" and len(parts) == 3 and parts[2].isdecimal():
            tile = self.tiles[-1]
            tile.table, tile.column, row = parts
            tile.row = int(row)
