"""Comparing a report PDF with another copy of it: the trail's, or one that was kept elsewhere."""

from collections.abc import Iterator
from pathlib import Path

from compliance.audit.archives import Archive, is_archive
from compliance.audit.documents import ReportPdf
from compliance.audit.pdf_check import check_signed_pdf
from compliance.audit.submissions import differing
from compliance.audit.verdicts import Verification
from compliance.reporting.archive import RECEIPT
from compliance.signing.pdf_reading import end_of
from compliance.signing.validation import Trust
from compliance.trail.record import Record
from compliance.trail.signoff import SignOff


class Copy:
    """A PDF or an archive that was named to `verify`. Messages call it by `name`."""

    def __init__(self, path: Path, name: str) -> None:
        self.name = name
        self.archive = Archive(path.read_bytes()) if is_archive(path) else None
        self.pdf = self.archive.pdf if self.archive else ReportPdf(path.read_bytes())

    def check(self, trust: Trust, found: Verification) -> None:
        """All that it can show by itself."""
        check_signed_pdf(self.pdf, self.name, trust, found)
        if self.archive:
            self.archive.check(self.name, trust, found)

    def disagreements(self, kept: "Copy") -> Iterator[str]:
        """This copy must hold all that was signed in the one that was `kept`, which may be of an earlier stage."""
        lacking = " and ".join(role for role in kept.pdf.signers() if role not in self.pdf.signers())
        if self.pdf.entry["hash"] != kept.pdf.entry["hash"]:
            runs = f"{_run_in(kept.pdf)}, not {_run_in(self.pdf)}"
            yield f"{kept.name} is the report of another run than {self.name}: {runs}."
        elif lacking and kept.pdf.content.startswith(self.pdf.signed_bytes()):
            yield f"{kept.name} is of a later stage than {self.name}, which lacks the signature as {lacking}."
        elif not self.pdf.content.startswith(kept.pdf.signed_bytes()):
            yield f"{kept.name} and {self.name} are of one run, but what was signed in them differs."
        elif self.archive and kept.archive:
            edited = differing(self.archive.receipt, kept.archive.receipt)
            if edited:
                yield f"{kept.name}: {RECEIPT} gives another {edited} than that of {self.name}."


def _run_in(pdf: ReportPdf) -> str:
    return f"run {pdf.entry['run']} for {pdf.manifest['month']} with entry {pdf.entry['hash'][:16]}"


def unrecorded_signatures(pdf: ReportPdf, name: str, record: Record) -> Iterator[str]:
    """The signatures of sign-off that are not in the trail's signed PDF of this run, and what to do."""
    if pdf.entry["hash"] != record.entry.hash:
        yield f"{name} is not the report of this trail's run {record.number}. Keep it: it may be another project's."
        return
    recorded = SignOff.of(record).signed_pdf(record.trail)
    signers = pdf.signers()
    for signature in pdf.sign_off:
        role = signature.field_name
        if recorded.startswith(pdf.content[: end_of(signature)]):
            continue
        # A PDF holds its signatures in hexadecimal.
        if signature.signer_info["signature"].native.hex().encode() in recorded.lower():
            yield f"{name} differs from the signed PDF that the trail holds."
        else:
            yield (
                f"{name} is signed as {role} by {signers[role]['name']}, and the trail lacks that signature. "
                "Keep the file. If it was signed in a viewer, take it back with `compliance sign --signed FILE "
                f"--role {role} --run {pdf.entry['run']} DIR`. Otherwise the trail was cut short or edited."
            )
