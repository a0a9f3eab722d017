"""A report of format 1 has no signature fields. Each signer makes one, and the approver redraws the status on each page."""

import io
from typing import Any

from fontTools.pens.recordingPen import DecomposingRecordingPen
from fontTools.ttLib import TTFont

from compliance.reporting import fonts
from compliance.signing.revisions.document import Document, Field
from compliance.signing.revisions.syntax import Reference, Stream, operations, text_of

# The format is closed, so these never follow a change in how reports are made today.
_BOXES = "/GasCompliance"
_STATUS_FIELD = "status-"
_APPROVED = b"approved"
_WORDS = ("APPROVED", "APROBAT")
_GREEN = [0.12, 0.45, 0.35]
_PLACING = {b"q", b"Q", b"BT", b"ET", b"Tf", b"TL", b"Td", b"BMC", b"EMC"}
_ROUNDING_PT = 0.51
"""A signer's box was rounded to whole points."""


def is_format_1(rendered: Document) -> bool:
    has_signature_fields = any(rendered.at(field.entries, "/FT") == "/Sig" for field in rendered.fields.values())
    return _BOXES in rendered.catalogue and not has_signature_fields


def is_a_status(field: Field) -> bool:
    return field.name.startswith(_STATUS_FIELD)


def is_in_its_box(document: Document, reference: Reference) -> bool:
    """Whether a new field is where the catalogue has room for its role."""
    field = document.fields[reference]
    page, *box = document.numbers(document.at(document.catalogue, _BOXES, f"/{field.name}"), 5)
    rectangle = document.rectangle(field.entries.get("/Rect"))
    on_its_page = document.pages_with(reference) == [list(document.pages)[int(page)]]
    return on_its_page and all(abs(noted - real) <= _ROUNDING_PT for noted, real in zip(box, rectangle, strict=True))


def says_approved(document: Document, field: Field) -> bool:
    """Whether a status field draws that one word and nothing else, in the true letters of the report's font."""
    appearances = document.dictionary(field.entries.get("/AP"))
    drawing = document.at(appearances, "/N")
    if document.at(field.entries, "/V") != _APPROVED or len(appearances) != 1 or not isinstance(drawing, Stream):
        return False
    glyphs = _only_text(drawing)
    used_fonts = list(document.dictionary(document.at(drawing, "/Resources", "/Font")).values())
    if not glyphs or len(used_fonts) != 1 or "/Matrix" in drawing.entries:
        return False
    program = _program(document, used_fonts[0])
    if not isinstance(program, Stream):
        return False
    with TTFont(io.BytesIO(program.unpacked())) as embedded, TTFont(fonts.FILES[fonts.SEMIBOLD], lazy=True) as own:
        drawn = [_outline(embedded, embedded.getGlyphName(glyph)) for glyph in glyphs]
        letters = own.getBestCmap()
        return any(drawn == [_outline(own, letters[ord(letter)]) for letter in word] for word in _WORDS)


def _only_text(drawing: Stream) -> list[int] | None:
    """The glyphs of a drawing that is one upright line of green text. None for any other drawing."""
    texts = []
    for operator, operands in operations(drawing):
        match operator, operands:
            case (b"TJ", [[bytes(text)]]) | (b"Tj", [bytes(text)]):
                texts.append(text)
            case b"cm", [across, 0, 0, up, _, _] if across == up and up > 0:
                pass
            case b"rg", colour if colour == _GREEN:
                pass
            case b"BDC", [_, {"/ActualText": spoken}] if text_of(spoken) in _WORDS:
                pass
            case _ if operator not in _PLACING:
                return None
    if len(texts) != 1:
        return None
    return [int.from_bytes(texts[0][start : start + 2]) for start in range(0, len(texts[0]), 2)]


def _program(document: Document, font: Any) -> Any:
    """The embedded font file, if the text's codes are the numbers of its glyphs."""
    descendants = document.array(document.at(font, "/DescendantFonts"))
    if len(descendants) != 1:
        return None
    (inner,) = descendants
    kinds = (document.at(font, "/Subtype"), document.at(inner, "/Subtype"))
    codes = (document.at(font, "/Encoding"), document.at(inner, "/CIDToGIDMap"))
    descriptor = document.dictionary(document.at(inner, "/FontDescriptor"))
    files = [key for key in descriptor if key.startswith("/FontFile")]
    if kinds != ("/Type0", "/CIDFontType2") or codes != ("/Identity-H", "/Identity") or files != ["/FontFile2"]:
        return None
    return document.at(descriptor, "/FontFile2")


def _outline(font: TTFont, glyph: str) -> Any:
    glyphs = font.getGlyphSet()
    pen = DecomposingRecordingPen(glyphs)
    glyphs[glyph].draw(pen)
    return pen.value
