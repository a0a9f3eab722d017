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

# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_BYTE_ORDER_MARK = "\ufeff"
_DOS_END_OF_FILE = "\x1a"
_UNDECODABLE = "\ufffd"
_SET_ENCODING = 'Save it as CSV UTF-8, or set encoding = "cp1250" or "cp1251" under [inputs].'

_SAMPLE_LINES = 200
_SAMPLE_CHARACTERS = 2_000_000
_SAMPLE_BYTES_FOR_UTF16 = 400
_SAMPLE_BYTES_FOR_DECLARATION = 4_096
_DECLARED_ENCODING = re.compile(rb"""(?:charset|encoding)\s*=\s*["']?([\w-]+)""", re.IGNORECASE)
# How many times more signs of one code page than of the other settle it.
_CLEAR_MAJORITY = 4

# Excel reads a first line such as `sep=;`.
_SEPARATOR_LINE = re.compile(r'"?sep=(?P<separator>[^\w\n"])"?[;,\t]*(?=\n)', re.IGNORECASE)
_SEPARATORS = (",", ";", "\t", "|")
# Commas also stand in numbers and titles, so they count for less than other separators.
_WEIGHT_OF_COMMAS = 0.6


def read_delimited(file: InputFile, encoding: str | None = None, separator: str | None = None) -> Grid:
    """The encoding and the separator are detected unless they are given. A byte-order mark overrules `encoding`."""
    encoding = _marked_encoding(file) or encoding or _likely_encoding(file)
    text = _decoded(file, encoding)
    if declared := _SEPARATOR_LINE.match(text):
        # An empty line stays in its place, so that the rows keep their numbers.
        text = text[declared.end() :]
        separator = separator or declared["separator"]
    sample = _first_lines(text)
    separator = separator or _likely_separator(sample)
    width = max(_widths(sample, separator), default=1)
    check_shape(file.name, text.count("\n"), width)

    cells = _read_quickly(text, separator, width) if _suits_quick_reader(text, separator) else None
    if cells is None:
        cells = _read_with_care(file, text, separator)
    return Grid(file.name, cells, detected={"encoding": encoding, "separator": separator})


def marked_up_text(file: InputFile, encoding: str | None, declared: str | None = None) -> tuple[str, str]:
    """The text of HTML or XML, and its encoding. Templates often declare one encoding and are filled in another."""
    if match := _DECLARED_ENCODING.search(file.content[:_SAMPLE_BYTES_FOR_DECLARATION]):
        # A MIME part that is all ASCII says so, whatever its page declares.
        declared = declared if _code_page(declared) else match[1].decode()
    is_utf8 = not file.content.isascii() and b"\0" not in file.content and _is_mostly_utf8(file.content)
    evident = _marked_encoding(file) or ("utf-8" if is_utf8 else None)
    encoding = evident or encoding or _code_page(declared) or _likely_encoding(file)
    return _decoded(file, encoding), encoding


def _code_page(declared: str | None) -> str | None:
    """None for Unicode, which shows in the bytes, and for a name that is not known."""
    try:
        name = codecs.lookup(declared or "").name
    except (LookupError, ValueError):
        return None
    if name == "iso8859-1":
        return "cp1252"  # As every browser takes it.
    return name if name.startswith(("cp125", "cp8", "iso8859", "koi8")) else None


def _marked_encoding(file: InputFile) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if file.content.startswith(mark):
            return encoding
    return None


def _likely_encoding(file: InputFile) -> str:
    # In UTF-16 every Latin letter and digit has a zero byte: the second of its two in little-endian order.
    start = file.content[:_SAMPLE_BYTES_FOR_UTF16]
    if start.count(0) > len(start) / 5:
        zeros_first = start[::2].count(0)
        zeros_second = start[1::2].count(0)
        return "utf-16-le" if zeros_second > zeros_first else "utf-16-be"
    if file.content.isascii() or _is_mostly_utf8(file.content):
        return "utf-8"
    return _likely_code_page(file)


def _is_mostly_utf8(content: bytes) -> bool:
    """Legacy text rarely happens to be valid UTF-8. Where much of it is, the file is UTF-8 with damage."""
    text = content.decode("utf-8", "replace")
    sound_letters = re.findall(rf"[^\0-\x7f{_UNDECODABLE}]", text[:_SAMPLE_CHARACTERS])
    return text.count(_UNDECODABLE) <= len(sound_letters)


def _likely_code_page(file: InputFile) -> str:
    """A Cyrillic word is all high bytes. An accented Latin letter has plain ones beside it."""
    high_words = re.findall(rb"(?<![A-Za-z])[\xc0-\xff]{3,}(?![A-Za-z])", file.content)
    # One or two letters repeated make no word.
    cyrillic = len([word for word in high_words if len(set(word)) > 2])
    # 0xAA and 0xBA are Ş and ş in Windows-1250.
    latin = len(re.findall(rb"[A-Za-z][\xaa\xba\xc0-\xff]|[\xaa\xba\xc0-\xff][A-Za-z]", file.content))
    if cyrillic > _CLEAR_MAJORITY * latin:
        return "cp1251"
    if latin > _CLEAR_MAJORITY * cyrillic or not re.search(rb"[\xc0-\xff]", file.content):
        return "cp1250"
    raise InputError([Problem("encoding", "the text may be Windows-1250 or 1251", _SET_ENCODING, file.name)])


def _decoded(file: InputFile, encoding: str) -> str:
    """The file's text, with every line end as a line feed."""
    try:
        text = file.content.decode(encoding)
    except UnicodeError as error:
        row = file.content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError([Problem("encoding", f"the text is not {encoding}", _SET_ENCODING, file.name, row)]) from None
    text = text.removeprefix(_BYTE_ORDER_MARK).removesuffix(_DOS_END_OF_FILE)
    if "\0" in text:
        raise InputError([Problem("encoding", "this is not a text file", "Export the table again.", file.name)])
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text


def _first_lines(text: str) -> list[str]:
    lines = text[:_SAMPLE_CHARACTERS].split("\n", _SAMPLE_LINES)[:_SAMPLE_LINES]
    return [line for line in lines if line.strip()]


def _widths(lines: list[str], separator: str) -> list[int]:
    """The number of cells in each line."""
    without_quoted = [re.sub(r'"[^"]*"', "", line) for line in lines]
    return [line.count(separator) + 1 for line in without_quoted]


def _likely_separator(lines: list[str]) -> str:
    """The one that splits most lines into the same number of cells."""

    def agreement(separator: str) -> float:
        lines_by_width = Counter(width for width in _widths(lines, separator) if width > 1)
        most_alike = max(lines_by_width.values(), default=0)
        return most_alike * _WEIGHT_OF_COMMAS if separator == "," else most_alike

    return max(_SEPARATORS, key=agreement)


def _suits_quick_reader(text: str, separator: str) -> bool:
    """Polars takes an inch mark for the start of a quoted cell, so it gets quotes only where speed matters."""
    if '"' not in text:
        return True
    is_large = len(text) > _SAMPLE_CHARACTERS
    return is_large and not _has_stray_quote(text, separator)


def _has_stray_quote(text: str, separator: str) -> bool:
    """Whether a quote stands in the middle of a cell, or has no partner."""
    plain = rf'[^{re.escape(separator)}\n"]'
    # The pattern begins with the quote and looks back from there, which makes the search quick.
    if re.search(rf'"(?<={plain}")(?={plain})', text):
        return True
    return text.count('"') % 2 == 1


def _read_quickly(text: str, separator: str, width: int) -> pl.DataFrame | None:
    """None if Polars cannot read it. A header of our own sets the width, since title rows are shorter than the table."""
    header = separator.join(str(position) for position in range(width))
    try:
        return numbered(pl.read_csv(f"{header}\n{text}".encode(), separator=separator, infer_schema=False))
    except (pl.exceptions.PolarsError, ValueError):
        return None


def _read_with_care(file: InputFile, text: str, separator: str) -> pl.DataFrame:
    if separator != " ":
        # The strict reader would refuse spaces after a closing quote.
        text = re.sub(rf'" +(?={re.escape(separator)}|\n|$)', '"', text)
    rows: list[list[str]] = []
    try:
        # The rows before a fault stay in the list, and so give its row.
        rows.extend(csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True))
    except (csv.Error, ValueError) as error:
        mend = "Close the quote, or write a quote inside a cell as two quotes."
        raise InputError([Problem("bad-quotes", str(error), mend, file.name, len(rows) + 1)]) from None
    check_shape(file.name, len(rows), max(map(len, rows), default=0))
    return from_rows(rows)
