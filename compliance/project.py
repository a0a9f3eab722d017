"""The Python API: all that the commands do, with data frames for results."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from typing import Any

import polars as pl

from compliance.basics.errors import UsageError
from compliance.comparison.outcome import Comparison
from compliance.inputs.reuse import Kept
from compliance.running.formats import REPORT_FORMATS, check_formats
from compliance.running.outcomes import Reports, RunResult
from compliance.running.pipeline import Pipeline
from compliance.signing import login_warnings
from compliance.signing.keys import KeyFile, Token, open_signer
from compliance.signing.preview import Preview, preview
from compliance.trail import store
from compliance.trail.diff import Diff, compare_runs
from compliance.trail.explain import Explainer
from compliance.trail.explanation import Explanation
from compliance.trail.listing import list_runs, list_tables
from compliance.trail.receipts import RECEIPT, stored_receipt
from compliance.trail.record import Record
from compliance.trail.years import Year

__all__ = ["REPORT_FORMATS", "Project", "Reports", "RunResult"]


class Project:
    """A folder with compliance.toml, input tables and the trail. Where `run` is left out, the latest is meant."""

    # Methods import what they need when called, so that reading a trail does not load every library.

    def __init__(self, folder: str | Path) -> None:
        self.folder: Path = Path(folder)
        """The project folder."""
        self._kept: Kept | None = None

    @property
    def pipeline(self) -> Pipeline:
        """Internal. The commands and the workbench ask it for more of a check than `check` gives."""
        return Pipeline(self.folder, self._kept)

    @contextmanager
    def keeping_inputs(self) -> Iterator[None]:
        """Within this `with` block, `run` and `check` read a file again only if it has changed.

        It makes a range of months quick, and changes no result. The tables stay in memory until the block ends.
        Only one thread may use the project meanwhile.
        """
        outer = self._kept
        self._kept = outer or Kept()
        try:
            yield
        finally:
            self._kept = outer

    def check(
        self, month: str, *, overrides: Mapping[str, Any] | None = None, through: date | str | None = None
    ) -> pl.DataFrame:
        """Do all that a run does, short of storing it. Returns the findings, or raises InputError."""
        findings = self.pipeline.check(month, overrides or {}, through)
        # The columns that begin with _ serve only to word a finding in another language.
        return findings.select(pl.exclude("^_.*$"))

    def run(
        self,
        month: str,
        *,
        reports: Sequence[str] = REPORT_FORMATS,
        overrides: Mapping[str, Any] | None = None,
        reason: str | None = None,
        through: date | str | None = None,
    ) -> RunResult:
        """Compute a month, store it in the trail, and write its reports.

        `overrides` maps dotted settings to values. A run on a month that was submitted needs a `reason`.
        With `through`, the month ends with that gas day, and the run is provisional: it revises nothing.
        """
        return self.pipeline.run_month(month, reports, overrides or {}, reason, through)

    def runs(self) -> pl.DataFrame:
        """One row for each stored run, with how far it has come: draft, prepared, reviewed, approved, submitted.

        A run that has ended is rejected, withdrawn or superseded.
        A run on the month so far has its last gas day in `through`, and is `provisional` in place of `draft`.
        A stored summary has its year as its `month`. If another run has come to stand for one of its months, its status
        ends in `, out of date`.
        """
        return list_runs(self.folder)

    def tables(self, *, run: int | None = None) -> pl.DataFrame:
        """The tables of a run. Of a long input table, only the rows that figures rest on are stored."""
        with store.reading(self.folder) as trail:
            return list_tables(Record(trail, run))

    def show(self, table: str, *, run: int | None = None) -> pl.DataFrame:
        """One table of a run, checked against its hash. `receipt` says what was read of the folder, and what was not."""
        with store.reading(self.folder) as trail:
            record = Record(trail, run)
            if table == RECEIPT and table not in record.tables:
                return stored_receipt(record)
            return record.frame(table)

    def explain(
        self,
        figure: str,
        keys: Mapping[str, Any] | None = None,
        *,
        run: int | None = None,
        depth: int | None = None,
        all_terms: bool = False,
    ) -> Explanation:
        """The tree of `table.column` in the row that `keys` name.

        `depth` is the number of levels to open. `all_terms` lists every term of a long sum.
        For this method alone, the project may be opened on a report PDF or a submission archive. The run is then
        computed again from the attached inputs, and ComplianceError is raised unless that gives the report's results.
        """
        table, dot, column = figure.partition(".")
        if not dot:
            raise UsageError(f"{figure!r} is not TABLE.COLUMN, such as linepack_system.energy_mwh.")
        if self.folder.is_file():
            from compliance.audit.explaining import explain_from_file

            return explain_from_file(self.folder, run, table, column, keys or {}, depth=depth, all_terms=all_terms)
        with store.reading(self.folder) as trail:
            explainer = Explainer(Record(trail, run), depth, all_terms=all_terms)
            return explainer.explain_row_with(table, column, keys or {})

    def report(
        self, run: int | None = None, *, formats: Sequence[str] = REPORT_FORMATS, language: str | None = None
    ) -> Reports:
        """Render a run's reports from the trail. Those in another language than the run's own get it in their names."""
        from compliance.reporting.publishing import write_reports

        check_formats(formats)
        with store.reading(self.folder) as trail:
            record = Record(trail, run)
            files, notices = write_reports(record, formats, language)
            return Reports(files, (*notices, *login_warnings.of_a_stored_run(record)))

    def summary(self, year: int, *, language: str | None = None) -> Reports:
        """Write an overview of a calendar year's approved months. It is not stored or signed: see `run_summary`."""
        from compliance.reporting.yearly import write_summary

        with store.reading(self.folder) as trail:
            return Reports(*write_summary(trail, year, language))

    def run_summary(
        self,
        year: int | str,
        *,
        reports: Sequence[str] = REPORT_FORMATS,
        language: str | None = None,
        reason: str | None = None,
    ) -> RunResult:
        """Store a year's summary as a run, which is then the latest, and is signed and submitted like a month's.

        `year` is a gas year, as `"2026-2027"`, or a calendar year, as `2026`. Once it is submitted, another summary of
        it needs a `reason`.
        """
        return self.pipeline.run_summary(Year.named(year), reports, language, reason)

    def diff(self, first: int, second: int, *, month_only: bool = False) -> Diff:
        """The cells, settings, software and results that changed between two runs.

        With `month_only`, as in the command, changes that bear on neither run's month are only counted.
        """
        with store.reading(self.folder) as trail:
            return compare_runs(Record(trail, first), Record(trail, second), month_only=month_only)

    def compare(
        self,
        file: str | Path,
        columns: Mapping[str, str] | None = None,
        *,
        units: Mapping[str, str] | None = None,
        run: int | None = None,
        sheet: str | None = None,
        decimal_mark: str | None = None,
        date_order: str | None = None,
        keep: bool = False,
    ) -> Comparison:
        """Set a run's figures beside those of the operator's own table, day by day.

        `columns` says what each heading is: `gas_day`, another key, or `table.column`. `units` gives the unit of each
        heading that does not state it. `keep` saves the table and the choices, which then serve if `columns` is left out.
        """
        from compliance.comparison.choices import Choices
        from compliance.comparison.of_a_file import compare_file

        choices = Choices(dict(columns or {}), dict(units or {}), sheet, decimal_mark, date_order)
        return compare_file(self.folder, run, Path(file), choices, keep=keep)

    def acknowledge(self, reason: str, codes: Sequence[str] | None = None, *, run: int | None = None) -> list[str]:
        """Answer the warnings of some codes, by default all that are still open. Returns the codes answered."""
        from compliance.signing import workflow

        return workflow.acknowledge(self.folder, run, reason, codes)

    def preview(self, *, run: int | None = None, signed: str | Path | bytes | None = None) -> Preview:
        """What to see before a run is signed or submitted. With `signed`, as for `take_back`, it is that file's run."""
        return preview(self.folder, run, signed)

    def sign(
        self,
        role: str,
        key: KeyFile | Token,
        *,
        run: int | None = None,
        acknowledge: str | None = None,
        timestamp_url: str | None = None,
    ) -> Reports:
        """Sign as preparer, reviewer or approver. `acknowledge` first answers all open warnings with that reason."""
        from compliance.signing import workflow

        with open_signer(key) as signer:
            return Reports(*workflow.sign(self.folder, run, role, signer, acknowledge, timestamp_url))

    def take_back(self, role: str, signed: str | Path | bytes, *, run: int | None = None) -> Reports:
        """Record a report.pdf that was signed elsewhere in its field `role`. `signed` is its path or its content.

        The run is the one that the file names, and `run`, if given, must be that one. Earlier signatures that the trail
        lacks are recorded too. If anything else in the file has changed, SigningError says so and nothing is recorded.
        """
        from compliance.signing.taking_back import take_back

        return Reports(*take_back(self.folder, run, role, signed))

    def reject(self, reason: str, key: KeyFile | Token, *, run: int | None = None) -> Reports:
        """Reject a run as its reviewer, so that it cannot be signed. Its HTML, if it has one, then says so."""
        from compliance.signing import workflow

        with open_signer(key) as signer:
            return Reports(*workflow.reject(self.folder, run, signer, reason))

    def withdraw(self, reason: str, *, run: int | None = None) -> Reports:
        """End an approved run before it is submitted. It then no longer stands for its month. This needs no key."""
        from compliance.signing import workflow

        return Reports(*workflow.withdraw(self.folder, run, reason))

    def submit(self, reference: str, *, run: int | None = None) -> Path:
        """Record the submission of an approved run, which closes its month. Returns the archive for the regulator."""
        from compliance.signing import workflow

        return workflow.submit(self.folder, run, reference)
