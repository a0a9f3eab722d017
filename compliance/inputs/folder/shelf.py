"""The files of a project, each read and opened once, with notes on what became of them."""

from pathlib import PurePosixPath

from compliance.basics.errors import InputError
from compliance.basics.origin import InputFile
from compliance.config.inputs import InputSettings, TableSource
from compliance.inputs import entered
from compliance.inputs.files.opening import OpenFile, container_reader_of, reader_for
from compliance.inputs.folder.patterns import HIDDEN_OR_LOCK_FILE, is_ignored
from compliance.inputs.grid import Grid
from compliance.inputs.reuse import Kept
from compliance.inputs.sources import Files
from compliance.plugin.input_tables import InputTable
from compliance.plugin.readers import Reader
from compliance.plugin.registry import Registry


class Shelf:
    """The search for each table takes its files from here, and leaves its notes here for the receipt."""

    def __init__(self, files: Files, settings: InputSettings, registry: Registry, kept: Kept) -> None:
        self.files = files
        self.settings = settings
        self.registry = registry
        self.kept = kept
        patterns = [pattern for source in settings.tables.values() for pattern in source.files]
        depth = max([1, *(pattern.count("/") for pattern in patterns)])
        self.names = self.names_down_to(depth)
        """The files in which a table may be found, those that are ignored included."""
        self.opened: dict[str, OpenFile] = {}
        self.used_readers: dict[str, Reader] = {}
        self.broken: dict[str, InputError] = {}
        """Workbooks that are no table's own, and could not be opened to see whether they hold one."""
        self.refused: dict[str, str] = {}
        """A table's own files that could not be read, each with that table."""
        self.passed_over: set[tuple[str, str]] = set()
        """Archives, and files under later names, that a table left since it has other files, each with that table."""
        self.misfits: set[str] = set()
        """The labels of files and sheets that bear a later name of a table, and hold something else."""
        self.hidden_sheets: set[str] = set()
        """The labels of hidden sheets that a pattern took, and that no setting names in full."""
        self._contents: dict[str, InputFile] = {}

    def names_down_to(self, depth: int) -> list[str]:
        """Without hidden files, and without those that the workbench keeps."""
        names = [name for name in self.files.names(depth) if name not in entered.FILES.values()]
        return [name for name in names if not PurePosixPath(name).name.startswith(HIDDEN_OR_LOCK_FILE)]

    def ignores(self, file: str, sheet: str | None = None) -> bool:
        return is_ignored(self.settings.ignore, file, sheet)

    def file(self, name: str) -> InputFile:
        if name not in self._contents:
            self._contents[name] = self.files.read(name)
        return self._contents[name]

    def open_for(self, table: str, name: str, source: TableSource) -> OpenFile:
        """A file that is the table's own. Raises InputError if it cannot be opened."""
        return self._open(name, reader_for(self.file(name), table, source, self.registry), source)

    def open_container(self, name: str, source: TableSource) -> OpenFile | None:
        """A workbook or archive that may hold any table. None for another kind of file, and for a broken one."""
        if name in self.broken:
            return None
        try:
            reader = container_reader_of(name, self.file)
            return self._open(name, reader, source) if reader else None
        except InputError as error:
            self.broken[name] = error
            return None

    def _open(self, name: str, reader: Reader, source: TableSource) -> OpenFile:
        opened = OpenFile.recall(self.file(name), reader, source, self.registry, self.kept)
        self.opened.setdefault(name, opened)
        return opened

    def entered(self, table: InputTable) -> Grid | None:
        """The rows that the workbench keeps for the table, whichever files the settings name."""
        name = entered.entered_file(table)
        if name is None or not self.files.has(name) or self.ignores(name):
            return None
        return entered.entered_grid(self.file(name))
