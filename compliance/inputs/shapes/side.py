"""What stands beside the values: the columns that date and name the rows, and what the table lacks even so."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace

import polars as pl

from compliance.basics.origin import column_letters
from compliance.inputs.header.headings import Match, match_headings
from compliance.inputs.header.layout import Block, Header
from compliance.inputs.shapes.band import Band
from compliance.inputs.shapes.cutting import set_heading, supply
from compliance.inputs.shapes.page import Label
from compliance.inputs.shapes.phrases import split_unit
from compliance.inputs.shapes.sections import Sections, sections_of
from compliance.inputs.shapes.steps import count_in, is_serial
from compliance.inputs.shapes.texts import ROW_NUMBERS, words, words_of
from compliance.inputs.shapes.timing import day_label, hours_from_own_column, leave_missing_days, no_day, pass_midnight
from compliance.inputs.words.vocabulary import HOURS, choice_named, normalised
from compliance.plugin.input_tables import Column, InputTable

REMARKS = words("observatii obs mentiuni remarks remark notes note comments comment comentarii")
_MOST_TEXTS_TO_JUDGE_BY = 200
_SAMPLE_ROWS = 10


@dataclass
class Side:
    band: Band
    texts: list[str | None]
    """The headings by position, as they are offered to be matched."""
    table: InputTable
    is_partial: bool = False
    """The table's other columns may stand across the top, so none is missed here."""
    spare: set[int] = field(default_factory=set)
    """The positions of columns that are known to add nothing."""
    across: set[str] = field(default_factory=set)
    """The names of labels that are known to run across the top."""
    match: Match = field(init=False)
    hours_only: bool = False
    """The column that is matched as the time has no dates."""
    supplied: dict[str, Label | Sections] = field(default_factory=dict)
    day_exists: bool = True
    renamed: set[int] = field(default_factory=set)
    """The positions at which `texts` has a column's own name in place of what the file says."""

    def __post_init__(self) -> None:
        self.rematch()

    def rematch(self) -> None:
        page = self.band.page
        self.match = match_headings(self.table, self.texts, page.grid.label, self.band.numbers[0], page.conditions)
        if self.is_partial:
            self.match.problems = [problem for problem in self.match.problems if problem.code != "missing-column"]
        for name, heading in self.match.headings.items():
            if heading.position in self.renamed:
                text = self.band.text(heading.position) or column_letters(heading.position)
                self.match.headings[name] = replace(heading, text=text)

    def take(self, position: int, name: str) -> None:
        self.texts[position] = name
        self.renamed.add(position)
        self.rematch()

    def header(self, body: pl.DataFrame) -> Header:
        """Every column that is known has a heading here, so that cells beyond the last show a shifted row."""
        texts = [self.band.text(position) or text for position, text in enumerate(self.texts)]
        return Header(self.match, texts, self.band.numbers[0], body)

    def has(self, column: Column) -> bool:
        return column.name in self.match.headings or column.name in self.supplied or column.name in self.across

    @property
    def positions(self) -> set[int]:
        return {heading.position for heading in self.match.headings.values()} | self.match.side_positions

    def unclaimed(self, *kinds: str) -> list[int]:
        """The columns of these kinds that are matched to nothing, and may matter."""
        taken = self.positions | self.spare
        found = [at for at, kind in enumerate(self.band.kinds) if kind in kinds and at not in taken]
        harmless = REMARKS | ROW_NUMBERS
        texts = {position: self.band.text(position) for position in found}
        return [
            at for at, text in texts.items() if normalised(text) not in harmless and not self.band.page.is_ignored(text)
        ]

    def find_time(self, among: Collection[int], *, under_any_heading: bool) -> None:
        """Takes as the time the first column of dates or of hours `among` those positions."""
        time = self.band.page.time
        if time is None:
            return
        if time.name not in self.match.headings:
            dates = [
                at for at in among if holds_dates(self.band, at) and (under_any_heading or not self.band.stacks[at])
            ]
            hours = [at for at in among if time.kind == "time" and holds_hours(self.band, at)]
            if dates and hours and hours[0] == dates[0] + 1:
                self.take(hours[0], "hour")
                self.take(dates[0], "date")
            elif dates or hours:
                self.take((dates or hours)[0], time.name)
        heading = self.match.headings.get(time.name)
        if heading and time.kind == "time" and self.match.hour is None:
            self.hours_only = holds_hours(self.band, heading.position)

    def find_choices(self) -> None:
        """A column with no heading, or beside a matrix, is known by its cells if they are a lacking one's choices."""
        for column in self.band.page.labels:
            if not column.choices or self.has(column) or column not in self.table.columns:
                continue
            for position in self.unclaimed("text"):
                texts = self.band.body[str(position)].drop_nulls().head(_MOST_TEXTS_TO_JUDGE_BY)
                fitting = [text for text in texts if choice_named(text, column.choices)]
                if (self.is_partial or not self.band.stacks[position]) and 2 * len(fitting) > len(texts):
                    self.take(position, column.name)
                    break

    def supply_day(self, *, has_hours: bool) -> bool:
        """Whether sections, a title or a name give the day."""
        time = self.band.page.time
        if time is None:
            return False
        if sections := sections_of(self.band, time):
            self.supplied[time.name] = sections
        elif found := day_label(self.band.context, time, has_hours=has_hours):
            self.supplied[time.name], self.day_exists = found
        elif has_hours:
            raise no_day(self.band.context)
        return time.name in self.supplied

    def supply_label(self, column: Column) -> bool:
        """Whether sections, a title, a name or a setting give it. Beside an unread column of text, a name is no proof."""
        from_names = bool(column.choices) or not self.unclaimed("text")
        source = sections_of(self.band, column) or self.band.context.label(column, from_names=from_names)
        if source:
            self.supplied[column.name] = source
        return source is not None

    def complete(self, block: Block) -> None:
        """Gives the block, which was cut by this side's match, all that was supplied."""
        time = self.band.page.time
        own = block.parts[0].headings.get(time.name) if time and self.hours_only else None
        if time and own:
            hours_from_own_column(block, time.name)
        supply(block, self.supplied)
        day = self.supplied.get(time.name) if time else None
        if time and own and isinstance(day, Label):
            set_heading(block, time.name, replace(own, stated=day.stated))
        if time and time.kind == "time" and isinstance(day, Label) and self.band.context.says_gas_day:
            # Hours are dated by the heading of their day, and those after midnight belong to the next date.
            set_heading(block, time.name, replace(block.parts[0].headings[time.name], text="gas_day"))

    def finish_hours(self, block: Block, *, has_hours: bool) -> None:
        time = self.band.page.time
        if time and has_hours:
            pass_midnight(block, self.band.context, time)
        if not self.day_exists:
            leave_missing_days(block, self.band.context, pl.repeat(True, len(block.cells), eager=True))


def holds_hours(band: Band, position: int) -> bool:
    if band.kinds[position] in ("clock", "date"):
        return band.kinds[position] == "clock"
    if set(words_of(band.text(position))).isdisjoint(HOURS):
        return False
    return count_in(next(iter(band.body[str(position)].head(_SAMPLE_ROWS).drop_nulls()), "")) is not None


def has_clock_times(band: Band, position: int) -> bool:
    """Whether a column of dates has other times of day than midnight."""
    clocks = band.body[str(position)].head(_MOST_TEXTS_TO_JUDGE_BY).str.extract(r"(\d\d?:\d\d)")
    return bool((~clocks.is_in(["0:00", "00:00"])).any())


def holds_dates(band: Band, position: int) -> bool:
    """A text file may have them as a spreadsheet's serial numbers, which only the lack of a heading tells from values."""
    if band.kinds[position] != "number" or band.stacks[position]:
        return band.kinds[position] == "date"
    sample = band.body[str(position)].head(_SAMPLE_ROWS).drop_nulls()
    return not sample.is_empty() and all(map(is_serial, sample)) and sample.is_sorted()


def heading_text(band: Band, position: int) -> str | None:
    """One heading from the cells above a column: `Presiune [barg]` over `min` is `Presiune min [barg]`.

    The lowest cell is never dropped from that of a number, since `Diametru` over `exterior` is no bore.
    """
    cells = [cell for cell in band.stacks[position] if cell.text.strip("[]()") not in ("-", "–")]
    stack = [cell.text for cell in cells]
    if len(stack) <= 1:
        return stack[0] if stack else None
    split = [split_unit(cell.text, alone=cell.row in band.unit_rows) for cell in cells]
    names = [name for name, _ in split if name]
    units = " ".join(dict.fromkeys(f"[{unit}]" for _, unit in split if unit))
    candidates: Sequence[str] = [" ".join(names), " ".join(reversed(names)), " ".join(names[-2:]), *names[-1:]]
    if band.kinds[position] != "number" or not units:
        is_hint = stack[-1].startswith(("(", "["))
        candidates = [*candidates, *(names[:-1] if is_hint or band.kinds[position] in ("date", "clock") else ())]
    known = [text for text in (f"{each} {units}".strip() for each in candidates) if band.page.is_heading(text)]
    if band.kinds[position] in ("date", "clock"):
        # The corner of a matrix may also name what stands across the top.
        known = [text for text in known if all(each.kind != "text" for each in band.page.columns_named(text))]
    return known[0] if known else f"{candidates[0]} {units}".strip()
