"""What both `verify` and taking a PDF back read of it with pyHanko: its attachments, and where a signature ends."""

import zlib
from typing import Any

from pyhanko.pdf_utils.reader import PdfFileReader


def attachments_of(reader: PdfFileReader) -> dict[str, Any]:
    """The PDF's objects for its attached files, by name."""
    try:
        listed = list(reader.root["/Names"]["/EmbeddedFiles"]["/Names"])
    except KeyError:
        return {}
    # A report keeps them in one list, in which each name is followed by its file.
    return {str(name): file for name, file in zip(listed[::2], listed[1::2], strict=True)}


def content_of(attachment: Any, most_bytes: int) -> bytes | None:
    """None if it unpacks to more than `most_bytes`. A small stream can unpack to any size."""
    stream = attachment.get_object()["/EF"]["/F"]
    if "/Filter" not in stream:
        return stream.encoded_data
    unpacker = zlib.decompressobj()
    content = unpacker.decompress(stream.encoded_data, most_bytes)
    return None if unpacker.unconsumed_tail else content


def end_of(signature: Any) -> int:
    """How many bytes the file had once this signature was made."""
    *_, start, length = signature.byte_range
    return int(start + length)
