"""A project's files, and beside them what the previous month's submission carries over."""

from datetime import timedelta
from pathlib import Path

from compliance.basics.gasdays import parse_month
from compliance.basics.origin import InputFile
from compliance.inputs.sources import FolderFiles
from compliance.plugin.input_tables import CARRIED
from compliance.trail import store
from compliance.trail.record import Record
from compliance.trail.signoff import submitted_runs
from compliance.trail.tables_csv import to_csv


class ProjectFiles(FolderFiles):
    """A carried table becomes an input file of the run, so the run can be replayed without the earlier one."""

    def __init__(self, folder: Path, month: str) -> None:
        super().__init__(folder)
        self._previous = f"{parse_month(month) - timedelta(days=1):%Y-%m}"

    def _carried(self, name: str) -> bytes | None:
        if not (self.folder / store.FILE).exists():
            return None
        with store.reading(self.folder) as trail:
            table, runs = name.removeprefix(CARRIED).removesuffix(".csv"), submitted_runs(trail, self._previous)
            record = Record(trail, runs[-1]) if runs else None
            return to_csv(record.frame(table)) if record and table in record.results() else None

    def has(self, name: str) -> bool:
        return self._carried(name) is not None if name.startswith(CARRIED) else super().has(name)

    def read(self, name: str) -> InputFile:
        return InputFile(name, self._carried(name) or b"") if name.startswith(CARRIED) else super().read(name)
