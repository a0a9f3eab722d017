"""Which files hold a table, where several could."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from itertools import groupby

from compliance.basics.errors import InputError, Problem
from compliance.basics.origin import label_of
from compliance.inputs import by_file
from compliance.inputs.files.delimited import read_delimited
from compliance.inputs.files.opening import OpenFile, ending_of, has_a_reader, may_be_a_stray
from compliance.inputs.files.readers import WEB_PAGE, WORKBOOK
from compliance.inputs.folder.glimpse import holds_numbers
from compliance.inputs.folder.later_names import Sought
from compliance.inputs.folder.patterns import file_has_later_name, file_is_named_for, is_later_name
from compliance.inputs.folder.sheet_choice import is_of_another_table, sheets_of_entries, sheets_of_table
from compliance.inputs.folder.shelf import Shelf
from compliance.inputs.grid import Grid
from compliance.inputs.sources import LISTING
from compliance.inputs.words.wildcards import fits
from compliance.plugin.input_tables import is_dated
from compliance.plugin.readers import Reader, Sheet


def find_grids(sought: Sought, shelf: Shelf) -> list[Grid]:
    """Raises InputError if a file that must be the table's cannot be read, or is not there."""
    table = sought.table
    if not table.carried_from:
        return _Search(sought, shelf).grids()
    if shelf.files.has(table.file):
        return [read_delimited(shelf.file(table.file))]
    return []


class _Search:
    """For one table."""

    def __init__(self, sought: Sought, shelf: Shelf) -> None:
        self.sought = sought
        self.shelf = shelf
        self.table = sought.table.name
        self.source = shelf.settings.of(self.table)
        self.readers: dict[str, Reader] = {}
        """By the label of each grid that was opened. Only those of the grids that are kept count as used."""

    def grids(self) -> list[Grid]:
        """What `by_file` names is added to what the table finds without it."""
        told = self._read_all(self._files_of_entries(), self._grids_of_entries)
        if told:
            # The table has rows now, so it can do without any other file.
            self.sought = replace(self.sought, table=replace(self.sought.table, optional=True))
        # A stored run lacks the files that were ignored or empty.
        is_stored = self.shelf.files.has(LISTING)
        if not is_stored:
            self._require_named_files()
        found = self._without_entries()
        if self.source.sheet and not (found or told or is_stored):
            self._require_named_sheet(self.source.sheet)

        labels = {grid.label for grid in found}
        found += [grid for grid in told if grid.label not in labels]
        readers = [self.readers[grid.label] for grid in found]
        self.shelf.used_readers |= {reader.name: reader for reader in readers}
        return found

    def _files_of_entries(self) -> list[str]:
        patterns = self.source.by_file
        if not patterns:
            return []
        names = self.shelf.names_down_to(max(pattern.count("/") for pattern in patterns))
        named = [name for name in names if any(by_file.names_the_file(pattern, name) for pattern in patterns)]
        return [name for name in named if not self.shelf.ignores(name)]

    def _without_entries(self) -> list[Grid]:
        names = [name for name in self.shelf.names if not self.shelf.ignores(name)]
        # An archive beside a table's own file is most often a backup, or what that file was unpacked from.
        spare = [name for name in names if not self.source.files and may_be_a_stray(name, self.shelf.registry)]
        found = self._under_any_name([name for name in names if name not in spare])
        found = self._of_the_best_rank(found)
        if spare and self._any_is_filled(found):
            self.shelf.passed_over |= {(name, self.table) for name in spare}
        elif self.sought.table.optional:
            found += self._without_misfits(self._read_gently(spare))
        else:
            found += self._read_all(spare, self._grids_of)
        return found

    def _under_any_name(self, names: list[str]) -> list[Grid]:
        """In the order of `names`. A broken file under a later name stops the run only if the table needs it."""
        later_files = [name for name in names if not self.source.files and file_has_later_name(self.table, name)]
        other_files = [name for name in names if name not in later_files]
        found = self._with_sibling_sheets(self._read_all(other_files, self._grids_of))
        if found or self.sought.table.optional:
            found += self._read_gently(later_files)
        else:
            found += self._read_all(later_files, self._grids_of)
        position = {name: number for number, name in enumerate(names)}
        return sorted(found, key=lambda grid: position[grid.file])

    def _of_the_best_rank(self, found: list[Grid]) -> list[Grid]:
        """A filled file or sheet under a first name of the table wins over those under its later names."""
        later = {grid.label for grid in self.sought.under_later_names(found)}
        first = [grid for grid in found if grid.label not in later]
        if later and self._any_is_filled(first):
            # To name a workbook in the settings would not choose between its own sheets.
            left = {grid.file for grid in found} - {grid.file for grid in first}
            self.shelf.passed_over |= {(name, self.table) for name in left}
            return first
        fitting = self._without_misfits(found)
        if fitting or self.sought.table.optional:
            return fitting
        # With nothing else to read, the refusal says which columns a file lacks.
        return found

    def _any_is_filled(self, grids: list[Grid]) -> bool:
        return not all(map(self.sought.is_unfilled, grids))

    def _with_sibling_sheets(self, grids: list[Grid]) -> list[Grid]:
        """In a table's own workbook, a sheet under a later name hides no part of a log, nor the table itself."""
        found: list[Grid] = []
        for name, of_file in groupby(grids, key=lambda grid: grid.file):
            taken = list(of_file)
            if self._may_hide_siblings(name, taken):
                taken = self._all_that_fit(self.shelf.opened[name]) or taken
            found += taken
        return found

    def _may_hide_siblings(self, name: str, taken: list[Grid]) -> bool:
        have_later_names = all(is_later_name(self.table, grid.sheet or "") for grid in taken)
        if self.source.sheet or not have_later_names or not self._is_own_file(name):
            return False
        return is_dated(self.sought.table) or all(map(self.sought.is_something_else, taken))

    def _all_that_fit(self, file: OpenFile) -> list[Grid]:
        shown = [sheet for sheet in file.sheets if not sheet.hidden]
        grids = self._taken(file, self._not_of_other_tables(file, shown))
        return [grid for grid in grids if not self.sought.is_something_else(grid)]

    def _without_misfits(self, grids: list[Grid]) -> list[Grid]:
        later = self.sought.under_later_names(grids)
        misfits = {grid.label for grid in later if self.sought.is_something_else(grid)}
        self.shelf.misfits |= misfits
        return [grid for grid in grids if grid.label not in misfits]

    def _read_all(self, names: list[str], grids_of: Callable[[str], list[Grid]]) -> list[Grid]:
        """Raises one InputError with the problems of all the files."""
        found: list[Grid] = []
        problems: list[Problem] = []
        for name in names:
            try:
                found += grids_of(name)
            except InputError as error:
                self.shelf.refused[name] = self.table
                problems += error.problems
        if problems:
            raise InputError(problems)
        return found

    def _read_gently(self, names: list[str]) -> list[Grid]:
        """A run can do without these, so a file that is broken or is no data is left to the receipt's warnings."""
        found: list[Grid] = []
        for name in names:
            with suppress(InputError):
                grids = self._grids_of(name)
                is_loose_page = ending_of(name) in WEB_PAGE.endings
                found += [grid for grid in grids if not is_loose_page or holds_numbers(grid)]
        return found

    def _grids_of_entries(self, name: str) -> list[Grid]:
        source = by_file.source_to_open(self.shelf.settings, self.table, name)
        file = self.shelf.open_for(self.table, name, source)
        return self._taken(file, sheets_of_entries(file, self.table, self.shelf.settings))

    def _grids_of(self, name: str) -> list[Grid]:
        source = self.source
        if source.by_file:
            source = by_file.source_to_open(self.shelf.settings, self.table, name)
        if self._is_own_file(name):
            return self._grids_in(self.shelf.open_for(self.table, name, source), is_own=True)
        # Any workbook at the top of the folder may have a sheet for any table.
        if source.files or "/" in name:
            return []
        container = self.shelf.open_container(name, source)
        return self._grids_in(container, is_own=False) if container else []

    def _is_own_file(self, name: str) -> bool:
        """Whether the settings give it to the table, or it or its folder bears the table's name."""
        if self.source.files:
            return any(fits(name, pattern) for pattern in self.source.files)
        return file_is_named_for(self.table, name) and has_a_reader(name, self.shelf.registry)

    def _grids_in(self, file: OpenFile, *, is_own: bool) -> list[Grid]:
        if is_own and not file.sheets and file.reader is not WORKBOOK:
            message = f"the reader {file.reader.name} found no table in it"
            raise InputError([Problem("unreadable-file", message, "Export it again, or remove it.", file.name)])
        sheets = sheets_of_table(file.sheets, self.table, self.source.sheet, is_own=is_own)
        if not self.source.files:
            sheets = self._not_of_other_tables(file, sheets)
        grids = self._taken(file, sheets)
        if "*" in (self.source.sheet or ""):
            hidden = {label_of(file.name, sheet.name) for sheet in sheets if sheet.hidden}
            self.shelf.hidden_sheets |= hidden & {grid.label for grid in grids}
        return grids

    def _not_of_other_tables(self, file: OpenFile, sheets: list[Sheet]) -> list[Sheet]:
        return [sheet for sheet in sheets if not is_of_another_table(file.name, sheet, self.table, self.shelf.settings)]

    def _taken(self, file: OpenFile, sheets: list[Sheet]) -> list[Grid]:
        grids = [file.grid(sheet) for sheet in sheets if not self.shelf.ignores(file.name, sheet.name)]
        self.readers |= {grid.label: file.reader for grid in grids}
        return grids

    def _require_named_files(self) -> None:
        for pattern in self.source.files:
            if not any(fits(name, pattern) for name in self.shelf.names):
                mend = f"Correct files under [inputs.{self.table}]. They must be inside the project folder."
                raise InputError([Problem("missing-table", "no such file", mend, pattern)])

    def _require_named_sheet(self, pattern: str) -> None:
        """The table has found nothing. That is no fault of the pattern if its sheet is there, and may be ignored."""
        sheets = [sheet.name for file in self.shelf.opened.values() for sheet in file.sheets if sheet.name]
        is_there = any(fits(sheet, pattern) for sheet in sheets)
        if not (is_there and self.shelf.settings.ignore):
            message = f"no workbook has a sheet {pattern!r}. The sheets are: {', '.join(sheets)}"
            raise InputError([Problem("missing-table", message, f"Correct sheet under [inputs.{self.table}].")])
