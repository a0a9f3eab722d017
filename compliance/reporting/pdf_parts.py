"""What is added to a laid-out PDF: its attachments, and a status that an approval can change without touching a signed byte.

The status is a form field on each page, and no part of the page's own content.
"""

import io
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from fontTools.ttLib import TTFont
from isal import isal_zlib
from pyhanko.pdf_utils import generic as pdf
from pyhanko.pdf_utils import layout
from pyhanko.pdf_utils.font.opentype import GlyphAccumulator, GlyphAccumulatorFactory
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
from pyhanko.pdf_utils.text import TextBoxStyle
from pyhanko.stamp import TextStampStyle

from compliance.reporting import fonts
from compliance.reporting.pdf import LaidOut
from compliance.reporting.pdf_worker import Box

OWN_KEY = "/GasCompliance"
"""The entry of the PDF's catalogue that says where the signatures go."""
STATUS_FIELD = "status-"
"""With the number of a page, the name of its status field."""
DRAFT = "draft"
APPROVED = "approved"

_COLOURS = {DRAFT: (0.66, 0.24, 0.29), APPROVED: (0.12, 0.45, 0.35)}
_TYPES = {"csv": "text/csv", "json": "application/json", "toml": "application/toml"}
# Flags of a form field and of an annotation, from ISO 32000.
_READ_ONLY = 1
_PRINTED = 4

# Lengths are in points. A rectangle is given as left, bottom, right and top.
_CORNER_OF_LATER_PAGES = (464, 804, 544, 822)
_STAMP_MARGIN = 5
_LINE_SPACING = 1.15
_STATUS_TEXT_SHARE = 0.5


@dataclass(frozen=True)
class Attachment:
    packed: bytes
    """Compressed with zlib."""
    size: int
    """In bytes, before compression."""
    relationship: str
    """What the file is to the report, in the words of PDF/A-3: Source, Data or Supplement."""

    @classmethod
    def of(cls, content: bytes, relationship: str) -> "Attachment":
        return cls(isal_zlib.compress(content), len(content), relationship)


def _object(value: Any) -> Any:
    """Python values as PDF objects. Text that begins with a slash is a name."""
    if isinstance(value, pdf.PdfObject):
        return value
    if isinstance(value, dict):
        return pdf.DictionaryObject({pdf.NameObject(key): _object(each) for key, each in value.items()})
    if isinstance(value, list | tuple):
        return pdf.ArrayObject(map(_object, value))
    if isinstance(value, str):
        return pdf.NameObject(value) if value.startswith("/") else pdf.TextStringObject(value)
    return pdf.NumberObject(value) if isinstance(value, int) else pdf.FloatObject(str(value))


class _PlainFont(GlyphAccumulatorFactory):
    """Without kerning and ligatures, whose tables take half a second to subset for each stamp."""

    def create_font_engine(self, writer: Any, obj_stream: Any = None) -> GlyphAccumulator:
        plain = io.BytesIO()
        with TTFont(self.font_file, recalcTimestamp=False) as font:
            # Both tables are optional in OpenType, and this is how fontTools removes one.
            del font["GPOS"]
            del font["GSUB"]
            font.save(plain)
        plain.seek(0)
        return GlyphAccumulator(writer, plain, font_size=self.font_size, obj_stream=obj_stream)


def stamp_style(
    text: str, size: int, colour: tuple[float, float, float], *, weight: int = fonts.REGULAR, right: bool = False
) -> TextStampStyle:
    """Text in the report's own font, embedded: the default stamp font has no ș or ț."""
    start = layout.AxisAlignment.ALIGN_MIN
    middle = layout.AxisAlignment.ALIGN_MID
    end = layout.AxisAlignment.ALIGN_MAX
    if right:
        placing = layout.SimpleBoxLayoutRule(end, middle, layout.Margins(left=_STAMP_MARGIN))
    else:
        placing = layout.SimpleBoxLayoutRule(start, middle, layout.Margins(left=_STAMP_MARGIN, right=_STAMP_MARGIN))
    room_for_descenders = layout.Margins(bottom=size // 3)
    text_style = TextBoxStyle(
        font=_PlainFont(str(fonts.FILES[weight]), font_size=size),
        font_size=size,
        leading=round(size * _LINE_SPACING),
        box_layout_rule=layout.SimpleBoxLayoutRule(start, middle, room_for_descenders),
        text_color=colour,
    )
    # pyHanko reads a percent sign as the start of a placeholder.
    literal = text.replace("%", "%%")
    return TextStampStyle(border_width=0, stamp_text=literal, text_box_style=text_style, inner_content_layout=placing)


def show_status(writer: IncrementalPdfFileWriter, status: str, text: str) -> None:
    """Sets the status field of every page to `status`, and makes it show `text`."""
    # The fields of the later pages are all alike, and share one drawing.
    drawn_by_height: dict[int, Any] = {}
    for reference in writer.root["/AcroForm"]["/Fields"]:
        field = reference.get_object()
        if not field["/T"].startswith(STATUS_FIELD):
            continue
        left, bottom, right, top = map(float, field["/Rect"])
        height = round(top - bottom)
        if height not in drawn_by_height:
            size = round(height * _STATUS_TEXT_SHARE)
            style = stamp_style(text, size, _COLOURS[status], weight=fonts.SEMIBOLD, right=True)
            stamp = style.create_stamp(writer, layout.BoxConstraints(round(right - left), height), {})
            drawn_by_height[height] = stamp.register()
        field["/V"] = _object(status)
        field["/AP"] = _object({"/N": drawn_by_height[height]})
        writer.update_container(field)


def finish_pdf(laid_out: LaidOut, attachments: Mapping[str, Attachment], draft: str, made: datetime) -> bytes:
    """The PDF as a draft, ready to be signed. `draft` is that word in the report's language."""
    writer = IncrementalPdfFileWriter(io.BytesIO(laid_out.pdf))
    _add_status_fields(writer, laid_out.boxes["status"])
    show_status(writer, DRAFT, draft)
    writer.root[OWN_KEY] = _object({f"/{name}": box for name, box in laid_out.boxes.items()})
    _attach(writer, attachments, made)
    writer.update_root()
    finished = io.BytesIO()
    writer.write(finished)
    return finished.getvalue()


def _add_status_fields(writer: IncrementalPdfFileWriter, first: Box) -> None:
    """`first` is the place of the field on the first page."""
    on_first_page = (first.left, first.bottom, first.right, first.top)
    fields = []
    for index in range(writer.root["/Pages"]["/Count"]):
        page, _resources = writer.find_page_for_modification(index)
        description = {
            "/Type": "/Annot",
            "/Subtype": "/Widget",
            "/FT": "/Tx",
            "/T": f"{STATUS_FIELD}{index + 1}",
            "/Ff": _READ_ONLY,
            "/F": _PRINTED,
            "/P": page,
            "/Rect": on_first_page if index == 0 else _CORNER_OF_LATER_PAGES,
            "/DA": "0 g",
        }
        field = writer.add_object(_object(description))
        writer.register_annotation(page, field)
        fields.append(field)
    writer.root["/AcroForm"] = writer.add_object(_object({"/Fields": fields}))


def _attach(writer: IncrementalPdfFileWriter, attachments: Mapping[str, Attachment], made: datetime) -> None:
    """PDF/A-3 wants each file listed twice: by name, and among the document's associated files."""
    files = []
    names_and_files = []
    for name, attachment in sorted(attachments.items()):
        file = _embed(writer, name, attachment, made)
        files.append(file)
        names_and_files += [name, file]
    root = writer.root
    other_names = dict(root["/Names"].items()) if "/Names" in root else {}
    root["/Names"] = _object({**other_names, "/EmbeddedFiles": {"/Names": names_and_files}})
    root["/AF"] = _object(files)


def _embed(writer: IncrementalPdfFileWriter, name: str, attachment: Attachment, made: datetime) -> Any:
    """Adds one file, and gives a reference to its description."""
    _, _, extension = name.rpartition(".")
    media_type = _TYPES.get(extension.lower(), "application/octet-stream")
    about_content = {
        "/Type": "/EmbeddedFile",
        "/Subtype": f"/{media_type}",
        "/Filter": "/FlateDecode",
        "/Params": {"/Size": attachment.size, "/ModDate": pdf.pdf_date(made)},
    }
    content = writer.add_object(pdf.StreamObject(_object(about_content), encoded_data=attachment.packed))
    description = {
        "/Type": "/Filespec",
        "/F": name,
        "/UF": name,
        "/EF": {"/F": content, "/UF": content},
        "/AFRelationship": f"/{attachment.relationship}",
    }
    return writer.add_object(_object(description))
