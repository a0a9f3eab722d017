"""The time zone of a block's times, from all that speak of it: the settings, the headings, a title and a column."""

import re
from dataclasses import dataclass
from datetime import datetime

import polars as pl

from compliance.basics.errors import Problem
from compliance.basics.findings import Finding, Rule
from compliance.inputs.conditions import Conditions
from compliance.inputs.header import sides
from compliance.inputs.header.layout import Block
from compliance.inputs.words import zones
from compliance.inputs.words.times import parse_times
from compliance.inputs.words.vocabulary import normalised
from compliance.inputs.words.zones import Zone

UNCLEAR_ZONE = Rule(
    "input-unclear-time-zone",
    "warning",
    "{file} has the text {text}, which may name the time zone of its times. They were read in {zone}. Set timezone "
    "under [inputs.{table}] to the zone that they are in.",
    title="Unclear time zone",
)
STATED_ZONE = Rule(
    "input-time-zone",
    "info",
    "Times in {file} were read in {zone}, as the file says: {text}.",
    title="Time zone taken from the file",
)

_AFTER_A_CLOCK = re.compile(r"(?i)(?<![+\d-])\d\d?:\d\d(:\d\d)?\s*\(?(utc|gmt|[ce]es?t)")
_WHEN_IT_WAS_MADE = re.compile(r"generat|exported|exportat|print|tiparit|creat|saved|export_(date|time)|data_export")
_NAMES_UTC = re.compile(r"(?i)utc|gmt")
_ALWAYS_UTC = ("UTC", "GMT", "Etc/UTC", "Etc/GMT")


@dataclass(frozen=True)
class _Statement:
    zone: Zone
    text: str
    speaker: str
    """For a message: `the heading`."""
    is_a_title: bool = False


class BlockZones:
    """Reads one column of a block's times in the zone that is stated, and refuses statements that disagree."""

    def __init__(self, table: str, block: Block, column: str, conditions: Conditions) -> None:
        self.table = table
        self.block = block
        self.column = column
        self.operator = conditions.timezone
        self.setting = conditions.inputs.of(table).timezone
        # The setting may say where a file's local time is, but UTC is nobody's local time.
        self.local = self.setting if self.setting and self.setting not in _ALWAYS_UTC else self.operator
        self.doubts: list[str] = []
        self.statements = [*self._of_settings(), *self._of_headings(), *self._of_titles()]
        self.hints = self._of_notes_and_names()
        self.doubts += self.hints
        self.zone = self.statements[0].zone if self.statements else Zone(self.operator)

    def parse(self, texts: pl.Series, order: str | None) -> pl.DataFrame:
        """As `parse_times`, with the instants in UTC."""
        times = _parsed(texts, self.zone, order)
        self._refuse_disagreement(self.statements, times["wall"])
        self.block.detected["timezone"] = self.zone.listed_name
        if self.zone.minutes_ahead:
            self.block.detected["utc_offset"] = str(self.zone)
        if sides.ZONE in self.block.cells.columns:
            times = self._in_zones_of_rows(texts, order, times)
        self._report()
        return times

    def _of_settings(self) -> list[_Statement]:
        return [_Statement(Zone(self.setting), self.setting, "the setting timezone")] if self.setting else []

    def _of_headings(self) -> list[_Statement]:
        headings = [part.headings[self.column].text for part in self.block.parts if self.column in part.headings]
        hours = self.block.side_heading(sides.hour_of(self.column))
        stated = {text: zones.in_heading(text, self.local) for text in (*headings, hours) if text}
        return [_Statement(zone, text, "the heading") for text, zone in stated.items() if zone]

    def _of_titles(self) -> list[_Statement]:
        found = []
        for row, text in self.block.titles().items():
            zone = zones.in_title(text, self.local)
            if zone is None:
                continue
            if not _AFTER_A_CLOCK.search(text):
                found.append(_Statement(zone, text, f"the title in row {row}", is_a_title=True))
                self.block.use_title(row, "time zone")
            elif not _WHEN_IT_WAS_MADE.search(normalised(text)):
                # The zone is that of one moment, such as the start of the period. The rows may be in another.
                self.doubts.append(text)
        return found

    def _of_notes_and_names(self) -> dict[str, Zone]:
        """A zone in a footnote, or in the name of the sheet or file, may be that of the export and not of its rows."""
        grid = self.block.grid
        names = [name for name in (grid.sheet, grid.file) if name and _NAMES_UTC.search(name)]
        notes = [note for note in self.block.footnotes() if not _WHEN_IT_WAS_MADE.search(normalised(note))]
        named = {text: zones.in_title(text, self.local) for text in (*notes, *names)}
        return {text: zone for text, zone in named.items() if zone and zone != Zone(self.operator)}

    def _in_zones_of_rows(self, texts: pl.Series, order: str | None, times: pl.DataFrame) -> pl.DataFrame:
        cells = self.block.cells[sides.ZONE]
        speaker = f"the column {self.block.side_heading(sides.ZONE)}"
        read: list[Zone] = []
        for text, zone in zones.in_cells(cells.unique(maintain_order=True).drop_nulls().to_list(), self.local).items():
            if zone is None:
                self.doubts.append(text)
                continue
            rows = (cells == text).fill_null(False)
            statement = _Statement(zone, text, speaker)
            if self._refuse_disagreement([*self.statements, statement], times["wall"].filter(rows), rows):
                break
            read.append(zone)
            if zone != self.zone:
                own = _parsed(texts, zone, order)
                times = pl.DataFrame(own[name].zip_with(rows, times[name]) for name in times.columns)
        if read:
            self.doubts = [text for text in self.doubts if text not in self.hints]
            self.block.detected["timezone"] = read[0].listed_name
            self.block.detected["zones_of_rows"] = [str(zone) for zone in dict.fromkeys(read)]
        return times

    def _refuse_disagreement(
        self, statements: list[_Statement], walls: pl.Series, rows: pl.Series | None = None
    ) -> bool:
        """Two zones agree if their clocks do in the middle of these times, and at one end or the other."""
        if not statements or walls.null_count() == len(walls):
            return False
        first = statements[0]
        last = statements[-1]
        if not last.zone.is_possible:
            message = f"{last.speaker} says {last.text!r}, and no time zone is more than 14 hours from UTC"
            return self._refuse("bad-time", message, "Correct the offset.", rows)
        for other in statements[1:]:
            if other.zone != first.zone and _differ(first.zone, other.zone, walls):
                message = f"{other.speaker} says {other.text!r}, but {first.speaker} says {first.text!r}"
                mend = (
                    f"Find out which zone the times are in. Correct the file, or timezone under [inputs.{self.table}]."
                )
                return self._refuse("conflicting-time-zone", message, mend, rows)
        return False

    def _refuse(self, code: str, message: str, mend: str, rows: pl.Series | None) -> bool:
        """One problem stands for the file, or for all the rows that say the same."""
        row = self.block.detected.get("header_row") if rows is None else self.block.first_row(rows)
        problem = Problem(code, message, mend, self.block.grid.label, row)
        if not any(each.message == message for each in self.block.problems):
            self.block.problems.append(problem)
        return True

    def _report(self) -> None:
        file = self.block.grid.label
        values = {"file": file, "zone": str(self.zone), "table": self.table}
        if self.doubts and not self.statements:
            self.block.findings.append(Finding(UNCLEAR_ZONE, file, values | {"text": self.doubts[0]}))
        titles = [each.text for each in self.statements if each.is_a_title]
        if titles and self.zone != Zone(self.operator):
            self.block.findings.append(Finding(STATED_ZONE, file, values | {"text": titles[0]}))


def _differ(first: Zone, second: Zone, walls: pl.Series) -> bool:
    """The hour in which clocks change is left out, since a named zone has two offsets in it."""
    days = walls.drop_nulls().unique().sort()
    samples: list[datetime] = [days[0], days[len(days) // 2], days[-1]]
    return any(
        all(first.offset_at(wall.replace(fold=fold)) != second.offset_at(wall.replace(fold=fold)) for fold in (0, 1))
        for wall in samples
    )


def _parsed(texts: pl.Series, zone: Zone, order: str | None) -> pl.DataFrame:
    times = parse_times(texts, zone.name, order, minutes_ahead=zone.minutes_ahead)
    return times.with_columns(pl.col("early", "late").dt.convert_time_zone("UTC"))
