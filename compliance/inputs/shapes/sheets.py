"""Which of a table's grids hold it. A workbook may have other sheets, but one of its sheets must be the table."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from compliance.basics.errors import InputError, suggest
from compliance.basics.findings import Finding
from compliance.basics.origin import ROW
from compliance.config.problems import setting_problem
from compliance.inputs import notes
from compliance.inputs.by_file import by_entry, conditions_of, conditions_under
from compliance.inputs.conditions import Conditions
from compliance.inputs.grid import Grid
from compliance.inputs.header.layout import HEADER_WITHIN_ROWS, Block, Header
from compliance.inputs.shapes.band import is_captioned
from compliance.inputs.shapes.listing import cut_plain
from compliance.inputs.shapes.page import Page, Unsettled
from compliance.inputs.shapes.reshape import is_plain, reshaped
from compliance.inputs.shapes.tags import Tag
from compliance.inputs.shapes.texts import TOTALS, filled, is_figure, words, words_of
from compliance.inputs.shapes.wide import nearest_header
from compliance.inputs.words import zones
from compliance.inputs.words.stated_units import stated_in, units_meant
from compliance.plugin.input_tables import InputTable

# A sheet that matches fewer columns may be about something else. One that matches as many is the table, with a fault.
_LEAST_COLUMNS_OF_A_TABLE = 2
_SUMMARY_SHEETS = TOTALS | words("centralizator sumar sinteza recapitulatie summary")


@dataclass(frozen=True)
class _Attempt:
    """To read one grid as the table."""

    page: Page
    header: Header
    outcome: Block | InputError

    @property
    def grid(self) -> Grid:
        return self.page.grid

    @property
    def block(self) -> Block | None:
        return self.outcome if isinstance(self.outcome, Block) else None

    @cached_property
    def is_list_or_export(self) -> bool:
        """Whether it was read, under a plain header or by the table of tags."""
        if self.block is None:
            return False
        places = (each.place for heading in self.block.parts[0].headings.values() for each in heading.stated)
        return not self.header.match.problems or "table of tags" in places

    @property
    def may_be_another_table(self) -> bool:
        return bool(self.grid.sheet) and len(self.header.match.headings) < _LEAST_COLUMNS_OF_A_TABLE


def cut_blocks(
    table: InputTable, grids: Sequence[Grid], tags: dict[str, Tag], conditions: Conditions
) -> tuple[list[Block], list[Finding]]:
    """A block for each grid that holds the table, and a finding for each sheet that does not."""
    for entry in by_entry(grids, table.name, conditions):
        _check_settings(table, conditions_under(entry, table.name, conditions))
    # If there is nothing else, the empty sheets stay, so that the user is told of them.
    grids = [grid for grid in grids if not grid.sheet or not grid.cells.is_empty()] or grids
    attempts = [_attempt(Page(table, grid, grids, tags, conditions_of(grid, table.name, conditions))) for grid in grids]
    files_read = {each.grid.file for each in attempts if each.block}
    files_of_lists = {each.grid.file for each in attempts if each.is_list_or_export}

    blocks = []
    findings = []
    for attempt in attempts:
        grid = attempt.grid
        is_beside_a_list = grid.file in files_of_lists and _yields_to_a_list(attempt)
        if attempt.block and not is_beside_a_list:
            blocks.append(attempt.block)
        elif grid.file not in files_read:
            raise _main_fault_of_file(grid.file, attempts)
        elif grid.sheet and _holds_notes(grid, attempt.header):
            continue
        elif is_beside_a_list or _is_spare(attempt):
            findings.append(Finding(notes.UNREAD_SHEET, grid.label, {"file": grid.label, "table": table.name}))
        elif isinstance(attempt.outcome, InputError):
            raise attempt.outcome
    return blocks, findings


def _attempt(page: Page) -> _Attempt:
    header = nearest_header(page, page.table)
    try:
        block = cut_plain(page, header) if is_plain(page, header) else reshaped(page, header)
    except InputError as error:
        return _Attempt(page, header, error)
    return _Attempt(page, header, block or Unsettled(header.match.problems))


def _yields_to_a_list(attempt: _Attempt) -> bool:
    """Beside a sheet that is a plain list or an export of tags, a matrix is most often a summary of it."""
    if attempt.is_list_or_export or not attempt.may_be_another_table:
        return False
    return not _has_tags(attempt.grid, attempt.page.tags)


def _is_spare(attempt: _Attempt) -> bool:
    """Whether a sheet that could not be read may be left, since its workbook has the table elsewhere."""
    is_summary = not _SUMMARY_SHEETS.isdisjoint(words_of(attempt.grid.sheet or ""))
    return isinstance(attempt.outcome, Unsettled) and (attempt.may_be_another_table or is_summary)


def _holds_notes(grid: Grid, header: Header) -> bool:
    """A legend or a cover has a few lines of words. One that speaks of a unit or a time zone may bear on the figures."""
    if header.match.headings or len(grid.cells) > HEADER_WITHIN_ROWS:
        return False
    rows = grid.cells.drop(ROW).rows()
    if any(len(filled(row)) != 1 and not is_captioned(row) for row in rows):
        return False
    lines = [" ".join(filled(row).values()) for row in rows]
    return not any(is_figure(line) or stated_in(line)[1] or zones.in_title(line, "UTC") for line in lines)


def _main_fault_of_file(file: str, attempts: list[_Attempt]) -> InputError:
    """In a workbook none of whose sheets can be read, a cover sheet's lack of a header is not what matters."""
    of_file = [each.outcome for each in attempts if each.grid.file == file]
    errors = [outcome for outcome in of_file if isinstance(outcome, InputError)]
    return min(errors, key=lambda error: (isinstance(error, Unsettled), len(error.problems)))


def _has_tags(grid: Grid, tags: dict[str, Tag]) -> bool:
    """Whether a sheet names known tags, so that a fault in it is one of an export."""
    names = [tag.name for tag in tags.values()]
    return bool(names) and any(column.is_in(names).any() for column in grid.cells.head(HEADER_WITHIN_ROWS).drop(ROW))


def _check_settings(table: InputTable, conditions: Conditions) -> None:
    source = conditions.inputs.of(table.name)
    labels = [column.name for column in table.columns if column.kind == "text"]
    problems = [
        setting_problem(f"inputs.{table.name}.constants.{name}", "no such column of text", suggest(name, labels))
        for name in source.constants
        if name not in (*labels, *table.not_asked)
    ]
    for unit in source.unit:
        if not units_meant(unit):
            mend = "Write a unit such as barg, °C, Sm3 or Nm3/h."
            problems.append(setting_problem(f"inputs.{table.name}.unit", f"{unit!r} is no unit", mend))
    if problems:
        raise InputError(problems)
