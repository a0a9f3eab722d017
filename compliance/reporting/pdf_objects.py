"""PDF objects from Python's values, and an update of a PDF that is the same bytes whenever it is written."""

import io
from typing import Any

from pyhanko.pdf_utils import generic as pdf
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
from pyhanko.pdf_utils.xref import PositionDict, XRefStream

_KEPT_IN_THE_TRAILER = ("/Root", "/Info", "/ID")


def pdf_object(value: Any) -> Any:
    """Text that begins with a slash is a name."""
    if isinstance(value, pdf.PdfObject):
        return value
    if isinstance(value, dict):
        return pdf.DictionaryObject({pdf.NameObject(key): pdf_object(each) for key, each in value.items()})
    if isinstance(value, list | tuple):
        return pdf.ArrayObject(map(pdf_object, value))
    if isinstance(value, str):
        return pdf.NameObject(value) if value.startswith("/") else pdf.TextStringObject(value)
    return pdf.NumberObject(value) if isinstance(value, int) else pdf.FloatObject(str(value))


def updated(original: bytes, writer: IncrementalPdfFileWriter) -> bytes:
    """`original`, followed by the objects that were added to `writer` or changed in it.

    The writer's own `write` cannot serve: it always puts in the time of day and a random identifier.
    """
    output = io.BytesIO()
    output.write(original)
    positions: PositionDict = {}
    for (generation, number), each in sorted(writer.objects.items()):
        positions[generation, number] = output.tell()
        _write_object(output, number, generation, each)

    trailer = writer.prev.trailer_view
    last_number = max(number for _generation, number in positions)
    index_number = max(trailer["/Size"], last_number + 1)
    index_position = output.tell()
    positions[0, index_number] = index_position
    index = XRefStream(positions)
    index.update(pdf_object({key: trailer.raw_get(key) for key in _KEPT_IN_THE_TRAILER if key in trailer}))
    index.update(pdf_object({"/Size": index_number + 1, "/Prev": writer.prev.last_startxref}))
    _write_object(output, index_number, 0, index)
    output.write(f"startxref\n{index_position}\n%%EOF\n".encode())
    return output.getvalue()


def _write_object(output: io.BytesIO, number: int, generation: int, content: pdf.PdfObject) -> None:
    output.write(f"{number} {generation} obj\n".encode())
    content.write_to_stream(output)
    output.write(b"\nendobj\n")
