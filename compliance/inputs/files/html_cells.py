"""What a cell of a web page holds: the text that it shows, or the value that a spreadsheet program stored with it."""

import re
from datetime import datetime, time, timedelta
from typing import Any

from compliance.inputs.words.times import GREATEST_SERIAL, LEAST_SERIAL, SERIAL_ZERO

# Excel writes x:num, and LibreOffice sdval.
_VALUE_ATTRIBUTES = ("x:num", "sdval")
_STORED_NUMBER = re.compile(r"-?[0-9]{1,20}(\.[0-9]+)?([eE][+-]?[0-9]{1,2})?")
_AS_EXCEL_WRITES_A_VALUE = re.compile(r"-?(0|[1-9][0-9]{0,14})(\.[0-9]*[1-9])?")
# A percentage, a time, a date, or an identifier with leading zeros. The stored number would say less than the text.
_SAYS_MORE_THAN_ITS_VALUE = re.compile(r"%|[0-9]:[0-9]|^[0-9]{1,4}[./-]\w{1,2}[./-][0-9]|^0[0-9]+$|^[A-Za-z]+$")
_SECONDS_IN_A_DAY = 86_400


def cell_value(text: str, attributes: dict[str, str]) -> Any:
    """The text may be rounded, and has the marks of its writer's language, so a stored value comes first."""
    stored = next((attributes[name].strip() for name in _VALUE_ATTRIBUTES if name in attributes), None)
    if stored is None or not text:
        return text
    if not stored:
        # Excel leaves the value out where the text is the same.
        return float(text) if _AS_EXCEL_WRITES_A_VALUE.fullmatch(text) else text
    if not _STORED_NUMBER.fullmatch(stored):
        return text
    if moment := _moment_shown(float(stored), text):
        return moment.date() if moment.time() == time() and ":" not in text else moment
    return text if _SAYS_MORE_THAN_ITS_VALUE.search(text) else float(stored)


def _moment_shown(serial: float, text: str) -> datetime | None:
    """The moment that a number stands for, if every number in the cell's text is a part of that moment."""
    if not LEAST_SERIAL <= serial <= GREATEST_SERIAL:
        return None
    shown = re.findall("[0-9]+", text)
    if not shown or any(len(number) not in (1, 2, 4) for number in shown):
        return None
    moment = SERIAL_ZERO + timedelta(seconds=round(serial * _SECONDS_IN_A_DAY))
    date_parts = {moment.year, moment.year % 100, moment.month, moment.day}
    time_parts = {moment.hour, moment.hour % 12 or 12, moment.minute, moment.second}
    parts = date_parts | time_parts if ":" in text else date_parts
    return moment if set(map(int, shown)) <= parts else None
