"""Verifying a project folder: its trail, each run's sign-off, and the reports that lie beside the trail."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from compliance.audit import entries, states
from compliance.audit.copies import Copy, unrecorded_signatures
from compliance.audit.documents import ReportPdf
from compliance.audit.pdf_check import check_pdf
from compliance.audit.run_folder import RunFolder
from compliance.audit.signatures import check_detached, damage_reported
from compliance.audit.signed_list import check_files
from compliance.audit.submissions import body_faults
from compliance.audit.verdicts import Verification
from compliance.basics.progress import stage
from compliance.config.sections import SigningSettings
from compliance.reporting.files import report_folder
from compliance.signing import rules
from compliance.signing.validation import Trust
from compliance.signing.workflow import rejection_statement
from compliance.summary.sources import source_faults
from compliance.trail.integrity import chain_faults, run_faults, stray_rows
from compliance.trail.record import Record
from compliance.trail.signoff import SignOff, submitted_runs
from compliance.trail.store import Trail
from compliance.trail.years import SUMMARY, why_out_of_date

_DATABASE_FAULTS_NAMED = 3
_NAME_OF_A_RUN_FOLDER = re.compile(r"run-\d+")


class FolderCheck:
    """One verification of a folder. What it finds, sound or broken, is added to `found`."""

    def __init__(self, trail: Trail, trust: Trust, found: Verification) -> None:
        self.trail = trail
        self.trust = trust
        self.found = found
        # The hash of each entry, by its position.
        self._chain: dict[int, str] = {}
        # What the runs account for. Any other rows or report folders are left over from runs that were removed.
        self._tables_of_runs: set[tuple[str, int]] = set()
        self._folders_of_runs: set[Path] = set()

    def check(self) -> None:
        self._check_database_and_chain()
        chain_is_whole = self.found.passed
        for entry in self.trail.entries(kind="run"):
            stage(f"Verifying run {entry.run}")
            faults_before = len(self.found.faults)
            self.found.state = None
            with damage_reported(f"Run {entry.run}", self.found):
                record = Record(self.trail, entry.run)
                self._conclude(record)
                self._check_run(record)
                is_sound = chain_is_whole and len(self.found.faults) == faults_before
                states.list_state(record, self.found, is_sound=is_sound)
        self._check_nothing_is_left_over()

    def check_against(self, kept: Copy) -> None:
        """The trail must hold all that a signed PDF or an archive, which was kept elsewhere, vouches for."""
        self.found.faults += entries.head_faults(kept.pdf, kept.name, self._chain)
        record = Record(self.trail, kept.pdf.entry["run"])
        self._conclude(record)
        self.found.faults += unrecorded_signatures(kept.pdf, kept.name, record)
        if kept.archive:
            self.found.faults += entries.receipt_faults_by_trail(kept.archive, kept.name, record)

    def _conclude(self, record: Record) -> None:
        states.conclude(record.number, record.manifest, states.state_by_trail(record), self.found)

    def _check_database_and_chain(self) -> None:
        answers = self.trail.db.execute(f"PRAGMA integrity_check({_DATABASE_FAULTS_NAMED})")
        self.found.faults += [f"The database is damaged: {text}" for (text,) in answers if text != "ok"]
        self.found.faults += chain_faults(self.trail)
        self._chain = {entry.seq: entry.hash for entry in self.trail.entries()}
        if self.found.passed:
            head = self.trail.head()
            noun = "entry" if len(self._chain) == 1 else "entries"
            self.found.checked.append(f"The chain of {len(self._chain)} {noun} is whole. Its head is {head.hash}.")

    def _check_run(self, record: Record) -> None:
        run = record.number
        self._tables_of_runs |= {(name, run) for name, about in record.tables.items() if about["stored_with"] == run}
        faults = list(run_faults(record))
        self.found.faults += faults
        if not faults:
            self.found.checked.append(
                f"Run {run}: its input files and its {len(record.tables)} tables match their hashes."
            )
        self._folders_of_runs.add(report_folder(record))
        signed_list = None
        with damage_reported(f"Run {run}", self.found):
            signed_list = self._check_sign_off(record)
        RunFolder(record, self._chain, self.trust, self.found).check(signed_list, tables_are_whole=not faults)
        if SUMMARY in record.manifest and not faults:
            self._check_summary(record)

    def _check_summary(self, record: Record) -> None:
        """One that is out of date is not broken: it is still what was signed."""
        faults = list(source_faults(record))
        self.found.faults += faults
        if faults:
            return
        sound = f"Run {record.number}: the summary's inputs are the tables of the approved runs that it names."
        why = why_out_of_date(self.trail, record.manifest)
        self.found.checked.append(f"{sound} It is out of date: {why}." if why else sound)

    def _check_sign_off(self, record: Record) -> dict[str, str]:
        """Returns the hashes of the files that the run's signatures cover."""
        name = f"Run {record.number}"
        sign_off = SignOff.of(record)
        self.found.faults += entries.order_faults(record)
        if sign_off.rejection:
            with damage_reported(f"{name}: the rejection", self.found):
                self._check_rejection(record, sign_off.rejection)
        if withdrawal := sign_off.withdrawal:
            said = f"withdrawn on {withdrawal['time']} by the user {withdrawal['user']}: {withdrawal['reason']}"
            self.found.notes.append(f"{name}: no signature covers this, but the trail says that it was {said}")
        if not sign_off.signatures:
            return {}
        pdf = ReportPdf(sign_off.signed_pdf(self.trail))
        check_pdf(pdf, name, self.trust, self.found)
        self.found.faults += entries.head_faults(pdf, f"The signed PDF of run {record.number}", self._chain)
        with damage_reported(name, self.found):
            self.found.faults += entries.signature_faults(record, sign_off, pdf)
        if sign_off.submission:
            with damage_reported(f"{name}: the trail's submission", self.found):
                self._check_submission(record, sign_off.submission, pdf)
        return check_files(pdf, sign_off.sealed_files(self.trail), f"{name}, in the trail", self.trust, self.found)

    def _check_submission(self, record: Record, submission: Mapping[str, Any], pdf: ReportPdf) -> None:
        what = f"Run {record.number}: the trail's submission"
        self.found.faults += [f"{what} {fault}." for fault in body_faults(submission, pdf)]
        submitted = submitted_runs(self.trail, record.manifest["month"])
        before = submitted[: submitted.index(record.number)] if record.number in submitted else []
        if before and before[-1] != record.manifest["revises"]:
            self.found.faults.append(f"{what} follows that of run {before[-1]}, which this run does not revise.")
        self.found.notes.append(
            f"{what} gives the reference {submission.get('reference')} and the date {submission.get('time')}. "
            "This run's signatures do not cover them."
        )

    def _check_rejection(self, record: Record, rejection: Mapping[str, Any]) -> None:
        what = f"Run {record.number}: the rejection"
        statement = rejection_statement(record.entry.hash, rejection["reason"])
        signer = check_detached(statement, self.trail.file(rejection["signature"]), self.trust, what, self.found)
        if edited := entries.misstated(rejection["signer"], signer):
            self.found.faults.append(f"{what} is signed by {signer['name']}, and the trail gives another {edited}.")
        policy = SigningSettings.model_validate(record.manifest["settings"]["signing"])
        if not rules.may_reject(policy, signer):
            self.found.faults.append(f"{what} is by {signer['name']}, who is not among the reviewers or approvers.")

    def _check_nothing_is_left_over(self) -> None:
        self.found.faults += stray_rows(self.trail, self._tables_of_runs)
        if not self._chain:
            self.found.faults.append("The trail has no entries.")
        runs = {entry.run for entry in self.trail.entries(kind="run")}
        for entry in self.trail.entries():
            if entry.run not in runs:
                self.found.faults.append(f"Entry {entry.seq} ({entry.kind} of run {entry.run}) belongs to no run.")
        for path in sorted(set(self.trail.folder.glob("reports/*/run-*")) - self._folders_of_runs):
            name = path.relative_to(self.trail.folder).as_posix()
            if _NAME_OF_A_RUN_FOLDER.fullmatch(path.name):
                self.found.faults.append(f"{name} belongs to no run of the trail: the trail was cut short or replaced.")
            else:
                self.found.notes.append(f"{name} is not covered: it is no run's folder.")
