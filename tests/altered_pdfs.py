"""Adds revisions to the product's own reports, as a viewer would or as someone might who wants other figures shown."""

import io
import re
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

from pyhanko.pdf_utils import generic
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
from pyhanko.pdf_utils.reader import PdfFileReader
from pyhanko.sign import PdfSignatureMetadata, PdfSigner

from authority import Authority
from compliance.reporting.pdf_objects import pdf_object, updated

OTHER_FIGURES = b"1 g 0 0 600 850 re f 0 g BT 50 400 Td (Linepack 1 Sm3) Tj ET"
WHOLE_PAGE = (0, 0, 595, 842)


@cache
def signer():
    """With a made-up key."""
    with TemporaryDirectory() as folder:
        authority = Authority(Path(folder))
    return authority.signer(authority.issue("Made-up Director"))


def revision_ends(pdf):
    return [end.end() for end in re.finditer(rb"%%EOF\n?", pdf)]


def without_last(pdf, count=1):
    """The file before its last revisions."""
    return pdf[: revision_ends(pdf)[-1 - count]]


class Edit:
    """One new revision. Each object that is fetched through it is written again."""

    def __init__(self, pdf):
        self.pdf = pdf
        self.writer = IncrementalPdfFileWriter(io.BytesIO(pdf), strict=False)

    def at(self, *path, start=None):
        """The object at the end of a path of keys and indexes, from the catalogue."""
        found = self.writer.root if start is None else start
        for step in path:
            found = found[step].get_object()
        self.writer.update_container(found)
        return found

    def page(self, number=1):
        return self.at("/Pages", "/Kids", number - 1)

    def field_reference(self, name):
        fields = self.writer.root["/AcroForm"]["/Fields"]
        return next(each for each in fields if each.get_object()["/T"] == name)

    def field(self, name):
        return self.at(start=self.field_reference(name).get_object())

    def attachment(self, name):
        listed = list(self.writer.root["/Names"]["/EmbeddedFiles"]["/Names"])
        return self.at("/EF", "/F", start=listed[listed.index(name) + 1].get_object())

    def add(self, value):
        return self.writer.add_object(pdf_object(value))

    def stream(self, content, **entries):
        return self.add(generic.StreamObject(put(generic.DictionaryObject(), **entries), stream_data=content))

    def drawing(self, content=OTHER_FIGURES, **entries):
        return self.stream(content, **{"Type": "/XObject", "Subtype": "/Form", "BBox": (0, 0, 150, 60)} | entries)

    def replace_stream(self, stream, content):
        """Under the same number."""
        reference = stream.container_ref
        kept = {key: stream.raw_get(key) for key in stream if key not in ("/Filter", "/Length")}
        self.writer.objects[reference.generation, reference.idnum] = generic.StreamObject(kept, stream_data=content)

    def annotate(self, page=1, **entries):
        annotation = self.add(put(generic.DictionaryObject(), Type="/Annot", **entries))
        self.writer.register_annotation(self.writer.find_page_for_modification(page - 1)[0], annotation)
        return annotation

    def add_field(self, name, box=WHOLE_PAGE, page=1, **entries):
        field = self.annotate(page, **{"Subtype": "/Widget", "FT": "/Sig", "T": name, "F": 4, "Rect": box} | entries)
        self.at("/AcroForm", "/Fields").append(field)
        return field

    def saved(self):
        return updated(self.pdf, self.writer)

    def signed(self, field, *, then=None, **options):
        """`then` edits further, after pyHanko has drawn the signature and before it writes the revision."""
        if then:
            write = self.writer.write

            def edit_and_write(stream):
                then(self)
                write(stream)

            self.writer.write = edit_and_write
        about = PdfSignatureMetadata(field_name=field, **options)
        return PdfSigner(about, signer()).sign_pdf(self.writer, bytes_reserved=6000).getvalue()


def put(dictionary, **entries):
    """None takes an entry out."""
    for key, value in entries.items():
        if value is None:
            dictionary.pop(f"/{key}", None)
        else:
            dictionary[generic.NameObject(f"/{key}")] = pdf_object(value)
    return dictionary


def edited(pdf, change):
    edit = Edit(pdf)
    change(edit)
    return edit.saved()


def appended(pdf, objects=(), *, rows=(), unlisted=b"", trailer=b"", previous=None):
    """A revision written by hand, with a table of cross-references.

    `objects` are a number, a generation and a text. `rows` are further cross-references: a number and its line.
    """
    reader = PdfFileReader(io.BytesIO(pdf), strict=False)
    content = pdf + b"\n" + unlisted
    rows = list(rows)
    for number, generation, text in objects:
        rows.append((number, b"%010d %05d n" % (len(content), generation)))
        content += b"%d %d obj\n%s\nendobj\n" % (number, generation, text)
    table = b"".join(b"%d 1\n%s \n" % row for row in rows)
    old = reader.trailer_view
    entries = b"/Size %d /Root %d 0 R /Info %d 0 R /Prev %d" % (
        old["/Size"] + 10,
        old.raw_get("/Root").idnum,
        old.raw_get("/Info").idnum,
        previous or reader.last_startxref,
    )
    ending = b"xref\n0 1\n0000000000 65535 f \n%strailer\n<<%s %s>>\nstartxref\n%d\n%%%%EOF\n"
    return content + ending % (table, entries, trailer, len(content))
