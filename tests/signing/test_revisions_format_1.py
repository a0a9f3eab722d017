"""In format 1 each signer made a new field, and the approver redrew the status. The report is that of the release."""

import io
from pathlib import Path

import pytest
from fontTools.ttLib import TTFont

from altered_pdfs import WHOLE_PAGE, Edit, edited, put, signer, without_last
from compliance.signing import pades
from compliance.signing.revisions import faults

APPROVED = (Path(__file__).parents[1] / "formats" / "format-1" / "report.pdf").read_bytes()
HALF = without_last(APPROVED)
DRAFT = without_last(HALF)
REVIEWERS_BOX = (215, 343, 373, 407)
"""As the report's catalogue notes it, in whole points."""
OTHER_STATUS = "the status on page 1 shows something other than that the report is approved"


def approved_with(word):
    return pades.sign_pdf(HALF, signer(), "approver", (2, "0" * 64), ["Made-up Director"], word, None)


@pytest.fixture(scope="module")
def status():
    """Page 1's status as the release's approver drew it."""
    return Edit(APPROVED).field("status-1")["/AP"]["/N"]


def approved_and(change, status):
    """An approval that draws the true status on every page, with a further change in the same revision."""
    edit = Edit(HALF)
    drawing = edit.writer.import_object(status)
    reference = edit.add(drawing)
    for field in edit.writer.root["/AcroForm"]["/Fields"]:
        if field.get_object()["/T"].startswith("status-"):
            put(edit.at(start=field.get_object()), V="approved", AP={"/N": reference})
    edit.add_field("approver", (379, 343, 537, 407))
    change(edit)
    return edit.signed("approver")


def test_the_release_s_report_passes_at_each_step():
    for pdf in (DRAFT, HALF, APPROVED):
        assert faults(pdf) == []


def test_a_half_signed_report_can_be_finished_in_either_language(status):
    assert faults(approved_with("APROBAT")) == []
    assert faults(approved_and(lambda edit: None, status)) == []


@pytest.mark.parametrize(
    ("name", "box", "page", "words"),
    [
        ("reviewer", WHOLE_PAGE, 1, 'the field "reviewer" on page 1 is not in the box'),
        ("reviewer", REVIEWERS_BOX, 2, 'the field "reviewer" on page 2 is not in the box'),
        ("status", (425, 765, 544, 797), 1, "the report has no place for it"),
    ],
)
def test_a_later_signer_stays_in_the_box_kept_for_them(name, box, page, words):
    edit = Edit(HALF)
    edit.add_field(name, box, page)
    (fault,) = faults(edit.signed(name))
    assert words in fault


def test_a_signer_cannot_note_another_box_first():
    edit = Edit(HALF)
    put(edit.at("/GasCompliance"), reviewer=(0, *WHOLE_PAGE))
    edit.add_field("reviewer", WHOLE_PAGE)
    (fault,) = faults(edit.signed("reviewer"))
    assert '"GasCompliance" of the document\'s catalogue was changed' in fault


def test_the_status_cannot_be_redrawn_with_other_figures():
    assert OTHER_STATUS in faults(approved_with("1 234 567"))[0]


def redrawn(old, new):
    def redraw(edit):
        field = edit.field("status-1")
        drawing = field["/AP"]["/N"]
        assert old in drawing.data
        put(field, AP={"/N": edit.drawing(drawing.data.replace(old, new), Resources=drawing["/Resources"])})

    return redraw


def swap_two_letters_in_the_font(edit):
    inner = edit.field("status-1")["/AP"]["/N"]["/Resources"]["/Font"]["/F1"]["/DescendantFonts"][0].get_object()
    descriptor = inner["/FontDescriptor"]
    font = TTFont(io.BytesIO(descriptor["/FontFile2"].data))
    font["glyf"][font.getGlyphName(2)] = font["glyf"][font.getGlyphName(5)]
    changed = io.BytesIO()
    font.save(changed)
    put(descriptor, FontFile2=edit.stream(changed.getvalue()))


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda edit: put(edit.field("status-1"), Rect=WHOLE_PAGE), '"status-1" was moved or resized'),
        (lambda edit: put(edit.field("status-1"), V="draft"), OTHER_STATUS),
        (redrawn(b"ET", b"ET 0 0 9 9 re f"), OTHER_STATUS),
        (redrawn(b"<0002", b"<"), OTHER_STATUS),
        (redrawn(b"0.12 0.45 0.35 rg", b"1 1 1 rg"), OTHER_STATUS),
        (swap_two_letters_in_the_font, OTHER_STATUS),
    ],
)
def test_the_approver_changes_the_status_to_that_one_word(status, change, words):
    assert words in faults(approved_and(change, status))[0]


def test_nobody_else_changes_the_status():
    for pdf in (HALF, APPROVED):
        (fault,) = faults(edited(pdf, lambda edit: put(edit.field("status-2"), AP={"/N": edit.drawing()})))
        assert 'the appearance of the field "status-2" was changed' in fault
