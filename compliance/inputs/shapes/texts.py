"""What a cell looks like, before it is known which column of a table it belongs to."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Literal

from compliance.inputs.words.vocabulary import is_system_state, normalised

Kind = Literal["number", "date", "clock", "text", "empty"]
"""A `date` may have a time of day too. A `clock` is a time of day alone, or an interval of two."""
Row = Sequence[str | None]

_DATE = re.compile(r"(\d{4}[-./]\d\d?[-./]\d\d?|\d\d?[-./ ](\d\d?|[^\W\d]{3,10}\.?)[-./ ](\d{4}|\d\d))\.?([T, ].*)?")
_CLOCK = re.compile(r"\d\d?:\d\d(:\d\d)?(\s*[AaPp][Mm])?(\s*[-–]\s*\d\d?:\d\d)?")
_NUMBER = re.compile(r"[<+−-]?[.,]?\d[\d.,'’\s]*([eE][+-]?\d+)?")


def words(text: str) -> frozenset[str]:
    return frozenset(text.split())


# All the words below are in the form that `normalised` gives.
TOTALS = words("total totals totalul totaluri subtotal sum suma cumulat σ")
STATISTICS = words("min minim minima minimum max maxim maxima maximum media medie mediu mean average avg")
ROW_NUMBERS = words("nr nr_crt crt no nr_ord row row_number poz pozitia")
WEEKDAYS = words(
    "luni marti miercuri joi vineri sambata duminica l lu ma mi j jo v vi s sa d du lun mar mie vin sam dum "
    "monday tuesday wednesday thursday friday saturday sunday mon tue wed thu fri sat sun"
)
# A heading of these words says that a column holds values, and nothing of whose they are.
VALUES = words("value values valuey valoare valoarea valori val reading readings citire citiri")
# Words of titles and group headings that name no point, node or sensor.
FILLERS = words(
    "de din la in pe si ale al a of for the and by per to gaz gaze gazelor naturale natural gas snt general generala "
    "zi ziua zile zilei ziua_gaziera gaziera zilnic zilnica zilnice daily day days ora ore orar orara orare hour hours "
    "hourly luna lunii lunar lunara lunare month monthly an anul year puncte punctele points masura masurare masurate "
    "metering metered measured noduri nodes raport report situatie situatia tabel table export date data centralizator "
    "sheet foaie foaia scada"
)
# Headings of figures that are kept beside readings and that are no point, node or sensor.
OTHER_FIGURES = words(
    "presiune presiunea pressure temperatura temperature debit debitul flow volum volumul volume cantitate quantity "
    "energie energia energy pcs pci gcv ncv wobbe densitate density sold diferenta difference bilant balance "
    "dezechilibru imbalance linepack line_pack pierderi losses plan planificat planned programat realizat actual "
    "nominalizat nominated alocat allocated prognoza forecast abatere deviation procent percent observatii obs remarks"
)


@lru_cache(maxsize=1 << 14)
def kind_of(text: str | None) -> Kind:
    """A marker of a missing reading counts as empty."""
    if not text:
        return "empty"
    if _DATE.fullmatch(text):
        return "date"
    if _NUMBER.fullmatch(text):
        return "number"
    if _CLOCK.fullmatch(text):
        return "clock"
    return "empty" if is_system_state(text) else "text"


def commonest_kind(texts: Iterable[str | None]) -> Kind:
    """A few words among numbers, such as a footer's, do not make a column one of text."""
    counts = Counter(map(kind_of, texts))
    del counts["empty"]
    if not counts:
        return "empty"
    return max(counts, key=lambda kind: (counts[kind], kind != "text"))


def is_figure(text: str | None) -> bool:
    return kind_of(text) in ("number", "date", "clock")


def is_nothing(text: str | None) -> bool:
    """Whether a cell holds no more than people put in the place of a day that the month lacks."""
    return kind_of(text) == "empty" or re.fullmatch(r"[xX]|0+([.,]0*)?", text or "") is not None


def filled(row: Row) -> dict[int, str]:
    return {position: text for position, text in enumerate(row) if text}


def words_of(text: str) -> list[str]:
    return [word for word in normalised(text).split("_") if word]
