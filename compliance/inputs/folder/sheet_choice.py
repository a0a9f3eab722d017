"""Which sheets of one workbook, or which members of one archive, hold a table."""

from functools import partial

from compliance.config.inputs import InputSettings
from compliance.inputs import by_file
from compliance.inputs.files.archives import Member, members_for
from compliance.inputs.files.opening import OpenFile
from compliance.inputs.folder.patterns import is_named_for
from compliance.inputs.words.wildcards import fits
from compliance.plugin.readers import Sheet


def sheets_of_table(sheets: list[Sheet], table: str, pattern: str | None, *, is_own: bool) -> list[Sheet]:
    """By the `sheet` setting's pattern, or else by name. In the table's own file, no sheet need bear its name."""
    members = [sheet for sheet in sheets if isinstance(sheet, Member)]
    if members and pattern:
        return [member for member in members if any(fits(name, pattern) for name in member.names)]
    if members:
        return list(members_for(members, partial(is_named_for, table), is_own=is_own))
    if pattern:
        return [sheet for sheet in sheets if sheet.name is None or fits(sheet.name, pattern)]
    visible = [sheet for sheet in sheets if not sheet.hidden]
    named = [sheet for sheet in visible if sheet.name and is_named_for(table, sheet.name)]
    return visible if is_own and not named else named


def sheets_of_entries(file: OpenFile, table: str, settings: InputSettings) -> list[Sheet]:
    """Those that the table's entries under `by_file` give it."""
    usual = sheets_of_table(file.sheets, table, None, is_own=True)
    sheets = []
    for sheet in file.sheets:
        entry = by_file.entry_of(settings, table, file.name, sheet.name)
        if not entry:
            continue
        _, of_the_sheet = by_file.file_and_sheet(entry)
        if not of_the_sheet:
            is_taken = sheet in usual
        elif sheet.hidden:
            # A hidden sheet is taken only by its whole name.
            is_taken = of_the_sheet == sheet.name
        else:
            is_taken = True
        if is_taken:
            sheets.append(sheet)
    return sheets


def is_of_another_table(file: str, sheet: Sheet, table: str, settings: InputSettings) -> bool:
    """An entry under `by_file` says more than a name does."""
    told = by_file.tables_told(settings, file, sheet.name)
    return bool(told) and table not in told
