"""The container of an XLS workbook. Its reader trusts the counts and chains in it, so they are checked first."""

import io
import struct
from collections.abc import Sequence

from compliance.basics.origin import InputFile
from compliance.inputs.limits import encrypted

_HEADER = struct.Struct("<30xH8xII16xIII")
_SECTOR_SHIFTS = (9, 12)
_FIRST_RESERVED_SECTOR = 0xFFFFFFFA


def workbook_stream(file: InputFile) -> bytes:
    # Imported here, so that a project with no XLS does not load it.
    import olefile

    _check_header(file.content)
    with olefile.OleFileIO(io.BytesIO(file.content)) as compound:
        if compound.exists("EncryptedPackage"):
            raise encrypted(file.name)
        name = "Workbook" if compound.exists("Workbook") else "Book"
        if max(compound.get_size(name), compound.root.size) > len(file.content):
            raise ValueError("it is cut short")
        _check_chains(compound.fat)
        stream = compound.openstream(name).read()
        _check_chains(compound.minifat or ())
        return stream


def _check_header(content: bytes) -> None:
    shift, directories, tables, small_tables, further, further_count = _HEADER.unpack_from(content)
    if shift not in _SECTOR_SHIFTS or max(directories, tables, small_tables, further_count) > len(content) >> shift:
        raise ValueError("its header is damaged, or it is cut short")
    # The list of the tables' sectors goes on in further sectors, each of which ends with the number of the next.
    seen = set()
    while further < _FIRST_RESERVED_SECTOR:
        if further in seen:
            raise ValueError("its sectors lead in a circle")
        seen.add(further)
        [further] = struct.unpack_from("<I", content, ((further + 2) << shift) - 4)


def _check_chains(following: Sequence[int]) -> None:
    """Each sector names the one that follows it."""
    reached_from: dict[int, int] = {}
    for start in range(len(following)):
        sector = start
        while sector < len(following) and sector not in reached_from:
            reached_from[sector] = start
            sector = following[sector]
        if reached_from.get(sector) == start:
            raise ValueError("its sectors lead in a circle")
