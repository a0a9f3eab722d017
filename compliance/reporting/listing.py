"""Reading back from a PDF which files it lists."""

import io
import json
import zlib
from dataclasses import dataclass

from compliance.reporting.envelope import MANIFEST

_LARGEST_MANIFEST = 256 * 1024**2


@dataclass(frozen=True)
class Listing:
    files: dict[str, str]
    """The hash of each file, by its name."""
    formats: list[str]
    """The formats that made them."""


def listing_of(pdf: bytes) -> Listing | None:
    """None for anything but a readable report of format 2 or later."""
    # Imported late, since a report without a PDF does not need the library.
    from pyhanko.pdf_utils.reader import PdfFileReader

    try:
        reader = PdfFileReader(io.BytesIO(pdf), strict=False)
        # A PDF keeps its attachments in one list, in which each name is followed by its file.
        attached = list(reader.root["/Names"]["/EmbeddedFiles"]["/Names"])
        stream = attached[attached.index(MANIFEST) + 1].get_object()["/EF"]["/F"]
        manifest = json.loads(zlib.decompressobj().decompress(stream.encoded_data, _LARGEST_MANIFEST))
        return Listing(dict(manifest["files"]), [str(name) for name in manifest["formats"]])
    except Exception:
        # A damaged file can make the parser raise anything at all.
        return None
