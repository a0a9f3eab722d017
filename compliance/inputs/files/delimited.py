"""CSV and TSV bytes to a grid of text."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator

import polars as pl

from compliance.basics.errors import InputError, Problem
from compliance.basics.origin import InputFile
from compliance.basics.progress import checkpoint
from compliance.inputs.files import pieces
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
# In these, a byte that is a line feed is never a part of another letter.
_ENCODINGS_WITH_PLAIN_LINE_FEEDS = ("utf-8", "ascii", "cp125", "iso8859")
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
    grid = _read_in_pieces(file, encoding, separator) if file.size > pieces.PIECE_BYTES else None
    if grid:
        return grid
    text, separator, width = _laid_out(_decoded(file, encoding), separator)
    check_shape(file.name, text.count("\n"), width)

    cells = _read_quickly(text, separator, width) if _suits_quick_reader(text, separator) else None
    if cells is None:
        cells = _read_with_care(file, text, separator)
    return Grid(file.name, cells, detected={"encoding": encoding, "separator": separator})


def _laid_out(text: str, separator: str | None) -> tuple[str, str, int]:
    """The text without a line that declares the separator, the separator, and the most cells in its first lines."""
    if declared := _SEPARATOR_LINE.match(text):
        # An empty line stays in its place, so that the rows keep their numbers.
        text = text[declared.end() :]
        separator = separator or declared["separator"]
    sample = _first_lines(text)
    separator = separator or _likely_separator(sample)
    return text, separator, max(_widths(sample, separator), default=1)


def _read_in_pieces(file: InputFile, encoding: str, separator: str | None) -> Grid | None:
    """None if anything is amiss or unusual. The file is then read whole, and that says what is wrong with it."""
    if not codecs.lookup(encoding).name.startswith(_ENCODINGS_WITH_PLAIN_LINE_FEEDS):
        return None
    columns = pieces.Columns()
    lines = 0
    width = 0
    try:
        for text in _texts(file, encoding):
            if not width:
                if len(text) <= _SAMPLE_CHARACTERS:
                    return None
                text, separator, width = _laid_out(text, separator)
            assert separator
            checkpoint()
            lines += text.count("\n")
            check_shape(file.name, lines, width)
            # This also finds a piece that ends within a quoted cell.
            if '"' in text and _has_stray_quote(text, separator):
                return None
            cells = _split(text, separator, width)
            columns.add(numbered(cells), len(cells))
    except (InputError, pl.exceptions.PolarsError, ValueError):
        return None
    return Grid(file.name, columns.joined(), detected={"encoding": encoding, "separator": separator})


def _texts(file: InputFile, encoding: str) -> Iterator[str]:
    """As `_decoded`, a piece at a time."""
    decoder = codecs.getincrementaldecoder(encoding)()
    for number, piece in enumerate(pieces.whole_lines(file)):
        is_last = not piece.endswith(b"\n")
        text = decoder.decode(piece, final=is_last)
        if number == 0:
            text = text.removeprefix(_BYTE_ORDER_MARK)
        yield _with_line_feeds(file, text.removesuffix(_DOS_END_OF_FILE))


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
        if file.start.startswith(mark):
            return encoding
    return None


def _likely_encoding(file: InputFile) -> str:
    # In UTF-16 every Latin letter and digit has a zero byte: the second of its two in little-endian order.
    start = file.start[:_SAMPLE_BYTES_FOR_UTF16]
    if start.count(0) > len(start) / 5:
        zeros_first = start[::2].count(0)
        zeros_second = start[1::2].count(0)
        return "utf-16-le" if zeros_second > zeros_first else "utf-16-be"
    if _is_sound_utf8(file):
        return "utf-8"
    unpacked = InputFile(file.name, file.content)
    return "utf-8" if _is_mostly_utf8(unpacked.content) else _likely_code_page(unpacked)


def _is_sound_utf8(file: InputFile) -> bool:
    texts = (piece.decode("utf-8", "replace") for piece in pieces.whole_lines(file) if not piece.isascii())
    return not any(_UNDECODABLE in text for text in texts)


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
    return _with_line_feeds(file, text.removeprefix(_BYTE_ORDER_MARK).removesuffix(_DOS_END_OF_FILE))


def _with_line_feeds(file: InputFile, text: str) -> str:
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

    likeliest = max(_SEPARATORS, key=agreement)
    return "," if _is_text_between_commas(likeliest, lines) else likeliest


def _is_text_between_commas(mark: str, lines: list[str]) -> bool:
    """A remark such as `gauge failed; dial read` may stand in every row of a file whose separator is the comma.

    The first line then lacks the mark, and commas split all lines alike, into more cells than the mark does.
    """
    by_commas = set(_widths(lines, ","))
    by_mark = _widths(lines, mark)
    return len(by_commas) == 1 and by_mark[0] == 1 and min(by_commas) > max(by_mark)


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
    """None if Polars cannot read it."""
    try:
        return numbered(_split(text, separator, width))
    except (pl.exceptions.PolarsError, ValueError):
        return None


def _split(text: str, separator: str, width: int) -> pl.DataFrame:
    """A header of our own sets the width, since title rows are shorter than the table."""
    header = separator.join(str(position) for position in range(width))
    return pl.read_csv(f"{header}\n{text}".encode(), separator=separator, infer_schema=False)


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
