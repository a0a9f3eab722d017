"""The receipt in words, with an entry for each file: for the report's annex and for the terminal."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from compliance.reporting.language import Language

_MOST_ENTRIES = 40
Line = Mapping[str, Any]

# Reasons for not reading something, in the words that runs have stored. Any other reason calls for a look.
_FILES_PASSED_OVER_BY_NAME = ("it is not a data file", "it is a hidden, lock or system file")
_FILES_WITHOUT_DATA = ("it has no rows of data", "it holds notes, and no table", "it belongs to this program")
_ROWS_AND_COLUMNS_WITHOUT_DATA = (
    "title",
    "note or signature",
    "repeated header",
    "numbers of the columns",
    "no values",
    "empty",
    "row number",
    "day of the week",
)
_MAY_HOLD_DATA = re.compile(r"\.(pdf|docx?|odt|rtf|msg|eml|csv|xls[xmb]?|ods)$", re.IGNORECASE)
_OF_A_PROGRAM = re.compile(r"(^|/)(~\$|\._)")
"""A spreadsheet's lock file and the companion that macOS writes have the ending of the file beside them."""


@dataclass
class Entry:
    file: str
    read: list[str] = field(default_factory=list)
    not_read: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Brief:
    entries: list[Entry]
    left_out: int


@dataclass(frozen=True)
class NotRead:
    """What may hold data is listed, and what holds none is counted."""

    listed: Brief
    harmless_files: int
    """With folders and sheets."""
    harmless_rows_and_columns: int


def receipt_in_brief(lines: Sequence[Line], language: Language) -> Brief:
    """About a page. Entries with unread data are the last to be left out, and files that were read whole the first."""
    entries = entries_of(lines, language)
    doubtful = {_name(line) for line in lines if _doubtful_part(line)}
    ranks = [(entry.file not in doubtful, not entry.not_read) for entry in entries]
    by_interest = sorted(range(len(entries)), key=ranks.__getitem__)
    shown = [entries[index] for index in sorted(by_interest[:_MOST_ENTRIES])]
    return Brief(shown, len(entries) - len(shown))


def not_read_in_brief(lines: Sequence[Line], language: Language) -> NotRead:
    doubtful = []
    harmless_files = 0
    harmless_rows_and_columns = 0
    for line in lines:
        if line["status"] == "read":
            continue
        part = _doubtful_part(line)
        if part:
            doubtful.append(part)
        if line["what"] in ("file", "sheet"):
            harmless_files += line["files"] - (part["files"] if part else 0)
        elif not part:
            harmless_rows_and_columns += line["count"]
    return NotRead(receipt_in_brief(doubtful, language), harmless_files, harmless_rows_and_columns)


def _doubtful_part(line: Line) -> Line | None:
    """The line, or as much of it as may hold data that was not read."""
    if line["status"] == "read":
        return None
    if line["note"] in _FILES_PASSED_OVER_BY_NAME:
        return _documents_among(line)
    return None if line["note"] in (*_FILES_WITHOUT_DATA, *_ROWS_AND_COLUMNS_WITHOUT_DATA) else line


def _documents_among(line: Line) -> Line | None:
    """These files were never opened. A key holds no readings, but a laboratory's bulletin or a hidden table may."""
    names = line["file"].split(", ")
    if len(names) != line["files"]:
        # The line names only its first and last file, so what the others are is not known.
        return line
    documents = [name for name in names if _MAY_HOLD_DATA.search(name) and not _OF_A_PROGRAM.search(name)]
    return {**line, "file": ", ".join(documents), "files": len(documents)} if documents else None


def entries_of(lines: Iterable[Line], language: Language) -> list[Entry]:
    by_file: dict[str, list[Line]] = {}
    for line in lines:
        by_file.setdefault(_name(line), []).append(line)
    return [_entry(name, own, language) for name, own in by_file.items()]


def _name(line: Line) -> str:
    """A series that is named by its first and last file gets their number too."""
    return f"{line['file']} ({line['files']})" if "…" in line["file"] else line["file"]


def _entry(name: str, lines: list[Line], language: Language) -> Entry:
    entry = Entry(name)
    for table in dict.fromkeys(line["table"] for line in lines if line["column"]):
        columns = ", ".join(_column(line) for line in lines if line["column"] and line["table"] == table)
        entry.read.append(language.text("as the table {table}: {columns}", table=table, columns=columns))
    for line in lines:
        if not line["column"]:
            phrases = entry.read if line["status"] == "read" else entry.not_read
            phrase = _phrase(line, language)
            # The rows of a file that serves several tables are listed for each of them.
            if not (line["which"] and phrase in phrases):
                phrases.append(phrase)
    return entry


def _column(line: Line) -> str:
    """`C length_km` where the heading is the column's own name, and else `C Lungime (km) → length_km`."""
    _, _, heading = line["which"].partition(" ")
    return line["which"] if heading == line["column"] else f"{line['which']} → {line['column']}"


def _phrase(line: Line, language: Language) -> str:
    note = language.words(line["note"])
    if line["what"] == "columns":
        return language.text("columns {which} ({note})", which=line["which"], note=note)
    if line["what"] == "rows" and line["which"] and line["count"] == 1:
        return language.text("row {which} ({note})", which=line["which"], note=note)
    if line["what"] == "rows" and line["which"]:
        return language.text("rows {which} ({note}: {count:.0f})", which=line["which"], note=note, count=line["count"])
    if line["what"] == "rows":
        return language.text("rows ({note}: {count:.0f})", note=note, count=line["count"])
    if line["methods"]:
        return language.text("{note} ({table}, for {methods})", note=note, table=line["table"], methods=line["methods"])
    if line["table"]:
        return language.text("{note} (nearest table: {table})", note=note, table=line["table"])
    return note
