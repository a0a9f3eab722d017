"""A signature's dictionary: the bytes that it covers, and what it locks. validation.py judges its kind and its cryptography."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from compliance.signing.revisions.document import Change, Document, Field
from compliance.signing.revisions.layout import only_spaces
from compliance.signing.revisions.syntax import Dictionary, Reference, hex_string, quoted, text_of

_HEX_STRING = re.compile(rb"<([0-9A-Fa-f]*+)>")
_NO_CHANGES = 1
"""The permission with which a signer allows nothing further, not even another signature."""


@dataclass(frozen=True)
class Signature:
    """As it was in the revision that made it."""

    document: Document
    field: Field

    @property
    def entries(self) -> Dictionary:
        return self.document.dictionary(self.field.entries["/V"])

    @property
    def is_a_time_stamp(self) -> bool:
        return self.document.at(self.entries, "/Type") == "/DocTimeStamp"

    def terms(self, method: str) -> list[Dictionary]:
        """What it declares under /DocMDP, for the document, or under /FieldMDP, for fields."""
        at = self.document.at
        declared = self.document.array(self.entries.get("/Reference"))
        chosen = [each for each in declared if at(each, "/TransformMethod") == method]
        return [self.document.dictionary(at(each, "/TransformParams")) for each in chosen]

    def locks(self, name: str) -> bool:
        """Whether viewers call this signature invalid once the field of that name is signed."""
        own_lock = self.document.dictionary(self.field.entries.get("/Lock"))
        return any(
            self._lock_covers(lock, name) for lock in (own_lock, *self.terms("/DocMDP"), *self.terms("/FieldMDP"))
        )

    def _lock_covers(self, lock: Dictionary, name: str) -> bool:
        document = self.document
        action = document.at(lock, "/Action")
        if action == "/All" or document.at(lock, "/P") == _NO_CHANGES:
            return True
        is_listed = name in [text_of(document.resolved(each)) for each in document.array(lock.get("/Fields"))]
        return action == ("/Include" if is_listed else "/Exclude")


def new_signatures(change: Change) -> dict[Reference, Signature]:
    """Those that a revision makes, by their fields."""
    return {
        reference: Signature(change.new, field)
        for reference, field in change.new.fields.items()
        if is_signed(change.new, reference) and not is_signed(change.old, reference)
    }


def is_signed(document: Document, field: Reference) -> bool:
    return field in document.fields and document.at(field, "/FT") == "/Sig" and document.at(field, "/V") is not None


def covers_its_revision(signature: Signature, content: bytes) -> bool:
    """Every byte up to the revision's end must be signed, but for the signature's own value."""
    revision = signature.document.revision
    reference = signature.field.entries["/V"]
    stated: Any = signature.entries.get("/ByteRange")
    if not isinstance(reference, Reference) or reference.number not in revision.written:
        return False
    if not isinstance(stated, list) or [type(each) for each in stated] != [int] * 4:
        return False
    start, gap_start, gap_end, rest = stated
    span = revision.written[reference.number].span
    if start != 0 or gap_start not in span or gap_end not in span:
        return False
    gap = _HEX_STRING.fullmatch(content, gap_start, gap_end)
    if not gap or hex_string(gap[1]) != signature.entries.get("/Contents"):
        return False
    return only_spaces(content, revision.end, gap_end + rest)


def lock_faults(signature: Signature, earlier: list[Signature]) -> Iterator[str]:
    if signature.is_a_time_stamp:
        return
    name = signature.field.name
    for each in earlier:
        if each.locks(name):
            yield f"a field was signed that the signature in {quoted(each.field.name)} had locked"
    if name in ("preparer", "reviewer") and signature.locks("approver"):
        yield "the document was locked, so that it can never be approved: sign again, and do not lock it"
    if signature.terms("/DocMDP") and not all(each.is_a_time_stamp for each in earlier):
        yield "the document was certified, which only its first signature may do: sign again, without certifying"


def permission_faults(change: Change, made: list[Signature]) -> Iterator[str]:
    """The catalogue names the signature that certifies the document, from the revision in which that was made."""
    old = change.old.dictionary(change.old.catalogue.get("/Perms"))
    new = change.new.dictionary(change.new.catalogue.get("/Perms"))
    certifying = [signature.field.entries["/V"] for signature in made if signature.terms("/DocMDP")]
    for key in change.differing(old, new):
        if key != "/DocMDP" or key in old or new[key] not in certifying:
            yield f"the document's permission {quoted(key)} was changed"
