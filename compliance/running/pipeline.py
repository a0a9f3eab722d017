"""From a project's folder to a stored run with its reports."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

import polars as pl

from compliance.basics.errors import ComplianceError, PluginError
from compliance.basics.findings import findings_frame
from compliance.basics.gasdays import parse_through
from compliance.basics.progress import cancelled_by, stage
from compliance.inputs.reuse import Kept
from compliance.reporting.new_run import NewReports, new_reports
from compliance.running.formats import check_formats
from compliance.running.outcomes import Reports, RunResult
from compliance.signing import login_warnings
from compliance.signing.keys import SigningError
from compliance.trail import store
from compliance.trail.carried import ProjectFiles
from compliance.trail.record import Record
from compliance.trail.recording import FreshRecord, recording
from compliance.trail.signoff import submitted_runs
from compliance.trail.years import Year

if TYPE_CHECKING:
    from compliance.engine.runner import Receipts
    from compliance.engine.workspace import Workspace
    from compliance.trail.manifest import PackedRun


@dataclass(frozen=True)
class Pipeline:
    folder: Path
    kept: Kept | None
    """What earlier runs made of the input files, while the project keeps that."""

    # Methods import what they need when called, so that reading a trail does not load the calculation's libraries.

    def check(
        self,
        month: str,
        overrides: Mapping[str, Any],
        through: date | str | None,
        *,
        on_receipt: "Receipts | None" = None,
        on_workspace: "Callable[[Workspace], None] | None" = None,
    ) -> pl.DataFrame:
        """The findings, with the columns from which each can be worded in another language."""
        from compliance.engine.runner import compute
        from compliance.plugin.registry import Registry

        files = self._files(month)
        workspace = compute(files, month, overrides, Registry(), on_receipt, through=through, on_workspace=on_workspace)
        return findings_frame(workspace.findings.values())

    def run_month(
        self,
        month: str,
        formats: Sequence[str],
        overrides: Mapping[str, Any],
        reason: str | None,
        through: date | str | None,
    ) -> RunResult:
        check_formats(formats)
        # A provisional run revises nothing.
        if through is None:
            self._check_reason(month, reason)
        with new_reports(formats) as pending:
            computed = self._compute(month, overrides, reason, pending, through)
            number = self._store(computed, pending)
            written = self._write_reports(number, computed, pending)
        notices = (*written.notices, *login_warnings.to_move(self.folder, overrides))
        reports = Reports(written.files, notices)
        return RunResult(number, month, self._findings_of(number), reports, parse_through(through, month))

    def run_summary(self, year: Year, formats: Sequence[str], language: str | None, reason: str | None) -> RunResult:
        from compliance.reporting.language import Language
        from compliance.signing.rules import policy_of_the_folder
        from compliance.summary.gathering import gather
        from compliance.summary.packing import pack_summary

        check_formats(formats)
        self._check_reason(year.name, reason)
        code = Language(language).code if language else None
        # Today's rules, since a certificate that was listed for the last month may have been replaced.
        policy = policy_of_the_folder(self.folder)
        with store.reading(self.folder) as trail:
            files = gather(trail, year, code, policy.model_dump(mode="json") if policy else None)
        with new_reports(formats) as pending:
            computed = pack_summary(files, reason)
            number = self._store(computed, pending)
            written = self._write_reports(number, computed, pending)
        return RunResult(number, year.name, self._findings_of(number), written)

    def _check_reason(self, month: str, reason: str | None) -> None:
        if (self.folder / store.FILE).exists():
            with store.reading(self.folder) as trail:
                _require_reason(month, submitted_runs(trail, month), reason)

    def _compute(
        self,
        month: str,
        overrides: Mapping[str, Any],
        reason: str | None,
        pending: NewReports,
        through: date | str | None,
    ) -> "PackedRun":
        from compliance.engine.runner import compute
        from compliance.plugin.registry import Registry
        from compliance.trail.manifest import pack

        registry = Registry()
        with pending.loading_libraries():
            workspace = compute(self._files(month), month, overrides, registry, through=through)
            return pack(workspace, reason)

    def _files(self, month: str) -> ProjectFiles:
        if self.kept:
            self.kept.clear_up_before(month)
        return ProjectFiles(self.folder, month, self.kept)

    def _store(self, computed: "PackedRun", pending: NewReports) -> int:
        """In one transaction. The page is drawn inside it, so a report section that fails leaves no run."""
        month = computed.manifest["month"]
        with store.writing(self.folder) as trail:
            # Again, since someone may have submitted the month while this run was computed.
            submitted = [] if "through" in computed.manifest else submitted_runs(trail, month)
            _require_reason(month, submitted, computed.manifest["reason"])
            with recording(trail, computed, submitted) as record:
                pending.begin(record)
                stage("Storing the run")
            return record.number

    def _write_reports(self, number: int, computed: "PackedRun", pending: NewReports) -> Reports:
        stored = f"Run {number} is stored, but its reports could not be written"
        mend = f"Mend that, then use `compliance report DIR --run {number}`."
        try:
            # The run is stored, so it is too late to cancel.
            with cancelled_by(None), store.reading(self.folder) as trail:
                return Reports(*pending.write(FreshRecord(trail, number, computed)))
        except OSError as error:
            raise ComplianceError(f"{stored}: {error}. {mend}") from error
        except PluginError as error:
            raise PluginError(f"{stored}: {error}\n{mend}") from error

    def _findings_of(self, number: int) -> pl.DataFrame:
        with store.reading(self.folder) as trail:
            return Record(trail, number).frame("findings")


def _require_reason(month: str, submitted: Sequence[int], reason: str | None) -> None:
    if submitted and not (reason or "").strip():
        raise SigningError(
            f"{month} was submitted with run {submitted[-1]}. A new run on it is a revision: give its --reason."
        )
