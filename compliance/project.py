"""The Python API: all that the commands do, with data frames for results."""

from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import polars as pl

from compliance.basics.errors import ComplianceError, UsageError
from compliance.basics.progress import stage
from compliance.signing.keys import KeyFile, SigningError, Token, open_signer
from compliance.trail import store
from compliance.trail.carried import ProjectFiles
from compliance.trail.diff import Diff, compare_runs
from compliance.trail.explain import Explainer, find_row
from compliance.trail.explanation import Explanation
from compliance.trail.record import Record
from compliance.trail.recording import FreshRecord, recording
from compliance.trail.signoff import statuses, submitted_runs

REPORT_FORMATS = ("pdf", "html", "xlsx")


@dataclass(frozen=True)
class Reports:
    files: tuple[Path, ...] = ()
    notices: tuple[str, ...] = ()
    """What could not be written as asked, and why."""


@dataclass(frozen=True)
class RunResult:
    number: int
    month: str
    findings: pl.DataFrame
    reports: Reports


class Project:
    """A folder with compliance.toml, input tables and the trail. Where `run` is left out, the latest is meant."""

    # Methods import what they need when called, so that reading a trail does not load the calculation's libraries.

    def __init__(self, folder: str | Path) -> None:
        self.folder = Path(folder)

    def check(self, month: str, *, overrides: Mapping[str, Any] | None = None) -> pl.DataFrame:
        """Do all that a run does, short of storing it. Returns the findings, or raises InputError."""
        from compliance.basics.findings import findings_frame
        from compliance.engine.runner import compute
        from compliance.plugin.registry import Registry

        outcome = compute(ProjectFiles(self.folder, month), month, overrides or {}, Registry())
        return findings_frame(outcome.workspace.findings.values()).select(pl.exclude("^_.*$"))

    def run(
        self,
        month: str,
        *,
        reports: Sequence[str] = REPORT_FORMATS,
        overrides: Mapping[str, Any] | None = None,
        reason: str | None = None,
    ) -> RunResult:
        """Compute a month, store it in the trail, and write its reports. `overrides` maps dotted settings to values."""
        from compliance.reporting.pdf import pdf_renderer

        _check_formats(reports)
        if (self.folder / store.FILE).exists():
            with store.reading(self.folder) as trail:
                _require_reason(month, submitted_runs(trail, month), reason)
        # The PDF's process starts first and gets its page before the rows are stored, so both cores have work.
        with pdf_renderer() if "pdf" in reports else nullcontext() as lay_out:
            from compliance.engine.runner import compute
            from compliance.plugin.registry import Registry
            from compliance.reporting.files import begin_reports, warmed_up, write_reports
            from compliance.trail.manifest import pack

            registry = Registry()
            with warmed_up(reports):
                packed = pack(compute(ProjectFiles(self.folder, month), month, overrides or {}, registry), reason)
            with store.writing(self.folder) as trail:
                _require_reason(month, submitted := submitted_runs(trail, month), reason)
                with recording(trail, packed, submitted) as record:
                    number, begun = record.number, begin_reports(record, reports, lay_out)
                    stage("Storing the run")
            try:
                with store.reading(self.folder) as trail:
                    record = FreshRecord(trail, number, packed.tables)
                    written = Reports(*write_reports(record, reports, None, begun)) if reports else Reports()
            except OSError as error:
                raise ComplianceError(
                    f"Run {number} is stored, but its reports could not be written: {error}. "
                    f"Mend that, then use `compliance report DIR --run {number}`."
                ) from error
        return RunResult(number, month, self.show("findings", run=number), written)

    def runs(self) -> pl.DataFrame:
        """One row for each stored run, with how far it has come: draft, prepared, reviewed, approved, submitted."""
        schema = {"run": int, "month": str, "revision": int, "time": str, "user": str, "errors": int, "warnings": int}
        schema |= {"reason": str, "results_sha256": str}
        rows, reached = [], {}
        if (self.folder / store.FILE).exists() or not self.folder.is_dir():
            with store.reading(self.folder) as trail:
                rows = trail.db.execute(f"SELECT {', '.join(schema)} FROM trail_runs ORDER BY run").fetchall()
                reached = statuses(trail)
        status = pl.Series("status", [reached.get(row[0], "draft") for row in rows], pl.String)
        return pl.DataFrame(rows, schema=schema, orient="row").insert_column(2, status)

    def tables(self, *, run: int | None = None) -> pl.DataFrame:
        """The tables of a run. Of a long input table, only the rows that figures rest on are stored."""
        with store.reading(self.folder) as trail:
            return pl.DataFrame(
                {"table": name, "role": each["role"], "key": " ".join(each["key"]), "rows": each["rows"]}
                | {"rows_left_out": each.get("rows_read", each["rows"]) - each["rows"], "meaning": each["meaning"]}
                for name, each in Record(trail, run).tables.items()
            )

    def show(self, table: str, *, run: int | None = None) -> pl.DataFrame:
        with store.reading(self.folder) as trail:
            return Record(trail, run).frame(table)

    def explain(
        self,
        figure: str,
        keys: Mapping[str, Any] | None = None,
        *,
        run: int | None = None,
        depth: int | None = None,
        all_terms: bool = False,
    ) -> Explanation:
        """The tree of `table.column` in the row that `keys` name."""
        table, dot, column = figure.partition(".")
        if not dot:
            raise UsageError(f"{figure!r} is not TABLE.COLUMN, such as linepack_system.energy_mwh.")
        with store.reading(self.folder) as trail:
            record = Record(trail, run)
            record.column(table, column)
            return Explainer(record, depth, all_terms=all_terms).explain(
                table, column, find_row(record, table, keys or {})
            )

    def report(
        self, run: int | None = None, *, formats: Sequence[str] = REPORT_FORMATS, language: str | None = None
    ) -> Reports:
        """Render a run's reports from the trail. Those in another language than the run's own get it in their names."""
        from compliance.reporting.files import write_reports

        _check_formats(formats)
        with store.reading(self.folder) as trail:
            return Reports(*write_reports(Record(trail, run), formats, language))

    def summary(self, year: int, *, language: str | None = None) -> Reports:
        """Write the yearly summary of the months that have been approved."""
        from compliance.reporting.yearly import write_summary

        with store.reading(self.folder) as trail:
            return Reports(*write_summary(trail, year, language))

    def diff(self, first: int, second: int) -> Diff:
        with store.reading(self.folder) as trail:
            return compare_runs(Record(trail, first), Record(trail, second))

    def acknowledge(self, reason: str, codes: Sequence[str] | None = None, *, run: int | None = None) -> list[str]:
        """Answer the warnings of some codes, by default all that are still open. Returns the codes answered."""
        from compliance.signing import workflow

        return workflow.acknowledge(self.folder, run, reason, codes)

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
            return Reports(tuple(workflow.sign(self.folder, run, role, signer, acknowledge, timestamp_url)))

    def reject(self, reason: str, key: KeyFile | Token, *, run: int | None = None) -> None:
        from compliance.signing import workflow

        with open_signer(key) as signer:
            workflow.reject(self.folder, run, signer, reason)

    def submit(self, reference: str, *, run: int | None = None) -> Path:
        """Record the submission of an approved run, which closes its month. Returns the archive for the regulator."""
        from compliance.signing import workflow

        return workflow.submit(self.folder, run, reference)


def _require_reason(month: str, submitted: Sequence[int], reason: str | None) -> None:
    if submitted and not (reason or "").strip():
        raise SigningError(
            f"{month} was submitted with run {submitted[-1]}. A new run on it is a revision: give its --reason."
        )


def _check_formats(formats: Sequence[str]) -> None:
    if isinstance(formats, str) or not set(formats) <= set(REPORT_FORMATS):
        raise UsageError(f"Reports are a list of any of {', '.join(REPORT_FORMATS)}, and not {formats!r}.")
