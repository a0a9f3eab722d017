"""The files in a run's report folder. Each is checked, or is listed as not covered."""

import html
from collections.abc import Mapping
from pathlib import Path

from compliance.audit.archives import Archive
from compliance.audit.copies import unrecorded_signatures
from compliance.audit.documents import ReportPdf, report_or_none
from compliance.audit.entries import head_faults, receipt_faults_by_trail
from compliance.audit.pdf_check import check_pdf
from compliance.audit.signatures import damage_reported
from compliance.audit.verdicts import Verification
from compliance.reporting.archive import ARCHIVE
from compliance.reporting.files import HTML, PDF, report_folder
from compliance.reporting.placing import unrecorded_signature
from compliance.signing.validation import Trust
from compliance.trail.encoding import sha256
from compliance.trail.record import Record
from compliance.trail.signoff import Body, SignOff
from compliance.trail.tables_csv import from_csv


class RunFolder:
    """One check of a run's folder. `chain` has the hash of each of the trail's entries, by its position."""

    def __init__(self, record: Record, chain: Mapping[int, str], trust: Trust, found: Verification) -> None:
        self.record = record
        self.chain = chain
        self.trust = trust
        self.found = found
        self.folder = report_folder(record)
        self.sign_off = SignOff.of(record)
        self.recorded = self.sign_off.signed_pdf(record.trail)
        # What the report's PDF lists, if it is only a draft.
        self._in_the_draft: dict[str, str] = {}
        self._draft_is_current = False
        self._why_unlisted = "it is in no signed list of files"
        # Nothing may advise writing over a signature that only the folder has.
        self._has_own_signature = unrecorded_signature(record, self.recorded) is not None
        again = f" `compliance report DIR --run {record.number}` writes it again."
        self._advice = "" if self._has_own_signature else again

    def check(self, signed_list: Mapping[str, str] | None, *, tables_are_whole: bool) -> None:
        """`signed_list` has the hashes that signatures cover, by file. It is None if damage keeps it from being read."""
        if signed_list is None:
            self._why_unlisted = "the signed list of files cannot be read"
            signed_list = {}
        # Names are taken from the folder and never from the trail, so none can lead out of it.
        present = {path.name: path for path in sorted(self.folder.glob("*"))}
        expected = [PDF, *signed_list] if self.recorded else []
        if lacking := [name for name in expected if name not in present]:
            self.found.notes.append(f"{self._named(self.folder)} lacks {', '.join(lacking)}, which the trail holds.")
        if PDF in present:
            with damage_reported(self._named(present[PDF]), self.found):
                self._check_report(present.pop(PDF))
        tables = [f"{table}.csv" for table in self.record.results()] if tables_are_whole else []
        ending = self.sign_off.rejection or self.sign_off.withdrawal
        for name, path in present.items():
            with damage_reported(self._named(path), self.found):
                if name in tables:
                    self._check_csv_file(path)
                if name == HTML and ending:
                    self._check_marked_html(path, ending, signed_list.get(name))
                elif name in signed_list:
                    self._check_signed_file(path, signed_list[name])
                elif name == ARCHIVE:
                    self._check_archive(path)
                elif name not in tables:
                    self._check_unsigned_file(path)

    def _named(self, path: Path) -> str:
        return path.relative_to(self.record.trail.folder).as_posix()

    def _not_covered(self, path: Path, why: str) -> None:
        self.found.notes.append(f"{self._named(path)} is not covered: {why}.")

    def _check_report(self, path: Path) -> None:
        name = self._named(path)
        content = path.read_bytes()
        if self.recorded and content == self.recorded:
            return
        if self.recorded and not content.startswith(ReportPdf(self.recorded).signed_bytes()):
            self.found.faults.append(f"{name} is not the file that was signed.{self._advice}")
            if not self._has_own_signature:
                return
        pdf = ReportPdf(content)
        if pdf.entry["run"] != self.record.number:
            self.found.faults.append(f"{name} is the report of run {pdf.entry['run']}.")
            return
        # Either copy may have gained validation data, a time stamp or a countersignature since the last signer's.
        check_pdf(pdf, name, self.trust, self.found)
        self.found.faults += head_faults(pdf, name, self.chain)
        self.found.faults += unrecorded_signatures(pdf, name, self.record)
        if not pdf.sign_off:
            self._check_draft(path, pdf)
        elif self.recorded.startswith(content):
            self.found.notes.append(f"{name} lacks what was added to the trail's copy after the last signature.")

    def _check_draft(self, path: Path, pdf: ReportPdf) -> None:
        """No signature covers its attachments, so they are compared with the trail."""
        for table, attached in pdf.results().items():
            if not attached.equals(self.record.encoded(table).select(attached.columns)):
                self.found.faults.append(f"{self._named(path)}: the attachment {table}.csv differs from the trail.")
        self._not_covered(path, "it is a draft, so only its attachments can be compared with the trail")
        self._in_the_draft = pdf.envelope["files"] if pdf.format > 1 else {}
        self._draft_is_current = pdf.envelope["head"]["hash"] == self.sign_off.head.hash

    def _check_signed_file(self, path: Path, digest: str) -> None:
        if sha256(path.read_bytes()) != digest:
            self.found.faults.append(f"{self._named(path)} is not the file that was signed.{self._advice}")

    def _check_marked_html(self, path: Path, ending: Body, digest: str | None) -> None:
        """A rejection or withdrawal writes the page again, with its reason. The trail keeps the one that was signed."""
        content = path.read_bytes()
        step = "rejection" if self.sign_off.rejection else "withdrawal"
        if sha256(content) == digest:
            self.found.notes.append(f"{self._named(path)} is the file that was signed, and does not show the {step}.")
        elif ending["reason"] in html.unescape(content.decode(errors="replace")):
            self._not_covered(path, f"it was written again to show the {step}")
        elif digest:
            self._check_signed_file(path, digest)
        else:
            self._not_covered(path, f"{self._why_unlisted}, and it does not show the {step}")

    def _check_archive(self, path: Path) -> None:
        name = self._named(path)
        archive = Archive(path.read_bytes())
        archive.check(name, self.trust, self.found)
        # The trail's copy is judged already, and may have been preserved since, which proves more of the same bytes.
        if archive.pdf.content not in (self.recorded, self.sign_off.as_submitted().signed_pdf(self.record.trail)):
            check_pdf(archive.pdf, name, self.trust, self.found)
        if not archive.pdf.sign_off or not self.recorded.startswith(archive.pdf.signed_bytes()):
            self.found.faults.append(f"{name} does not hold the PDF that the trail has for this run.")
        self.found.faults += receipt_faults_by_trail(archive, name, self.record)

    def _check_csv_file(self, path: Path) -> None:
        about = self.record.tables[path.stem]
        in_the_file = from_csv(path.read_bytes(), about["types"])
        in_the_trail = self.record.encoded(path.stem).select(list(about["columns"]))
        if not in_the_file.equals(in_the_trail):
            self.found.faults.append(f"{self._named(path)} differs from the trail.")

    def _check_unsigned_file(self, path: Path) -> None:
        name = self._named(path)
        if path.name not in self._in_the_draft:
            self._check_stray_file(path)
        elif sha256(path.read_bytes()) == self._in_the_draft[path.name]:
            self.found.checked.append(f"{name} is the file that the draft PDF lists. No signature covers either.")
        elif self._draft_is_current:
            self.found.faults.append(f"{name} is not the file that the draft PDF lists.{self._advice}")
        else:
            self._not_covered(path, "the draft PDF, which lists it, is older than the run's last entry")

    def _check_stray_file(self, path: Path) -> None:
        """It may be anything. Only a copy of this run's report can tell something of the trail."""
        self._not_covered(path, self._why_unlisted)
        pdf = report_or_none(path.read_bytes()) if path.suffix.lower() == ".pdf" and path.is_file() else None
        if pdf and (pdf.entry["run"], pdf.manifest["month"]) == (self.record.number, self.record.manifest["month"]):
            self.found.faults += head_faults(pdf, self._named(path), self.chain)
            self.found.notes += unrecorded_signatures(pdf, self._named(path), self.record)
