"""The files inside a ZIP or gzip archive. They are unpacked in memory only, and never beyond the limit."""

import gzip
import io
import re
import struct
import unicodedata
import zipfile
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import PurePosixPath

from compliance.basics.errors import InputError, Problem
from compliance.basics.letters import ROMANIAN_LETTERS
from compliance.basics.origin import InputFile
from compliance.inputs.limits import check_size

ZIP_MARKS = (b"PK\x03\x04", b"PK\x05\x06")
GZIP_MARK = b"\x1f\x8b"

_CHUNK = 1 << 20
_HAS_PASSWORD = 0x1
_NAME_IS_UTF8 = 0x800
_UNICODE_NAME_FIELD = 0x7075
# What an operating system adds to an archive of its own accord.
_LITTER = re.compile(r"(^|/)(__MACOSX/|\._|~\$|\.~lock\.|(\.DS_Store|Thumbs\.db|desktop\.ini)$)", re.IGNORECASE)


@dataclass(frozen=True)
class Packed:
    path: str
    size: int
    """As a ZIP archive declares it. The one file of a gzip archive is measured when it is unpacked."""
    start: Callable[[int], bytes]
    """Gives at most so many bytes."""
    whole: Callable[[], bytes]

    @property
    def is_litter(self) -> bool:
        return _LITTER.search(self.path) is not None


def packed_files(file: InputFile) -> list[Packed]:
    if file.content.startswith(GZIP_MARK):
        path = re.sub(r"(?i)\.(gz|zip)$", "", PurePosixPath(file.name).name)
        return [Packed(path or file.name, 0, partial(_from_gzip, file.content), partial(_all_of_gzip, file))]
    archive = zipfile.ZipFile(io.BytesIO(file.content))
    check_size(file.name, "files in an archive", len(archive.infolist()))
    check_size(file.name, "bytes when unpacked", unpacked_size(archive))
    packed = []
    for each in archive.infolist():
        path = _path_of(each)
        if path and not path.endswith("/"):
            start = partial(_from_zip, archive, each)
            packed.append(Packed(path, each.file_size, start, partial(start, each.file_size + 1)))
    return sorted(packed, key=lambda each: each.path)


def unpacked_size(archive: zipfile.ZipFile) -> int:
    return sum(each.file_size for each in archive.infolist())


def read_part(archive: zipfile.ZipFile, name: str) -> bytes:
    """A part of a workbook. Asked for all of it, zipfile would unpack whatever is there before it looked at the size."""
    with archive.open(name) as stream:
        return stream.read(archive.getinfo(name).file_size + 1)


def _from_zip(archive: zipfile.ZipFile, member: zipfile.ZipInfo, most: int) -> bytes:
    if member.flag_bits & _HAS_PASSWORD:
        mend = "Unpack it into the project folder, or zip it again with no password."
        raise InputError([Problem("unreadable-file", "it is encrypted with a password", mend)])
    # The other methods cannot be stopped at a given size.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        mend = "Unpack it into the project folder, or zip it again with the usual method, Deflate."
        raise InputError([Problem("unreadable-file", "it is packed by a method that is not read", mend)])
    # zipfile stops at the declared size, and the checksum then fails for a member that is really longer.
    with archive.open(member) as stream:
        return stream.read(most)


def _all_of_gzip(file: InputFile) -> bytes:
    """The size that it declares may be false, so its bytes are first counted, and dropped as they come."""
    size = 0
    with gzip.GzipFile(fileobj=io.BytesIO(file.content)) as stream:
        while chunk := stream.read(_CHUNK):
            size += len(chunk)
            check_size(file.name, "bytes when unpacked", size)
    return _from_gzip(file.content, size + 1)


def _from_gzip(content: bytes, most: int) -> bytes:
    with gzip.GzipFile(fileobj=io.BytesIO(content)) as stream:
        return stream.read(most)


def _path_of(member: zipfile.ZipInfo) -> str:
    name = member.filename
    if not member.flag_bits & _NAME_IS_UTF8:
        # zipfile has taken the bytes for code page 437.
        written = member.orig_filename.encode("cp437", "replace")
        name = _unicode_name(member.extra, written) or _legacy_name(written)
    printable = "".join(each if each.isprintable() else " " for each in unicodedata.normalize("NFC", name))
    return printable.replace("\\", "/").removeprefix("./")


def _unicode_name(extra: bytes, written: bytes) -> str | None:
    """WinRAR and others add the name in UTF-8, after a version and the checksum of the legacy name."""
    position = 0
    while position + 4 <= len(extra):
        kind, length = struct.unpack_from("<HH", extra, position)
        body = extra[position + 4 : position + 4 + length]
        if kind == _UNICODE_NAME_FIELD and body[1:5] == zlib.crc32(written).to_bytes(4, "little"):
            return body[5:].decode(errors="replace")
        position += 4 + length
    return None


def _legacy_name(written: bytes) -> str:
    """Windows writes names in its DOS code page: 852 in Romania, and 866 where the script is Cyrillic."""
    try:
        return written.decode()
    except UnicodeDecodeError:
        pass
    for code_page in ("cp852", "cp1250"):
        name = written.decode(code_page, "replace")
        if {letter for letter in name if not letter.isascii()} <= ROMANIAN_LETTERS:
            return name
    return written.decode("cp866" if re.search(rb"[\x80-\xff]{4}", written) else "cp852")
