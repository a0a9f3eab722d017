"""The texts that stand outside a table: titles, pairs of a caption and a value, names, and notes."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from compliance.basics.origin import Stated
from compliance.inputs.shapes.page import Page
from compliance.inputs.shapes.texts import Row, filled, words
from compliance.inputs.words.stated_units import Units, stated_in, units_meant
from compliance.inputs.words.vocabulary import normalised
from compliance.plugin.input_tables import Column

CAPTIONS = words(
    "luna month an anul year zi ziua zi_gaziera ziua_gaziera gas_day day data date perioada period nr no "
    "start end start_time end_time from to de_la pana_la"
)
CAPTIONS_OF_A_UNIT = words("um u_m unit units unitate unitatea unitate_de_masura unitatea_de_masura")
_NUMBER_OF_THE_DOCUMENT = re.compile(r"(?i)\b(nr|no)\b\W*[\d./]+(\s+din\s+[\d./]+)?")
# From such a word to the next dash, a title dates the document or cites a rule.
_ABOUT_THE_DOCUMENT = re.compile(
    r"(?i)(\bdata\s+)?\b(genera(t|r)|tip[aă]ri|listat|[iî]ntocmi|emis|emiter|exportat|actualizat|printed|exported|"
    r"created|issued|updated|ordin|order\b|conform|contract).*?(?=\s[-–]\s|$)"
)
_REFERENCE_CONDITIONS = re.compile(r"(?i)\d+\s*°\s*C|\d+[.,]\d+\s*(bar|kPa)\w*")
_BETWEEN_UNITS = re.compile(r"(?<=\])|;|, |\s(?:și|şi|si|and)\s")


@dataclass(frozen=True)
class Saying:
    """A title or a name. `caption` is the label before it, as in `Luna:` | `noiembrie`."""

    stated: Stated
    caption: str = ""

    @property
    def text(self) -> str:
        return f"{self.caption} {self.stated.text}".strip()

    @property
    def about_the_readings(self) -> str:
        """The text without the date on which the document was made, its number, and the rules that it cites."""
        return _ABOUT_THE_DOCUMENT.sub("", _NUMBER_OF_THE_DOCUMENT.sub("", self.text))

    def value_of(self, column: Column, page: Page) -> str | None:
        """`Isaccea` of `Nod: Isaccea`, in one cell or two, if the caption names that column."""
        caption, _, text = self.stated.text.partition(":")
        if self.caption:
            caption = self.caption
            text = self.stated.text
        return text.strip() if text.strip() and column in page.columns_named(caption) else None

    def units(self) -> list[tuple[Stated, Units]]:
        text = self.stated.text
        if normalised(self.caption) in CAPTIONS_OF_A_UNIT and units_meant(text):
            return [(self.stated, units_meant(text))]
        pieces = map(stated_in, _BETWEEN_UNITS.split(_REFERENCE_CONDITIONS.sub(" ", text)))
        return [(self.stated, units) for unit, units in pieces if units and not normalised(unit).isdigit()]


def sayings_in(row: Row, number: int, page: Page) -> Iterator[Saying]:
    caption = ""
    for position, text in filled(row).items():
        is_caption = text.endswith(":") or normalised(text) in CAPTIONS | CAPTIONS_OF_A_UNIT
        if not caption and len(filled(row)) > 1 and (is_caption or page.columns_named(text)):
            caption = text
        else:
            yield Saying(Stated("title", text, number, position), caption)
            caption = ""
    if caption:
        yield Saying(Stated("title", caption, number, max(filled(row))))
