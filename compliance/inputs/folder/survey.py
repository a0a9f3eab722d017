"""Going through the project folder, once the tables are read, for every file and sheet that none of them took."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import PurePosixPath

from compliance.basics.origin import ROW, label_of
from compliance.config.document import FILE
from compliance.inputs.by_file import tables_told
from compliance.inputs.files.opening import ending_of, has_a_reader
from compliance.inputs.folder import unread
from compliance.inputs.folder.glimpse import (
    MOST_BYTES_OPENED,
    Glimpse,
    glimpse_of,
    glimpses,
    holds_numbers,
    is_an_empty_template,
    is_number,
    is_unfilled,
    reads_as_prose,
)
from compliance.inputs.folder.patterns import (
    HIDDEN_OR_LOCK_FILE,
    file_is_named_for,
    is_ignored,
    is_named_for,
    series_of,
)
from compliance.inputs.folder.resemblance import Catalogue, Likeness
from compliance.inputs.folder.shelf import Shelf
from compliance.inputs.folder.unread import Unread
from compliance.inputs.sources import LISTING
from compliance.inputs.words.wildcards import fits
from compliance.plugin.methods import Method

_IMPORT_NOTES = r"import-[\w-]+\.txt"
# A run's folder is known by its name wherever it was copied to.
_REPORTS = r"reports/\d{4}(-\d\d)?/.*|(.*/)?\d{4}-(\d\d|\d{4})/run-\d+/.*"
_OF_THE_WORKBENCH = r"\.(earlier-versions|waiting-uploads)/"
_OWN = re.compile(rf"audit\.sqlite(-\w+)?|{_REPORTS}|{_OF_THE_WORKBENCH}|{_IMPORT_NOTES}|{re.escape(LISTING)}")
_OF_THE_SYSTEM = ("thumbs.db", "desktop.ini", "__pycache__", "__macosx", "$recycle.bin")
_NOT_DATA = re.compile(
    r"\.(pdf|docx?|odt|rtf|pptx?|odp|md|rst|tex|msg|eml|png|jpe?g|gif|bmp|tiff?|svg|webp|heic|ico|dwg|dxf|vsdx?"
    r"|mp[34]|mov|avi|p12|pfx|pem|crt|cer|der|key|p7[bsm]|toml|ini|cfg|lock|lnk|url|py|pyc|sh|bat|cmd|ps1|exe|dll)$"
    r"|(^|/)(readme|licen[cs]e|changelog|makefile|cite[sșş]te)[^/.]*(\.txt)?$"
    r"|\.toml[^/]*$|(^|/)submission(-manifest)?\.(zip|json)$|(^|/)report(-\w\w)?\.html$",
    re.IGNORECASE,
)
# Files with these endings are as often letters and notes as they are data.
_MAY_BE_NOTES = ("", ".txt", ".text", ".log", ".html", ".htm")
# Beyond these, a file is judged by its name, so that an archive in the folder does not slow every run.
_MOST_FILES_OPENED = 150
_MOST_OPENED_OF_A_SERIES = 4
_MOST_BYTES_OPENED_IN_ALL = 4 * MOST_BYTES_OPENED
_BYTES_OF_IMPORT_NOTES = 4096


@dataclass
class Survey:
    shelf: Shelf
    catalogue: Catalogue
    chosen: Sequence[Method]
    taken: Collection[str]
    """The labels of the grids that were handed to a table."""
    used: Collection[str]
    """The files that those are in, and the others that the run rests on, such as its settings."""
    _files_opened: int = 0
    _bytes_opened: int = 0
    _filled_of_series: dict[str, list[list[Glimpse]]] = field(default_factory=dict)
    _closed_folders: dict[str, str] = field(default_factory=dict)

    def unread(self) -> list[Unread]:
        names = self.shelf.files.walk(self._enters)
        imported = self._imported(names)
        found: list[Unread] = []
        for name in names:
            if name in imported and name not in self.used:
                found.append(Unread(name, None, unread.IMPORTED))
            else:
                found += self._unread_in(name)
        return found

    def _enters(self, folder: str) -> bool:
        reason = self._reason_by_name(f"{folder}/")
        with suppress(OSError):
            if reason is None and self.shelf.files.has(f"{folder}/{FILE}"):
                reason = unread.OTHER_PROJECT
            if reason is None and self.shelf.files.has(f"{folder}/pyvenv.cfg"):
                reason = unread.OF_THE_SYSTEM
        # Where the settings read some of a folder's files, the others must be accounted for.
        if reason is None or any(name.startswith(f"{folder}/") for name in self.used):
            return True
        self._closed_folders[f"{folder}/"] = reason
        return False

    def _reason_by_name(self, name: str) -> str | None:
        return reason_by_name(name, self.shelf.settings.ignore)

    def _imported(self, names: Sequence[str]) -> set[str]:
        """The first line of an import's notes names the files that it turned into tables."""
        sources: set[str] = set()
        for name in names:
            if re.fullmatch(_IMPORT_NOTES, name):
                with suppress(OSError):
                    start, _ = self.shelf.files.peek(name, _BYTES_OF_IMPORT_NOTES)
                    if line := re.match(r"Imported from (.*)\.\r?\n", start.decode(errors="replace")):
                        sources.update(line[1].split(", "))
        return {name for name in names if PurePosixPath(name).name in sources}

    def _unread_in(self, name: str) -> Iterator[Unread]:
        shown = name.encode(errors="replace").decode()
        if name in self.shelf.refused:
            yield Unread(shown, None, unread.REFUSED, self.shelf.refused[name])
        elif name in self.used:
            yield from (self._judged(shown, each) for each in self._other_sheets(name))
        elif name.endswith("/"):
            yield Unread(shown, None, self._closed_folders.get(name, unread.BROKEN))
        elif reason := self._reason_by_name(name):
            yield Unread(shown, None, reason, self._table_named(name, None) if reason == unread.IGNORED else None)
        else:
            yield from (self._judged(shown, each) for each in self._glimpses(name))

    def _other_sheets(self, name: str) -> Iterator[Glimpse]:
        opened = self.shelf.opened.get(name)
        if opened is None:
            return
        for sheet in opened.sheets:
            if label_of(name, sheet.name) in self.taken:
                continue
            if self.shelf.ignores(name, sheet.name):
                yield Glimpse(sheet.name, sheet.hidden)
            else:
                yield glimpse_of(opened, sheet)

    def _glimpses(self, name: str) -> list[Glimpse]:
        try:
            _, size = self.shelf.files.peek(name, 0)
        except OSError:
            return [Glimpse(is_broken=True)]
        if name in self.shelf.broken:
            return [Glimpse(is_broken=True)]
        # A daily export is taken to be like those before it, if they held data.
        earlier = self._filled_of_series.setdefault(series_of(name), [])
        if size and len(earlier) >= _MOST_OPENED_OF_A_SERIES and name not in self.shelf.opened:
            return earlier[-1]
        found = self._look_into(name, size) or [Glimpse()]
        if all(each.top and holds_numbers(each.top) and not each.sheet for each in found):
            earlier.append(found)
        return found

    def _look_into(self, name: str, size: int) -> list[Glimpse]:
        has_looked_enough = self._files_opened >= _MOST_FILES_OPENED or self._bytes_opened > _MOST_BYTES_OPENED_IN_ALL
        if opened := self.shelf.opened.get(name):
            if size > MOST_BYTES_OPENED or has_looked_enough:
                return [Glimpse(sheet.name, sheet.hidden) for sheet in opened.sheets]
            found = list(self._other_sheets(name))
        elif has_looked_enough and size:
            return []
        else:
            found = glimpses(name, self.shelf.files, self.shelf.registry)
        self._files_opened += 1
        if any(each.sheet for each in found):
            self._bytes_opened += size
        return found

    def _table_named(self, file: str, sheet: str | None) -> str | None:
        """The table that takes a file or sheet of this name."""
        if told := tables_told(self.shelf.settings, file, sheet):
            return told[0]
        for table in self.catalogue.tables:
            patterns = self.shelf.settings.of(table).files
            if sheet and is_named_for(table, sheet):
                return table
            if file_is_named_for(table, file) or any(fits(file, pattern) for pattern in patterns):
                return table
        return None

    def _judged(self, file: str, glimpse: Glimpse) -> Unread:
        sheet = glimpse.sheet
        if self.shelf.ignores(file, sheet):
            return Unread(file, sheet, unread.IGNORED, self._table_named(file, sheet))
        if glimpse.top and not sheet and self.catalogue.is_a_result(file, glimpse.top):
            return Unread(file, None, unread.OWN)
        told = tables_told(self.shelf.settings, file, sheet)
        if told and self.catalogue.wanted.keys().isdisjoint(told):
            return self._not_needed(file, sheet, told[0])
        named = self._table_named(file, sheet) if self.shelf.refused else None
        if named and named in self.shelf.refused.values():
            return Unread(file, sheet, unread.BESIDE_A_REFUSED, named)
        likeness = self.catalogue.nearest(file, sheet, glimpse.top)
        table = likeness.table.name if likeness else None
        if reason := self._reason_to_pass_over(file, glimpse, likeness):
            return Unread(file, sheet, reason, table if reason == unread.UNFILLED else None)
        if likeness and table not in self.catalogue.wanted:
            is_that_table = likeness.has_whole_header or self._table_named(file, sheet) == table
            if is_that_table:
                return self._not_needed(file, sheet, likeness.table.name)
        return Unread(file, sheet, self._reason_missed(file, glimpse, table), table)

    def _reason_to_pass_over(self, file: str, glimpse: Glimpse, likeness: Likeness | None) -> str | None:
        top = glimpse.top
        if glimpse.sheet and _NOT_DATA.search(glimpse.sheet):
            # A member of an archive.
            return unread.NOT_DATA
        if top is None:
            return None
        if top.cells.is_empty():
            return unread.UNFILLED
        if holds_numbers(top):
            return None
        if is_an_empty_template(top) or (likeness and is_unfilled(likeness.table, top, self.catalogue.conditions)):
            return unread.UNFILLED
        is_a_lone_header = len(top.cells) == 1 and not any(map(is_number, top.cells.drop(ROW).row(0)))
        if is_a_lone_header and (glimpse.sheet or has_a_reader(file, self.shelf.registry)):
            return unread.UNFILLED
        filled_columns = [column for column in top.cells.drop(ROW) if column.is_not_null().any()]
        is_one_column = len(filled_columns) <= 1
        may_be_notes = is_one_column if glimpse.sheet else ending_of(file) in _MAY_BE_NOTES
        # A sheet of notes is known by its own name, and not by its workbook's.
        resembled = self.catalogue.nearest("", glimpse.sheet, top) if glimpse.sheet else likeness
        return unread.NOTES if may_be_notes and resembled is None and reads_as_prose(top) else None

    def _not_needed(self, file: str, sheet: str | None, table: str) -> Unread:
        chosen = {method.name for method in self.chosen}
        able = [method for method in self.catalogue.methods_reading(table) if method.name not in chosen]
        # Losses that no method works out are missing from a balance, which would not show it.
        collectors = _collectors(self.chosen)
        counted = {method.name: role for method in able for role in _roles_of(method) if role in collectors}
        if able and len(counted) == len(able):
            method, role = next(iter(counted.items()))
            return Unread(file, sheet, unread.NOT_NEEDED, table, method, collectors[role])
        return Unread(file, sheet, unread.NOT_NEEDED, table, ", ".join(method.name for method in able) or None)

    def _reason_missed(self, file: str, glimpse: Glimpse, table: str | None) -> str:
        source = self.shelf.settings.of(table or "")
        if glimpse.is_broken:
            return unread.BROKEN
        if source.files and not any(fits(file, pattern) for pattern in source.files):
            return unread.NOT_AMONG_FILES
        if not has_a_reader(file, self.shelf.registry):
            return unread.NO_READER
        if glimpse.sheet and source.sheet and not fits(glimpse.sheet, source.sheet):
            return unread.NOT_THE_SHEET
        if glimpse.hidden:
            return unread.HIDDEN_SHEET
        if label_of(file, glimpse.sheet) in self.shelf.misfits:
            return unread.LACKS_COLUMNS
        if (file, table) in self.shelf.passed_over:
            return unread.BESIDE_ITS_FILES
        return unread.IN_A_FOLDER if "/" in file and file not in self.used else unread.MISNAMED


def reason_by_name(name: str, ignore: Sequence[str]) -> str | None:
    """Why a file, or a folder with its closing slash, is passed over without a look into it."""
    last = PurePosixPath(name).name
    if _OWN.fullmatch(name):
        return unread.OWN
    if last.startswith(HIDDEN_OR_LOCK_FILE) or last.lower() in _OF_THE_SYSTEM:
        return unread.OF_THE_SYSTEM
    if is_ignored(ignore, name):
        return unread.IGNORED
    return unread.NOT_DATA if _NOT_DATA.search(name) else None


def _roles_of(method: Method) -> list[str]:
    return [result.role.name for result in method.results if result.role]


def _collectors(methods: Sequence[Method]) -> Mapping[str, str]:
    """For each role, a method that collects it."""
    return {role.name: method.name for method in methods for role in method.collects}
