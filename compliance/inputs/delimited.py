"""CSV and TSV bytes to a grid of text."""

import codecs
import csv
import io
import re
from collections import Counter

import polars as pl

from compliance.basics.errors import InputError, Problem
from compliance.basics.origin import InputFile
from compliance.inputs.grid import Grid, from_rows, numbered
from compliance.inputs.limits import check_shape

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_SAMPLE_LINES, _SAMPLE_BYTES = 200, 2_000_000
_SET_ENCODING = 'Save it as CSV UTF-8, or set encoding = "cp1250" or "cp1251" under [inputs].'


def read_delimited(file: InputFile, encoding: str | None = None, separator: str | None = None) -> Grid:
    text, encoding = _decoded(file, encoding)
    if declared := re.match(r'"?sep=([^\w\n"])"?[;,\t]*\n', text, re.IGNORECASE):
        text, separator = text[declared.end() - 1 :], separator or declared[1]
    sample = [line for line in text[:_SAMPLE_BYTES].split("\n", _SAMPLE_LINES)[:_SAMPLE_LINES] if line.strip()]
    separator = separator or _separator(sample)
    width = max(_widths(sample, separator), default=1)
    check_shape(file.name, text.count("\n"), width)
    cells = None
    # Polars is quick, but takes an inch mark for the start of a quoted cell.
    if '"' not in text or (len(text) > _SAMPLE_BYTES and not _has_stray_quote(text, separator)):
        cells = _read_quickly(text, separator, width)
    cells = _read_with_care(file, text, separator) if cells is None else cells
    return Grid(file.name, cells, detected={"encoding": encoding, "separator": separator})


def _decoded(file: InputFile, encoding: str | None) -> tuple[str, str]:
    marked = next((name for mark, name in _MARKS if file.content.startswith(mark)), None)
    encoding = marked or encoding or _encoding(file)
    try:
        text = file.content.decode(encoding).removeprefix("\ufeff").removesuffix("\x1a")
    except UnicodeError as error:
        row = file.content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError([Problem("encoding", f"the text is not {encoding}", _SET_ENCODING, file.name, row)]) from None
    if "\0" in text:
        raise InputError([Problem("encoding", "this is not a text file", "Export the table again.", file.name)])
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text, encoding


def _encoding(file: InputFile) -> str:
    content, start = file.content, file.content[:400]
    if start.count(0) > len(start) / 5:
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    if content.isascii():
        return "utf-8"
    as_utf8 = content.decode("utf-8", "replace")
    # Legacy text rarely happens to be valid UTF-8. Where much of it is, the file is UTF-8 with damage.
    if as_utf8.count("\ufffd") <= len(re.findall(r"[^\0-\x7f\ufffd]", as_utf8[:_SAMPLE_BYTES])):
        return "utf-8"
    # A Cyrillic word is all high bytes; an accented letter has plain ones beside it.
    cyrillic = sum(len(set(word)) > 2 for word in re.findall(rb"(?<![A-Za-z])[\xc0-\xff]{3,}(?![A-Za-z])", content))
    latin = len(re.findall(rb"[A-Za-z][\xaa\xba\xc0-\xff]|[\xaa\xba\xc0-\xff][A-Za-z]", content))
    if cyrillic > 4 * latin:
        return "cp1251"
    if latin > 4 * cyrillic or not re.search(rb"[\xc0-\xff]", content):
        return "cp1250"
    raise InputError([Problem("encoding", "the text may be Windows-1250 or 1251", _SET_ENCODING, file.name)])


def _widths(lines: list[str], separator: str) -> list[int]:
    return [re.sub(r'"[^"]*"', "", line).count(separator) + 1 for line in lines]


def _separator(lines: list[str]) -> str:
    """The one that splits most lines alike. Commas also stand in numbers and titles, so they count for less."""

    def agreement(separator: str) -> float:
        counts = Counter(width for width in _widths(lines, separator) if width > 1)
        return max(counts.values(), default=0) * (0.6 if separator == "," else 1)

    return max(",;\t|", key=agreement)


def _has_stray_quote(text: str, separator: str) -> bool:
    edge = re.escape(separator)
    return re.search(rf'"(?<=[^{edge}\n"]")(?=[^{edge}\n"])', text) is not None or text.count('"') % 2 == 1


def _read_quickly(text: str, separator: str, width: int) -> pl.DataFrame | None:
    """A header of our own sets the width, since title rows are shorter than the table."""
    header = separator.join(map(str, range(width)))
    try:
        return numbered(pl.read_csv(f"{header}\n{text}".encode(), separator=separator, infer_schema=False))
    except (pl.exceptions.PolarsError, ValueError):
        return None


def _read_with_care(file: InputFile, text: str, separator: str) -> pl.DataFrame:
    rows: list[list[str]] = []
    text = re.sub(rf'" +(?={re.escape(separator)}|\n|$)', '"', text) if separator != " " else text
    try:
        rows.extend(csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True))
    except (csv.Error, ValueError) as error:
        mend = "Close the quote, or write a quote inside a cell as two quotes."
        raise InputError([Problem("bad-quotes", str(error), mend, file.name, len(rows) + 1)]) from None
    check_shape(file.name, len(rows), max(map(len, rows), default=0))
    return from_rows(rows)
