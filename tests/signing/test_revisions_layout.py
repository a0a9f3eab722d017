"""Files that two readers could understand differently, and files that cannot be understood at all."""

import io
import random
import re
import tracemalloc

import pypdf
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyhanko.pdf_utils import generic

import compliance
from altered_pdfs import OTHER_FIGURES, Edit, appended, edited, put, revision_ends, signer, without_last
from compliance.signing.revisions import faults
from compliance.signing.revisions.document import Document
from compliance.signing.revisions.layout import revisions_of
from compliance.signing.revisions.syntax import Scanner

FIGURES = b"<</Length %d>>\nstream\n%s\nendstream" % (len(OTHER_FIGURES), OTHER_FIGURES)
FREE = b"0000000000 00001 f"


class Report:
    """The half-signed report, and the numbers of some of its objects."""

    def __init__(self, pdf):
        self.pdf = pdf
        edit = Edit(pdf)
        self.content = edit.page().raw_get("/Contents").idnum
        self.unused = edit.writer.trailer["/Size"]
        self.object_stream = int(re.search(rb"(\d+) 0 obj\s*<</Type /ObjStm", pdf)[1])
        self.references_of_the_draft = int(re.findall(rb"startxref\s+(\d+)", pdf)[-2])

    def adding(self, text, **options):
        return appended(self.pdf, [(self.unused, 0, text)], **options)


@pytest.fixture(scope="module")
def report(_prepared):
    return Report(_prepared.report_file("report.pdf").read_bytes())


UNCLEAR = {
    "was freed, though it is still in use": lambda r: appended(r.pdf, rows=[(r.content, FREE)]),
    "replaced in a way that viewers read differently": lambda r: appended(r.pdf, [(r.content, 1, FIGURES)]),
    "leads elsewhere": lambda r: appended(r.pdf, rows=[(r.content, b"0000000015 00000 n")]),
    "but not in its cross-references": lambda r: appended(
        r.pdf, unlisted=b"%d 0 obj %s endobj\n" % (r.content, FIGURES)
    ),
    "objects were added with no cross-references": lambda r: r.pdf + b"%d 0 obj %s endobj\n" % (r.content, FIGURES),
    "is written twice in one update": lambda r: appended(r.pdf, [(r.unused, 0, b"1"), (r.unused, 0, b"2")]),
    "list an object twice": lambda r: r.adding(b"1", rows=[(r.unused, FREE)]),
    "the stream that holds object": lambda r: appended(r.pdf, [(r.object_stream, 0, FIGURES)]),
    "passes over an update": lambda r: r.adding(b"1", previous=r.references_of_the_draft),
    "cross-references is broken": lambda r: re.sub(rb"\d+(\n%%EOF\n)\Z", rb"15\1", r.adding(b"1")),
    "hybrid cross-references": lambda r: r.adding(b"1", trailer=b"/XRefStm %d" % r.references_of_the_draft),
    "it was encrypted": lambda r: r.adding(b"1", trailer=b"/Encrypt <<>>"),
    'the unknown entry "Novel" was added to the file\'s trailer': lambda r: r.adding(b"1", trailer=b"/Novel 1"),
    "a wrong number of objects": lambda r: appended(r.pdf, [(2**32 + r.content, 0, FIGURES)]),
    "gives one entry twice": lambda r: r.adding(b"<</Rect 1 /R#65ct 2>>"),
    "a name is malformed": lambda r: r.adding(b"<</Rect#00 1>>"),
    "has not the length that it states": lambda r: r.adding(b"<</Length 1>>\nstream\nabc\nendstream"),
    "packed in a way that is not understood": lambda r: appended(
        r.pdf, [(r.content, 0, FIGURES.replace(b"<<", b"<</Filter /FlateDecode /DecodeParms <</Colors 3>>"))]
    ),
    "hidden inside another": lambda r: r.adding(b"(\n%d 0 obj null endobj)" % r.content),
    "an object is malformed": lambda r: r.adding(b"[" * 5000),
    "14 bytes at the end of the file are no part of the PDF": lambda r: r.pdf.rstrip() + b"\nother figures",
    "bytes at the end of the file": lambda r: r.pdf + b" " * 2000,
    "it does not begin as a PDF does": lambda r: b"junk" + r.pdf,
    "it has no manifest": lambda r: r.pdf[: revision_ends(r.pdf)[0]],
}


@pytest.mark.parametrize("words", UNCLEAR)
def test_a_file_that_could_be_read_in_two_ways_is_refused(report, words):
    (fault,) = faults(UNCLEAR[words](report))
    assert words in fault


def test_tables_comments_late_lengths_and_freed_leftovers_pass(report):
    late_length = b"<</Length %d 0 R>>\r\nstream\r\nabc\r\nendstream" % (report.unused + 1)
    pdf = appended(report.pdf, [(report.unused, 0, late_length), (report.unused + 1, 0, b"3")], unlisted=b"% note\n")
    assert faults(appended(pdf, rows=[(report.unused, FREE)]) + b"\r\n") == []


@pytest.mark.slow
def test_a_report_with_popplers_numbering_is_taken_back_and_finished(report, prepared, keys):
    """Poppler gives an object a higher generation without freeing it first, which pyHanko's strict mode refuses."""
    renumbered = appended(report.adding(b"1"), [(report.unused, 1, b"2")])
    prepared.take_back("reviewer", Edit(renumbered).signed("reviewer"))
    prepared.sign("approver", keys.key("approver"))
    trust = [keys.ca, keys.folder / "made-up director.der"]
    trust[1].write_bytes(signer().signing_cert.dump())
    assert compliance.verify(prepared.submit("REF-1"), trust=trust).faults == []


def test_an_object_that_was_missing_when_a_field_was_signed_cannot_be_supplied_later(report):
    missing = report.unused + 8

    def draw_what_is_missing(edit):
        later = generic.IndirectObject(missing, 0, edit.writer)
        put(edit.field("approver"), AP={"/N": edit.drawing(b"/X Do", Resources={"/XObject": {"/X": later}})})

    signed = Edit(report.pdf).signed("approver", then=draw_what_is_missing)
    (fault,) = faults(appended(signed, [(missing, 0, FIGURES)]))
    assert 'the appearance of the field "approver" was changed' in fault


@pytest.mark.parametrize("which", range(4))
def test_a_signature_covers_all_but_its_own_value(report, which):
    stated = re.search(rb"/ByteRange (\[[\d ]+\] +)", report.pdf)
    numbers = [int(each) for each in re.findall(rb"\d+", stated[1])]
    numbers[which] += 2 if which == 0 else -2
    pdf = report.pdf.replace(stated[1], (b"[%d %d %d %d]" % tuple(numbers)).ljust(len(stated[1])))
    assert faults(pdf) == [
        "with the signature as preparer, the signature does not cover exactly the file as it was then"
    ]


def test_a_file_that_was_written_anew_is_told_so(report):
    anew = io.BytesIO()
    pypdf.PdfWriter(clone_from=io.BytesIO(report.pdf)).write(anew)
    for pdf in (anew.getvalue(), b"%PDF-1.7\n9 0 obj <</Linearized 1>> endobj"):
        (fault,) = faults(pdf)
        assert "written anew" in fault


def test_the_files_own_words_cannot_steer_a_terminal(report):
    (fault,) = faults(edited(report.pdf, lambda edit: edit.add_field("\x1b[2J\nVerified" * 20)))
    assert fault.isprintable()
    assert len(fault) < 150


def test_a_file_that_is_cut_off_or_damaged_is_a_fault_and_never_a_crash(report):
    chance = random.Random(1)
    start = len(without_last(report.pdf))
    for _ in range(4):
        at = chance.randrange(start + 2, len(report.pdf) - 2)
        assert faults(report.pdf[:at])
        assert faults(report.pdf[:at] + report.pdf[at + 1 :])
    assert faults(b"")


def test_a_large_stream_is_neither_copied_nor_unpacked(report):
    size = 20_000_000
    pdf = report.adding(b"<</Filter /FlateDecode /Length %d>>\nstream\n%s\nendstream" % (size, b"x" * size))
    tracemalloc.start()
    try:
        for revision in revisions_of(pdf):
            Document(revision)
        _now, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < size / 4


NAMES = st.text("abc #/(", min_size=1).map("/".__add__)
VALUES = st.recursive(
    st.booleans() | st.integers(-(10**9), 10**9) | st.binary() | NAMES,
    lambda inner: st.lists(inner) | st.dictionaries(NAMES, inner),
    max_leaves=8,
)


def for_pypdf(value):
    kinds = pypdf.generic
    if isinstance(value, dict):
        return kinds.DictionaryObject({for_pypdf(key): for_pypdf(each) for key, each in value.items()})
    if isinstance(value, list):
        return kinds.ArrayObject(map(for_pypdf, value))
    simple = {bool: kinds.BooleanObject, int: kinds.NumberObject, bytes: kinds.ByteStringObject, str: kinds.NameObject}
    return simple[type(value)](value)


@given(VALUES)
def test_what_another_library_writes_is_read_back(value):
    written = io.BytesIO()
    for_pypdf(value).write_to_stream(written)
    assert Scanner(written.getvalue()).value() == value


def test_the_escapes_of_a_text_are_those_of_the_standard():
    assert Scanner(b"(a(b)\\)\\\\\\053\\53x\\n\\\r\nc\\q)").value() == b"a(b))\\++x\ncq"
