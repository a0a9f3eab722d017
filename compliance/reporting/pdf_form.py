"""The report's form: empty signature fields, each with its lock. The names are those of ISO 32000.

A signer changes only their own field, so only a field can tell the state. The draft mark is the appearance of the
empty approver's field, and any signature there takes its place.
"""

import io
from collections.abc import Callable, Mapping
from typing import Any

from pyhanko.pdf_utils import generic as pdf
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
from pyhanko.pdf_utils.reader import PdfFileReader

from compliance.reporting.pdf_objects import pdf_object
from compliance.reporting.pdf_worker import Box
from compliance.trail.signoff import ROLES

RECIPIENT = "recipient"
"""The field for a countersignature by whoever receives the report."""
FIELDS = (*ROLES, RECIPIENT)
"""In the order of signing."""

_MARKED_FIELD = "approver"
_PRINTED = 4
_HAS_SIGNATURE_FIELDS = 1
_SAVE_BY_APPENDING = 2
_ONLY_FILLING_AND_SIGNING = 2
"""The level of permission. Level 1 would forbid the next signature, and level 3 allows notes over the figures."""
_LOCKS_WITH_A_LEVEL = {"/ADBE": {"/Type": "/DeveloperExtensions", "/BaseVersion": "/1.7", "/ExtensionLevel": 3}}
"""A level in a field's lock came into PDF 1.7 with this extension."""


def add_form(
    writer: IncrementalPdfFileWriter, boxes: Mapping[str, Box], mark: bytes, words: Callable[[str], str]
) -> None:
    """`mark` is a PDF whose one page is the draft mark. `words` translates into the report's language."""
    fields = []
    for name in FIELDS:
        box = boxes[name]
        page, _resources = writer.find_page_for_modification(box.page)
        description = {
            "/Type": "/Annot",
            "/Subtype": "/Widget",
            "/FT": "/Sig",
            "/T": name,
            "/TU": _tooltips(words)[name],
            "/F": _PRINTED,
            "/P": page,
            "/Rect": (box.left, box.bottom, box.right, box.top),
            "/AP": {"/N": _drawing_of(writer, mark) if name == _MARKED_FIELD else _blank(writer, box)},
            "/Lock": writer.add_object(pdf_object(_lock(name))),
        }
        field = writer.add_object(pdf_object(description))
        writer.register_annotation(page, field)
        fields.append(field)
    form = {"/Fields": fields, "/SigFlags": _HAS_SIGNATURE_FIELDS | _SAVE_BY_APPENDING}
    writer.root["/AcroForm"] = writer.add_object(pdf_object(form))
    writer.root["/Extensions"] = pdf_object(_LOCKS_WITH_A_LEVEL)


def _tooltips(words: Callable[[str], str]) -> dict[str, str]:
    return {
        "preparer": words("Preparer's signature"),
        "reviewer": words("Reviewer's signature"),
        "approver": words("Approver's signature"),
        RECIPIENT: words("Recipient's countersignature"),
    }


def _lock(name: str) -> dict[str, Any]:
    """A signature closes its own field and those before it, so a reviewer who was skipped cannot sign afterwards.

    The closed fields are listed, and not the open ones, since an archive time stamp needs a new field of any name.
    """
    closed = FIELDS[: FIELDS.index(name) + 1]
    return {"/Type": "/SigFieldLock", "/Action": "/Include", "/Fields": closed, "/P": _ONLY_FILLING_AND_SIGNING}


def _drawing_of(writer: IncrementalPdfFileWriter, one_page: bytes) -> Any:
    return writer.import_page_as_xobject(PdfFileReader(io.BytesIO(one_page)))


def _blank(writer: IncrementalPdfFileWriter, box: Box) -> Any:
    """PDF/A wants an appearance for every visible field. The frame round it is part of the page."""
    size = (round(box.right - box.left), round(box.top - box.bottom))
    about = {"/Type": "/XObject", "/Subtype": "/Form", "/BBox": (0, 0, *size), "/Resources": {}}
    return writer.add_object(pdf.StreamObject(pdf_object(about), stream_data=b""))
