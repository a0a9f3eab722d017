"""Columns that say something of a row's values and hold none: hours, units, time zones and quality flags.

Only headings are looked at here. `layout` carries each such column in the block under a name from this module, and
`cells` applies it.
"""

import re
from collections.abc import Collection, Mapping

from compliance.inputs.words.vocabulary import QUALITY as QUALITY_HEADINGS
from compliance.plugin.input_tables import InputTable

HOUR = "_hour"
"""A block's column of hours, where the column `time` holds only the date."""
QUALITY = "_quality"
"""A block's first column of quality flags whose heading is in the vocabulary."""
ZONE = "_zone"
"""A block's column of time zones or offsets."""
FLAG = "_flag_"
"""The start of the name of any further column of flags. Its heading, in plain form, follows."""
UNIT = "_unit_"
"""The start of the name of a column of units that the headings' units are checked against."""
UNIT_OF = "_gives_unit_of_"
"""The start of the name of a column of units for a heading that has none. That column's name follows."""

GOOD_IF_TRUE = re.compile(r"(is_?)?(good|valid)|validity|validitate|validat|valabil|bun")
BAD_IF_TRUE = re.compile(r"(is_?)?(questionable|substituted|bad|invalid|suspect|uncertain)|substituit|incert")
_FURTHER_FLAGS = re.compile(
    r"(opc|ua|opc_?ua|opc_?da|data|value|tag)_?(quality|status)(_?code)?|(quality|status)_?(code|detail|flags?)"
    r"|(cod|indicator|flag)_(de_)?calitate|calitatea?(_(datei|datelor|date|valorii|citirii|semnal))?"
)
_UNIT_WORDS = r"units?|u_?m|uom|unit_of_measure(?:ment)?|unitatea?(?:_de)?(?:_masura)?|eng(?:ineering)?_?units?|egu"
_UNIT_HEADING = re.compile(rf"(?:(?P<before>[a-z_]+?)_)??(?:{_UNIT_WORDS})(?:_(?P<after>[a-z]+))?(?:_?\d)?")
_ZONE_HEADING = re.compile(
    r"time_?zone(_?(name|id|offset))?|tz|fus(ul)?(_orar)?|zona_orara|(utc|gmt|tz)_?offset|(offset|decalaj)_(utc|gmt|orar)"
)


def is_log(table: InputTable) -> bool:
    """Whether it holds readings, each of a moment. In a register, a column called `status` is no quality flag."""
    return "time" in table.key and any(column.gaps for column in table.columns)


def role_of(side: str) -> str:
    """What a side column is read as, for the account."""
    roles = {HOUR: "hour", ZONE: "time zone", UNIT: "unit", UNIT_OF: "unit"}
    return next((role for start, role in roles.items() if side.startswith(start)), "quality flag")


def hour_of(column: str) -> str:
    """The name in the block of the hours that go with a column of dates."""
    return HOUR if column == "time" else f"{HOUR}_{column}"


def is_flag_heading(name: str) -> bool:
    patterns = (GOOD_IF_TRUE, BAD_IF_TRUE, _FURTHER_FLAGS)
    return name in QUALITY_HEADINGS or any(pattern.fullmatch(name) for pattern in patterns)


def flag_columns(unread: Mapping[int, str]) -> dict[str, int]:
    first = next((position for position, name in unread.items() if name in QUALITY_HEADINGS), None)
    found = {} if first is None else {QUALITY: first}
    for position, name in unread.items():
        # A heading that is repeated belongs to one tag each time, and not to the whole row.
        if position != first and is_flag_heading(name) and list(unread.values()).count(name) == 1:
            found[FLAG + name] = position
    return found


def zone_column(unread: Mapping[int, str]) -> int | None:
    return next((position for position, name in unread.items() if _ZONE_HEADING.fullmatch(name)), None)


def unit_columns(unread: Mapping[int, str], quantities: Collection[str]) -> dict[int, str | None]:
    """Each column of units, with the word for a quantity that its heading has, as in `UM presiune`."""
    found: dict[int, str | None] = {}
    for position, name in unread.items():
        if heading := _UNIT_HEADING.fullmatch(name):
            word = heading["before"] or heading["after"]
            if word is None or word in quantities:
                found[position] = word
    return found


def hour_beside(date_name: str, unread: Mapping[int, str]) -> int | None:
    """The position of `Ora remedierii`, for `Data remedierii`; or of `Start time`, for `Start date`."""
    subject = re.sub(r"^(data|date)(_|$)|_date$", "", date_name)
    names = [f"ora_{subject}", f"{subject}_time", f"{subject}_hour", f"time_{subject}"] if subject else ["ora"]
    return next((position for position, name in unread.items() if name in names), None)
