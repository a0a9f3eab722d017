"""Saving choices in the settings, so that the files which are read already are still read as they were."""

from dataclasses import dataclass
from typing import Any, Literal

from compliance.basics.errors import ComplianceError
from compliance.config.inputs import FileSource
from compliance.editing.mapping.choices import ChoiceError, Choices, answers_for_the_table, entry_for
from compliance.editing.mapping.meanings import has_headings
from compliance.editing.mapping.patterns import checked_pattern, others_that_fit
from compliance.editing.mapping.questions import questions_for
from compliance.editing.mapping.seen import Place, Seen
from compliance.editing.mapping.setup import Changes, Setup
from compliance.editing.settings import change_settings
from compliance.inputs import by_file
from compliance.inputs.folder.patterns import is_ignored

ForOthers = Literal["too", "as-before"]
"""What the choices do to other files that fit the pattern, and are read already."""
# Of a year of daily files, the first few tell what the rest are like.
_MOST_OTHERS_OPENED = 40


class OthersWouldChangeError(ComplianceError):
    def __init__(self, labels: list[str]) -> None:
        super().__init__("The pattern also fits files that are read already, with other choices.")
        self.labels = labels


@dataclass(frozen=True)
class _Saving:
    seen: Seen
    setup: Setup
    place: Place
    table: str
    pattern: str
    entry: dict[str, Any]

    def entry_of(self, place: Place, table: str | None = None) -> str | None:
        return by_file.entry_of(self.setup.inputs, table or self.table, place.file, place.sheet)

    def path(self, pattern: str, table: str | None = None) -> tuple[str, ...]:
        return self.setup.place_of(table or self.table, "by_file", pattern)

    def content_for(self, place: Place) -> dict[str, Any]:
        """Of the entry that holds for it now."""
        pattern = self.entry_of(place)
        return self.setup.inputs.tables[self.table].by_file[pattern].model_dump(exclude_unset=True) if pattern else {}

    def ruled_by(self, pattern: str, table: str | None = None) -> list[Place]:
        return [
            each for each in others_that_fit(self.seen, self.place, pattern) if self.entry_of(each, table) == pattern
        ]


def save_choices(
    seen: Seen, setup: Setup, place: Place, choices: Choices, *, version: str, for_others: ForOthers | None = None
) -> list[str]:
    """Returns the labels of the other files that fit the pattern and were given an entry to stay as they were.

    `version` is that of the settings which the form showed.
    """
    setup.require_sound_inputs()
    questions = questions_for(choices.table, place.file, seen.registry)
    entry = entry_for(choices, questions, setup.inputs, place)
    saving = _Saving(seen, setup, place, choices.table.name, _pattern(choices.pattern, place), entry)
    changes = _without_the_entry_before(saving) | _of_other_tables(saving, choices.further_tables)
    staying = _others_that_stay(saving, changes, choices.further_tables, for_others)
    changes |= {saving.path(other.label): saving.content_for(other) for other in staying}
    changes[saving.path(saving.pattern)] = entry
    for name, value in answers_for_the_table(choices, questions, setup.inputs).items():
        changes[setup.place_of(saving.table, name)] = value
    change_settings(seen.folder, changes, seen=version)
    return [other.label for other in staying]


def _pattern(typed: str, place: Place) -> str:
    try:
        return checked_pattern(typed, place)
    except ComplianceError as error:
        raise ChoiceError(str(error), "pattern") from None


def _without_the_entry_before(saving: _Saving) -> Changes:
    """An entry stays if other files need it, as when one month's export is given choices of its own."""
    entries = saving.setup.inputs.of(saving.table).by_file
    place = saving.place
    rivals = [each for each in entries if each != saving.pattern and by_file.names(each, place.file, place.sheet)]
    changes: Changes = {}
    for rival in rivals:
        if by_file.narrowest([rival, saving.pattern], place.label) == saving.pattern:
            continue
        if not all(by_file.names(saving.pattern, each.file, each.sheet) for each in saving.ruled_by(rival)):
            message = f"The saved pattern {rival} fits it more closely, and other files need that one. Write more of the name."
            raise ChoiceError(message, "pattern")
        changes[saving.path(rival)] = None
    return changes


def _of_other_tables(saving: _Saving, further_tables: list[str]) -> Changes:
    """With an entry, a file is read only as the tables that have one for it."""
    place = saving.place
    changes: Changes = {}
    for table in further_tables:
        if saving.entry_of(place, table) is None:
            changes[saving.path(saving.pattern, table)] = {}
    for table in by_file.tables_told(saving.setup.inputs, place.file, place.sheet):
        if table == saving.table or table in further_tables or table not in saving.setup.tables:
            continue
        for pattern in saving.setup.inputs.tables[table].by_file:
            if not by_file.names(pattern, place.file, place.sheet):
                continue
            others = saving.ruled_by(pattern, table)
            changes[saving.path(pattern, table)] = None
            content = saving.setup.inputs.tables[table].by_file[pattern].model_dump(exclude_unset=True)
            staying = [each for each in others if pattern != saving.pattern]
            changes |= {saving.path(each.label, table): content for each in staying}
    return changes


def _others_that_stay(
    saving: _Saving, changes: Changes, further_tables: list[str], for_others: ForOthers | None
) -> list[Place]:
    unlike = []
    changing = []
    for number, other in enumerate(_others_affected(saving, changes)):
        tables = [each for each in saving.seen.tables_of(other) if each != saving.table and each not in further_tables]
        strangers = [each for each in tables if changes.get(saving.path(saving.pattern, each), {}) is not None]
        is_read = saving.table in saving.seen.tables_of(other)
        if strangers and not (is_read and saving.entry_of(other)):
            message = f"The pattern also fits {other.label}, which is read as another table. Write more of the name."
            raise ChoiceError(message, "pattern")
        grid = saving.seen.checked_grid(other)
        if grid is None and number < _MOST_OTHERS_OPENED:
            grid = saving.seen.top_of(other)
        lacks_headings = grid is not None and not has_headings(grid, _headings_needed(saving))
        if lacks_headings and not is_read:
            message = f"The pattern also fits {other.label}, which has other headings. Write more of the name."
            raise ChoiceError(message, "pattern")
        if lacks_headings:
            unlike.append(other)
        elif is_read and _differ(saving.content_for(other), saving.entry):
            changing.append(other)
    if changing and for_others is None:
        raise OthersWouldChangeError([other.label for other in changing])
    return unlike + changing if for_others == "as-before" else unlike


def _differ(entry: dict[str, Any], other: dict[str, Any]) -> bool:
    """With their defaults filled in."""
    return FileSource(**entry).model_dump() != FileSource(**other).model_dump()


def _headings_needed(saving: _Saving) -> list[str]:
    return list(saving.entry.get("columns", saving.setup.inputs.of(saving.table).columns).values())


def _others_affected(saving: _Saving, changes: Changes) -> list[Place]:
    """Those for which the new entry would hold."""
    affected = []
    for other in others_that_fit(saving.seen, saving.place, saving.pattern):
        own = saving.entry_of(other)
        stays = own is not None and saving.path(own) not in changes
        rivals = [own, saving.pattern] if own and stays else [saving.pattern]
        is_taken = by_file.narrowest(rivals, other.label) == saving.pattern
        if is_taken and not is_ignored(saving.setup.inputs.ignore, other.file, other.sheet):
            affected.append(other)
    return affected
