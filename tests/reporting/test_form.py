"""The PDF's signature fields, its list of files, and the rules of PDF/A that its own parts must keep."""

import hashlib
import io
import json
import os
import re
import subprocess
import sys
import zipfile
from itertools import pairwise

import pytest
from asn1crypto import x509
from cryptography.hazmat.primitives.serialization import Encoding
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
from pyhanko.pdf_utils.reader import PdfFileReader
from pyhanko.sign import PdfTimeStamper
from pyhanko.sign.validation import validate_pdf_signature
from pyhanko_certvalidator import ValidationContext
from pypdf import PdfReader
from pypdf.generic import DictionaryObject, IndirectObject

from authority import time_stamp_server
from compliance.signing.stamping import stamper
from projects import needs
from viewer import signed_in_a_viewer

NAMES = ["preparer", "reviewer", "approver", "recipient"]
END = b"%%EOF\n"
PRINTED = 4


@pytest.fixture
def states(submitted):
    """A signature only appends, so the earlier states are the beginnings of the approved file."""
    pdf = submitted.report_file("report.pdf").read_bytes()
    ends = [found.end() for found in re.finditer(END, pdf)]
    return {"draft": pdf[: ends[-3]], "prepared": pdf[: ends[-2]], "approved": pdf}


def text_of(pdf):
    return subprocess.check_output([needs("pdftotext"), "-", "-"], input=pdf).decode()


def fields_of(pdf):
    fields = [each.get_object() for each in PdfReader(io.BytesIO(pdf)).root_object["/AcroForm"]["/Fields"]]
    return {field["/T"]: field for field in fields}


def keeps_the_locks(pdf, keys):
    """By pyHanko's own analysis, for each signature."""
    root = x509.Certificate.load(keys.pair("ca").certificate.public_bytes(Encoding.DER))
    signatures = PdfFileReader(io.BytesIO(pdf)).embedded_regular_signatures
    return [validate_pdf_signature(each, ValidationContext(trust_roots=[root])).docmdp_ok for each in signatures]


def test_a_draft_has_four_empty_fields_that_can_be_seen_and_do_not_overlap(states):
    reader = PdfReader(io.BytesIO(states["draft"]))
    fields = fields_of(states["draft"])
    assert list(fields) == NAMES and reader.root_object["/AcroForm"]["/SigFlags"] == 3
    on_the_first_page = [each.get_object().get("/T") for each in reader.pages[0]["/Annots"]]
    boxes = []
    for name, field in fields.items():
        assert field["/FT"] == "/Sig" and "/V" not in field and name in on_the_first_page
        left, bottom, right, top = field["/Rect"]
        assert right - left > 140 and top - bottom > 55
        assert all(right < other[0] or other[2] < left or top < other[1] or other[3] < bottom for other in boxes)
        boxes.append(field["/Rect"])
        # ISO 32000 wants a lock to be an indirect object.
        assert isinstance(field.raw_get("/Lock"), IndirectObject) and field["/Lock"]["/P"] == 2


def test_only_our_first_signature_certifies(states):
    certifying = PdfReader(io.BytesIO(states["approved"])).root_object["/Perms"]["/DocMDP"]
    fields = fields_of(states["approved"])
    assert certifying["/ByteRange"] == fields["preparer"]["/V"]["/ByteRange"]
    for role, expected in {"preparer": {"/DocMDP": 2, "/FieldMDP": 2}, "approver": {"/FieldMDP": 2}}.items():
        references = [each.get_object() for each in fields[role]["/V"]["/Reference"]]
        assert {each["/TransformMethod"]: each["/TransformParams"]["/P"] for each in references} == expected


@pytest.mark.slow
def test_the_locks_allow_a_countersignature_and_a_time_stamp_but_no_late_reviewer(states, keys):
    countersigned = signed_in_a_viewer(states["approved"], "recipient", keys.pair("reviewer"))
    with time_stamp_server(keys.pair("stamper")) as server, stamper(server.url) as time_stamper:
        writer = IncrementalPdfFileWriter(io.BytesIO(countersigned))
        stamped = PdfTimeStamper(time_stamper).timestamp_pdf(writer, "sha256").getvalue()
    assert keeps_the_locks(stamped, keys) == [True, True, True]
    late = signed_in_a_viewer(states["approved"], "reviewer", keys.pair("reviewer"))
    assert keeps_the_locks(late, keys)[1] is False


def test_the_mark_is_on_page_1_until_anyone_signs_as_approver(states, keys):
    for state in ("draft", "prepared"):
        first_page, _, others = text_of(states[state]).partition("\f")
        assert "DRAFT: not approved" in " ".join(first_page.split())
        assert "approved" not in (first_page.replace("not approved", "") + others).lower()
    by_a_viewer = signed_in_a_viewer(states["prepared"], "approver", keys.pair("approver"))
    for pdf in (states["approved"], by_a_viewer):
        reader = PdfReader(io.BytesIO(pdf))
        described = (
            f"{reader.metadata} {reader.xmp_metadata.stream.get_data()} {reader.get_fields()['approver']['/TU']}"
        )
        assert not re.search("draft|not approved", text_of(pdf) + described, re.IGNORECASE)


def test_the_other_files_are_listed_from_the_start_and_tell_no_state(submitted, states):
    listed = json.loads(PdfReader(io.BytesIO(states["draft"])).attachments["manifest.json"][0])["files"]
    beside = {path.name: path.read_bytes() for path in submitted.report_file("").iterdir()}
    del beside["report.pdf"], beside["submission.zip"]
    assert listed == {name: hashlib.sha256(content).hexdigest() for name, content in beside.items()}
    with zipfile.ZipFile(io.BytesIO(beside["workbook.xlsx"])) as workbook:
        texts = [beside["report.html"], *map(workbook.read, workbook.namelist())]
    assert not any(re.search(rb"\b(draft|approved)\b", text, re.IGNORECASE) for text in texts)


@pytest.mark.slow
def test_another_process_renders_the_same_draft(prepared, tmp_path):
    script = """
import sys
from pathlib import Path
from compliance.reporting.files import draft
from compliance.trail import record, signoff, store

with store.reading(Path(sys.argv[1])) as trail:
    run = record.Record(trail, 1)
    sys.stdout.buffer.write(draft(run, signoff.SignOff((run.entry.seq, run.entry.hash))).pdf)
"""
    elsewhere = os.environ | {"TZ": "Asia/Tokyo", "PYTHONHASHSEED": "17", "SOURCE_DATE_EPOCH": "86400"}
    again = subprocess.check_output([sys.executable, "-c", script, prepared.folder], env=elsewhere, cwd=tmp_path)
    # The PDF holds the hashes of the other files, so those are the same too.
    assert again.endswith(END) and prepared.report_file("report.pdf").read_bytes().startswith(again)


def tags_in(tag):
    yield tag
    for kid in tag["/K"] if isinstance(tag["/K"], list) else ():
        if isinstance(kid, IndirectObject):
            yield from tags_in(kid.get_object())


@pytest.mark.parametrize("name", ["report.pdf", "formulas.pdf"])
def test_both_pdfs_are_tagged_and_have_bookmarks(_submitted, name):
    reader = PdfReader(_submitted.report_file(name))
    root = reader.root_object
    assert root["/MarkInfo"]["/Marked"].value and root["/ViewerPreferences"]["/DisplayDocTitle"].value
    assert root["/Lang"] == "en"
    tags = list(tags_in(root["/StructTreeRoot"]["/K"][0].get_object()))
    kinds = [tag["/S"] for tag in tags]
    assert {"/P", "/Table", "/TH", "/TD", "/Formula", "/Link"} <= set(kinds)
    levels = [int(kind[2]) for kind in kinds if re.fullmatch(r"/H\d", kind)]
    assert levels[0] == 1 and all(later <= earlier + 1 for earlier, later in pairwise(levels))
    assert all(tag["/A"]["/Scope"] for tag in tags if tag["/S"] == "/TH")
    assert all(tag["/Alt"] for tag in tags if tag["/S"] == "/Figure")
    assert all(" = " in tag["/Alt"] for tag in tags if tag["/S"] == "/Formula")
    assert "Inputs, settings and software" in str([each["/Title"] for each in reader.outline if "/Title" in each])

    index = root["/StructTreeRoot"]["/ParentTree"]["/Nums"]
    owners = dict(zip(index[::2], index[1::2], strict=True))
    for page in reader.pages:
        content = page.get_contents().get_data()
        # The running foot is passed over. All other text belongs to a tag, which names it in turn.
        assert b"/Pagination" in content
        for mark in map(int, re.findall(rb"/MCID (\d+)", content)):
            assert mark in owners[page["/StructParents"]][mark].get_object()["/K"]
        for annotation in page.get("/Annots", ()):
            entries = annotation.get_object()
            tag = owners[entries["/StructParent"]].get_object()
            if entries["/Subtype"] == "/Widget":
                assert (tag["/S"], tag["/Alt"], tag["/K"].raw_get("/Obj")) == ("/Form", entries["/TU"], annotation)
    assert kinds.count("/Form") == (len(NAMES) if name == "report.pdf" else 0)


def dictionaries_in(value, seen):
    if isinstance(value, IndirectObject):
        if value.idnum in seen:
            return
        seen.add(value.idnum)
        value = value.get_object()
    if isinstance(value, DictionaryObject):
        yield value
        value = list(value.values())
    if isinstance(value, list):
        for each in value:
            yield from dictionaries_in(each, seen)


@pytest.mark.parametrize("state", ["draft", "prepared", "approved"])
def test_what_we_add_keeps_the_rules_of_pdf_a(states, state):
    """The clauses are those of ISO 19005-3, as veraPDF's profile numbers them."""
    reader = PdfReader(io.BytesIO(states[state]), strict=True)
    root = reader.root_object
    # 6.1.3: the last trailer has an identifier, and nothing follows the end.
    assert b"/ID" in states[state].rpartition(b"/XRef")[2] + states[state][-600:] and states[state].endswith(END)
    # 6.4.1: no viewer is asked to draw the fields, and they have no actions.
    assert "/NeedAppearances" not in root["/AcroForm"]
    for field in fields_of(states[state]).values():
        assert not {"/A", "/AA"} & field.keys()
        # 6.3.2 and 6.3.3: each is printed and not hidden, and has one appearance.
        assert field["/F"] == PRINTED and list(field["/AP"]) == ["/N"] and "/BBox" in field["/AP"]["/N"]
    for each in dictionaries_in(root, set()):
        # 6.2.11.4: every font is embedded.
        assert each.get("/Type") != "/FontDescriptor" or {"/FontFile2", "/FontFile3"} & each.keys()
        # 6.1.12: beside a certification, a signature's references have no digests.
        assert each.get("/Type") != "/SigRef" or not {"/DigestMethod", "/DigestValue", "/DigestLocation"} & each.keys()
    # 6.8: each attachment has a type, both its names and a relationship, and belongs to the document.
    assert len(root["/AF"]) == len(reader.attachments)
    for file in (each.get_object() for each in root["/AF"]):
        assert {"/F", "/UF", "/AFRelationship"} <= file.keys() and "/Subtype" in file["/EF"]["/F"]
