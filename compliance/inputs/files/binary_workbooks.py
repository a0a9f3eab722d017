"""The records of XLS and XLSB sheets that the reader of their values leaves out, under Microsoft's names."""

import struct
from collections.abc import Iterator

from compliance.basics.origin import InputFile
from compliance.inputs.files.compound_file import workbook_stream
from compliance.inputs.grid import Appearance, Merged
from compliance.inputs.limits import check_shape, check_size, encrypted

_BRT_ROW_HDR = 0
_BRT_CELLS = range(2, 12)
_BRT_ERROR_CELLS = (3, 11)
_BRT_FMT = 44
_BRT_XF = 47
_BRT_COL_INFO = 60
_BRT_BUNDLE_SH = 156
_BRT_MERGE_CELL = 176
_BRT_BEGIN_CELL_XFS = 617
_XLSB_ROW_IS_HIDDEN = 0x1000
_BUILT_IN_PERCENT_FORMATS = (9, 10)

_BOF = 0x809
_EOF = 0x00A
_FILE_PASS = 0x02F
_BOUND_SHEET = 0x085
_ROW = 0x208
_COL_INFO = 0x07D
_MERGE_CELLS = 0x0E5
_DIMENSIONS = 0x200
# Formula, MulRk, RString, LabelSst, Number, Label, BoolErr and RK.
_XLS_CELLS = (0x006, 0x0BD, 0x0D6, 0x0FD, 0x203, 0x204, 0x205, 0x27E)
_XLS_ROW_IS_HIDDEN = 0x20
_COLUMN_IS_HIDDEN = 0x1


def _xlsb_records(part: bytes) -> Iterator[tuple[int, bytes]]:
    position = 0
    while position < len(part):
        kind, position = _short_number(part, position, most_bytes=2)
        size, position = _short_number(part, position, most_bytes=4)
        if position + size > len(part):
            raise ValueError("a record is cut short")
        yield kind, part[position : position + size]
        position += size


def _short_number(part: bytes, position: int, most_bytes: int) -> tuple[int, int]:
    """Seven bits in each byte, whose eighth says that another follows. Gives the position after it too."""
    number = 0
    for count in range(most_bytes):
        byte = part[position + count]
        number |= (byte & 0x7F) << (7 * count)
        if byte < 0x80:
            break
    return number, position + count + 1


def _wide_text(body: bytes, position: int) -> tuple[str, int]:
    [letters] = struct.unpack_from("<i", body, position)
    end = position + 4 + 2 * max(letters, 0)
    return body[position + 4 : end].decode("utf-16-le", "replace"), end


def check_xlsb_records(part: bytes) -> None:
    """The reader sets memory aside for whatever size a record claims."""
    for _ in _xlsb_records(part):
        pass


def xlsb_relations(workbook: bytes) -> dict[str, str]:
    """The relation that leads to each sheet's part, by the sheet's name."""
    relations = {}
    for kind, body in _xlsb_records(workbook):
        if kind == _BRT_BUNDLE_SH:
            relation, end = _wide_text(body, 8)
            relations[_wide_text(body, end)[0]] = relation
    return relations


def xlsb_has_percent_format(styles: bytes) -> bool:
    in_cell_styles = False
    for kind, body in _xlsb_records(styles):
        in_cell_styles |= kind == _BRT_BEGIN_CELL_XFS
        if kind == _BRT_FMT and "%" in _wide_text(body, 2)[0]:
            return True
        if kind == _BRT_XF and in_cell_styles and struct.unpack_from("<2xH", body)[0] in _BUILT_IN_PERCENT_FORMATS:
            return True
    return False


def survey_xlsb_sheet(file: str, part: bytes) -> tuple[Appearance, int]:
    """Its appearance, and how many cells show an error. A sheet that reaches too far is refused."""
    appearance = Appearance()
    errors = 0
    row = 0
    last_row = 0
    last_column = 0
    for kind, body in _xlsb_records(part):
        if kind in _BRT_CELLS:
            last_row = max(last_row, row)
            last_column = max(last_column, int.from_bytes(body[:4], "little"))
            if kind in _BRT_ERROR_CELLS:
                errors += 1
        elif kind == _BRT_ROW_HDR:
            row, height, flags = struct.unpack_from("<I4xHH", body)
            if flags & _XLSB_ROW_IS_HIDDEN or not height:
                appearance.hidden_rows.append(range(row + 1, row + 2))
        elif kind == _BRT_COL_INFO:
            _note_columns(appearance, *struct.unpack_from("<III4xH", body))
        elif kind == _BRT_MERGE_CELL:
            appearance.merged.append(_merged(*struct.unpack_from("<IIII", body)))
    check_shape(file, last_row + 1, last_column + 1, "cells in a sheet")
    return appearance, errors


def _note_columns(appearance: Appearance, first: int, last: int, width: int, flags: int) -> None:
    if flags & _COLUMN_IS_HIDDEN or not width:
        appearance.hidden_columns.append(range(first, last + 1))


def _merged(top: int, bottom: int, left: int, right: int) -> Merged:
    return Merged(top + 1, left, bottom + 1, right)


def xls_appearances(file: InputFile) -> list[Appearance]:
    """One for each sheet, in the workbook's order. A sheet that reaches too far is refused."""
    stream = workbook_stream(file)
    if any(kind == _FILE_PASS for kind, _ in _xls_records(stream, 0)):
        raise encrypted(file.name)
    starts = [int.from_bytes(body[:4], "little") for kind, body in _xls_records(stream, 0) if kind == _BOUND_SHEET]
    surveyed = {start: _survey_xls_sheet(file.name, stream, start) for start in set(starts)}
    return [surveyed[start] for start in starts]


def _xls_records(stream: bytes, position: int) -> Iterator[tuple[int, bytes]]:
    """The records of one sheet, without those of the charts that stand in it."""
    depth = 0
    while position + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, position)
        if kind == _BOF:
            depth += 1
        elif kind == _EOF:
            depth -= 1
            if depth <= 0:
                return
        elif depth <= 1:
            yield kind, stream[position + 4 : position + 4 + size]
        position += 4 + size


def _survey_xls_sheet(file: str, stream: bytes, start: int) -> Appearance:
    appearance = Appearance()
    last_row = 0
    last_column = 0
    for kind, body in _xls_records(stream, start):
        if kind in _XLS_CELLS and len(body) >= 4:
            row, column = struct.unpack_from("<HH", body)
            last_row = max(last_row, row)
            last_column = max(last_column, column)
        elif kind == _ROW and len(body) >= 14:
            row, height, flags = struct.unpack_from("<H4xH4xH", body)
            if flags & _XLS_ROW_IS_HIDDEN or not height:
                appearance.hidden_rows.append(range(row + 1, row + 2))
        elif kind == _COL_INFO and len(body) >= 10:
            _note_columns(appearance, *struct.unpack_from("<HHH2xH", body))
        elif kind == _MERGE_CELLS:
            ranges = (struct.unpack_from("<HHHH", body, at) for at in range(2, len(body) - 7, 8))
            appearance.merged += [_merged(*each) for each in ranges]
        elif kind == _DIMENSIONS and len(body) == 14:
            # The reader sets memory aside for the extent that a sheet claims.
            top, bottom, _, right = struct.unpack_from("<IIHH", body)
            check_size(file, "cells in a sheet", (bottom - top) % 2**32 * right)
    check_shape(file, last_row + 1, last_column + 1, "cells in a sheet")
    return appearance
